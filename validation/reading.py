"""Time the reading of a clean CSV beside pandas: ``python -m validation.reading``."""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from partdsa_py._data.files import open_table
from partdsa_py._data.files.options import ReadOptions

N_ROWS = 1_000_000


def tables(rng: np.random.Generator) -> dict[str, pd.DataFrame]:
    """Make a table like a registry's, and one of numbers with all their digits."""
    outcome = {"time": rng.exponential(40, N_ROWS).round(1), "status": rng.integers(2, size=N_ROWS)}
    registry = {
        "id": [f"P{k:07}" for k in range(N_ROWS)],
        "age": rng.integers(20, 95, N_ROWS),
        "stage": rng.choice(["I", "II", "III", "IV"], N_ROWS),
        "sex": rng.choice(["female", "male"], N_ROWS),
        **{
            f"lab{k}": np.where(rng.random(N_ROWS) < 0.05, np.nan, rng.lognormal(size=N_ROWS).round(2))
            for k in range(6)
        },
    }
    smooth = {f"x{k}": rng.normal(size=N_ROWS) for k in range(20)}
    return {"registry": pd.DataFrame(outcome | registry), "17 digits": pd.DataFrame(outcome | smooth)}


def seconds(work: Callable[[], object]) -> float:
    """Give the least CPU time of three runs."""
    times = []
    for _ in range(3):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def main() -> None:
    """Print a line for each table."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "table.csv"
        for name, table in tables(np.random.default_rng(0)).items():
            table.to_csv(path, index=False)
            ours, theirs = (
                seconds(lambda: open_table(path, ReadOptions()).table()),
                seconds(lambda: pd.read_csv(path)),
            )
            print(f"{name}: {ours:.2f} s, pandas {theirs:.2f} s, ratio {ours / theirs:.2f}")


if __name__ == "__main__":
    main()
