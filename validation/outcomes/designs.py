"""Two simulations in which a fit that ignores the feature finds the wrong groups."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from partdsa_py._arrays import Integers
from validation.design import COVARIATES, is_good, mean_survival


class Design(NamedTuple):
    """How rows are drawn, their true groups, and the right and the naive way to write the outcome."""

    description: str
    draw: Callable[[np.random.Generator, int], pd.DataFrame]
    truth: Callable[[pd.DataFrame], Integers]
    outcome: str
    naive_outcome: str
    telling_covariate: str


def covariates(rng: np.random.Generator, n_rows: int) -> pd.DataFrame:
    """Draw the paper's five covariates."""
    return pd.DataFrame(rng.integers(1, 101, (n_rows, len(COVARIATES))), columns=COVARIATES)


def _competing_truth(frame: pd.DataFrame) -> Integers:
    return np.where(frame["W1"] > 75, 0, np.where(frame["W2"] > 50, 1, 2))


def _draw_competing(rng: np.random.Generator, n_rows: int) -> pd.DataFrame:
    frame = covariates(rng, n_rows)
    hazards = np.array([[0.2, 2.0, 2.0], [0.5, 2.5, 0.5]])[:, _competing_truth(frame)]
    times = np.vstack([rng.uniform(0, 4, n_rows), rng.exponential(1 / hazards)])
    return frame.assign(time=times.min(axis=0), status=times.argmin(axis=0))


def _draw_delayed(rng: np.random.Generator, n_rows: int) -> pd.DataFrame:
    frame = covariates(rng, 3 * n_rows)  # enough, after those who die before they enter
    entry = rng.uniform(0, 2, len(frame)) * (frame["W3"] > 50)
    death, end = rng.exponential(mean_survival(frame, "high")), entry + rng.uniform(0, 8, len(frame))
    rows = frame.assign(entry=entry, time=np.minimum(death, end), status=(death <= end) * 1)
    return rows[death > entry].head(n_rows).reset_index(drop=True)


DESIGNS = {
    "Competing risks": Design(
        "The cause has hazard 0.2 where W1 > 75, and 2 elsewhere. The competing event has hazard 0.5, but 2.5 "
        "where W1 ≤ 75 and W2 > 50. So W2 raises only the competing event, and there are three true groups. "
        "Censoring is uniform on (0, 4). The naive fit counts a competing event as censored.",
        _draw_competing,
        _competing_truth,
        "Surv(time, status, cause=1)",
        "Surv(time, status == 1)",
        "W2",
    ),
    "Delayed entry": Design(
        "The two true groups and their survival are those of the paper's study with a high signal. Where W3 > 50, "
        "entry is uniform on (0, 2), and those who die before it are never seen. So W3 is a decoy. Follow-up "
        "after entry is uniform on (0, 8). The naive fit ignores the entry.",
        _draw_delayed,
        lambda frame: is_good(frame).astype(np.intp),
        "Surv(entry, time, status)",
        "Surv(time, status)",
        "W3",
    ),
}
