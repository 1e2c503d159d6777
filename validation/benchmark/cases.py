"""The benchmark's tables, and our fit of them."""

import time
from collections.abc import Callable
from statistics import median
from typing import Any

import numpy as np
import pandas as pd

from partdsa_py import PartDSA, Surv
from validation.design import simulate, with_outcome


def make_table(n_rows: int, n_columns: int, seed: int, n_values: int | None = None) -> pd.DataFrame:
    """Draw the paper's high-signal design with 30% censoring; above 250 rows, with continuous covariates."""
    rng = np.random.default_rng([n_rows, n_columns, seed])
    if n_rows <= 250:
        return simulate(rng, n_rows)
    values = rng.uniform(0, 100, (n_rows, n_columns))
    if n_values is not None:
        values = np.ceil(values * n_values / 100) * 100 / n_values
    frame = pd.DataFrame(values, columns=[f"W{j + 1}" for j in range(n_columns)])
    return with_outcome(rng, frame, "high", "independent", 30)


def covariates_of(table: pd.DataFrame) -> pd.DataFrame:
    """Leave out the outcome."""
    return table.drop(columns=["time", "status"])


def our_fit(
    table: pd.DataFrame,
    n_jobs: int = 1,
    loss: str = "ipcw",
    censoring: str = "km",
    refine: bool | None = None,
) -> Callable[[], Any]:
    """Give the call that is timed: from a DataFrame to the chosen rules, weights and five folds included."""
    X = covariates_of(table)

    def fit() -> pd.DataFrame:
        model = PartDSA(Surv(table["time"], table["status"]), X, loss=loss, censoring=censoring)
        return model.fit(cv=5, refine=refine, n_jobs=n_jobs, progress=False).rules

    return fit


def seconds_of(call: Callable[[], Any], budget: float = 1.0, least: int = 3) -> float:
    """Give the median wall time of as many calls as start within `budget` seconds, and at least `least`."""
    times: list[float] = []
    while sum(times) < budget or len(times) < least:
        started = time.perf_counter()
        call()
        times.append(time.perf_counter() - started)
    return median(times)
