"""The rows below the headline: our time, and the time that it is held against, taken in turn on one table."""

import compileall
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from functools import partial
from math import nan
from pathlib import Path

import numpy as np
import pandas as pd

import partdsa_py
from partdsa_py import PartDSA, Surv, load_gbsg2
from partdsa_py._data.variable import Variable
from partdsa_py._search.search import SortedColumns
from validation.benchmark.cases import (
    covariates_of,
    default_fit,
    make_table,
    our_fit,
    seconds_of,
    table_with_entry_and_causes,
)
from validation.benchmark.comparison import Comparison, duration
from validation.benchmark.memory import usage_of
from validation.benchmark.peers import python_seconds, r_seconds
from validation.reporting import markdown_table


def _through_formula(table: pd.DataFrame) -> Callable[[], object]:
    return lambda: PartDSA.from_formula("Surv(time, status) ~ .", table, loss="ipcw").fit(cv=5).rules


def _mirror(table: pd.DataFrame) -> Callable[[], object]:
    from r_compat import DSA_control, partDSA, set_seed

    X, control = covariates_of(table), DSA_control(vfold=5, minsplit=30, minbuck=15, MPD=0.05)
    set_seed(1)
    return lambda: partDSA(X, Surv(np.log(table["time"]), table["status"]), control=control).mean_cv_risk_DSA


def _mean_times(
    shape: tuple[int, ...], fits: list[Callable], peer: str | None, n_tables: int = 3
) -> list[float]:
    """Time each of our fits and then the peer, table after table, and average over the tables."""
    rounds = []
    for seed in range(n_tables):
        table = make_table(shape[0], shape[1], seed, *shape[2:])
        rounds.append([*(seconds_of(fit(table)) for fit in fits), r_seconds(peer, table) if peer else nan])
    return list(np.mean(rounds, axis=0))


def small() -> Iterator[Comparison]:
    """Compare IPCW fits of the paper's design, up to 10,000 rows."""
    # Small fits vary most, with the table and with the load of the host.
    plain, formula, rpart = _mean_times((250, 5), [our_fit, _through_formula], "rpart", 15)
    yield Comparison("250 × 5", plain, "rpart", rpart, 1.5)
    yield Comparison("250 × 5, formula", formula, "rpart", rpart, 1)
    plain, rpart = _mean_times((10_000, 20), [our_fit], "rpart")
    yield Comparison("10,000 × 20", plain, "rpart", rpart, 3)
    plain, rpart = _mean_times((500, 5000), [our_fit], "rpart")
    yield Comparison("500 × 5,000", plain, "rpart", rpart, 3)


def large() -> Iterator[Comparison]:
    """Compare fits of the paper's design, from 100,000 rows."""
    variants = [
        partial(our_fit, n_jobs=2),
        partial(our_fit, loss="brier"),
        partial(our_fit, censoring="~ W1 + W2"),
        partial(our_fit, refine=True),
    ]
    ipcw, threaded, brier, cox, refined, rpart = _mean_times((100_000, 20), [our_fit, *variants], "rpart")
    yield Comparison("100,000 × 20", ipcw, "rpart", rpart, 4)
    yield Comparison("100,000 × 20, two threads", threaded, "rpart", rpart, 7)
    yield Comparison("100,000 × 20, Brier at five times", brier, "our IPCW fit", ipcw, 1 / 2.5)
    yield Comparison("100,000 × 20, Cox weights", cox, "our IPCW fit", ipcw, 1 / 2)
    yield Comparison("100,000 × 20, `refine=True`", refined, "rpart", rpart)
    huge, _ = _mean_times((1_000_000, 20), [our_fit], None)
    yield Comparison("1,000,000 × 20", huge, "our fit of 100,000", ipcw, 1 / 15)
    plain, rpart = _mean_times((100_000, 20, 4), [our_fit], "rpart")
    yield Comparison("100,000 × 20, four values a column", plain, "rpart", rpart)
    usage = usage_of(partial(make_table, 1_000_000, 20, 0), partial(our_fit, n_jobs=2))
    case = "1,000,000 × 20, two threads, extra memory"
    yield Comparison(case, usage.extra, "the table", usage.table, 1 / 3, True)


def outcomes() -> Iterator[Comparison]:
    """Compare competing risks and delayed entry with the plain fit under the same loss, on the smooth table."""
    covariates = " + ".join(f"x{j + 1}" for j in range(20))
    for kind, outcome, loss in [
        ("Competing risks", "Surv(time, cause, cause=1)", "brier"),
        ("Delayed entry", "Surv(entry, time, status)", "deviance"),
    ]:
        ours, plain = (
            usage_of(
                partial(table_with_entry_and_causes, 100_000),
                partial(default_fit, model=PartDSA, formula=f"{left} ~ {covariates}", loss=loss),
            )
            for left in (outcome, "Surv(time, status)")
        )
        case, against = f"{kind}, smooth, 100,000 rows", f'our plain fit, `loss="{loss}"`'
        yield Comparison(case, ours.seconds, against, plain.seconds, 1 / 2)
        yield Comparison(f"{case}, extra memory", ours.extra, against, plain.extra, None, True)


