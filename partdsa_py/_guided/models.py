"""The guided models."""

from dataclasses import replace
from typing import Any

from partdsa_py._checks import check_seed, check_share, check_whole
from partdsa_py._data.dataset import Dataset
from partdsa_py._fitting.methods import checked_settings
from partdsa_py._fitting.procedure import Procedure
from partdsa_py._fitting.sizes import BY_THE_GUIDE, check_select
from partdsa_py._guided.method import GuidedPoints, GuidedRules
from partdsa_py._guided.options import checked_cuts, checked_monotone, constraint_facts
from partdsa_py._losses.options import OPTIONS, LossOptions, check_word, is_given
from partdsa_py._model import Model
from partdsa_py._results import Results
from partdsa_py._search.search import Settings, SortedColumns

_MOST_CONDITIONS = 12  # the groups are held as boxes, and each condition can double their number
_MOST_POINTS = 20


class _GuidedModel(Model):
    def _set_up(self, dataset: Dataset, options: LossOptions) -> None:
        if reason := dataset.outcome.why_no_guide:
            raise ValueError(f"A guide estimates one risk for each row, but the outcome {reason}.")
        given = [option for option in OPTIONS if option != "horizon" and is_given(option, options, dataset)]
        for option in ["loss"] * (options.loss is not None) + given:
            raise ValueError(
                f"{option}= does not apply to {type(self).__name__}: its guide has one likelihood for each kind "
                "of outcome. Leave it out, or use PartDSA."
            )
        super()._set_up(dataset, replace(options, loss=dataset.outcome.forest_loss))

    def _sorted_columns(self, n_threads: int = 1) -> SortedColumns:
        """Sort none: the search runs on the guide's own features."""
        return SortedColumns(self._dataset.columns[:0], ())

    def _fit_guided(
        self,
        method: GuidedRules | GuidedPoints,
        select: Any,
        honest: Any,
        seed: Any,
        n_jobs: Any,
        progress: Any,
    ) -> Results:
        if isinstance(select, str):
            check_word("select", select, (BY_THE_GUIDE,), "a number of groups")
        else:
            select = check_select(select, method.settings.max_groups, has_folds=False)
        share = None if honest is None else check_share("honest", honest)
        procedure = Procedure(
            self._loss_options, method, None, select, share, check_seed(seed), by_values=True
        )
        return self._run(procedure, n_jobs, progress)


def _limits(max_groups: Any, min_bucket: Any) -> tuple[Settings, str]:
    settings = checked_settings(max_groups, min_bucket, 2)
    words = f"max_groups={settings.max_groups}, min_bucket={settings.min_bucket}"
    return settings._replace(min_split=2 * settings.min_bucket), words


