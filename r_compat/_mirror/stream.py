"""R's default random numbers, as far as `set.seed` and `sample` go, and the folds drawn from them."""

import os
from functools import cache

import numpy as np

from partdsa_py._for_r import Integers

_KEY_LENGTH = 624
_SCRAMBLES = 675


@cache
def _scramble_steps() -> tuple[Integers, Integers]:
    """Give a and c such that a·s + c is s after each of the last 624 steps of s ← 69069·s + 1."""
    powers = np.cumprod(np.r_[1, np.full(_SCRAMBLES, 69069)].astype(np.uint32), dtype=np.uint32)
    return powers[-_KEY_LENGTH:], np.cumsum(powers[:-1], dtype=np.uint32)[-_KEY_LENGTH:]


class _Stream:
    """A Mersenne Twister, read 16 bits at a time as R's `sample` reads it."""

    def __init__(self) -> None:
        self._twister = np.random.MT19937()
        self.seed(int.from_bytes(os.urandom(4)))

    def seed(self, seed: int) -> None:
        factors, increments = _scramble_steps()
        key = factors * np.uint32(seed % 2**32) + increments
        self._twister.state = {"bit_generator": "MT19937", "state": {"key": key, "pos": _KEY_LENGTH}}
        self._unread: list[int] = []

    def index_below(self, n: int) -> int:
        bits = (n - 1).bit_length()
        while True:
            value = 0
            for _ in range(bits // 16 + 1):
                if not self._unread:
                    self._unread = (self._twister.random_raw(_KEY_LENGTH)[::-1] >> 16).tolist()
                value = value << 16 | self._unread.pop()
            value &= (1 << bits) - 1
            if value < n:
                return value


_stream = _Stream()


def set_seed(seed: int) -> None:
    """Seed the random numbers behind the folds, as R's ``set.seed`` does.

    As in R, there is one stream, and each fit moves it on: a script that seeds once and fits twice gets
    R's folds both times. It is R's default generator since version 3.6.0.

    Parameters
    ----------
    seed : int
        A whole number within R's integer range.
    """
    is_number = isinstance(seed, int | float | np.integer | np.floating) and not isinstance(seed, bool)
    if not is_number or not abs(seed) < 2**31 or seed != int(seed):
        raise ValueError(f"seed must be a whole number within R's integer range, not {seed!r}.")
    _stream.seed(int(seed))


def shuffle(n: int) -> Integers:
    """Draw R's ``sample(n) - 1``."""
    pool = list(range(n))
    drawn = []
    for remaining in range(n, 0, -1):
        index = _stream.index_below(remaining)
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
    return _stream.index_below(2**31)
