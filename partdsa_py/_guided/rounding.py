"""The roundest cut that costs next to nothing."""

from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from math import inf, nextafter

import numpy as np

from partdsa_py._arrays import Floats


def roundest_cut(values: Floats, explained: Floats, start: int, tolerance: float) -> float:
    """Choose a cut among distinct ascending `values`, near the gap `start`.

    `explained[k]` is what a cut between values k and k + 1 explains. The cut stays among the neighbouring
    gaps that explain at most `tolerance` less than `start` does.
    """
    too_costly = (explained < explained[start] - tolerance).nonzero()[0]
    first = too_costly[too_costly < start].max(initial=-1) + 1
    stop = too_costly[too_costly > start].min(initial=len(explained))
    low, high, below, above = (Decimal(repr(float(values[k]))) for k in (first, stop, start, start + 1))
    middle = (below + above) / 2
    unit = Decimal(1).scaleb(max(abs(low), abs(high)).adjusted() + 1)
    while True:
        for step in (unit, unit / 2):
            near = [(middle / step).to_integral_value(way) * step for way in (ROUND_FLOOR, ROUND_CEILING)]
            if inside := [cut for cut in near if low <= cut <= high]:
                cut = float(min(inside, key=lambda cut: (cut == high, abs(cut - middle)))) + 0.0
                # The largest value must stay above the cut, which then reads "< 65", not "≤ 65".
                return cut if cut < values[stop] else nextafter(float(values[stop]), -inf)
        unit /= 10


def gap_of(values: Floats, cut: float) -> int:
    """Find the gap between distinct ascending `values` that a cut lies in."""
    return int(np.searchsorted(values, cut, side="right")) - 1