class GuidedDSA(_GuidedModel):
    """Risk groups in a few rules, which describe a steady estimate of each patient's risk: the guide.

    The guide only finds the groups. Their curves and other estimates come from the observed outcomes.

    Parameters
    ----------
    y : Surv or array-like
        The outcome: censored times, also with competing risks or delayed entry; numbers; or two classes.
    X : pandas.DataFrame or 2-D array
        The covariates: numbers, ordered and unordered categories. They may have missing values.
    weights : array-like or str, optional
        Case weights, or the name of their column. Weight 2 counts as a repeated row, also in the evidence.
    horizon : {"auto", "paper"}, float or None, default "auto"
        The time to which `Results.predict` restricts the mean. The guide uses all the follow-up.
    loss, censoring, times, time_weights, scale, aggregate
        These shape the losses of `PartDSA`, and are refused here.

    Examples
    --------
    >>> from partdsa_py import GuidedDSA, load_gbsg2
    >>> results = GuidedDSA.from_formula("Surv(time, cens) ~ .", load_gbsg2()).fit()
    >>> int(results.groups["n"].sum())
    686
    """

    def fit(
        self,
        *,
        max_groups: int = 6,
        min_bucket: int = 15,
        select: str | int = "auto",
        cuts: Any = None,
        honest: float | None = None,
        seed: int = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> Results:
        """Fit the guide, find the rules of each size that describe it best, and choose the size without folds.

        Parameters
        ----------
        max_groups : int, default 6
            The largest size to search.
        min_bucket : int, default 15
            The rows that each group needs, and each side of a cut. A single clause of a rule may hold fewer.
        select : "auto" or int, default "auto"
            As many groups as the guide's evidence supports, or a number of groups.
        cuts : dict, optional
            The only places where some numbers may be cut, such as ``{"age": [60, 65, 70]}``. A cut at 65
            parts ``age ≤ 65`` from ``age > 65``.
        honest : float, optional
            The share of the rows to keep from the guide and the search. The groups are estimated on those
            rows alone, which makes the intervals and the log-rank test valid.
        seed : int, default 0
            Draws the honest part. Nothing else is random.
        n_jobs, progress
            As for `PartDSA.fit`.

        Returns
        -------
        Results
            The groups of the chosen size. They do not depend on the order of the rows.
        """
        variables = self._dataset.schema.variables
        (settings, words), allowed = _limits(max_groups, min_bucket), checked_cuts(cuts, variables)
        method = GuidedRules(
            settings, allowed, (("Search", words), *constraint_facts(allowed, {}, variables))
        )
        return self._fit_guided(method, select, honest, seed, n_jobs, progress)


class PointScore(_GuidedModel):
    """A card of a few conditions with small whole points, whose totals fall into risk groups.

    The card describes the same guide as the rules of `GuidedDSA` do.

    Parameters
    ----------
    y : Surv or array-like
        The outcome: censored times, also with competing risks or delayed entry; numbers; or two classes.
    X : pandas.DataFrame or 2-D array
        The covariates: numbers, ordered and unordered categories. They may have missing values.
    weights : array-like or str, optional
        Case weights, or the name of their column. Weight 2 counts as a repeated row, also in the evidence.
    horizon : {"auto", "paper"}, float or None, default "auto"
        The time to which `Results.predict` restricts the mean. The guide uses all the follow-up.
    loss, censoring, times, time_weights, scale, aggregate
        These shape the losses of `PartDSA`, and are refused here.

    Examples
    --------
    >>> from partdsa_py import PointScore, load_gbsg2
    >>> results = PointScore.from_formula("Surv(time, cens) ~ .", load_gbsg2()).fit()
    >>> list(results.points)
    ['variable', 'condition', 'points']
    """

    def fit(
        self,
        *,
        max_groups: int = 6,
        min_bucket: int = 15,
        max_conditions: int = 8,
        max_points: int = 4,
        monotone: Any = None,
        select: str | int = "auto",
        cuts: Any = None,
        honest: float | None = None,
        seed: int = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> Results:
        """Fit the guide, find the card that describes it best, and cut the totals into groups.

        Parameters
        ----------
        max_groups : int, default 6
            The most groups.
        min_bucket : int, default 15
            The rows that each side of a condition needs, and each group.
        max_conditions : int, default 8
            The most lines on the card, up to 12.
        max_points : int, default 4
            The most points for one condition, up to 20.
        monotone : dict, optional
            Such as ``{"bili": 1, "albumin": -1}``: the total may only rise, or only fall, with a covariate.
        select, cuts, honest, seed, n_jobs, progress
            As for `GuidedDSA.fit`.

        Returns
        -------
        Results
            With `Results.points` and `Results.predict_points`. Groups are numbered by their totals.
        """
        variables = self._dataset.schema.variables
        settings, words = _limits(max_groups, min_bucket)
        most = check_whole("max_conditions", max_conditions, 1, _MOST_CONDITIONS)
        largest = check_whole("max_points", max_points, 1, _MOST_POINTS)
        allowed, directions = checked_cuts(cuts, variables), checked_monotone(monotone, variables)
        facts = (
            ("Search", f"max_conditions={most}, max_points={largest}, {words}"),
            *constraint_facts(allowed, directions, variables),
        )
        method = GuidedPoints(settings, allowed, facts, most, largest, directions)
        return self._fit_guided(method, select, honest, seed, n_jobs, progress)
