"""Seeded tables with tied times, competing events and late entries, in three known groups."""

import warnings

import numpy as np
import pandas as pd

from partdsa_py import PartDSA

COMPETING, DELAYED, PLAIN = (
    f"Surv({outcome}) ~ "
    for outcome in ("time, status, cause=1", "entry, time, status == 1", "time, status == 1")
)


def table(seed, n_rows=None):
    """`level` raises the cause's hazard. Status 2 and 3 compete, and `w` holds whole case weights."""
    rng = np.random.RandomState(seed)  # whose stream, unlike a Generator's, NumPy never changes
    n_rows = n_rows or rng.randint(60, 160)
    level = np.arange(n_rows) % 3
    hazards = [np.full(n_rows, 0.06), 0.04 * 1.8**level, np.full(n_rows, 0.05), 0.03 / (1 + level)]
    times = np.ceil(rng.exponential(1 / np.array(hazards)) * (1 + seed % 3)) / (1 + seed % 3)
    time = times.min(axis=0)
    entry = np.floor(time * rng.uniform(size=n_rows)) * (rng.uniform(size=n_rows) < 0.6)
    columns = {
        "entry": entry,
        "time": time,
        "status": (times - 1e-3 * rng.uniform(size=times.shape)).argmin(axis=0),
    }
    return pd.DataFrame(columns).assign(
        level=level, noise=rng.normal(size=n_rows), w=rng.randint(1, 4, n_rows)
    )


def by_level(outcome, data, **options):
    """Make each level a group."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Few were under observation")
        model = PartDSA.from_formula(outcome + "C(level)", data, loss="deviance", **options)
        return model.fit(cv=None, select=3, max_groups=3, min_bucket=1, min_split=2, mpd=0)
