"""Censored outcomes of each kind, as the table that bridge.R reads."""

import numpy as np
import pandas as pd

from partdsa_py._for_r import CompetingOutcome, Dataset, DelayedOutcome, Integers, SurvivalOutcome

EXTENDED = (CompetingOutcome, DelayedOutcome)
"""The kinds that extend the plain censored one. R's survival knows them; its partDSA and the trees do not."""

_MOST_COPIES = 100_000


def follow_up(dataset: Dataset, groups: Integers) -> pd.DataFrame:
    """Tabulate the rows with weight: `time`, `w`, `group`, `status` (1 for the cause), and any `entry`."""
    outcome = dataset.outcome
    assert isinstance(outcome, SurvivalOutcome)
    status = outcome.state if isinstance(outcome, CompetingOutcome) else outcome.event
    rows = pd.DataFrame(
        {"time": outcome.time, "status": status.astype(int), "w": dataset.case_weights, "group": groups}
    )
    if isinstance(outcome, DelayedOutcome):
        rows["entry"] = outcome.entry
    return rows[rows["w"] > 0]


def after(rows: pd.DataFrame, start: float) -> pd.DataFrame:
    """Keep what happens after `start` to rows with entry times."""
    return rows.assign(entry=rows["entry"].clip(lower=start))[rows["time"] > start]


def repeated(rows: pd.DataFrame) -> pd.DataFrame | None:
    """Repeat each row by its weight, if that can be done. R's own weights do not count as patients."""
    weights = rows["w"].to_numpy()
    if (weights % 1).any() or weights.sum() > max(_MOST_COPIES, len(rows)):
        return None
    return rows.iloc[np.repeat(np.arange(len(rows)), weights.astype(int))].assign(w=1.0)
