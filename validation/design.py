"""The simulation design of Lostritto, Strawderman and Molinaro."""

from functools import cache

import numpy as np
import pandas as pd

from partdsa_py._arrays import Flags, Floats

COVARIATES = ["W1", "W2", "W3", "W4", "W5"]

_POOR_MEAN = 0.5
_GOOD_MEAN = {"high": 5.0, "low": 1.0, "none": _POOR_MEAN}
_SHARES = np.array([0.625, 0.375])  # of the good group and the poor one


def is_good(frame: pd.DataFrame) -> Flags:
    """Tell who is in the true group that lives longer."""
    return (frame["W1"].to_numpy() > 50) | (frame["W2"].to_numpy() > 75)


def mean_survival(frame: pd.DataFrame, signal: str) -> Floats:
    """Give the mean of each row's exponential survival time."""
    return np.where(is_good(frame), _GOOD_MEAN[signal], _POOR_MEAN)


@cache
def marginal_median(signal: str) -> float:
    """Give the true median survival time of the whole population."""
    from scipy.optimize import brentq

    means = np.array([_GOOD_MEAN[signal], _POOR_MEAN])
    return float(brentq(lambda time: _SHARES @ np.exp(-time / means) - 0.5, 0, 100))


@cache
def _censoring_limits(signal: str, censoring: str, percent: int) -> tuple[float, float]:
    """Solve for the ends of the good and the poor group's uniform censoring times."""
    from scipy.optimize import brentq

    means = np.array([_GOOD_MEAN[signal], _POOR_MEAN])
    shape = {"dependent": means, "independent": np.ones(2)}[censoring]

    def excess_censored(scale: float) -> float:
        ratios = scale * shape / means
        return float(_SHARES @ (-np.expm1(-ratios) / ratios)) - percent / 100

    good, poor = brentq(excess_censored, 1e-3, 1e4) * shape
    return good, poor


def with_outcome(
    rng: np.random.Generator, frame: pd.DataFrame, signal: str, censoring: str, percent: int
) -> pd.DataFrame:
    """Add `time` and `status` to covariates that include W1 and W2."""
    survival = rng.exponential(mean_survival(frame, signal))
    if not percent:
        return frame.assign(time=survival, status=1)
    follow_up = rng.uniform(0, np.where(is_good(frame), *_censoring_limits(signal, censoring, percent)))
    return frame.assign(time=np.minimum(survival, follow_up), status=(survival <= follow_up).astype(int))


def simulate(
    rng: np.random.Generator, n: int, signal: str = "high", censoring: str = "independent", percent: int = 30
) -> pd.DataFrame:
    """Draw `n` rows of W1…W5, `time` and `status`.

    `signal` is "high", "low" or "none". `percent` are censored, at times that are "independent" of the
    covariates, or "dependent" on the true group so that both groups are censored equally.
    """
    frame = pd.DataFrame(rng.integers(1, 101, (n, len(COVARIATES))), columns=COVARIATES)
    return with_outcome(rng, frame, signal, censoring, percent)
