"""Boosting squared error: each round fits a partition to what the earlier rounds left over."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

import numpy as np

from partdsa_py._arrays import Flags, Floats
from partdsa_py._data.dataset import Dataset
from partdsa_py._ensembles.members import Member
from partdsa_py._ensembles.unseen import Unseen
from partdsa_py._estimates.scores import r_squared
from partdsa_py._fitting.methods import limits_in_words
from partdsa_py._losses.loss import Loss
from partdsa_py._search.partition import Partition
from partdsa_py._search.response import Response
from partdsa_py._search.routing import assign_groups
from partdsa_py._search.search import HeldOutCosts, Problem, Settings, SortedColumns
from partdsa_py._tasks import checkpoint


class Round(NamedTuple):
    """A partition, the step that each of its groups adds, and every row's prediction after it."""

    partition: Partition
    steps: Floats
    fitted: Floats


def boost(
    sorted_columns: SortedColumns,
    values: Floats,
    weights: Floats,
    case_weights: Floats,
    settings: Settings,
    shrinkage: float = 1.0,
    start: float = 0.0,
    centre: bool = True,
) -> Iterator[Round]:
    """Yield rounds without end, each the largest partition that `settings` lead to.

    `weights` are those of the loss, and include the case weights. Rows with both at 0 are held out: they
    play no part in the search, but are predicted like the others.
    """
    fitted = np.full(len(values), start)
    while True:
        residuals = Response((values - fitted)[:, None], weights[:, None], np.ones(1))
        path = Problem(sorted_columns, residuals, case_weights, centre).search(settings)
        partition, steps = path.partitions[-1], shrinkage * path.means[-1][:, 0]
        group_of_row = assign_groups(partition, sorted_columns.variables, sorted_columns.columns, len(values))
        fitted = fitted + steps[group_of_row]
        yield Round(partition, steps, fitted)


class Run(NamedTuple):
    """The members from round 0, which is the mean, and the costs after each on the rows that were scored."""

    members: list[Member]
    scored: HeldOutCosts


@dataclass(frozen=True, eq=False)
class Boosting:
    """The data and the settings of boosting. It is never saved, for it holds the patients' covariates."""

    dataset: Dataset
    sorted_columns: SortedColumns
    loss: Loss
    settings: Settings
    shrinkage: float

    @property
    def values(self) -> Floats:
        """What is predicted: the outcome, or the time up to the horizon, or its log."""
        return self.loss.response().y[:, 0].astype(float, copy=False)

    @property
    def weights(self) -> Floats:
        """The case weights times the censoring weights."""
        return self.loss.response().w[:, 0]

    def run(self, n_rounds: int, held_out: Flags | None) -> Run:
        """Boost, and score every round on the rows held out, or on all rows if none are."""
        values, weights = self.values, self.weights if held_out is None else self.weights * held_out
        members, costs = [], []
        for partition, steps, fitted in islice(self._rounds(held_out), n_rounds + 1):
            checkpoint()
            members.append(Member(partition, steps[:, None]))
            costs.append((weights * (values - fitted) ** 2).sum())
        return Run(members, HeldOutCosts(np.array(costs)[:, None], weights.sum(keepdims=True)))

    def facts(self) -> list[tuple[str, str]]:
        """List the settings, for the summary."""
        search = f"mpd={self.settings.mpd:g}, {limits_in_words(self.settings)}"
        return [("Search", search), ("Shrinkage", f"{self.shrinkage:g}")]

    def _rounds(self, held_out: Flags | None) -> Iterator[Round]:
        values, weights, case_weights = self.values, self.weights, self.dataset.case_weights
        if held_out is not None:
            weights, case_weights = weights * ~held_out, case_weights * ~held_out
        if not weights.any():
            raise ValueError(
                "One fold holds every row that carries weight, so nothing is left to fit without it. "
                "Use other folds, or cv=None."
            )
        mean = float(np.average(values, weights=weights))
        yield Round((((),),), np.array([mean]), np.full(len(values), mean))
        yield from boost(
            self.sorted_columns, values, weights, case_weights, self.settings, self.shrinkage, mean
        )


class HeldOutRuns(Unseen):
    """One run without each fold, predicting that fold."""

    def __init__(self, boosting: Boosting, runs: Sequence[Run], held_out: Sequence[Flags]) -> None:
        unseen = [rows for run, rows in zip(runs, held_out, strict=True) for _ in run.members]
        super().__init__(boosting.dataset, [member for run in runs for member in run.members], unseen)
        self._values, self._weights = boosting.values, boosting.weights
        self._means = sum(
            run.members[0].values[0, 0] * rows for run, rows in zip(runs, held_out, strict=True)
        )

    def _skill(self, total: Floats) -> float:
        return r_squared(self._values, self._weights, total[:, 0], self._means)
