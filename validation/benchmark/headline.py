"""The headline: each model with its defaults, from a DataFrame and a formula to `rules`, beside rpart."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import cache, partial
from math import nan
from pathlib import Path

import numpy as np
import pandas as pd

from partdsa_py import GuidedDSA, PartDSA, PointScore
from partdsa_py._data.files import open_table
from partdsa_py._data.files.options import ReadOptions
from validation.benchmark.cases import csv_tables, default_fit, seconds_of, smooth_table
from validation.benchmark.comparison import Comparison, duration
from validation.benchmark.memory import usage_of
from validation.benchmark.peers import survival_tree_seconds
from validation.cohort_data import LEAGUE, load_league_cohort
from validation.reporting import markdown_table

SEARCHES = {
    "`PartDSA`": partial(default_fit, model=PartDSA),
    '`PartDSA`, `loss="deviance"`': partial(default_fit, model=PartDSA, loss="deviance"),
}
GUIDED = {f"`{model.__name__}`": partial(default_fit, model=model) for model in (GuidedDSA, PointScore)}
MODELS = SEARCHES | GUIDED

_SECONDS_PER_COHORT = 0.2
_ROUNDS = 5  # a busy second on the host would otherwise decide which cohort is the worst
_TIME_REPORT = """
import statistics, tempfile, timeit, partdsa_py
def report():
    results = partdsa_py.PartDSA.from_formula("Surv(time, cens) ~ .", partdsa_py.load_gbsg2()).fit()
    with tempfile.TemporaryDirectory() as folder:
        return timeit.timeit(lambda: results.to_html(folder + "/report.html"), number=1)
report()
print(statistics.median(report() for _ in range(5)))
"""


@cache
def cohort_seconds() -> pd.DataFrame:
    """Time every model, and then rpart, cohort after cohort; give the medians of several such rounds."""
    tables = {name: load_league_cohort(name).rename(columns={"event": "status"}) for name in LEAGUE}
    rows, names = [], []
    for name, table in [*tables.items()] * _ROUNDS:
        ours = {model: seconds_of(fit(table), _SECONDS_PER_COHORT) for model, fit in MODELS.items()}
        rows.append({"rpart": survival_tree_seconds(table, _SECONDS_PER_COHORT), **ours})
        names.append(f"{name}, {len(table):,} × {table.shape[1] - 2}")
    return pd.DataFrame(rows, index=names).groupby(level=0, sort=False).median()


def cohort_table() -> str:
    """Tabulate the time of each model on each cohort."""
    seconds = cohort_seconds()
    rows = ([str(name), *map(duration, row)] for name, row in seconds.iterrows())
    return markdown_table(["Cohort", *seconds.columns], rows)


def cohorts() -> Iterator[Comparison]:
    """Compare geometric means over the league's cohorts, and the cohort that suits us least."""
    seconds = cohort_seconds()
    means = np.exp(np.log(seconds).mean(skipna=False))
    for model in MODELS:
        target = 2 if model in SEARCHES else 1 / 10
        yield Comparison(f"{model}, {len(seconds)} cohorts", means[model], "rpart", means["rpart"], target)
        if model in SEARCHES:
            worst = seconds.iloc[np.argmax((seconds[model] / seconds["rpart"]).to_numpy())]
            yield Comparison(
                f"{model}, worst cohort ({worst.name})", worst[model], "rpart", worst["rpart"], 1
            )


@cache
def _smooth_seconds(model: str) -> float:
    return seconds_of(MODELS[model](smooth_table(100_000)))


def smooth() -> Iterator[Comparison]:
    """Compare fits of 100,000 rows whose risk changes smoothly."""
    table = smooth_table(100_000)
    rpart = survival_tree_seconds(table)
    for model, fit in MODELS.items():
        case = f"{model}, smooth, 100,000 rows"
        yield Comparison(case, _smooth_seconds(model), "rpart", rpart, 4 if model in SEARCHES else 3)
        if model in SEARCHES:
            yield Comparison(f"{case}, two threads", seconds_of(fit(table, n_jobs=2)), "rpart", rpart, 7)


def million() -> Iterator[Comparison]:
    """Compare a million smooth rows with a tenth of them, and the memory with the table's."""
    for model, fit in MODELS.items():
        usage, case = usage_of(partial(smooth_table, 1_000_000), fit), f"{model}, smooth, 1,000,000 rows"
        yield Comparison(case, usage.seconds, "100,000 rows", _smooth_seconds(model), 1 / 12)
        yield Comparison(f"{case}, extra memory", usage.extra, "the table", usage.table, 1 / 3, True)


def reading() -> Iterator[Comparison]:
    """Compare reading a clean CSV of a million rows."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "table.csv"
        for name, table in csv_tables(1_000_000).items():
            table.to_csv(path, index=False)
            ours = seconds_of(lambda: open_table(path, ReadOptions()).table())
            theirs = seconds_of(lambda: pd.read_csv(path))
            yield Comparison(
                f"Reading a CSV, 1,000,000 rows, {name}", ours, "`pandas.read_csv`", theirs, 1 / 2
            )


def _report_seconds(checkout: Path) -> float:
    environment = os.environ | {"PYTHONPATH": str(checkout)}
    return float(subprocess.check_output([sys.executable, "-c", _TIME_REPORT], cwd=checkout, env=environment))


def report(release: Path | None) -> Iterator[Comparison]:
    """Compare the HTML report of GBSG2 with that of a built checkout of release 1.0.0."""
    theirs = nan if release is None else _report_seconds(release.resolve())
    yield Comparison(
        "`to_html`, GBSG2", _report_seconds(Path(__file__).parents[2]), "commit 27482da", theirs, 3
    )
