"""The outer loop: fit without each fold in turn, and score the rows that each fit never saw."""

from collections.abc import Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np

from partdsa_py._arrays import Floats, Integers
from partdsa_py._data.dataset import Dataset
from partdsa_py._estimates.scores import (
    Forecasts,
    Scorer,
    weighted_mean,
)
from partdsa_py._fitting.fit import Grouping
from partdsa_py._fitting.folds import make_folds, read_folds, splits_clusters
from partdsa_py._fitting.procedure import Origin
from partdsa_py._search.partition import variables_in
from partdsa_py._search.routing import assign_groups
from partdsa_py._trust.refitting import Failure, refit, report_failures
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
    work = partial(fit_without, origin, folds)
    refits = run_on_workers(work, range(folds.max() + 1), n_jobs, progress, "Outer folds")
    notes = report_failures(refits, "outer folds")
    if splits_clusters(origin.procedure.cv, origin.dataset, folds):
        notes.append(
            "The outer folds split the fold labels that the fit was given. If rows with the same label are "
            "related, the held-out scores are too good: give those labels as the outer folds too."
        )
    return HeldOut(origin.dataset, folds, refits, notes)


class HeldOut:
    """Every row's group under the fit that did not see it.

    Scores never compare rows of two folds, and skill is against each fit's own training rows as one group.
    Pooling would be biased: a fold of early events leaves a training set of late ones, so that without
    any signal the pooled predictions run against the outcome.
    """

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
        self.weights = np.zeros(len(folds))
        self._fit_of_row = np.zeros(len(folds), dtype=np.intp)
        self.group_of_row = np.zeros(len(folds), dtype=np.intp)
        for fit, rows in enumerate(self.rows):
            self.weights[rows] = dataset.case_weights[rows]
            self._fit_of_row[rows] = fit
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

    def scores(self) -> dict[str, float]:
        """Give the scores that `Scorer.group_scores` names."""
        return self._rank_scores(self.group_of_row) | self._prediction_scores(self.group_of_row)

    def score(self, name: str, group_of_row: Integers) -> float:
        """Give one score, with the rows in these groups of their own fits."""
        score = self._rank_scores if name in self._scorer.rank_score_names else self._prediction_scores
        return score(group_of_row)[name]

    def _rank_scores(self, group_of_row: Integers) -> dict[str, float]:
        """Average over the folds that have a comparable pair, by their weight."""
        by_fold = [self.weights * (self._fit_of_row == fit) for fit in range(len(self.rows))]
        scores = [self._scorer.rank_scores(weights, group_of_row) for weights in by_fold]
        sizes = np.array([weights.sum() for weights in by_fold])
        values = {name: np.array([fold[name] for fold in scores]) for name in self._scorer.rank_score_names}
        return {name: weighted_mean(value, sizes * ~np.isnan(value)) for name, value in values.items()}

    def _prediction_scores(self, group_of_row: Integers) -> dict[str, float]:
        return self._scorer.prediction_scores(self._forecasts, self._fit_of_row, group_of_row)

    @cached_property
    def _scorer(self) -> Scorer:
        return self.dataset.outcome.scorer(self.weights)

    @cached_property
    def _forecasts(self) -> Forecasts:
        return self._scorer.forecasts([grouping.estimates for grouping in self.groupings])