def mirror() -> Iterator[Comparison]:
    """Compare the mirror with R's package, on complete data and with a tenth of the values missing."""
    ours, theirs = _mean_times((250, 5), [_mirror], "partDSA")
    yield Comparison("`r_compat.partDSA`, 250 × 5", ours, "R's partDSA", theirs, 1000)
    table = make_table(250, 5, 0)
    X = covariates_of(table)
    table[X.columns] = X.mask(np.random.default_rng(0).random(X.shape) < 0.1)
    ours, theirs = seconds_of(_mirror(table)), r_seconds("partDSA", table)
    yield Comparison("`r_compat.partDSA`, 250 × 5, with gaps", ours, "R's partDSA", theirs, 100)


def prediction() -> Iterator[Comparison]:
    """Compare routing a million rows through ten groups, or ten leaves."""
    from sklearn.tree import DecisionTreeRegressor

    table, X = make_table(10_000, 20, 0), covariates_of(make_table(1_000_000, 20, 1))
    results = PartDSA.from_formula("Surv(time, status) ~ .", table, loss="ipcw").fit(cv=None, select=10)
    tree = DecisionTreeRegressor(max_leaf_nodes=10, min_samples_leaf=15)
    tree.fit(covariates_of(table), np.log(table["time"]))
    ours, theirs = (seconds_of(partial(predict, X)) for predict in (results.predict_group, tree.predict))
    yield Comparison("`predict_group`, 1,000,000 rows", ours, "scikit-learn's tree", theirs, 1)


def importing() -> Iterator[Comparison]:
    """Compare the time of an import, in fresh processes."""
    code = "import time; t = time.perf_counter(); import {}; print(time.perf_counter() - t)"
    # An installed package comes compiled; a checkout may not.
    compileall.compile_dir(Path(partdsa_py.__file__).parent, quiet=1)
    times = [
        [
            float(subprocess.check_output([sys.executable, "-c", code.format(name)]))
            for name in ("partdsa_py", "pandas")
        ]
        for _ in range(15)
    ]
    ours, theirs = np.median(times, axis=0)
    yield Comparison("`import partdsa_py`", ours, "`import pandas`", theirs, 1 / 1.3)


def stability() -> Iterator[Comparison]:
    """Compare a thousand resamples of GBSG2 with a thousand fits, all with the defaults."""
    data = load_gbsg2()

    def fit() -> object:
        return PartDSA.from_formula("Surv(time, cens) ~ .", data).fit().rules

    results = PartDSA.from_formula("Surv(time, cens) ~ .", data).fit()
    ours = seconds_of(lambda: results.stability(n_resamples=1000, progress=False), least=1)
    yield Comparison(
        "1,000 stability resamples of GBSG2", ours, "1,000 default fits", 1000 * seconds_of(fit, 3), 1.5
    )


def _floor_seconds(table: pd.DataFrame) -> float:
    """Time sorting each column once and reading it once in each of the six searches."""
    columns = np.ascontiguousarray(covariates_of(table).to_numpy(dtype=float).T)
    variables = [Variable("")] * len(columns)
    return seconds_of(lambda: (SortedColumns(columns, variables), [columns.sum() for _ in range(6)]))


def python_trees() -> str:
    """Tabulate the Python trees and the floor."""
    rows = []
    for shape in [(250, 5), (10_000, 20), (100_000, 20), (500, 5000)]:
        table = make_table(*shape, 0)
        ours, floor = seconds_of(our_fit(table)), _floor_seconds(table)
        peers = [duration(python_seconds(package, table)) for package in ("sksurv", "pystreed")]
        rows.append(
            ["{:,} × {:,}".format(*shape), duration(ours), *peers, duration(floor), f"{ours / floor:.0f}"]
        )
    return markdown_table(["Table", "Ours", "SurvivalTree", "pystreed", "Floor", "Ours ÷ floor"], rows)


def stopping() -> Iterator[Comparison]:
    """Give the longest wait for a fit of 1,000,000 × 20 to stop after Ctrl-C, at six moments."""
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job inherits "ignore"
    table, waits = make_table(1_000_000, 20, 0), []
    for n_jobs, delay in zip((1, 2) * 3, (0.05, 0.2, 0.4, 0.7, 1.0, 1.3), strict=True):
        fit = our_fit(table, n_jobs, "brier")
        timer = threading.Timer(delay, os.kill, (os.getpid(), signal.SIGINT))
        due = time.perf_counter() + delay
        try:
            timer.start()
            while True:
                fit()
        except KeyboardInterrupt:
            waits.append(time.perf_counter() - due)
    yield Comparison("Stopping after Ctrl-C, 1,000,000 × 20", max(waits), "a second", 1, 1)
