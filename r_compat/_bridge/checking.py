"""Running this package and R side by side on the user's own data."""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from partdsa_py import PartDSA, Results
from partdsa_py._for_r import (
    CensoringDesign,
    Dataset,
    Integers,
    LossOptions,
    Pruning,
    SortedColumns,
    SurvivalOutcome,
    Training,
    build_loss,
    check_seed,
    checked_pruning,
    count_rows,
    from_formula,
    listing,
    make_folds,
    read_folds,
)
from r_compat._bridge.estimate_checks import check_estimates
from r_compat._bridge.fit_checks import check_fit_weights, check_refit
from r_compat._bridge.follow_up import EXTENDED
from r_compat._bridge.partdsa_check import check_partdsa
from r_compat._bridge.report import CrossCheck, Verdict
from r_compat._bridge.session import call, require_packages
from r_compat._bridge.tree_checks import TreeCheck
from r_compat._bridge.weight_checks import check_weights

_COX_COVARIATES = 5
_MOST_MISSING = 0.2
_WEIGHTED = {
    "ipcw": ("IPCW", "time"),
    "brier": ("Brier", "log"),
}  # the title, and a scale that suits any times

Checks = Iterator[tuple[str, Verdict]]


def cross_check(
    formula: str,
    data: Any,
    fit: Results | None = None,
    *,
    subset: Any = None,
    weights: Any = None,
    censoring: str = "km",
    horizon: float | str | None = "auto",
    cv: Any = 10,
    seed: int = 0,
) -> CrossCheck:
    """Run this package and R on your data with the same folds, and report where they differ.

    It compares the censoring weights and the groups' curves, hazard ratios, test and concordance with R's
    survival, also with competing risks or delayed entry. It compares both tree baselines with rpart, and
    `partDSA` with R's partDSA if that is installed. Numbers must agree to 1e-6. What cannot be compared is
    reported as skipped, with the reason. It needs R and rpy2.

    Parameters
    ----------
    formula : str
        Such as ``"Surv(time, status) ~ . - id"``.
    data : pandas.DataFrame
        The columns that the formula names.
    fit : Results, optional
        Any model's groups, to check against these data: their estimates, and the censoring weights and
        losses behind them. The baselines take a tree's settings. By default the estimates are those of a
        new fit.
    subset, weights, censoring, horizon
        As for `partdsa_py.PartDSA.from_formula`; with `fit`, give those that it was given. Without a Cox
        model as `censoring`, the Cox weights are checked on the first five complete covariates.
    cv, seed
        The folds of the baselines, as for `partdsa_py.PartDSA.fit`.

    Returns
    -------
    CrossCheck
        Prints as a report, and has ``ok``, ``first_difference`` and ``table``.

    Raises
    ------
    ImportError
        Without R or a matching rpy2. The message says what to install.
    """
    if not isinstance(fit, Results | None):
        raise TypeError(
            f"fit must be the results of PartDSA or CART, or of another model of groups, not a {type(fit).__name__}."
        )
    dataset = from_formula(formula, data, weights, censoring, subset)
    folds = make_folds(read_folds(cv, dataset), dataset, np.random.default_rng(check_seed(seed)))
    require_packages("survival", "rpart")
    verdicts: dict[str, Verdict] = {}
    with warnings.catch_warnings():
        # The fits made here are not the user's. What bears on a comparison is in the report.
        warnings.simplefilter("ignore", UserWarning)
        outcome = dataset.outcome
        if isinstance(outcome, SurvivalOutcome):
            verdicts.update(_check_censoring(dataset, horizon))
            if fit is None:
                model = PartDSA.from_formula(
                    formula, data, subset=subset, weights=weights, censoring=censoring, horizon=horizon
                )
                verdicts.update(_named("Group", check_estimates(model.fit(cv=None, select=3), dataset, data)))
        if fit is not None:
            verdicts.update(_named("The fit's", check_estimates(fit, dataset, data)))
            if isinstance(outcome, SurvivalOutcome):
                verdicts["The fit's weights"] = check_fit_weights(fit, dataset)
        if type(outcome) is SurvivalOutcome:
            verdicts.update(_check_trees(dataset, horizon, folds, _tree_settings(fit)))
        elif type(outcome) in EXTENDED:
            verdicts["Tree baselines"] = Verdict("skipped", f"the paper has none for {outcome.description}")
        else:
            verdicts["Weights, curves and trees"] = Verdict("skipped", "the outcome is not censored")
        if fit is not None:
            verdicts["The fit's risks"] = check_refit(fit, dataset)
        verdicts["r_compat.partDSA"] = check_partdsa(dataset, seed)
    return CrossCheck(verdicts, call("versions", packages=["survival", "rpart", "partDSA"]))


