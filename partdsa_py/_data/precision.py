"""Numbers that were stored with few digits, read as the decimals that were typed.

Single precision holds 1.2 as 1.2000000477. Taken as it stands, that would lie above a cut printed as 1.2.
"""

from collections.abc import Callable

import numpy as np

from partdsa_py._arrays import Flags, Floats

# A piece of this many values stays within the processor's cache through all its passes.
_PIECE = 16384
_SAMPLE = 48
_SINGLE_DIGITS = np.finfo(np.float32).precision
_POWERS_OF_TEN = np.array([float(10**exponent) for exponent in range(64)])
# A float32 that is widened has zeros in the last 29 of its 64 bits.
_ADDED_BITS = np.uint64(2**29 - 1)


def as_typed(numbers: np.ndarray) -> np.ndarray:
    """Read a column of floats as its decimals, if it is single precision or plainly was once."""
    if numbers.dtype.itemsize < 8:
        return _from_narrow(numbers, np.finfo(numbers.dtype).precision + 3)
    if numbers.dtype != np.float64 or not may_be_widened(numbers):
        return numbers
    with np.errstate(over="ignore"):
        narrow = numbers.astype(np.float32)
    if not np.array_equal(narrow, numbers, equal_nan=True):
        return numbers
    # Short decimals are the proof: chance gives one to about one float32 in thirty.
    decimals = _from_narrow(narrow, _SINGLE_DIGITS, otherwise=np.nan)
    return decimals if np.array_equal(np.isnan(decimals), np.isnan(numbers)) else numbers


def may_be_widened(numbers: Floats) -> Flags:
    """Tell cheaply, for each row of an array, whether a sample of it looks like widened float32."""
    sample = numbers[..., :: numbers.shape[-1] // _SAMPLE + 1]
    lacks_bits = (np.bitwise_or.reduce(sample.view(np.uint64), axis=-1) & _ADDED_BITS) == 0
    return lacks_bits & (sample > np.floor(sample)).any(axis=-1)


def from_truncated(numbers: Floats, n_bytes: int) -> Floats:
    """Read SAS's short numbers, which are doubles that have lost their last bytes."""
    kept_bits = ~np.uint64(2 ** (8 * (8 - n_bytes)) - 1)

    def stored(decimals: Floats) -> Floats:
        return (decimals.view(np.uint64) & kept_bits).view(np.float64)

    # With more digits than the bytes are sure to hold, some decimal would always fit.
    digits = int((8 * n_bytes - 12) * np.log10(2))
    return _shortest(numbers, stored, range(digits, digits + 1), None)


def _from_narrow(numbers: np.ndarray, most_digits: int, otherwise: float | None = None) -> Floats:
    digits = range(np.finfo(numbers.dtype).precision, most_digits + 1)
    decimals = np.empty(len(numbers))
    for start in range(0, len(numbers), _PIECE):
        rows = slice(start, start + _PIECE)
        decimals[rows] = _shortest(numbers[rows], lambda wide: wide.astype(numbers.dtype), digits, otherwise)
    return decimals


def _shortest(
    numbers: np.ndarray, stored: Callable[[Floats], np.ndarray], digits: range, otherwise: float | None
) -> Floats:
    """Give each number the decimal of the fewest `digits` that is `stored` as it. Whole numbers stay."""
    with np.errstate(all="ignore"):
        wide = numbers.astype(np.float64)
        whole_digits = np.nan_to_num(np.floor(np.log10(np.abs(wide))), posinf=0, neginf=0).astype(np.intp) + 1
        best = wide if otherwise is None else np.full(len(wide), otherwise)
        for n_digits in reversed(digits):
            scale = _POWERS_OF_TEN.take(n_digits - whole_digits, mode="clip")
            decimals = np.rint(wide * scale) / scale
            best = np.where(stored(decimals) == numbers, decimals, best)
    return best
