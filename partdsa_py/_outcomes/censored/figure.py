"""The groups' Kaplan–Meier curves. Importing this imports matplotlib."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from partdsa_py._arrays import Flags, Floats
from partdsa_py._display.style import (
    add_legend,
    axes_or_new,
    colour_of,
    dashes_of,
    label_axes,
)
from partdsa_py._display.text import number
from partdsa_py._estimates.curves import Curve

# Finer detail than this many steps or marks along a curve cannot be seen, and only swells the file.
_MOST_STEPS = 500
_MOST_MARKS = 150
_FEW_GROUPS = 4


def plot_curves(
    ax: Axes | None,
    curves: Sequence[Curve],
    names: Sequence[str],
    outcome_name: str,
    title: str,
    rising: bool = False,
) -> Axes:
    """Draw each group's curve, with the numbers at risk below. If `rising`, draw one minus the curve."""
    width = 6.8 if len(names) <= _FEW_GROUPS else 8.0
    ax = axes_or_new(ax, width, 4.2 + 0.17 * len(names))
    _draw_curves(ax, curves, names, rising)
    label_axes(
        ax,
        outcome_name,
        title,
    )
    _write_numbers_at_risk(ax, curves)
    return ax


def _draw_curves(ax: Axes, curves: Sequence[Curve], names: Sequence[str], rising: bool) -> None:
    end = max(curve.time.max(initial=0.0) for curve in curves) or 1.0
    band_opacity = 0.16 if len(curves) <= _FEW_GROUPS else 0.07
    lines = [_draw_curve(ax, curve, group, end, band_opacity, rising) for group, curve in enumerate(curves)]
    ax.set_xticks(
        [tick for tick in MaxNLocator(7, steps=[1, 2, 5, 10]).tick_values(0, end) if 0 <= tick <= end]
    )
    top = max((1 - curve.lower).max(initial=0.0) for curve in curves) if rising else 1.0
    ax.set(xlim=(0, 1.02 * end), ylim=(0, 1.02 * (top or 1.0)))
    add_legend(ax, lines, names, beside=len(curves) > _FEW_GROUPS)


def _draw_curve(ax: Axes, curve: Curve, group: int, end: float, band_opacity: float, rising: bool) -> Line2D:
    """Draw one curve with its band and censoring marks. The report's form finds them by their ids."""
    colour = colour_of(group)
    progress = (curve.time / end + 1 - curve.survival) / 2  # along the curve, rightwards and downwards
    shown = curve.events > 0
    shown[-1:] = True
    shown = _thinned(shown, progress, _MOST_STEPS)
    time = np.append(0.0, curve.time[shown])
    heights = [1 - y if rising else y for y in (curve.survival, curve.lower, curve.upper)]
    survival, lower, upper = (np.append(1.0 - rising, y[shown]) for y in heights)
    band = ax.fill_between(time, lower, upper, step="post", color=colour, alpha=band_opacity, linewidth=0)
    (line,) = ax.step(time, survival, where="post", color=colour, linewidth=1.5, linestyle=dashes_of(group))
    marked = _thinned(curve.censored > 0, progress, _MOST_MARKS)
    (marks,) = ax.plot(curve.time[marked], heights[0][marked], "|", color=colour, ms=5, mew=0.7)
    for part, artist in (("band", band), ("curve", line), ("marks", marks)):
        artist.set_gid(f"group-{group + 1}-{part}")
    return line


def _thinned(chosen: Flags, position: Floats, most: int) -> Flags:
    """If more than `most` are chosen, keep the last in each of that many stretches of (0, 1)."""
    rows = np.flatnonzero(chosen)
    if len(rows) <= most:
        return chosen
    stretch = np.ceil(position[rows] * most)
    kept = chosen.copy()
    kept[rows[:-1]] = stretch[:-1] != stretch[1:]
    return kept


def _write_numbers_at_risk(ax: Axes, curves: Sequence[Curve]) -> None:
    """Write a row per group under the axis label, so that it follows whatever size the axes take."""
    size = 0.85 * float(ax.xaxis.label.get_fontsize())
    coordinates = (ax.get_xaxis_transform(), ax.xaxis.label)

    def write(text: str, time: float, row: int, shift: float = 0, **style: Any) -> None:
        offset = (shift, -(0.3 + 1.4 * row) * size)
        ax.annotate(
            text,
            (time, 0),
            offset,
            coordinates,
            "offset points",
            annotation_clip=False,
            va="top",
            size=size,
            **style,
        )

    ticks = ax.get_xticks()
    counts = [[number(count, 3) for count in curve.at_risk_at(ticks)] for curve in curves]
    margin = -size * (1.8 + 0.32 * max(len(row[0]) for row in counts))
    write("At risk", 0, 0, margin, ha="right", weight="bold")
    for group, row in enumerate(counts):
        write(f"Group {group + 1}", 0, group + 1, margin, ha="right")
        write("■", 0, group + 1, margin + 0.3 * size, ha="left", color=colour_of(group))
        for time, count in zip(ticks, row, strict=True):
            write(count, time, group + 1, ha="center", in_layout=False)  # the row's name claims the room