def _named(whose: str, checks: Checks) -> Checks:
    return ((f"{whose} {name}", verdict) for name, verdict in checks)


def _check_censoring(dataset: Dataset, horizon: Any) -> Checks:
    losses = {loss: named for loss, named in _WEIGHTED.items() if loss in dataset.outcome.losses}
    if not losses:
        yield "Censoring weights", Verdict("skipped", f"{dataset.outcome.description} has none")
        return
    cox = dataset.censoring_design or _trial_design(dataset)
    for name, design in (("Kaplan–Meier", None), ("Cox", cox)):
        if name == "Cox" and design is None:
            yield "Cox weights", Verdict("skipped", "no covariate is complete")
            continue
        modelled = replace(dataset, censoring_design=design)
        for loss, (title, scale) in losses.items():
            built = build_loss(modelled, LossOptions(loss, horizon, scale=scale))
            yield f"{name} weights, {title}", check_weights(modelled, built)


def _trial_design(dataset: Dataset) -> CensoringDesign | None:
    """Make a Cox model to test the arithmetic on. Categories enter as level numbers, so that it converges."""
    variables = dataset.schema.variables
    used = (np.ptp(dataset.columns, axis=1) > 0).nonzero()[0][:_COX_COVARIATES]
    names = tuple(variables[position].name for position in used)
    return CensoringDesign(dataset.columns[used].T.copy(), names, f"~ {' + '.join(names)}") if names else None


def _tree_settings(fit: Results | None) -> Pruning:
    method = None if fit is None or fit._origin is None else fit._origin.procedure.method
    return method if isinstance(method, Pruning) else checked_pruning(10, 15, 30, 0.0)


def _check_trees(dataset: Dataset, horizon: Any, folds: Integers | None, method: Pruning) -> Checks:
    complete = _complete_part(dataset)
    if complete is not dataset:
        yield "Missing covariates", Verdict("skipped", _what_was_left_out(dataset, complete))
    if complete is None:
        yield "Tree baselines", Verdict("skipped", "too few rows have complete covariates")
        return
    outcome, present = complete.outcome, complete.case_weights > 0
    assert isinstance(outcome, SurvivalOutcome)
    if folds is not None:
        folds = np.unique(folds[present]).searchsorted(folds) * present
    sorted_columns = SortedColumns(complete.columns, complete.schema.variables)
    for loss, name in outcome.tree_losses.items():
        modelled = complete if loss == "ipcw" else replace(complete, censoring_design=None)
        scale = "time" if loss == "ipcw" and not outcome.time[present].all() else "log"
        built = build_loss(modelled, LossOptions(loss, horizon, scale=scale))
        training = Training(modelled, sorted_columns, built, folds if np.any(folds) else None)
        yield from zip(
            (name, f"{name}, cross-validated"), TreeCheck(method, training).verdicts(), strict=True
        )


def _complete_part(dataset: Dataset) -> Dataset | None:
    """Leave out the covariates that are often missing, and then the rows that lack another."""
    gaps = np.isnan(dataset.columns) & (dataset.case_weights > 0)
    if not gaps.any():
        return dataset
    used = (gaps.mean(axis=1) <= _MOST_MISSING).nonzero()[0]
    weights = dataset.case_weights * ~gaps[used].any(axis=0)
    informative = weights[dataset.outcome.event] if isinstance(dataset.outcome, SurvivalOutcome) else weights
    if not len(used) or not informative.any():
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
