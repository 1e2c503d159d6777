"""The guided models where the truth is known: the paper's study, noise, crossing hazards and honest intervals."""

import argparse
import warnings

import numpy as np
import pandas as pd

from partdsa_py import Results
from validation.design import COVARIATES, is_good, simulate
from validation.league.methods import fit_ours
from validation.reporting import RESULTS, machine, markdown_table, publish, with_error
from validation.study.measures import TestRows
from validation.study.methods import SETTINGS
from validation.study.replicates import N_TEST, N_TRAINING, draw
from validation.trust import LEVEL, covers_median

SEED = 4201  # the constants were chosen on other seeds
METHODS = ("`PartDSA`", "`GuidedDSA`", "`PointScore`")
_N_CROSSING, _N_POPULATION = 400, 20_000


def fit(method: str, training: pd.DataFrame, **settings: float) -> Results:
    """Fit simulated rows."""
    return fit_ours(method, training, "Surv(time, status) ~ .", **settings)


def against_truth(training: pd.DataFrame, test: TestRows, seed: int) -> list[list[float]]:
    """Give methods × the size, D_p and L_p."""
    fits = [fit(method, training, seed=seed) for method in METHODS]
    groups = [results.predict_group(test.frame).to_numpy() for results in fits]
    return [[results.n_groups, test.d_p(g), test.l_p(g)] for results, g in zip(fits, groups, strict=True)]


def study(n: int) -> str:
    """Tabulate the paper's ten settings, by signal and together."""
    by_signal: dict[str, list[list[list[float]]]] = {}
    for setting in SETTINGS:
        for number in range(n):
            with warnings.catch_warnings(
                action="ignore", category=UserWarning
            ):  # of a model that is not used here
                replicate, _ = draw(SEED, setting, number)
            test = TestRows(replicate.test, replicate.horizon)
            by_signal.setdefault(setting.signal, []).append(against_truth(replicate.training, test, number))
    by_signal["both"] = [scores for replicates in by_signal.values() for scores in replicates]
    rows = [
        [signal, method, with_error(size, 2), with_error(d_p), with_error(l_p, 4)]
        for signal, scores in by_signal.items()
        for method, (size, d_p, l_p) in zip(METHODS, np.transpose(scores, (1, 2, 0)), strict=True)
    ]
    return markdown_table(["Signal", "Method", "Groups", "D_p", "L_p"], rows)


def noise(n: int) -> str:
    """Tabulate how often unrelated covariates give one group."""
    rows = []
    for n_rows in (250, 2000):
        samples = (simulate(np.random.default_rng([SEED, n_rows, k]), n_rows, "none") for k in range(n))
        is_one = [[fit(m, frame, seed=k).n_groups == 1 for m in METHODS] for k, frame in enumerate(samples)]
        rows.append([f"{n_rows:,}", *(with_error(100.0 * column, 1) for column in np.transpose(is_one))])
    return markdown_table(["Rows", *METHODS], rows)


def crossing_rows(rng: np.random.Generator, n: int) -> pd.DataFrame:
    """Draw Weibull times of scale 1, whose shape is 3 in one true group and 0.7 in the other."""
    frame = simulate(rng, n)[COVARIATES]
    time, follow_up = rng.weibull(np.where(is_good(frame), 3.0, 0.7)), rng.uniform(0, 4, n)
    return frame.assign(time=np.minimum(time, follow_up), status=(time <= follow_up).astype(int))


def crossing(n: int) -> str:
    """Tabulate the size and D_p."""
    generators = (np.random.default_rng([SEED, _N_CROSSING, k]) for k in range(n))
    scores = [
        against_truth(crossing_rows(rng, _N_CROSSING), TestRows(crossing_rows(rng, N_TEST), np.inf), k)
        for k, rng in enumerate(generators)
    ]
    by_method = zip(METHODS, np.transpose(scores, (1, 2, 0)), strict=True)
    rows = [[method, with_error(size, 2), with_error(d_p)] for method, (size, d_p, _) in by_method]
    return markdown_table(["Method", "Groups", "D_p"], rows)


def honest(n: int) -> str:
    """Tabulate the coverage of the medians of the two outer groups, and the log-rank test's false alarms."""
    population = simulate(np.random.default_rng(SEED), _N_POPULATION)[COVARIATES].astype(float)
    found: dict[str, dict[str, list[float]]] = {}
    for position, signal in enumerate(("high", "low", "none")):
        for k in range(n):
            training = simulate(np.random.default_rng([SEED, position, k]), N_TRAINING, signal)
            for method in METHODS:
                results = fit(
                    method, training, honest=0.5, seed=k, **({"select": 2} if signal == "none" else {})
                )
                covers = [covers_median(results, g, signal, population) for g in (1, results.n_groups)]
                measures = {f"Medians covered, signal {signal}": 100 * float(np.mean(covers))}
                if signal == "none":
                    measures[f"Log-rank p ≤ {LEVEL}, signal none"] = 100.0 * (results.logrank_p <= LEVEL)
                for name, value in measures.items():
                    found.setdefault(name, {}).setdefault(method, []).append(value)
    rows = [
        [name, *(with_error(values, 1) for values in by_method.values())] for name, by_method in found.items()
    ]
    return markdown_table(["% of fits", *METHODS], rows)


def main() -> None:
    """Run the simulations, and write their page."""
    parser = argparse.ArgumentParser(prog="python -m validation.league.simulations", description=__doc__)
    parser.add_argument("--replicates", type=int, default=100, help="of each setting of the study")
    n = parser.parse_args().replicates
    publish(
        RESULTS / "guided-simulations.md",
        "# Simulations of the guided models",
        "`python -m validation.league.simulations`: every method has its defaults, and ± is the Monte Carlo standard "
        "error. The covariates and the true groups are those of [the paper's study](study.md). D_p is the share of "
        "pairs of new patients on which the fit and the truth agree about being in one group. L_p is the mean squared "
        f"difference between the mean log times of a patient's fitted and true group. Run on {machine()}.",
        "## The paper's study",
        f"{n} replicates of {N_TRAINING} rows in each of its {len(SETTINGS)} settings.",
        study(n),
        "## Pure noise",
        f"The percentage of {4 * n} fits with one group, when no covariate matters and 30% are censored.",
        noise(4 * n),
        "## Crossing hazards",
        f"{2 * n} replicates of {_N_CROSSING} rows. Times are Weibull with scale 1, and shape 3 in one true group "
        "and 0.7 in the other. Censoring is uniform from 0 to 4.",
        crossing(2 * n),
        "## Honest intervals",
        f"{2 * n} replicates of {N_TRAINING} rows with `honest=0.5`. A 95% interval covers if it holds the true "
        "median of all patients whom the group's rule admits; the lowest and the highest group count. Without signal, "
        "two groups are forced.",
        honest(2 * n),
    )


if __name__ == "__main__":
    main()
