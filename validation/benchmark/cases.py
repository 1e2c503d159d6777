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


def smooth_table(n_rows: int) -> pd.DataFrame:
    """Draw 20 normal covariates, five of which add to the log hazard, with uniform censoring."""
    rng = np.random.default_rng(n_rows)
    X = rng.normal(size=(n_rows, 20))
    event = rng.exponential(size=n_rows) / np.exp(X[:, :5] @ [0.6, 0.5, 0.4, 0.3, 0.2])
    censoring = rng.uniform(0, 3, n_rows)
    table = pd.DataFrame(X, columns=[f"x{j + 1}" for j in range(20)])
    return table.assign(time=np.minimum(event, censoring), status=(event <= censoring).astype(int))


def table_with_entry_and_causes(n_rows: int) -> pd.DataFrame:
    """Give the smooth table an entry time within each row's follow-up, and a third of its events another cause."""
    table, rng = smooth_table(n_rows), np.random.default_rng(0)
    return table.assign(
        entry=table["time"] * rng.uniform(0, 0.5, n_rows),
        cause=table["status"] * rng.choice([1, 1, 2], n_rows),
    )


def csv_tables(n_rows: int) -> dict[str, pd.DataFrame]:
    """Make a table like a registry's, and one of numbers with all their digits."""
    rng = np.random.default_rng(0)
    registry = {
        "time": rng.exponential(40, n_rows).round(1),
        "status": rng.integers(2, size=n_rows),
        "id": [f"P{k:07}" for k in range(n_rows)],
        "age": rng.integers(20, 95, n_rows),
        "stage": rng.choice(["I", "II", "III", "IV"], n_rows),
        "sex": rng.choice(["female", "male"], n_rows),
        **{
            f"lab{k}": np.where(rng.random(n_rows) < 0.05, np.nan, rng.lognormal(size=n_rows).round(2))
            for k in range(6)
        },
    }
    return {"registry": pd.DataFrame(registry), "smooth": smooth_table(n_rows)}


def default_fit(
    table: pd.DataFrame, model: Any, formula: str = "Surv(time, status) ~ .", n_jobs: int = 1, **options: Any
) -> Callable[[], Any]:
    """Give the headline's call: from a DataFrame and a formula to the rules, with the model's defaults."""
    return lambda: model.from_formula(formula, table, **options).fit(n_jobs=n_jobs, progress=False).rules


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
    """Give the call on the paper's design: from a DataFrame to the rules, weights and five folds included."""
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
