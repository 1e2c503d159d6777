"""Each group's outcome: Kaplan–Meier curves, or their equivalents without censoring."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from partdsa_py._arrays import Flags, Floats
from partdsa_py._estimates.curves import Curve
from partdsa_py._estimates.groups import ClassEstimates, NumericEstimates, SurvivalEstimates
from partdsa_py._report.findings import Findings
from partdsa_py._report.plots.style import (
    INK,
    add_legend,
    axes_or_new,
    colour_of,
    dashes_of,
    label_axes,
    tint_of,
    wrapped,
)
from partdsa_py._report.tables import group_names, number

# Finer detail than this many steps or marks along a curve cannot be seen, and only swells the file.
_MOST_STEPS = 500
_MOST_MARKS = 150
_FEW_GROUPS = 4


def plot_survival(findings: Findings, ax: Axes | None = None) -> Axes:
    """Draw each group's curve, the spread of its numbers, or its shares of the classes."""
    estimates, names = findings.estimates, group_names(findings)
    if isinstance(estimates, SurvivalEstimates):
        width = 6.8 if len(names) <= _FEW_GROUPS else 8.0
        ax = axes_or_new(ax, width, 4.2 + 0.17 * len(names))
        _draw_curves(ax, estimates.curves, names)
        label_axes(ax, findings.outcome_name, "Survival probability")
        _write_numbers_at_risk(ax, estimates.curves)
    elif isinstance(estimates, NumericEstimates):
        ax = axes_or_new(ax)
        _draw_spreads(ax, estimates)
        label_axes(ax, "Group (quartiles, 5% to 95%, ◇ prediction)", findings.outcome_name)
    else:
        ax = axes_or_new(ax)
        _draw_shares(ax, estimates, names)
        label_axes(ax, findings.outcome_name, "Share of the group")
    return ax


def _draw_curves(ax: Axes, curves: Sequence[Curve], names: Sequence[str]) -> None:
    end = max(curve.time.max(initial=0.0) for curve in curves) or 1.0
    band_opacity = 0.16 if len(curves) <= _FEW_GROUPS else 0.07
    lines = [_draw_curve(ax, curve, group, end, band_opacity) for group, curve in enumerate(curves)]
    ax.set_xticks(
        [tick for tick in MaxNLocator(7, steps=[1, 2, 5, 10]).tick_values(0, end) if 0 <= tick <= end]
    )
    ax.set(xlim=(0, 1.02 * end), ylim=(0, 1.02))
    add_legend(ax, lines, names, beside=len(curves) > _FEW_GROUPS)


def _draw_curve(ax: Axes, curve: Curve, group: int, end: float, band_opacity: float) -> Line2D:
    """Draw one curve with its band and censoring marks. The report's form finds them by their ids."""
    colour = colour_of(group)
    progress = (curve.time / end + 1 - curve.survival) / 2  # along the curve, rightwards and downwards
    shown = curve.events > 0
    shown[-1:] = True
    shown = _thinned(shown, progress, _MOST_STEPS)
    time = np.append(0.0, curve.time[shown])
    survival, lower, upper = (np.append(1.0, y[shown]) for y in (curve.survival, curve.lower, curve.upper))
    band = ax.fill_between(time, lower, upper, step="post", color=colour, alpha=band_opacity, linewidth=0)
    (line,) = ax.step(time, survival, where="post", color=colour, linewidth=1.5, linestyle=dashes_of(group))
    marked = _thinned(curve.censored > 0, progress, _MOST_MARKS)
    (marks,) = ax.plot(curve.time[marked], curve.survival[marked], "|", color=colour, ms=5, mew=0.7)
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


def _draw_spreads(ax: Axes, estimates: NumericEstimates) -> None:
    for group, (low, first, median, third, high) in enumerate(estimates.quantiles):
        x, edge = group + 1, colour_of(group)
        parts = {
            "whiskers": ax.vlines(x, low, high, color=edge, linewidth=1.2, zorder=0.5),
            "box": ax.bar(x, third - first, 0.55, first, color=tint_of(group, 0.3), edgecolor=edge, lw=1.2)[
                0
            ],
            "median": ax.hlines(median, x - 0.275, x + 0.275, color=edge, linewidth=2),
            "value": ax.plot(x, estimates.values[group], "D", color=INK, markerfacecolor="white", ms=5)[0],
        }
        for part, artist in parts.items():
            artist.set_gid(f"group-{x}-{part}")
    ax.use_sticky_edges = False
    ax.set_xlim(0.3, len(estimates.values) + 0.7)
    ax.xaxis.set_major_locator(MaxNLocator(20, integer=True, min_n_ticks=1))


def _draw_shares(ax: Axes, estimates: ClassEstimates, names: Sequence[str]) -> None:
    places, width = np.arange(len(estimates.classes)), 0.8 / len(names)
    handles = []
    for group, shares in enumerate(estimates.shares):
        bars = ax.bar(places - 0.4 + (group + 0.5) * width, shares, 0.92 * width, color=colour_of(group))
        for place, bar in enumerate(bars):
            bar.set_gid(f"group-{group + 1}-class{place}")
        handles.append(bars[0])
    is_crowded = len(places) > 6
    labels = [wrapped(str(label), 30 if is_crowded else 50 // len(places)) for label in estimates.classes]
    ax.set_xticks(places, labels, parse_math=False, rotation=90 * is_crowded)
    ax.set_ylim(0, 1)
    add_legend(ax, handles, names, beside=True)
