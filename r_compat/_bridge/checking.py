"""Running this package and R side by side on the user's own data."""

import warnings
from typing import Any

import numpy as np

from partdsa_py import PartDSA, Results
from partdsa_py._for_r import (
    check_seed,
    from_formula,
    make_folds,
    read_folds,
)
from r_compat._bridge.fit_checks import check_refit
from r_compat._bridge.kinds import kind_of
from r_compat._bridge.partdsa_check import check_partdsa
from r_compat._bridge.report import Checks, CrossCheck, Verdict
from r_compat._bridge.session import call, require_packages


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
        kind = kind_of(dataset)
        verdicts.update(kind.check_censoring(horizon))
        if fit is not None:
            verdicts.update(_named("The fit's", kind.check_fit(fit, data)))
        elif kind.checks_a_new_fit:
            model = PartDSA.from_formula(
                formula, data, subset=subset, weights=weights, censoring=censoring, horizon=horizon
            )
            verdicts.update(_named("Group", kind.check_estimates(model.fit(cv=None, select=3), data)))
        verdicts.update(kind.check_trees(horizon, folds, fit))
        if fit is not None:
            verdicts["The fit's risks"] = check_refit(fit, dataset)
        verdicts["r_compat.partDSA"] = check_partdsa(kind, seed)
    return CrossCheck(verdicts, call("versions", packages=["survival", "rpart", "partDSA"]))


def _named(whose: str, checks: Checks) -> Checks:
    return ((f"{whose} {name}", verdict) for name, verdict in checks)
