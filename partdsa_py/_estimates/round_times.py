"""Choosing the few times at which a paper reports its curves, such as one, three and five years."""

import re
from math import floor, log10

import numpy as np

from partdsa_py._arrays import Floats

_PATTERNS = ((1, 2, 3), (1, 3, 5), (2, 5, 10), (5, 10, 15), (5, 10, 20))
_YEAR = {"day": 365.25, "week": 52.0, "month": 12.0}
_WITHIN_THREE_YEARS = {
    "day": ((7, 14, 30), (30, 60, 90), (30, 90, 180), (90, 180, 365), (180, 365, 730)),
    "week": ((4, 8, 12), (4, 12, 26), (12, 26, 52), (26, 52, 104)),
    "month": ((1, 3, 6), (3, 6, 12), (6, 12, 18), (6, 12, 24)),
}
_UNIT = re.compile(r"(?<![a-z])(day|week|month)s?(?![a-z])(?!\s*/)")


def round_times(start: float, end: float, time_name: str) -> Floats:
    """Give up to three round times in (start, end]. They follow the calendar if `time_name` has a unit."""
    if not start < end:
        return np.empty(0)
    candidates = _scaled_patterns(end)
    if units := _UNIT.findall(time_name.lower()):
        year = _YEAR[units[-1]]
        years = [np.floor(times * year) for times in _scaled_patterns(end / year) if times[0] >= 1]
        on_calendar = [*map(np.array, _WITHIN_THREE_YEARS[units[-1]]), *years]
        candidates = [times for times in on_calendar if times[-1] <= end] or candidates
    times = [times for times in candidates if times[-1] <= end][-1]
    return times.astype(float) if times[0] > start else _last_steps(start, end)


def _scaled_patterns(end: float) -> list[Floats]:
    """List the patterns at the powers of ten around `end`, the shortest first."""
    power = floor(log10(end))
    return [_decimals(pattern, p) for p in range(power - 2, power + 1) for pattern in _PATTERNS]


def _last_steps(start: float, end: float) -> Floats:
    """Take the last three multiples of the widest round step that has so many, as on a scale of age."""
    power = floor(log10(end - start))
    for p in (power, power - 1):
        for step in (5, 2, 1):
            last = floor(end / (step * 10.0**p)) * step
            times = _decimals((last - 2 * step, last - step, last), p)
            if times[0] > start:
                return times
    return np.array([end])


def _decimals(digits: tuple[int, ...], power: int) -> Floats:
    """Multiply by a power of ten as one would type it: 0.3, not 0.30000000000000004."""
    return np.array([float(f"{digit}e{power}") for digit in digits])
