"""The experiment behind each loss's default `mpd` and `refine`, on other seeds than the studies report."""

import argparse
import warnings
from functools import partial
from pathlib import Path
from typing import Any

import joblib
import numpy as np
import pandas as pd

from partdsa_py import PartDSA
from partdsa_py._arrays import Floats
from partdsa_py._workers import run_on_workers
from validation.cohort_data import COHORTS, load_cohort
from validation.cohorts import by_partdsa, score
from validation.design import COVARIATES
from validation.reporting import RESULTS, markdown_table, publish, with_error
from validation.study.measures import TestRows
from validation.study.methods import SETTINGS, Replicate
from validation.study.replicates import draw

SEED = 1000
CENSORED_LOSSES = ("brier", "deviance", "ipcw", "doubly_robust", "l1")
UNCENSORED_LOSSES = ("l2", "entropy", "gini")
SEARCHES: list[dict[str, Any]] = [{"mpd": m, "refine": r} for m in (0.05, "bic") for r in (False, True)]


def _model(replicate: Replicate, loss: str) -> PartDSA:
    """Make a model. The uncensored losses get log time, or its thirds as classes."""
    if loss in CENSORED_LOSSES:
        return replicate.model(loss)
    y = np.log(replicate.training["time"])
    return PartDSA(
        y if loss == "l2" else pd.qcut(y, 3, labels=list("abc")), replicate.training[COVARIATES], loss=loss
    )


def simulate_once(loss: str, number: int) -> Floats:
    """Give searches × (D_p, L_p), averaged over the settings that suit the loss."""
    measures = []
    for setting in SETTINGS:
        if loss in CENSORED_LOSSES or not setting.percent:
            replicate, _ = draw(SEED, setting, number)
            model, test = _model(replicate, loss), TestRows(replicate.test, replicate.horizon)
            fits = [
                replicate.fitted(model.fit(cv=replicate.folds, n_jobs=1, **search)) for search in SEARCHES
            ]
            measures.append([(test.d_p(fit.test_groups), test.l_p(fit.test_groups)) for fit in fits])
    return np.mean(measures, axis=0)


def score_cohort(loss: str, name_and_seed: tuple[str, int]) -> Floats:
    """Give searches × (groups, concordance, Brier skill)."""
    name, seed = name_and_seed
    groupers = [partial(by_partdsa, loss, cv=5, n_jobs=1, **search) for search in SEARCHES]
    return np.array([score(grouper, load_cohort(name), seed, plain=False) for grouper in groupers])


def rows_for(loss: str, n_replicates: int, n_repeats: int) -> list[list[str]]:
    """Measure the four searches with one loss."""
    simulated = np.array(run_on_workers(partial(simulate_once, loss), range(n_replicates), None, None, loss))
    rows = [
        [loss, str(search["mpd"]), str(search["refine"]), *(with_error(values) for values in measures.T)]
        for search, measures in zip(SEARCHES, simulated.swapaxes(0, 1), strict=True)
    ]
    if loss not in CENSORED_LOSSES:
        return [[*row, "", ""] for row in rows]
    draws = [(name, SEED + repeat) for name in COHORTS for repeat in range(n_repeats)]
    real = np.mean(run_on_workers(partial(score_cohort, loss), draws, None, None, loss), axis=0)
    return [
        [*row, f"{groups:.1f}", f"{skill:.3f}"] for row, (groups, _, skill) in zip(rows, real, strict=True)
    ]


def main() -> None:
    """Run the experiment, and write its table."""
    parser = argparse.ArgumentParser(prog="python -m validation.defaults", description=__doc__)
    parser.add_argument("--replicates", type=int, default=100)
    parser.add_argument("--repeats", type=int, default=3, help="draws of the cohorts' outer folds")
    parser.add_argument("--output", type=Path, default=RESULTS / "defaults.md")
    options = parser.parse_args()
    warnings.filterwarnings(
        "ignore", ".*below 0.05 of being uncensored"
    )  # expected under dependent censoring
    with joblib.parallel_config(backend="loky", n_jobs=-1):
        losses = CENSORED_LOSSES + UNCENSORED_LOSSES
        rows = [row for loss in losses for row in rows_for(loss, options.replicates, options.repeats)]
    publish(
        options.output,
        "# The defaults of `mpd` and `refine`",
        f"`python -m validation.defaults`, from seed {SEED}, with five folds. D_p and L_p are means over the "
        f"study's ten settings, with {options.replicates} replicates each and Monte Carlo errors. The losses for "
        "uncensored outcomes get its two uncensored settings, with log time or its thirds as the outcome. Groups "
        f"and Brier skill are means over the eight cohorts, with {options.repeats} draws of the outer folds.",
        markdown_table(
            ["Loss", "mpd", "refine", "D_p", "L_p", "Cohorts: groups", "Cohorts: Brier skill"], rows
        ),
    )


if __name__ == "__main__":
    main()
