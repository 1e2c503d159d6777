"""Measure how often the 95% intervals of `evaluate` and `cross_validate` hold the truth.

Run ``python -m validation.coverage [--replicates N]``.
"""

import argparse
import time
import warnings
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from partdsa_py import CrossValidation, FixedGroups, PartDSA, Results
from partdsa_py._data.dataset import Dataset, from_formula
from partdsa_py._fitting.fit import Grouping
from partdsa_py._search.routing import assign_groups
from partdsa_py._trust.held_out import hold_out, outer_folds
from partdsa_py._trust.ranks import Ranking
from partdsa_py._trust.scoring import Predicted
from validation.reporting import RESULTS, machine, markdown_table, publish

SEED = 14002
N_ROWS = 400
N_POPULATION = 20_000
TIME = 3.0
FIXED_SIZE = 3
COMPETING_HAZARD = 0.08
OUTCOMES = {
    "Censored": "Surv(time, status)",
    "Competing risks": "Surv(time, status, cause=1)",
    "Delayed entry": "Surv(entry, time, status)",
}
COVARIATES = "stage + age + marker + noise"
OUTPUT = RESULTS / "coverage.md"

Hits = dict[tuple[str, str], list[bool]]


def hazard_of(patients: pd.DataFrame) -> np.ndarray:
    """Give each patient's constant hazard of the event."""
    log_ratio = 0.4 * (patients["stage"] - 2) + 0.4 * patients["age"] + 0.8 * (patients["marker"] > 0.7)
    return 0.12 * np.exp(log_ratio.to_numpy())


def simulate(rng: np.random.Generator, n_rows: int, kind: str) -> pd.DataFrame:
    """Draw patients, censored uniformly. With delayed entry, half come late, and only if they are event-free."""
    n = 2 * n_rows
    columns = {"stage": rng.integers(1, 4, n), "age": rng.normal(size=n), "marker": rng.uniform(size=n)}
    patients = pd.DataFrame(columns).assign(noise=rng.normal(size=n))
    entry = rng.uniform(0, 2, n) * (rng.uniform(size=n) < 0.5) * (kind == "Delayed entry")
    ends = [entry + rng.uniform(1, 10, n), rng.exponential(1 / hazard_of(patients))]
    if kind == "Competing risks":
        ends.append(rng.exponential(1 / COMPETING_HAZARD, n))
    patients = patients.assign(entry=entry, time=np.min(ends, axis=0), status=np.argmin(ends, axis=0))
    return patients[patients["time"] > entry].head(n_rows)


def true_curve(patients: pd.DataFrame, kind: str) -> np.ndarray:
    """Give each patient's true survival at `TIME`, or incidence of the cause."""
    hazard = hazard_of(patients)
    if kind != "Competing risks":
        return np.exp(-hazard * TIME)
    return hazard / (hazard + COMPETING_HAZARD) * (1 - np.exp(-(hazard + COMPETING_HAZARD) * TIME))


def on_population(groupings: Sequence[Grouping], population: Dataset) -> Predicted:
    """Let each of some fits predict an equal part of the population."""
    n_rows = len(population.case_weights)
    fit_of_row = np.arange(n_rows) % len(groupings)
    groups = [
        assign_groups(g.partition, population.schema.variables, population.columns, n_rows) for g in groupings
    ]
    fits = [grouping.estimates for grouping in groupings]
    return Predicted(
        population.outcome, population.case_weights, fits, fit_of_row, np.choose(fit_of_row, groups)
    )


def calibration_hits(
    table: pd.DataFrame, groups: np.ndarray, patients: pd.DataFrame, kind: str
) -> list[bool]:
    """Tell whether the lowest and the highest group's interval hold the mean of their patients' true curves."""
    # Who is there at time 0 is a random sample of the patients; the late entrants are survivors.
    at_start = patients["entry"].to_numpy() == 0
    truth = pd.Series(true_curve(patients, kind)[at_start]).groupby(groups[at_start]).mean()
    ends = table.iloc[sorted({0, len(table) - 1})].dropna(subset="observed")
    return [bool(row.lower <= truth[row.Index] <= row.upper) for row in ends.itertuples()]


def note(hits: Hits, tool: str, limits: pd.DataFrame, truth: dict[str, float], prefix: str = "") -> None:
    """Record for each score whether its interval holds the truth. One of no width says nothing."""
    for score, value in truth.items():
        lower, upper = limits.loc[score, ["lower", "upper"]]
        if lower < upper:
            hits[tool, prefix + score].append(bool(lower <= value <= upper))


