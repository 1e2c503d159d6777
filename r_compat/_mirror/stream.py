"""R's one stream of random numbers, and the folds drawn from it."""

import os
from functools import cache

import numpy as np

from partdsa_py._for_r import Floats, Integers

_KEY_LENGTH = 624
_SCRAMBLES = 675
_FOR_ZERO = 0.5 / (2**32 - 1)  # what R gives in place of a uniform number of exactly 0


@cache
def _scramble_steps() -> tuple[Integers, Integers]:
    """Give a and c such that a·s + c is s after each of the last 624 steps of s ← 69069·s + 1."""
    powers = np.cumprod(np.r_[1, np.full(_SCRAMBLES, 69069)].astype(np.uint32), dtype=np.uint32)
    return powers[-_KEY_LENGTH:], np.cumsum(powers[:-1], dtype=np.uint32)[-_KEY_LENGTH:]


class _Stream:
    """A Mersenne Twister, seeded and read as R does."""

    def __init__(self) -> None:
        self._twister = np.random.MT19937()
        self.seed(int.from_bytes(os.urandom(4)))

    def seed(self, seed: int) -> None:
        factors, increments = _scramble_steps()
        key = factors * np.uint32(seed % 2**32) + increments
        self._twister.state = {"bit_generator": "MT19937", "state": {"key": key, "pos": _KEY_LENGTH}}
        self._unread: list[int] = []  # the next output comes last

    def output(self) -> int:
        if not self._unread:
            self._unread = self._twister.random_raw(_KEY_LENGTH)[::-1].tolist()
        return self._unread.pop()

    def skip(self, n: int) -> None:
        self._twister.random_raw(max(n - len(self._unread), 0), output=False)
        del self._unread[max(len(self._unread) - n, 0) :]


_stream = _Stream()


def set_seed(seed: int) -> None:
    """Seed the random numbers, as R's ``set.seed`` does.

    As in R, there is one stream. The folds, `sample`, `runif` and the like all draw from it, so a
    script that seeds once and fits twice gets R's folds both times. Only bagging moves it on otherwise than
    in R. It is R's default generator since version 3.6.0.

    Parameters
    ----------
    seed : int
        A whole number within R's integer range.
    """
    is_number = isinstance(seed, int | float | np.integer | np.floating) and not isinstance(seed, bool)
    if not is_number or not abs(seed) < 2**31 or seed != int(seed):
        raise ValueError(f"seed must be a whole number within R's integer range, not {seed!r}.")
    _stream.seed(int(seed))


def uniform() -> float:
    """Draw a number strictly between 0 and 1."""
    return _stream.output() / 2**32 or _FOR_ZERO


def uniforms(n: int) -> Floats:
    """Draw `n` numbers strictly between 0 and 1."""
    return np.fromiter((uniform() for _ in range(n)), float, n)


def skip(n: int) -> None:
    """Use up `n` uniform numbers."""
    _stream.skip(n)


def index_below(n: int) -> int:
    """Draw one of 0…n − 1, from the top 16 bits of as many outputs as it takes."""
    bits = (n - 1).bit_length()
    while True:
        value = 0
        for _ in range(bits // 16 + 1):
            value = value << 16 | _stream.output() >> 16
        value &= (1 << bits) - 1
        if value < n:
            return value


def shuffle(n: int, size: int | None = None) -> Integers:
    """Draw R's ``sample(n, size) - 1``."""
    pool = list(range(n))
    drawn = []
    for remaining in range(n, 0, -1)[:size]:
        index = index_below(remaining)
        drawn.append(pool[index])
        pool[index] = pool[remaining - 1]
    return np.array(drawn, dtype=np.intp)


def draw_folds(strata: Integers, vfold: int) -> Integers:
    """Deal the labels 0…vfold − 1 at random within each stratum, in the order of the strata."""
    folds = np.empty(len(strata), dtype=np.intp)
    for stratum in range(strata.max() + 1):
        rows = np.flatnonzero(strata == stratum)
        folds[rows] = shuffle(len(rows)) % vfold
    return folds


def draw_seed() -> int:
    """Draw a seed for NumPy, so that `set_seed` also fixes the draws that are not R's."""
    return index_below(2**31)
