"""A figure of curves as plain numbers. Matplotlib draws it for a paper, and the browser for the report."""

import re
from collections.abc import Callable, Sequence
from math import ceil, floor, log10
from typing import NamedTuple

import numpy as np

from partdsa_py._arrays import Floats

FEW_GROUPS = 4

_YEARS = (1, 2, 5, 10, 20)
_CALENDAR_STEPS = {
    "month": (1, 2, 3, 6, *(12 * years for years in _YEARS)),
    "day": tuple(365.25 * years for years in _YEARS),
}
_SHORTEST_IN_YEARS = 3 * 365


class Trace(NamedTuple):
    """One group's steps with their band, and the points at which patients were censored."""

    time: Floats
    height: Floats
    lower: Floats
    upper: Floats
    mark_times: Floats
    mark_heights: Floats


class Chart(NamedTuple):
    """The groups' curves from `start` to `end`, on a scale from 0 to `top`."""

    title: str
    """What the heights are."""
    traces: Sequence[Trace]
    start: float
    end: float
    top: float
    count_at_risk: Callable[[Floats], list[list[str]]]
    """From times to groups × the numbers at risk then."""

    @property
    def band_opacity(self) -> float:
        """Many bands overlap, so each must be fainter."""
        return 0.16 if len(self.traces) <= FEW_GROUPS else 0.07


def round_ticks(start: float, end: float, title: str = "", most_intervals: int = 7) -> Floats:
    """Give a few round values from `start` to `end`. If the axis' `title` has days or months, they mark years."""
    span = end - start
    steps: Sequence[float] = [digit * 10.0 ** floor(log10(span / most_intervals)) for digit in (1, 2, 5, 10)]
    unit = re.search(r"(?<![a-z])(day|month)s?\)?$", title.lower())
    on_calendar = (
        _CALENDAR_STEPS[unit[1]] if unit and span >= (_SHORTEST_IN_YEARS if unit[1] == "day" else 3) else ()
    )
    step = next(step for step in (*on_calendar, *steps) if span / step < most_intervals + 1)
    ticks = np.arange(ceil(start / step - 1e-9), floor(end / step + 1e-9) + 1) * float(step)
    return np.floor(ticks) if step in on_calendar else np.array([float(f"{tick:.12g}") for tick in ticks])


def row_names(names: Sequence[str]) -> list[str]:
    """Shorten "Group 1 (Low)" to "Group 1", for the rows of the numbers at risk."""
    return [re.sub(r"^(Group \d+) \(.*\)$", r"\1", name) for name in names]
