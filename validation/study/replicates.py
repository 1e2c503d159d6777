"""Drawing one replicate and measuring every method on it. A seed decides all, whatever runs it."""

import numpy as np

from partdsa_py import PartDSA, Surv
from partdsa_py._arrays import Floats
from partdsa_py._fitting.folds import make_folds
from validation.design import COVARIATES, simulate
from validation.study.measures import CURVE_TIMES, TestRows
from validation.study.methods import (
    BASELINES,
    SETTINGS,
    Fitted,
    Replicate,
    Setting,
    fit_all,
    fit_as_r,
    fit_baseline,
)

N_TRAINING, N_TEST, N_FOLDS = 250, 5000, 5
MEASURES = ["size", "predictors", "signal_predictors", "noise_predictors", "c_p", "c_bar_p", "l_p", "d_p"]
MOST_CURVES = 3


def draw(seed: int, setting: Setting, number: int) -> tuple[Replicate, PartDSA]:
    """Draw a replicate, and give it with its IPCW model, whose group means rank the groups."""
    rng = np.random.default_rng([seed, SETTINGS.index(setting), number])
    training = simulate(rng, N_TRAINING, *setting)
    test = simulate(rng, N_TEST, setting.signal, percent=0).astype(float)
    outcome, censoring = Surv(training["time"], training["status"]), setting.censoring_model("ipcw")
    ipcw = PartDSA(outcome, training[COVARIATES], loss="ipcw", horizon="paper", censoring=censoring)
    folds, horizon = make_folds(N_FOLDS, ipcw._dataset, rng), ipcw._loss.horizon
    assert folds is not None
    assert horizon is not None
    return Replicate(setting, training, folds, horizon, test), ipcw


def measure(fitted: Fitted, ipcw: PartDSA, test: TestRows) -> Floats:
    """Give MEASURES, followed by the test curves of up to MOST_CURVES groups from the lowest risk up."""
    response = ipcw._loss.response()
    y, w = response.y[:, 0], response.w[:, 0]
    totals, weights = (np.bincount(fitted.training_groups, x, fitted.size) for x in (w * y, w))
    means = np.divide(totals, weights, out=np.full(fitted.size, np.inf), where=weights > 0)
    ranks = (-means).argsort(kind="stable").argsort()[fitted.test_groups]
    curves = np.full((MOST_CURVES, len(CURVE_TIMES)), np.nan)
    if fitted.size <= MOST_CURVES:
        curves[: fitted.size] = test.curves(ranks, fitted.size)
    n_signal = sum(variable < 2 for variable in fitted.variables)
    counts = fitted.size, len(fitted.variables), n_signal, len(fitted.variables) - n_signal
    return np.array([*counts, *test.concordances(ranks), test.l_p(ranks), test.d_p(ranks), *curves.flat])


def run_replicate(seed: int, setting: Setting, by_rpart: bool, number: int) -> Floats:
    """Give methods × what `measure` gives."""
    replicate, ipcw = draw(seed, setting, number)
    test = TestRows(replicate.test, replicate.horizon)
    return np.array([measure(fitted, ipcw, test) for fitted in fit_all(replicate, by_rpart)])


def run_as_r(seed: int, setting: Setting, number: int) -> Floats:
    """Give R_METHODS × what `measure` gives, on the rows of `run_replicate`."""
    replicate, ipcw = draw(seed, setting, number)
    test = TestRows(replicate.test, replicate.horizon)
    return np.array([measure(fitted, ipcw, test) for fitted in fit_as_r(replicate, number)])


def agrees_with_rpart(seed: int, setting: Setting, number: int) -> list[bool]:
    """Tell for each baseline whether ours and rpart's group the test rows alike."""
    replicate, _ = draw(seed, setting, number)
    agreements = []
    for method in BASELINES:
        ours, theirs = (fit_baseline(replicate, method, by_rpart) for by_rpart in (False, True))
        n_cells = len(np.unique(ours.test_groups * theirs.size + theirs.test_groups))
        agreements.append(ours.size == theirs.size == n_cells)
    return agreements


def default_size_without_signal(seed: int, percent: int, number: int) -> int:
    """Count the groups that a plain default fit finds in noise."""
    data = simulate(
        np.random.default_rng([seed, len(SETTINGS) + percent, number]), N_TRAINING, "none", percent=percent
    )
    return PartDSA.from_formula("Surv(time, status) ~ .", data).fit(n_jobs=1).n_groups
