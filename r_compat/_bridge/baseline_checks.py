"""Which trees are compared with rpart's, and on which part of the data."""

from dataclasses import replace
from typing import Any

import numpy as np

from partdsa_py import Results
from partdsa_py._for_r import (
    Dataset,
    Integers,
    LossOptions,
    Pruning,
    SortedColumns,
    SurvivalOutcome,
    Training,
    build_loss,
    checked_pruning,
    count_rows,
    listing,
)
from r_compat._bridge.report import Checks, Verdict
from r_compat._bridge.tree_checks import TreeCheck

_MOST_MISSING = 0.2


def check_trees(
    dataset: Dataset, outcome: SurvivalOutcome, horizon: Any, folds: Integers | None, fit: Results | None
) -> Checks:
    """Compare each tree on the complete part of the data, with the settings of `fit` if that is a tree."""
    complete = _complete_part(dataset, outcome)
    if complete is not dataset:
        yield "Missing covariates", Verdict("skipped", _what_was_left_out(dataset, complete))
    if complete is None:
        yield "Tree baselines", Verdict("skipped", "too few rows have complete covariates")
        return
    method, present = _tree_settings(fit), complete.case_weights > 0
    if folds is not None:
        folds = np.unique(folds[present]).searchsorted(folds) * present
    sorted_columns = SortedColumns(complete.columns, complete.schema.variables)
    for loss, name in outcome.tree_losses.items():
        modelled = complete if loss == "ipcw" else replace(complete, censoring_design=None)
        scale = "time" if loss == "ipcw" and not outcome.time[present].all() else "log"
        built = build_loss(modelled, LossOptions(loss, horizon, scale=scale))
        training = Training(modelled, sorted_columns, built, folds if np.any(folds) else None)
        yield from zip(
            (name, f"{name}, cross-validated"), TreeCheck(method, training, outcome).verdicts(), strict=True
        )


def _tree_settings(fit: Results | None) -> Pruning:
    method = None if fit is None or fit._origin is None else fit._origin.procedure.method
    return method if isinstance(method, Pruning) else checked_pruning(10, 15, 30, 0.0)


def _complete_part(dataset: Dataset, outcome: SurvivalOutcome) -> Dataset | None:
    """Leave out the covariates that are often missing, and then the rows that lack another."""
    gaps = np.isnan(dataset.columns) & (dataset.case_weights > 0)
    if not gaps.any():
        return dataset
    used = (gaps.mean(axis=1) <= _MOST_MISSING).nonzero()[0]
    weights = dataset.case_weights * ~gaps[used].any(axis=0)
    if not len(used) or not weights[outcome.event].any():
        return None
    schema = replace(dataset.schema, variables=tuple(dataset.schema.variables[position] for position in used))
    return replace(dataset, columns=dataset.columns[used], case_weights=weights, schema=schema)


def _what_was_left_out(dataset: Dataset, complete: Dataset | None) -> str:
    reason = "rpart has other rules for missing values"
    if complete is None:
        return reason
    n_rows = int(np.count_nonzero(dataset.case_weights) - np.count_nonzero(complete.case_weights))
    names = [
        variable.name for variable in dataset.schema.variables if variable not in complete.schema.variables
    ]
    parts = [listing(names)] * bool(names) + [f"{count_rows(n_rows)} with a gap"] * bool(n_rows)
    return f"{reason}, so the trees were compared without {' and '.join(parts)}"
