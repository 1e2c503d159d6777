"""The real cohorts: partDSA beside rpart and SurTree, on the same outer folds."""

import argparse
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import joblib
import numpy as np
import pandas as pd

from partdsa_py import PartDSA, Surv
from partdsa_py._arrays import Floats, Integers
from partdsa_py._outcomes import SurvivalOutcome
from partdsa_py._outcomes.censored.estimates import SurvivalEstimates
from partdsa_py._workers import run_on_workers
from validation.cohort_data import COHORTS, as_plain_numbers, load_cohort
from validation.reporting import RESULTS, machine, markdown_table, publish

N_FOLDS = 5

Grouper = Callable[[pd.DataFrame, pd.DataFrame], Any]
"""From the training rows, with their `time` and `event`, and a table of covariates: a label for each row."""


def by_partdsa(loss: str, training: pd.DataFrame, X: pd.DataFrame, **settings: Any) -> pd.Series:
    """Group by partDSA."""
    horizon = settings.pop("horizon", "auto")
    model = PartDSA(
        Surv(training["time"], training["event"]), training[X.columns], loss=loss, horizon=horizon
    )
    return model.fit(progress=False, n_jobs=1, **settings).predict_group(X)


def by_rpart(training: pd.DataFrame, X: pd.DataFrame) -> pd.Series:
    """Group by rpart's method="exp", with up to ten leaves and the least cross-validated error."""
    from r_compat import rpart_baseline

    return rpart_baseline("Surv(time, event) ~ .", training, "lc_nll", select="min").predict_leaf(X)


def by_surtree(depth: int, training: pd.DataFrame, X: pd.DataFrame) -> Floats:
    """Group by SurTree, whose leaves each have their own relative hazard."""
    from validation.surtree import fit_surtree

    return fit_surtree(training[X.columns], training["time"], training["event"], depth).relative_hazard(X)


PEERS: dict[str, Grouper] = {
    "rpart": by_rpart,
    "SurTree, depth 2": partial(by_surtree, 2),
    "SurTree, depth 3": partial(by_surtree, 3),
}
OURS: dict[str, Grouper] = {
    "The default (Brier)": partial(by_partdsa, "brier"),
    'Brier, `select="min"`': partial(by_partdsa, "brier", select="min"),
    'Brier, `select="1se"`': partial(by_partdsa, "brier", select="1se"),
    "Deviance": partial(by_partdsa, "deviance"),
    "Deviance, `max_groups=5`": partial(by_partdsa, "deviance", max_groups=5),
    'Deviance, `select="1se"`': partial(by_partdsa, "deviance", select="1se"),
    "Doubly robust": partial(by_partdsa, "doubly_robust"),
    "IPCW": partial(by_partdsa, "ipcw"),
    "IPCW, the paper's settings": partial(by_partdsa, "ipcw", horizon="paper", mpd=0.05, refine=False),
}


def outer_folds(cohort: pd.DataFrame, seed: int) -> Integers:
    """Deal the rows into folds, stratified by status."""
    rows = np.random.default_rng(seed).permutation(len(cohort))
    folds = np.empty(len(cohort), dtype=np.intp)
    folds[rows[cohort["event"].to_numpy()[rows].argsort(kind="stable")]] = np.arange(len(rows)) % N_FOLDS
    return folds


def score_fold(grouper: Grouper, cohort: pd.DataFrame, held_out: np.ndarray, plain: bool) -> list[float]:
    """Give the groups, Harrell's C and the Brier skill, predicting by each group's Kaplan–Meier curve."""
    outcome = cohort[["time", "event"]]
    X = as_plain_numbers(cohort, cohort[~held_out]) if plain else cohort.drop(columns=outcome.columns)
    labels, groups = np.unique(grouper(pd.concat([outcome, X], axis=1)[~held_out], X), return_inverse=True)
    survival = SurvivalOutcome(cohort["time"].to_numpy(dtype=float), cohort["event"].to_numpy() == 1)
    curves = survival.group_curves(1.0 * ~held_out, groups, len(labels))
    estimates = SurvivalEstimates(curves, float(np.quantile(survival.time[~held_out], 0.9)))
    order = estimates.risk_order()
    scores = survival.scorer(1.0 * held_out).group_scores(estimates.reordered(order), order.argsort()[groups])
    return [len(labels), scores["concordance"], scores["brier_skill"]]


def score(grouper: Grouper, cohort: pd.DataFrame, seed: int, plain: bool) -> Floats:
    """Average `score_fold` over the outer folds. `plain` dummy-codes the factors and fills the gaps."""
    folds = outer_folds(cohort, seed)
    return np.mean([score_fold(grouper, cohort, folds == fold, plain) for fold in range(N_FOLDS)], axis=0)


def _score_task(task: tuple[Grouper, str, int, bool]) -> Floats:
    grouper, name, seed, plain = task
    return score(grouper, load_cohort(name), seed, plain)


def tables(methods: dict[str, Grouper], names: list[str], seeds: range, plain: bool) -> list[str]:
    """Tabulate the means over the cohorts, and each cohort's skill."""
    tasks = [(grouper, name, seed, plain) for grouper in methods.values() for name in names for seed in seeds]
    with joblib.parallel_config(backend="loky", n_jobs=-1):
        scores = np.array(run_on_workers(_score_task, tasks, None, None, "Cohorts"))
    results = dict(
        zip(methods, scores.reshape(len(methods), len(names), len(seeds), -1).mean(axis=2), strict=True)
    )
    rpart_groups = results["rpart"][:, 0].mean()
    means = [
        [name, f"{groups:.1f}", f"{groups / rpart_groups:.0%}", f"{c:.3f}", f"{skill:.4f}"]
        for name, (groups, c, skill) in ((name, scores.mean(axis=0)) for name, scores in results.items())
    ]
    each = [[name, *(f"{skill:.3f} ({n:.1f})" for n, _, skill in scores)] for name, scores in results.items()]
    return [
        markdown_table(["Mean", "Groups", "Of rpart's", "Harrell's C", "Brier skill"], means),
        markdown_table(["Brier skill (groups)", *names], each),
    ]


def main() -> None:
    """Run the comparison, and write its tables."""
    parser = argparse.ArgumentParser(prog="python -m validation.cohorts", description=__doc__)
    parser.add_argument("cohorts", nargs="*", default=list(COHORTS), help="SurvSet's names; by default eight")
    parser.add_argument("--repeats", type=int, default=3, help="draws of the outer folds")
    parser.add_argument("--output", type=Path, default=RESULTS / "cohorts.md")
    options = parser.parse_args()
    seeds = range(options.repeats)
    publish(
        options.output,
        "# Real cohorts",
        f"`python -m validation.cohorts`: means over {options.repeats} draws of {N_FOLDS} outer folds, the same "
        f"for every method. Run on {machine('SurvSet', 'pystreed', 'rpy2')}.",
        "## Factors dummy-coded, missing values set to the median",
        *tables(PEERS | OURS, options.cohorts, seeds, plain=True),
        "## The covariates as they are",
        *tables({"rpart": by_rpart} | OURS, options.cohorts, seeds, plain=False),
    )


if __name__ == "__main__":
    main()
