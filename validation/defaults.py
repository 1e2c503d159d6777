"""The experiment behind each loss's default `mpd` and `refine`, on other seeds than the studies report."""

import argparse
import time
import warnings
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import joblib
import numpy as np
import pandas as pd

from partdsa_py import PartDSA, Surv
from partdsa_py._arrays import Floats
from partdsa_py._workers import run_on_workers
from validation.cohort_data import COHORTS, load_cohort
from validation.design import COVARIATES, simulate
from validation.league.scoring import N_FOLDS, outer_folds, score_groups
from validation.reporting import RESULTS, markdown_table, publish, with_error
from validation.study.measures import TestRows
from validation.study.methods import SETTINGS, Replicate
from validation.study.replicates import draw

SEED = 1000
CENSORED_LOSSES = ("brier", "deviance", "ipcw", "doubly_robust", "l1")
UNCENSORED_LOSSES = ("l2", "entropy", "gini")
SEARCHES: list[dict[str, Any]] = [{"mpd": m, "refine": r} for m in (0.05, "bic") for r in (False, True)]
NOISE_SETTINGS: list[dict[str, Any]] = [{"mpd": "bic"}, {"mpd": 0.05}, {"mpd": 0.045}, {"select": "1se"}]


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
    cohort = load_cohort(name)
    folds, scores = outer_folds(cohort, seed), []
    for fold in range(N_FOLDS):
        model = PartDSA.from_formula("Surv(time, event) ~ .", cohort[folds != fold], loss=loss)
        fits = (model.fit(cv=5, n_jobs=1, progress=False, **search) for search in SEARCHES)
        scores.append(
            [score_groups(fit.predict_group(cohort).to_numpy(), cohort, folds == fold) for fit in fits]
        )
    return np.mean(scores, axis=0)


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


def smooth_signal(rng: np.random.Generator, n: int, loss: str) -> tuple[Any, pd.DataFrame]:
    """Draw an outcome that depends linearly on four of ten covariates, so that there are no true groups."""
    X = pd.DataFrame(rng.normal(size=(n, 10)))
    effect = X.to_numpy()[:, :4] @ [0.7, 0.5, 0.4, 0.3]
    if loss == "l2":
        return effect + rng.normal(0, 0.3, n), X
    survival, follow_up = rng.exponential(np.exp(-effect)), rng.exponential(2, n)
    return Surv(np.minimum(survival, follow_up), survival < follow_up), X


def large_table_rows(loss: str, n: int) -> Iterator[list[str]]:
    """Measure the four searches on one large table of a smooth signal, and five of the paper's design."""
    rng = np.random.default_rng([SEED, n])
    model = PartDSA(*smooth_signal(rng, n, loss), loss=loss)
    tables = [simulate(rng, n) for _ in range(5 if loss in CENSORED_LOSSES else 0)]
    test = TestRows(simulate(rng, 5000, percent=0), np.inf)
    for search in SEARCHES:
        started = time.process_time()
        largest = model.fit(cv=2, n_jobs=1, **search).cv_table.iloc[-1]
        seconds = time.process_time() - started
        fits = [
            PartDSA.from_formula("Surv(time, status) ~ .", t, loss=loss).fit(cv=2, **search) for t in tables
        ]
        d_p = [test.d_p(fit.predict_group(test.frame).to_numpy()) for fit in fits]
        smooth = f"{largest['cv_risk']:.4f}", f"{largest['clauses']:.0f}", f"{seconds:.2f}"
        yield [loss, f"{n:,}", str(search["mpd"]), str(search["refine"]), *smooth, with_error(d_p)]


def keeps_one_group(n: int, number: int) -> list[bool]:
    """Tell whether the Brier loss finds one group in noise, with each of NOISE_SETTINGS."""
    data = simulate(np.random.default_rng([SEED, n, number]), n, "none", percent=(0, 30, 50)[number % 3])
    model = PartDSA.from_formula("Surv(time, status) ~ .", data)
    return [model.fit(n_jobs=1, **settings).n_groups == 1 for settings in NOISE_SETTINGS]


def noise_table(n_replicates: int) -> str:
    """Tabulate how often one group is kept where there is no signal."""
    rows = []
    for n in (250, 1000):
        kept = run_on_workers(partial(keeps_one_group, n), range(n_replicates), None, None, "Noise")
        rows.append([f"{n:,}", *map(with_error, np.transpose(kept))])
    return markdown_table(
        ["Rows", *(f"`{k}={v!r}`" for settings in NOISE_SETTINGS for k, v in settings.items())], rows
    )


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
        noise = noise_table(6 * options.replicates)
    large = [
        row for case in [("brier", 5000), ("brier", 50_000), ("l2", 5000)] for row in large_table_rows(*case)
    ]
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
        "## No signal",
        "The share of replicates in which the Brier loss, with ten folds, returns one group.",
        noise,
        "## Large tables",
        "The loss, clauses and processor seconds are for ten groups and two folds on one table, whose outcome "
        "depends linearly on four of ten covariates. D_p is for the high-signal design with as many rows.",
        markdown_table(["Loss", "Rows", "mpd", "refine", "CV loss", "Clauses", "Seconds", "D_p"], large),
    )


if __name__ == "__main__":
    main()
