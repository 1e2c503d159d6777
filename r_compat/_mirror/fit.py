"""R's procedure around the one search: a fit on all rows, on each fold, and on a test set."""

from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from partdsa_py._for_r import (
    Floats,
    Integers,
    Partition,
    Problem,
    Progress,
    Response,
    Schema,
    Settings,
    SortedColumns,
    assign_groups,
    run_on_threads,
    warn,
)
from r_compat._mirror.control import Control
from r_compat._mirror.gaps.search import search_with_gaps
from r_compat._mirror.inputs import as_level_numbers, impute
from r_compat._mirror.kinds import kind_of
from r_compat._mirror.model import DSA, PartDSAFit
from r_compat._mirror.progress import log
from r_compat._mirror.rows import Sample
from r_compat._mirror.stream import draw_folds, skip


class Searched(NamedTuple):
    """The best partition of each size, with its stored risk and its groups' means (groups × columns)."""

    risks: list[float]
    partitions: list[Partition]
    means: list[Floats]
    filled: Floats
    """The training columns, with the stand-ins that their gaps had when the search ended."""
    n_failed_cuts: int
    """How often a box had no cut on a variable, counted anew before each move."""


class Fitter:
    """A loss and settings, to be applied to any rows of the training data."""

    def __init__(self, schema: Schema, training: Sample, control: Control) -> None:
        self.schema, self.control = schema, control
        self.kind = kind_of(schema.coding)
        self.loss = self.kind.loss(control, training.outcome, schema.variables)
        self.settings = control._settings(self.kind.rules)
        self.variables = as_level_numbers(schema.variables)

    def response(self, sample: Sample) -> Response:
        """Give what the search is to fit in these rows."""
        return self.loss.response(sample.outcome, sample.wt, sample.columns)

    def search(self, sample: Sample, response: Response, settings: Settings) -> Searched:
        """Find the best partition of each size."""
        if not response.w.any(axis=0).all():
            raise ValueError(
                "No row carries weight, in the data or in the training rows of a fold. A censored outcome "
                "needs events, and wt needs positive values. With very few of them, lower vfold."
            )
        variables = self.variables
        # R cannot boost with gaps. There the compiled search sends them where their box's mean or mode goes.
        if not self.control.boost:
            if sample.has_gaps():
                found = search_with_gaps(sample.columns, variables, response, settings)
                means = self._means(found.partitions, found.filled, response)
                return Searched(found.risks, found.partitions, means, found.filled, found.n_failed_cuts)
            variables = tuple(variable._replace(has_missing=False) for variable in variables)
        sorted_columns = SortedColumns(sample.columns, variables)
        path = Problem(sorted_columns, response, np.ones(len(sample.wt)), centre=False).search(settings)
        return Searched(path.risks, path.partitions, path.means, sample.columns, path.n_failed_cuts)

    def _groups(self, partitions: list[Partition], columns: Floats) -> list[Integers]:
        return [assign_groups(found, self.variables, columns, columns.shape[1]) for found in partitions]

    def _means(self, partitions: list[Partition], columns: Floats, response: Response) -> list[Floats]:
        by_size = enumerate(self._groups(partitions, columns), 1)
        return [self.loss.group_means(response, groups, size) for size, groups in by_size]

    def risks(self, path: Searched, training: Sample, trained: Response, test: Sample) -> Floats:
        """Score each size on the rows `test`. `trained` is the response of the `training` rows."""
        means = path.means
        if self.loss.name == "Brier" and training.has_gaps():
            # R takes these means, though not its predictions, from the complete rows alone.
            weights = trained.w * ~np.isnan(training.columns.T).any(axis=1, keepdims=True)
            if weights.any(axis=0).all():
                means = self._means(path.partitions, path.filled, replace(trained, w=weights))
            else:
                warn(
                    "R scores the Brier loss with the means of the rows that have every covariate, and fails "
                    "because there are none, in the data or in a fold. Here the means come from all rows."
                )
        groups = self._groups(path.partitions, impute(test.columns, training.columns, self.schema.variables))
        predicted = np.array([mean[group] for mean, group in zip(means, groups, strict=True)])
        return self.loss.risks(trained if test is training else self.response(test), predicted)

    def fold_risks(self, training: Sample, folds: Integers, fold: int) -> tuple[Floats, int]:
        """Search without a fold. Give each size's risk on it, or NaN if it was not reached, and the failed cuts."""
        kept, held_out = (training.take(np.flatnonzero(rows)) for rows in (folds != fold, folds == fold))
        response = self.response(kept)
        path = self.search(kept, response, self.settings)
        log.debug("fold %d: %d rows held out, %d sizes found", fold + 1, len(held_out.wt), len(path.risks))
        risks = np.full(self.settings.max_groups, np.nan)
        risks[: len(path.risks)] = self.risks(path, kept, response, held_out)
        return risks, path.n_failed_cuts

    def use_up_random_numbers(self, n_failed_cuts: int) -> None:
        """Move the stream on as R does when it finds no cut."""
        skip(n_failed_cuts * self.kind.draws_per_failed_cut)

    def fields(self, path: Searched, settings: Settings) -> dict[str, Any]:
        """Give the fields that every model has and that cost nothing."""
        return {
            "cut.off.growth": settings.max_groups,
            **{name: self.control[name] for name in ("minsplit", "minbuck", "MPD")},
            "IkPn.risks": np.array(path.risks),
            "options": {"loss.fx": self.loss.name, "outcome.class": self.kind.r_class, **self.loss.options()},
        }

    def member(self, sample: Sample, settings: Settings) -> DSA:
        """Fit one member of an ensemble."""
        response = self.response(sample)
        path = self.search(sample, response, settings)
        predictions = list(map(self.loss.predictions, path.means))
        fields = self.fields(path, settings) | {"x": None, "y": None}
        return DSA(fields, self.schema, path.partitions, predictions, sample, response, filled=path.filled)


