"""The results' methods that tell how far to trust the groups."""

from typing import TYPE_CHECKING, Any

import numpy as np

from partdsa_py._arrays import Integers
from partdsa_py._checks import check_seed, check_whole
from partdsa_py._data.outcomes import Outcome
from partdsa_py._fitting.procedure import Origin
from partdsa_py._results.base import OneSize
from partdsa_py._search.routing import assign_groups
from partdsa_py._warn import holding_warnings

if TYPE_CHECKING:
    from partdsa_py._trust.cross_validation import CrossValidation
    from partdsa_py._trust.evaluation import Evaluation
    from partdsa_py._trust.importance import Importance
    from partdsa_py._trust.stability import Stability


class Trust(OneSize):
    """New data, outer folds and resamples."""

    def _origin_for(self, member: str) -> Origin:
        if self._origin is None:
            raise ValueError(
                f"{member} refits the training data, which a model that was loaded, pickled, copied or "
                "converted does not hold. Fit the model again, or call evaluate on independent data."
            )
        return self._origin

    def evaluate(self, data: Any, y: Any = None, weights: Any = None, *, against: Any = None) -> "Evaluation":
        """Estimate and score the groups on independent data.

        Parameters
        ----------
        data : pandas.DataFrame or 2-D array
            Covariates as in training, and the outcome's columns if the model has a formula.
        y : Surv or array-like, optional
            The outcome, coded as in training. A model without a formula needs it.
        weights : array-like or str, optional
            Case weights, or the name of their column; by default the column that training used, if present.
        against : Results, optional
            Another model of the same outcome, such as an existing staging fitted with `FixedGroups`. Both are
            scored on these rows, and ``differences`` has the paired comparison.

        Returns
        -------
        Evaluation
            ``groups``, ``concordance``, ``brier_skill`` and ``logrank_p``, or the scores of other outcomes; their
            intervals; and ``calibration``.
        """
        from partdsa_py._trust.evaluation import Evaluation, predicted_by

        schema = self._fit.schema
        outcome, case_weights, kept = schema.read_outcome(data, y, weights)
        predicted, other = (
            predicted_by(self._findings, outcome, case_weights, self._route(data)[0][kept]),
            None,
        )
        if against is not None:
            self._check_rival(against, outcome, data, y)
            other = predicted_by(against._findings, outcome, case_weights, against._route(data)[0][kept])
        return Evaluation(
            self._findings,
            predicted,
            other,
            schema.coding.in_days,
            self._was_fitted_to(outcome, predicted.group_of_row),
        )

    def _was_fitted_to(self, outcome: Outcome, groups: Integers) -> bool:
        """Recognise an honest fit's own rows. Its estimates, which are of a part of them, would not show it."""
        if self._origin is None or not self._fit.is_honest:
            return False
        trained = self._origin.dataset
        if not outcome.has_same_values(trained.outcome):
            return False
        partition, variables = self._grouping.partition, trained.schema.variables
        return np.array_equal(groups, assign_groups(partition, variables, trained.columns, len(groups)))

    def _check_rival(self, against: Any, outcome: Outcome, data: Any, y: Any) -> None:
        """Refuse to compare with what has no groups, or predicts something else."""
        if not isinstance(against, OneSize):
            raise TypeError(
                "against must be the Results of a model that gives groups, such as "
                f"FixedGroups.from_formula(…).fit(), not a {type(against).__name__}."
            )
        ours, theirs = self._fit.schema, against._fit.schema
        is_same = ours.kind is theirs.kind and ours.coding.classes == theirs.coding.classes
        if is_same and y is None and theirs.formula is not None:
            with holding_warnings():  # which reading our own outcome has given already
                other = theirs.read_outcome(data)[0]
            is_same = outcome.has_same_values(other)
        if not is_same:
            names = [schema.formula or schema.kind.description for schema in (ours, theirs)]
            raise ValueError(
                f"The two models must predict the same outcome, in the same unit, but this one has {names[0]!r} and "
                f"the one in against has {names[1]!r}."
            )

    def cross_validate(
        self,
        *,
        cv: Any = 5,
        n_permutations: int = 199,
        seed: int = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> "CrossValidation":
        """Repeat the whole fit, from the censoring weights to the choice of size, in outer folds.

        The permutation test repeats all that with the outcomes shuffled against the covariates. It takes the
        rows as independent patients, and its null hypothesis is that the covariates are related neither to
        survival nor to censoring.

        Parameters
        ----------
        cv : int or array-like, default 5
            The number of outer folds, or a fold label for each row of the data.
        n_permutations : int, default 199
            The p-value is at least 1 ÷ (this + 1). With 0 there is no test.
        seed : int, default 0
            Draws the outer folds and the permutations.
        n_jobs : int, optional
            Workers; by default as `joblib.parallel_config` says, or else a thread per core, up to 8. They
            change no result.
        progress : bool, optional
            Whether to show a bar. By default, long work shows one in a terminal or notebook.

        Returns
        -------
        CrossValidation
            Held-out scores with intervals beside the apparent ones, held-out curves, ``calibration`` and
            ``permutation_p``.
        """
        from partdsa_py._trust.cross_validation import cross_validate

        origin, n = self._origin_for("cross_validate"), check_whole("n_permutations", n_permutations, 0)
        return cross_validate(origin, self._findings, cv, n, check_seed(seed), n_jobs, progress)

    def stability(
        self,
        *,
        n_resamples: int = 200,
        seed: int = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> "Stability":
        """Repeat the whole fit on bootstrap resamples, and count what stays the same.

        Parameters
        ----------
        n_resamples : int, default 200
            A resample is a set of case weights, so copies of a patient never fall on both sides of a fold.
        seed : int, default 0
            Draws the resamples and their folds.
        n_jobs : int, optional
            Workers; by default as `joblib.parallel_config` says, or else a thread per core, up to 8. They
            change no result.
        progress : bool, optional
            Whether to show a bar. By default, long work shows one in a terminal or notebook.

        Returns
        -------
        Stability
            How often each size, covariate and cut is chosen, and each patient keeps their risk rank.
        """
        from partdsa_py._trust.resampling import resample

        self._need_search("stability")
        origin, n = self._origin_for("stability"), check_whole("n_resamples", n_resamples, 1)
        return resample(origin, self._grouping.partition, n, check_seed(seed), n_jobs, progress)

    def importance(
        self,
        *,
        cv: Any = 5,
        n_repeats: int = 10,
        seed: int = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> "Importance":
        """Repeat the whole fit in outer folds, and shuffle each covariate among the held-out rows.

        Parameters
        ----------
        cv : int or array-like, default 5
            The number of outer folds, or a fold label for each row of the data.
        n_repeats : int, default 10
            How often to draw the folds and the shuffles.
        seed : int, default 0
            Draws the outer folds and the shuffles.
        n_jobs : int, optional
            Workers; by default as `joblib.parallel_config` says, or else a thread per core, up to 8. They
            change no result.
        progress : bool, optional
            Whether to show a bar. By default, long work shows one in a terminal or notebook.

        Returns
        -------
        Importance
            The held-out Brier skill, or for a numeric outcome R², that each shuffle loses.
        """
        from partdsa_py._trust.shuffling import held_out_importance

        self._need_search("importance")
        origin, n = self._origin_for("importance"), check_whole("n_repeats", n_repeats, 1)
        return held_out_importance(
            origin, self._grouping.estimates, cv, n, check_seed(seed), n_jobs, progress
        )
