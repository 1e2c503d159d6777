"""The outer loop: fit without each fold in turn, and score the rows that each fit never saw."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from partdsa_py._arrays import Floats, Integers
from partdsa_py._data.dataset import Dataset
from partdsa_py._fitting.fit import Grouping
from partdsa_py._fitting.folds import make_folds, read_folds, splits_clusters
from partdsa_py._fitting.procedure import Origin
from partdsa_py._search.partition import variables_in
from partdsa_py._search.routing import assign_groups
from partdsa_py._trust.ranks import Ranking
from partdsa_py._trust.refitting import Failure, refit, refit_sizes, report_failures
from partdsa_py._trust.scoring import Predicted
from partdsa_py._workers import run_on_workers


def outer_folds(cv: Any, dataset: Dataset, rng: np.random.Generator, name: str = "cv") -> Integers:
    """Check the user's number of folds or fold labels, and label each row with its fold, from 0."""
    folds = make_folds(None if np.array_equal(cv, 1) else read_folds(cv, dataset, name), dataset, rng)
    if folds is None:
        raise ValueError(f"{name} must be at least 2 folds, or a fold label for each row, not {cv!r}.")
    return folds


def fit_without(origin: Origin, folds: Integers, fold: int) -> Grouping | Failure:
    """Run the whole procedure on the other folds."""
    return refit(origin, origin.dataset.case_weights * (folds != fold))


def hold_out(
    origin: Origin, folds: Integers, n_jobs: int | None = None, progress: bool | None = None
) -> "HeldOut":
    """Fit without each fold in turn. A fold whose fit fails is left out, with a warning."""
    return hold_out_at(origin, folds, [None], n_jobs, progress)[0]


def hold_out_at(
    origin: Origin, folds: Integers, sizes: Sequence[int | None], n_jobs: int | None, progress: bool | None
) -> list["HeldOut"]:
    """Read the same fits without each fold at several sizes. None stands for the size that each fit chose."""
    work = partial(_fit_sizes_without, origin, folds, sizes)
    refits = run_on_workers(work, range(folds.max() + 1), n_jobs, progress, "Outer folds")
    notes = report_failures(refits, "outer folds")
    if splits_clusters(origin.procedure.cv, origin.dataset, folds):
        notes.append(
            "The outer folds split the fold labels that the fit was given. If rows with the same label are "
            "related, the held-out scores are too good: give those labels as the outer folds too."
        )
    return [
        HeldOut(
            origin.dataset, folds, [one if isinstance(one, Failure) else one[place] for one in refits], notes
        )
        for place in range(len(sizes))
    ]


def _fit_sizes_without(
    origin: Origin, folds: Integers, sizes: Sequence[int | None], fold: int
) -> list[Grouping] | Failure:
    return refit_sizes(origin, origin.dataset.case_weights * (folds != fold), sizes)


class HeldOut(Predicted):
    """Every row's group under the fit that did not see it."""

    def __init__(
        self,
        dataset: Dataset,
        folds: Integers,
        refits: Sequence[Grouping | Failure],
        notes: Sequence[str] = (),
    ) -> None:
        fitted = {fold: one for fold, one in enumerate(refits) if not isinstance(one, Failure)}
        self.dataset = dataset
        self.notes = notes
        self.groupings = list(fitted.values())
        self.rows = [((folds == fold) & (dataset.case_weights > 0)).nonzero()[0] for fold in fitted]
        weights, fit_of_row, group_of_row = (
            np.zeros(len(folds), dtype) for dtype in (float, np.intp, np.intp)
        )
        super().__init__(
            dataset.outcome, weights, [one.estimates for one in self.groupings], fit_of_row, group_of_row
        )
        for fit, rows in enumerate(self.rows):
            self.weights[rows] = dataset.case_weights[rows]
            self.fit_of_row[rows] = fit
            self.group_of_row[rows] = self.route(fit, self.columns_of(fit))

    @property
    def sizes(self) -> list[int]:
        """The number of groups that each fit chose."""
        return [len(grouping.partition) for grouping in self.groupings]

    def columns_of(self, fit: int) -> dict[int, Floats]:
        """Give the held-out values of the variables that one fit uses."""
        used = variables_in(self.groupings[fit].partition)
        return {variable: self.dataset.columns[variable, self.rows[fit]] for variable in used}

    def route(self, fit: int, columns: dict[int, Floats]) -> Integers:
        """Give the groups of one fit's held-out rows, were these their values."""
        variables = self.dataset.schema.variables
        return assign_groups(self.groupings[fit].partition, variables, columns, len(self.rows[fit]))

    def groups_under(self, fit: int) -> Integers:
        """Give every row its group in one fit, the rows that it saw too."""
        return Ranking.of(self.groupings[fit].partition, self.dataset).groups
