"""Measure the tests' false positives, the honest intervals' coverage, and what the importances find.

Run ``python -m validation.trust [--replicates N]``.
"""

import argparse
from pathlib import Path

import joblib
import numpy as np
import pandas as pd

from partdsa_py import PartDSA, Results
from partdsa_py._workers import run_on_workers
from validation.design import COVARIATES, mean_survival, simulate
from validation.reporting import RESULTS, machine, markdown_table, publish

SEED = 7001
N_ROWS = 250
PERCENT_CENSORED = 30
LEVEL = 0.05
N_PERMUTATIONS = 39  # the test is then exact at 5%
N_POPULATION = 50_000
SIGNALS = ("high", "low", "none")
OUTPUT = RESULTS / "trust.md"

Measures = dict[tuple[str, ...], bool]


def draw_model(rng: np.random.Generator, signal: str) -> PartDSA:
    """Draw a sample of the paper's design, with independent censoring."""
    frame = simulate(rng, N_ROWS, signal, "independent", PERCENT_CENSORED)
    return PartDSA.from_formula("Surv(time, status) ~ .", frame)


def fit_both_ways(model: PartDSA, signal: str, seed: int) -> dict[str, Results]:
    """Fit with the defaults, on all rows and honestly. Without signal, force two groups."""
    select: str | int = 2 if signal == "none" else "first_min"
    shares = {"naive": None, "honest": 0.5}
    return {way: model.fit(honest=share, select=select, seed=seed, n_jobs=1) for way, share in shares.items()}


def true_median(means: np.ndarray) -> float:
    """Give the median survival of a mixture of patients with exponential times of these means."""
    from scipy.optimize import brentq

    distinct, counts = np.unique(means, return_counts=True)
    return float(brentq(lambda t: counts @ np.exp(-t / distinct) / len(means) - 0.5, 0, distinct[-1]))


def covers_median(results: Results, group: int, signal: str, population: pd.DataFrame) -> bool:
    """Tell whether a group's interval holds the median of all patients whom its rule admits."""
    is_admitted = results.predict_group(population).to_numpy() == group
    median = true_median(mean_survival(population, signal)[is_admitted])
    lower, upper = results.groups.loc[group, ["median_lower", "median_upper"]]
    return bool(lower <= median <= upper)


def run_replicate(replicate: int) -> Measures:
    """Measure everything on one sample of each signal."""
    rng = np.random.default_rng([SEED, replicate])
    population = simulate(rng, N_POPULATION)[COVARIATES].astype(float)
    measures: Measures = {}
    fits = {signal: fit_both_ways(draw_model(rng, signal), signal, replicate) for signal in SIGNALS}
    for signal, ways in fits.items():
        for way, results in ways.items():
            for name, group in (("lowest", 1), ("highest", results.n_groups)):
                measures["covers", signal, way, name] = covers_median(results, group, signal, population)
    for way, results in fits["none"].items():
        measures["rejects", way] = results.logrank_p <= LEVEL
    outer = fits["none"]["naive"].cross_validate(n_permutations=N_PERMUTATIONS, seed=replicate, n_jobs=1)
    measures["rejects", "permutation"] = outer.permutation_p <= LEVEL
    importance = fits["high"]["naive"].importance(seed=replicate, n_jobs=1).table["importance"]
    noise = importance.drop(["W1", "W2"]).max()
    measures["leads", "W1"] = importance["W1"] > noise
    measures["leads", "W1 and W2"] = importance[["W1", "W2"]].min() > noise
    return measures


def write_up(replicates: list[Measures]) -> list[str]:
    """Give each share with its Monte Carlo standard error."""

    def share(*key: str) -> str:
        mean = np.mean([measures[key] for measures in replicates])
        return f"{mean:.1%} ± {np.sqrt(mean * (1 - mean) / len(replicates)):.1%}"

    tests = [
        ["Naive log-rank", share("rejects", "naive"), ""],
        ["Honest log-rank, `honest=0.5`", share("rejects", "honest"), "at most 7%"],
        [f"Permutation, {N_PERMUTATIONS} permutations", share("rejects", "permutation"), "at most 7%"],
    ]
    coverage = [
        [signal, group, share("covers", signal, "honest", group), share("covers", signal, "naive", group)]
        for signal in SIGNALS
        for group in ("lowest", "highest")
    ]
    leads = [["W1", share("leads", "W1"), ""], ["W1 and W2", share("leads", "W1 and W2"), "at least 95%"]]
    return [
        "# How far to trust the groups",
        f"`python -m validation.trust --replicates {len(replicates)}`, on "
        f"{machine()}. Each replicate has {N_ROWS} rows of the paper's "
        f"design with {PERCENT_CENSORED}% independent censoring, fitted with the defaults. Each share has "
        "its Monte Carlo standard error.",
        "## False positives",
        "There is no signal, and two groups are forced.",
        markdown_table(["Test", "Rejects at 5%", "Target"], tests),
        "## Coverage of the 95% interval for a group's median",
        "The truth is the median of all patients whom the fitted rule admits, with their mix of true groups "
        f"taken from {N_POPULATION:,} draws. Without signal two groups are forced; otherwise, where one "
        "group is chosen, it is both the lowest and the highest. The target for honest intervals is "
        "93% to 98%.",
        markdown_table(["Signal", "Group, by risk", "Honest", "Naive"], coverage),
        "## Importance at high signal",
        markdown_table(["Covariates", "Above all of W3 to W5", "Target"], leads),
    ]


def main() -> None:
    """Run the study, and write and print its tables."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replicates", type=int, default=1000)
    parser.add_argument("--output", type=Path, default=OUTPUT)
    options = parser.parse_args()
    if options.replicates < 1:
        parser.error("--replicates must be at least 1")
    # At 250 rows most of the time goes to Python, which threads cannot share out.
    with joblib.parallel_config(backend="loky"):
        replicates = run_on_workers(run_replicate, range(options.replicates), -1, None, "Replicates")
    publish(options.output, *write_up(replicates))


if __name__ == "__main__":
    main()
