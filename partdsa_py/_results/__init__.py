"""The results of a fit. Its tables and saving are here; each other job has a module of thin methods."""

import os
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import pandas as pd

from partdsa_py._checks import check_whole
from partdsa_py._estimates.prediction import read_time
from partdsa_py._results.curves import Curves
from partdsa_py._results.labelling import Labelling
from partdsa_py._results.paper import Paper
from partdsa_py._results.points import Points
from partdsa_py._results.predictions import Predictions
from partdsa_py._results.reports import Reports
from partdsa_py._results.trust import Trust
from partdsa_py._rules import rule_texts, rules_table
from partdsa_py._saving.envelope import sealed, unsealed, write_envelope
from partdsa_py._saving.fits import fit_from_dict, fit_to_dict

if TYPE_CHECKING:
    from partdsa_py._report.summary import Summary


class Results(Curves, Paper, Labelling, Points, Predictions, Reports, Trust):
    """The groups of one size, numbered from 1 with the lowest risk first.

    ``fit`` and `load` make these. Predictions keep the index and the order of the data given, which need
    only the columns that the rules use.
    """

    def __repr__(self) -> str:
        variables, card = self._fit.schema.variables, self._fit.card(self._size)
        rules = rule_texts(self._grouping.partition, variables) if card is None else card.range_texts()
        names = [f" ({name})" for name in self._words.names_of(self._size)] or [""] * self._size
        lines = [f"  {group}{names[group - 1]}: {rule}" for group, rule in enumerate(rules, 1)]
        points = [f"  +{item.points}  {item.text(variables)}" for item in card.items] if card else []
        heading = "\n".join(["Points:", *points, "Groups:"]) if points else "Groups:"
        return "\n".join([f"{self._fit.method} results; summary() tells more. {heading}", *lines])

    def _repr_html_(self) -> str:
        from partdsa_py._report.html import render_for_notebook

        return render_for_notebook(self._findings)

    @property
    def n_groups(self) -> int:
        """The number of groups."""
        return self._size

    @property
    def nobs(self) -> int:
        """The number of rows that were fitted: those with an outcome and a positive case weight."""
        if (n_rows := self._fit.description.n_rows) is None:
            raise AttributeError("nobs was not saved with this model. Fit it again.")
        return n_rows

    @property
    def model(self) -> Any:
        """The model that was fitted, such as a `PartDSA`. Its ``fit`` can be called again."""
        if self._fit.model is None:
            raise AttributeError(
                "model holds the training data, which results that were loaded, pickled, copied or converted do "
                "not have."
            )
        return self._fit.model

    @property
    def cv_table(self) -> pd.DataFrame:
        """By size: ``train_risk``, ``cv_risk``, ``cv_se`` and the number of ``clauses`` in the rules.

        A guided fit has no folds. It adds ``explained``, the share of the guide's variance between the groups,
        and its ``train_risk`` is the rest.
        """
        return self._fit.cv_table.copy()

    @property
    def groups(self) -> pd.DataFrame:
        """By group: its label, its size and its estimates with 95% intervals."""
        return self._words.named(self._grouping.estimates.table())

    @property
    def rules(self) -> pd.DataFrame:
        """A row per OR clause, indexed by group, and a column per variable in use.

        A column has its variable's name, unless `labelled` gave it a label. A file's labels rename none.
        """
        schema = self._fit.schema
        variables = schema.variables
        if schema.words.from_file:
            variables = replace(schema.words, from_file={}).applied_to(variables)
        return rules_table(self._grouping.partition, variables)

    @property
    def logrank_p(self) -> float:
        """For a censored outcome, the log-rank test that all groups share one curve; NaN for one group.

        With competing risks it is the robust score test of Fine and Gray's model.
        Unless the fit is honest this is naive, and far too small: the same data chose the groups. For a
        valid test use ``fit(honest=0.5)``, `cross_validate` or `evaluate`.
        """
        tests = self._grouping.estimates.tests()
        if "logrank_p" not in tests:
            raise AttributeError("logrank_p needs a censored outcome, and this model has another kind.")
        return tests["logrank_p"]

    def summary(self) -> "Summary":
        """Summarise the data, the settings, the cross-validation, the groups and their rules.

        Returns
        -------
        Summary
            Prints as text, and has ``as_html``, ``as_latex`` and ``as_csv``.
        """
        from partdsa_py._report.summary import summarise

        return summarise(self._findings)

    def with_groups(self, k: int) -> "Results":
        """Give the results at another size, without refitting.

        Parameters
        ----------
        k : int
            A size in `cv_table`. One that a tree's pruning skips falls to the next smaller.

        Returns
        -------
        Results
            Its `cross_validate`, `stability` and `importance` keep to this size.
        """
        self._need_search("with_groups")
        sizes = self._fit.sizes
        largest = len(sizes.partitions[-1])
        if check_whole("k", k, 1) > largest and self._fit.method != "CART":
            raise ValueError(f"There is no partition of {k} groups: the largest found has {largest}.")
        origin = self._origin
        if origin is not None:
            origin = replace(origin, procedure=replace(origin.procedure, select=int(k)))
        return Results(self._fit, len(sizes.partitions[sizes.position_of(k)]), origin)

    def conditional_on(self, time: Any) -> "Results":
        """With delayed entry, give the same groups' results for the patients who reach a time without the event.

        Early on few patients may be under observation, and one event among them lowers a curve for good.

        Parameters
        ----------
        time : float
            In the outcome's unit. Only what happens after it counts, as with ``start.time`` in R's ``survfit``.

        Returns
        -------
        Results
            Its curves, tables, log-rank test, scores and predictions start at `time`. The search, and so `stability`
            and the permutation test, still use all the follow-up.
        """
        start = read_time(time, self._fit.schema.coding.in_days)
        if not self._grouping.estimates.conditional_on(start).table()["n"].any():
            raise ValueError(f"Nobody is followed past {start:g}. Choose an earlier time.")
        fact = "Conditional on", f"reaching {start:g} without the event"
        fit = self._fit.with_estimates(lambda estimates: estimates.conditional_on(start), fact)
        return Results(fit, self._size, self._origin)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the model, at every size, as JSON that `load` reads. It holds no patient's covariates.

        Parameters
        ----------
        path : str or path
            The file to write. One that exists is replaced, and stays whole if writing fails.
        """
        write_envelope(path, self.__getstate__())

    def __getstate__(self) -> dict[str, Any]:
        return sealed("groups", fit_to_dict(self._fit, self._size))

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._fit, self._size = unsealed(state, "groups", fit_from_dict)
        self._origin = None