def fit_sizes(fitter: Fitter, training: Sample, test: Sample, n_workers: int) -> PartDSAFit:
    """Find the best partition of each size, with its cross-validated and test risks."""
    mean, sd, n_folds = (
        _cross_validate(fitter, training, n_workers) if fitter.control.vfold > 1 else [None] * 3
    )
    log.info("searching all %d rows", len(training.wt))
    response = fitter.response(training)
    path = fitter.search(training, response, fitter.settings)
    fitter.use_up_random_numbers(path.n_failed_cuts)
    fields = fitter.fields(path, fitter.settings) | {
        "mean.cv.risk.DSA": mean,
        "sd.cv.risk": sd,
        "test.set.risk.DSA": fitter.risks(path, training, response, test),
    }
    if not fitter.control.save_input:
        fields |= {"x": None, "y": None}
    predictions = list(map(fitter.loss.predictions, path.means))
    return PartDSAFit(
        fields, fitter.schema, path.partitions, predictions, training, response, test, n_folds, path.filled
    )


def _cross_validate(fitter: Fitter, training: Sample, n_workers: int) -> tuple[Floats, Floats, Integers]:
    """Give each size's mean risk and standard deviation over the folds that reached it, and their number."""
    folds = draw_folds(fitter.kind.strata(training.outcome), fitter.control.vfold)
    if not folds.any():
        raise ValueError("There are too few rows to cross-validate. Pass vfold=1.")
    tasks = [partial(fitter.fold_risks, training, folds, fold) for fold in range(folds.max() + 1)]
    log.info("cross-validating in %d folds", len(tasks))
    with Progress(len(tasks), "Cross-validating", None) as bar:
        by_fold, n_failed_cuts = zip(*run_on_threads(tasks, n_workers, bar), strict=True)
    if n_workers == 1:  # R's workers have streams of their own
        fitter.use_up_random_numbers(sum(n_failed_cuts))
    risks = np.array(by_fold)
    reached = ~np.isnan(risks)
    counts = reached.sum(axis=0)
    mean = risks.sum(axis=0, where=reached) / np.where(counts > 0, counts, np.nan)
    squares = ((risks - mean) ** 2).sum(axis=0, where=reached)
    return mean, np.sqrt(squares / np.where(counts > 1, counts - 1, np.nan)), counts
