"""The groups' curves as the points to draw."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from partdsa_py._arrays import Flags, Floats
from partdsa_py._display.charts import Chart, Trace
from partdsa_py._display.text import number
from partdsa_py._estimates.curves import Curve

# Finer detail than this many steps or marks along a curve cannot be seen, and only swells the file.
_MOST_STEPS = 500
_MOST_MARKS = 150


def chart_of(
    curves: Sequence[Curve], starts: Sequence[float], title: str, until: float | None, *, rising: bool = False
) -> Chart:
    """Trace each curve from its start to `until`, or to its end. If `rising`, trace one minus the curve."""
    start = min((first for first, curve in zip(starts, curves, strict=True) if len(curve.time)), default=0.0)
    if until is not None and not start < until < np.inf:
        raise ValueError(f"until must be a time after the curves begin, at {start:g}, not {until:g}.")
    last = max(curve.time.max(initial=start) for curve in curves)
    end = until or (last if last > start else start + 1.0)
    traces = [_trace(curve, first, start, end, rising) for curve, first in zip(curves, starts, strict=True)]
    top = max(trace.upper.max() for trace in traces) if rising else 1.0
    return Chart(title, traces, start, end, top or 1.0, partial(_count_at_risk, curves, start))


def _trace(curve: Curve, first: float, start: float, end: float, rising: bool) -> Trace:
    time = curve.time[: curve.time.searchsorted(end, side="right")]
    n = len(time)
    edges = (
        (curve.survival, curve.upper, curve.lower) if rising else (curve.survival, curve.lower, curve.upper)
    )
    heights = [1 - edge[:n] if rising else edge[:n] for edge in edges]
    # How far along the curve each time is, rightwards and downwards.
    progress = ((time - start) / (end - start) + 1 - curve.survival[:n]) / 2
    shown = curve.events[:n] > 0
    shown[-1:] = True
    shown = _thinned(shown, progress, _MOST_STEPS)
    steps = np.column_stack(([first, *[1.0 - rising] * 3], np.array([time, *heights])[:, shown]))
    if first < end < curve.last_time:
        steps = np.column_stack((steps, [end, *steps[1:, -1]]))
    marked = _thinned(curve.censored[:n] > 0, progress, _MOST_MARKS)
    return Trace._make([*steps, time[marked], heights[0][marked]])


def _thinned(chosen: Flags, position: Floats, most: int) -> Flags:
    """If more than `most` are chosen, keep the last in each of that many stretches of (0, 1)."""
    rows = np.flatnonzero(chosen)
    if len(rows) <= most:
        return chosen
    stretch = np.ceil(position[rows] * most)
    kept = chosen.copy()
    kept[rows[:-1]] = stretch[:-1] != stretch[1:]
    return kept


def _count_at_risk(curves: Sequence[Curve], start: float, times: Floats) -> list[list[str]]:
    if start > 0:  # Those who enter as the curves begin are at risk from then on.
        times = np.where(times == start, np.nextafter(start, np.inf), times)
    return [[number(count, 3) for count in curve.at_risk_at(times)] for curve in curves]
