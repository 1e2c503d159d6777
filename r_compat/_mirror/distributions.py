"""R's uniform, normal, exponential and binomial random numbers."""

from decimal import Decimal
from itertools import accumulate
from math import factorial, inf
from numbers import Real
from statistics import NormalDist
from typing import Any

import numpy as np

from partdsa_py._for_r import Floats, Integers
from r_compat._mirror.stream import uniform, uniforms

# A normal number takes the top 27 bits of its quantile from one draw, and the rest from another.
_FIRST_DRAW_STEPS = 2**27
# From this mean count of the rarer result, R draws binomial numbers by another method.
_INVERTED_BELOW = 30
# The partial sums of (ln 2)ᵏ / k! for k from 1. The sixteenth is 1, to the precision of a float.
_SERIES = [float(total) for total in accumulate(Decimal(2).ln() ** k / factorial(k) for k in range(1, 17))]


def runif(n: Any, min: Any = 0.0, max: Any = 1.0) -> Floats:
    """Draw the uniform numbers that R's ``runif`` would draw after the same `set_seed`.

    Parameters
    ----------
    n : int
        How many. As in R, a fraction is rounded down, and a list of several values stands for its length.
    min, max : float or array-like
        The limits. Lists are recycled.

    Returns
    -------
    numpy.ndarray
    """
    low, high = _recycled(n, min=min, max=max)
    if (low > high).any():
        raise ValueError("min must not exceed max.")
    drawn = low < high
    low[drawn] += (high - low)[drawn] * uniforms(int(drawn.sum()))
    return low


def rnorm(n: Any, mean: Any = 0.0, sd: Any = 1.0) -> Floats:
    """Draw the normal numbers that R's ``rnorm`` would draw after the same `set_seed`.

    Parameters
    ----------
    n : int
        How many, as for `runif`.
    mean, sd : float or array-like
        The mean and the standard deviation. Lists are recycled.

    Returns
    -------
    numpy.ndarray
    """
    values, spread = _recycled(n, mean=mean, sd=sd)
    if (spread < 0).any():
        raise ValueError("sd must not be negative.")
    drawn = spread > 0
    coarse, fine = uniforms(2 * int(drawn.sum())).reshape(-1, 2).T
    shares = (np.floor(coarse * _FIRST_DRAW_STEPS) + fine) / _FIRST_DRAW_STEPS
    # Python and R use the same algorithm for this quantile, Wichura's, so even the last bit agrees.
    values[drawn] += spread[drawn] * list(map(NormalDist().inv_cdf, shares.tolist()))
    return values


def rexp(n: Any, rate: Any = 1.0) -> Floats:
    """Draw the exponential numbers that R's ``rexp`` would draw after the same `set_seed`.

    Parameters
    ----------
    n : int
        How many, as for `runif`.
    rate : float or array-like
        One over the mean. A list is recycled.

    Returns
    -------
    numpy.ndarray
    """
    (rates,) = _recycled(n, rate=rate)
    if (rates <= 0).any():
        raise ValueError("rate must be positive.")
    return 1 / rates * [_exponential() for _ in rates]


def _exponential() -> float:
    """Follow algorithm SA of Ahrens and Dieter (1972)."""
    whole, rest = 0.0, 2 * uniform()
    while rest <= 1:
        whole, rest = whole + _SERIES[0], 2 * rest
    rest -= 1
    if rest <= _SERIES[0]:
        return whole + rest
    n_draws = next(k for k, total in enumerate(_SERIES, 1) if rest <= total)
    return whole + float(uniforms(n_draws).min()) * _SERIES[0]


def rbinom(n: Any, size: Any, prob: Any) -> Integers:
    """Draw the binomial numbers that R's ``rbinom`` would draw after the same `set_seed`.

    Parameters
    ----------
    n : int
        How many, as for `runif`.
    size, prob : float or array-like
        The number of trials, and the chance of success in each. Lists are recycled.

    Returns
    -------
    numpy.ndarray

    Raises
    ------
    ValueError
        If 30 or more successes and 30 or more failures are expected. R then uses a method that is not here.
    """
    trials, chances = _recycled(n, size=size, prob=prob)
    if (trials < 0).any() or (trials % 1).any() or (trials >= 2**31 - 1).any():
        raise ValueError("size must be a whole number from 0 up, within R's integer range.")
    if ((chances < 0) | (chances > 1)).any():
        raise ValueError("prob must lie between 0 and 1.")
    rarer = np.minimum(chances, 1 - chances)
    if (trials * rarer >= _INVERTED_BELOW).any():
        raise ValueError(
            f"rbinom has R's numbers only where size * min(prob, 1 - prob) is below {_INVERTED_BELOW}. "
            "Draw these in R, and read them from a file."
        )
    counts = np.array(list(map(_binomial, trials.tolist(), rarer.tolist())))
    return np.where(chances > 0.5, trials - counts, counts).astype(np.intp)


def _binomial(trials: float, chance: float) -> int:
    """Invert the distribution, by adding up its terms from 0. A certain result takes no draw."""
    if not trials * chance:
        return 0
    count, term, rest = 0, (1 - chance) ** trials, uniform()
    while rest >= term > 0:
        count, rest = count + 1, rest - term
        term *= chance / (1 - chance) * (trials + 1 - count) / count
    # Rounding can leave the terms short of the draw.
    return count if term > 0 else _binomial(trials, chance)


def as_count(name: str, value: Any) -> int:
    """Read a number of draws. R rounds a fraction down, and scripts rely on it, as in ``0.7 * n``."""
    if not isinstance(value, Real) or isinstance(value, bool) or not 0 <= float(value) < inf:
        raise ValueError(f"{name} must be a number from 0 up, not {value!r}.")
    return int(float(value))


def _recycled(n: Any, **parameters: Any) -> list[Floats]:
    """Repeat each parameter until it has a value for every draw."""
    count = as_count("n", np.asarray(n).item()) if np.size(n) == 1 else np.size(n)
    for name, value in parameters.items():
        numbers = np.asarray(value)
        if (
            numbers.dtype.kind not in "biuf"
            or numbers.ndim > 1
            or not (numbers.size and np.isfinite(numbers).all())
        ):
            raise ValueError(f"{name} must be a finite number or a list of finite numbers.")
    return [np.resize(np.asarray(value, dtype=float), count) for value in parameters.values()]
