"""R's procedure around the one search: a fit on all rows, on each fold, and on a test set."""

from functools import partial
from typing import Any

import numpy as np

from partdsa_py._for_r import (
    ClassOutcome,
    Floats,
    Integers,
    Path,
    Problem,
    Progress,
    Response,
    Schema,
    Settings,
    SortedColumns,
    SurvivalOutcome,
    assign_groups,
    run_on_threads,
)
from r_compat._mirror.control import Control
from r_compat._mirror.inputs import Sample, as_level_numbers, impute
from r_compat._mirror.loss import Loss
from r_compat._mirror.model import DSA, PartDSAFit
from r_compat._mirror.progress import log
from r_compat._mirror.stream import draw_folds


class Fitter:
    """A loss and settings, to be applied to any rows of the training data."""

    def __init__(self, schema: Schema, training: Sample, control: Control) -> None:
        self.schema, self.control = schema, control
        self.loss = Loss(control, training, schema.variables)
        self.settings = control._settings(self.loss.rules)
        self.variables = as_level_numbers(schema.variables)

    def search(self, sample: Sample, response: Response, settings: Settings) -> Path:
        """Find the best partition of each size."""
        if not response.w.any(axis=0).all():
            raise ValueError(
                "No row carries weight, in the data or in the training rows of a fold. A censored outcome "
                "needs events, and wt needs positive values. With very few of them, lower vfold."
            )
        sorted_columns = SortedColumns(sample.columns, self.variables)
        return Problem(sorted_columns, response, np.ones(len(sample.wt)), centre=False).search(settings)

    def risks(self, path: Path, training: Sample, test: Sample, response: Response) -> Floats:
        """Score each size on the rows `test`, which have this `response`."""
        columns = impute(test.columns, training.columns, self.schema.variables)
        groups = [assign_groups(found, self.variables, columns, len(test.wt)) for found in path.partitions]
        return self.loss.risks(response, path.means, groups)

    def fold_risks(self, training: Sample, folds: Integers, fold: int) -> Floats:
        """Search without a fold and score each size on it; NaN for a size that was not reached."""
        kept, held_out = (training.take(np.flatnonzero(rows)) for rows in (folds != fold, folds == fold))
        path = self.search(kept, self.loss.response(kept), self.settings)
        log.debug("fold %d: %d rows held out, %d sizes found", fold + 1, len(held_out.wt), len(path.risks))
        risks = np.full(self.settings.max_groups, np.nan)
        risks[: len(path.risks)] = self.risks(path, kept, held_out, self.loss.response(held_out))
        return risks

    def fields(self, path: Path, settings: Settings) -> dict[str, Any]:
        """Give the fields that every model has and that cost nothing."""
        return {
            "cut.off.growth": settings.max_groups,
            **{name: self.control[name] for name in ("minsplit", "minbuck", "MPD")},
            "IkPn.risks": np.array(path.risks),
            "options": self.loss.options(),
        }

    def member(self, sample: Sample, settings: Settings) -> DSA:
        """Fit one member of an ensemble."""
        response = self.loss.response(sample)
        path = self.search(sample, response, settings)
        predictions = list(map(self.loss.predictions, path.means))
        fields = self.fields(path, settings) | {"x": None, "y": None}
        return DSA(fields, self.schema, path.partitions, predictions, sample, response)


def fit_sizes(fitter: Fitter, training: Sample, test: Sample, n_workers: int) -> PartDSAFit:
    """Find the best partition of each size, with its cross-validated and test risks."""
    mean, sd, n_folds = (
        _cross_validate(fitter, training, n_workers) if fitter.control.vfold > 1 else [None] * 3
    )
    log.info("searching all %d rows", len(training.wt))
    response = fitter.loss.response(training)
    test_response = response if test is training else fitter.loss.response(test)
    path = fitter.search(training, response, fitter.settings)
    fields = fitter.fields(path, fitter.settings) | {
        "mean.cv.risk.DSA": mean,
        "sd.cv.risk": sd,
        "test.set.risk.DSA": fitter.risks(path, training, test, test_response),
    }
    if not fitter.control.save_input:
        fields |= {"x": None, "y": None}
    predictions = list(map(fitter.loss.predictions, path.means))
    return PartDSAFit(fields, fitter.schema, path.partitions, predictions, training, response, test, n_folds)


def strata_of(sample: Sample) -> Integers:
    """Give the strata within which folds are drawn: the censored rows first, or the classes in order."""
    if isinstance(sample.outcome, SurvivalOutcome):
        return sample.outcome.event.astype(np.intp)
    if isinstance(sample.outcome, ClassOutcome):
        return sample.outcome.codes
    return np.zeros(len(sample.wt), dtype=np.intp)


def _cross_validate(fitter: Fitter, training: Sample, n_workers: int) -> tuple[Floats, Floats, Integers]:
    """Give each size's mean risk and standard deviation over the folds that reached it, and their number."""
    folds = draw_folds(strata_of(training), fitter.control.vfold)
    if not folds.any():
        raise ValueError("There are too few rows to cross-validate. Pass vfold=1.")
    tasks = [partial(fitter.fold_risks, training, folds, fold) for fold in range(folds.max() + 1)]
    log.info("cross-validating in %d folds", len(tasks))
    with Progress(len(tasks), "Cross-validating", None) as bar:
        risks = np.array(run_on_threads(tasks, n_workers, bar))
    reached = ~np.isnan(risks)
    counts = reached.sum(axis=0)
    mean = risks.sum(axis=0, where=reached) / np.where(counts > 0, counts, np.nan)
    squares = ((risks - mean) ** 2).sum(axis=0, where=reached)
    return mean, np.sqrt(squares / np.where(counts > 1, counts - 1, np.nan)), counts