def run_replicate(rng: np.random.Generator, kind: str, hits: Hits) -> None:
    """Fit one sample; evaluate it on another and cross-validate it; and compare both with a population."""
    training, test, patients = (simulate(rng, n, kind) for n in (N_ROWS, N_ROWS, N_POPULATION))
    formula = f"{OUTCOMES[kind]} ~ {COVARIATES}"
    population = from_formula(formula, patients)
    model = PartDSA.from_formula(formula, training)
    results = model.fit(n_jobs=1)
    staging = FixedGroups.from_formula(f"{OUTCOMES[kind]} ~ stage", training).fit()
    evaluation = results.evaluate(test, against=staging)
    fitted = on_population([results._grouping], population)
    truth = fitted.scores()
    stages = staging.predict_group(patients).to_numpy() - 1
    of_staging = population.outcome.scorer(population.case_weights).group_scores(
        staging._grouping.estimates, stages
    )
    note(hits, "evaluate", evaluation.table, truth)
    note(
        hits,
        "evaluate",
        evaluation.differences,
        {name: truth[name] - of_staging[name] for name in truth},
        "paired ",
    )
    table = evaluation.calibration(TIME)
    hits["evaluate", "calibration"] += calibration_hits(table, fitted.group_of_row + 1, patients, kind)
    for tool, validated in (("chosen", results), ("fixed", model.fit(select=FIXED_SIZE, cv=None, n_jobs=1))):
        cross_validate(rng, validated, population, patients, kind, hits, tool)


def cross_validate(
    rng: np.random.Generator,
    results: Results,
    population: Dataset,
    patients: pd.DataFrame,
    kind: str,
    hits: Hits,
    tool: str,
) -> None:
    """Do as `Results.cross_validate` does, but keep the fits without each fold, whose true scores are the target."""
    origin = results._origin_for("cross_validate")
    folds = outer_folds(5, origin.dataset, rng)
    held_out = hold_out(origin, folds, 1, False)
    validation = CrossValidation(results._findings, held_out, held_out, np.nan, 0, [])
    limits = validation.table[["held_out_lower", "held_out_upper"]].set_axis(["lower", "upper"], axis=1)
    predicted = on_population(held_out.groupings, population)
    note(hits, tool, limits, predicted.scores())
    reported = Ranking.of(results._grouping.partition, origin.dataset)
    ranks = np.empty(len(patients), dtype=np.intp)
    for fit, grouping in enumerate(held_out.groupings):
        ranking = Ranking.of(grouping.partition, origin.dataset)._replace(
            groups=predicted.group_of_row[predicted.fit_of_row == fit]
        )
        ranks[predicted.fit_of_row == fit] = ranking.matched_to(reported)
    hits[tool, "calibration"] += calibration_hits(validation.calibration(TIME), ranks + 1, patients, kind)


def write_up(by_kind: dict[str, Hits], n_replicates: int, seconds: float) -> list[str]:
    """Give each coverage."""

    def table(titles: dict[tuple[str, str], str]) -> str:
        rows = [
            [title, *(f"{np.mean(hits[key]):.1%}" if hits.get(key) else "–" for hits in by_kind.values())]
            for key, title in titles.items()
        ]
        return markdown_table(["Interval", *by_kind], rows)

    scores = {"concordance": "Concordance", "brier_skill": "Brier skill"}
    paired = {f"paired {name}": f"{title}, less that of the stage alone" for name, title in scores.items()}
    calibration = {"calibration": "Calibration, lowest and highest group"}
    return [
        "# Coverage of the intervals of validation",
        f"`python -m validation.coverage --replicates {n_replicates}` took {seconds:.0f} s of CPU time on {machine()}. "
        f"Each replicate fits `PartDSA` with its defaults to {N_ROWS} simulated patients, whose hazard rises with a "
        "stage, an age and a marker. The tables give how often a 95% interval held the truth; the target is 93% to "
        f"97%, and the Monte Carlo standard error is {np.sqrt(0.95 * 0.05 / n_replicates):.1%}. True scores come from "
        f"{N_POPULATION:,} further patients, and true curves from their hazards. An interval of no width, as for the "
        "concordance of one group, is not counted. Delayed entry has no Brier skill.",
        f"## `evaluate` on {N_ROWS} other patients",
        "The truth is how the fitted groups perform in the population.",
        table({("evaluate", name): title for name, title in (scores | paired | calibration).items()}),
        "## `cross_validate`",
        "The truth is the mean performance of the five fits without each fold.",
        table(
            {("chosen", name): title for name, title in (scores | calibration).items()}
            | {
                ("fixed", name): f"{title}, with `select={FIXED_SIZE}`"
                for name, title in (scores | calibration).items()
            }
        ),
    ]


def main() -> None:
    """Run the study, and write and print its tables."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replicates", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=SEED)
    parser.add_argument("--output", type=Path, default=OUTPUT)
    options = parser.parse_args()
    if options.replicates < 1:
        parser.error("--replicates must be at least 1")
    started = time.process_time()
    by_kind: dict[str, Hits] = {kind: defaultdict(list) for kind in OUTCOMES}
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        for place, (kind, hits) in enumerate(by_kind.items()):
            for replicate in range(options.replicates):
                run_replicate(np.random.default_rng([options.seed, place, replicate]), kind, hits)
    publish(options.output, *write_up(by_kind, options.replicates, time.process_time() - started))


if __name__ == "__main__":
    main()
