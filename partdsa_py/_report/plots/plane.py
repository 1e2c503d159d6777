"""The partition over two covariates.

The cuts divide the plane into cells. Where other variables decide between several groups in a cell,
it is striped in all of their colours.
"""

from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from math import inf, nan
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Bbox
from numpy.typing import ArrayLike

from partdsa_py._arrays import Flags, Floats
from partdsa_py._data.variable import Variable
from partdsa_py._display.colours import INK, tint_of
from partdsa_py._display.style import add_legend, axes_or_new, label_axes, wrapped
from partdsa_py._report.findings import Findings
from partdsa_py._report.names import position_of
from partdsa_py._report.tables import group_names
from partdsa_py._rules import simplify
from partdsa_py._rules.wording import admitted_levels, bound_of, number_text
from partdsa_py._search.partition import Box, Condition

_STRENGTH = 0.6
_STRIPES = 80
_THINNEST = 0.08
"""The share of its axis below which a stretch between cuts would be hard to see."""


class _Side(NamedTuple):
    """One axis of the plane, divided into stretches."""

    label: str
    edges: Floats
    shares: Floats
    """Where the edges are drawn, from 0 to 1."""
    centres: Sequence[float]
    """For a number with a few values, those values. Each is drawn in the middle of its stretch."""
    ticks: dict[float, str]
    admitted: list[list[Flags]]
    """Per group and clause, the stretches that it admits."""


def plot_partition(findings: Findings, x: str, y: str, ax: Axes | None = None) -> Axes:
    """Draw the groups that can occur at each pair of values of two covariates."""
    positions = [position_of(name, findings.variables) for name in (x, y)]
    if positions[0] == positions[1]:
        raise ValueError(f"x and y are both {x!r}; choose two different covariates.")
    groups = simplify(findings.partition, findings.variables)
    across, up = (_side(findings, position, groups) for position in positions)
    ax = axes_or_new(ax, 7.2, 4.4)
    _set_axes(ax, across, up)
    regions = _regions(across, up)
    for occurring, cells in regions.items():
        _draw_region(ax, occurring, cells, across, up)
    for position, side, draw_line in zip(positions, (across, up), (ax.axvline, ax.axhline), strict=True):
        if findings.variables[position].has_missing:
            draw_line(side.edges[-2], color="white", linewidth=4, zorder=0.4)
    handles = [Patch(color=tint_of(group, len(groups), _STRENGTH)) for group in range(len(groups))]
    labels = [wrapped(name, 28) for name in group_names(findings)]
    if any(len(occurring) > 1 for occurring in regions):
        others = sorted({part.variable for group in groups for box in group for part in box} - {*positions})
        names = ", ".join(findings.variables[other].title for other in others)
        handles.append(Patch(facecolor="white", edgecolor="0.5", hatch="////", linewidth=0))
        labels.append(wrapped(f"Depends also on {names if len(names) < 80 else 'other covariates'}", 22))
    add_legend(ax, handles, labels, beside=True)
    return ax


def _side(findings: Findings, position: int, groups: Sequence[Sequence[Box]]) -> _Side:
    variable = findings.variables[position]
    asked = [[next((c for c in box if c.variable == position), None) for box in group] for group in groups]
    label, centres = variable.title_with_unit, variable.values if len(variable.values) > 1 else ()
    is_continuous = variable.kind == "numeric" and not centres
    if centres:
        values, gaps = [*centres], np.diff(centres)
        edges, widths = (
            np.append(centres[0] - gaps[0] / 2, centres + np.append(gaps, gaps[-1]) / 2),
            np.ones(len(values)),
        )
        ticks = dict(zip(values, variable.level_titles, strict=True))
    elif is_continuous:
        bounds = {bound for group in asked for c in group if c is not None for bound in (c.low, c.high)}
        cuts = sorted(bounds - {-inf, inf})
        values = [*cuts, inf]  # One value from each stretch (low, high] stands for all of it.
        edges, widths, ticks, is_to_scale = _numeric_stretches(
            cuts, findings.extents.get(position, (0.0, 1.0))
        )
        label += "" if is_to_scale else ("\n" if len(label) > 24 else " ") + "(not to scale)"
    else:
        values = [*range(len(variable.levels))]
        edges, widths = np.linspace(-0.5, len(values) - 0.5, len(values) + 1), np.ones(len(values))
        ticks = dict(zip(values, variable.level_titles, strict=True))
    if variable.has_missing:
        share = 0.16 if is_continuous else 1 / max(1, len(values))
        extra = share * (edges[-1] - edges[0]) or 1.0
        ticks[edges[-1] + extra / 2] = "(missing)"
        edges, widths = np.append(edges, edges[-1] + extra), np.append(widths, share * widths.sum() or 1.0)
        values.append(nan)
    admitted = [[_admitted(condition, variable, values) for condition in group] for group in asked]
    return _Side(label, edges, np.append(0, np.cumsum(widths)) / widths.sum(), centres, ticks, admitted)


def _admitted(condition: Condition | None, variable: Variable, values: Sequence[float]) -> Flags:
    if condition is None:
        return np.ones(len(values), dtype=bool)
    if variable.kind == "numeric":
        admitted = [condition.low < value <= condition.high for value in values]
    else:
        admitted = np.isin(values, admitted_levels(condition, variable)).tolist()
    return np.where(np.isnan(values), condition.missing, admitted)


def _numeric_stretches(
    cuts: list[float], extent: tuple[float, float]
) -> tuple[Floats, Floats, dict[float, str], bool]:
    """Give the edges, the widths to draw, the ticks, and whether those widths are to scale."""
    low, high = min([extent[0], *cuts]), max([extent[1], *cuts])
    span = high - low or abs(high) or 1.0
    margin = 1.2 * _THINNEST * span
    inner = cuts or ([low] if low == high else [])
    edges = np.array([low - margin * (low in inner), *cuts, high + margin * (high in inner)])
    widths = np.diff(edges) / (edges[-1] - edges[0])
    is_to_scale = bool(widths.min() >= _THINNEST)
    if is_to_scale:
        round_values = MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(low, high)
        others = [v for v in round_values if low <= v <= high and all(abs(v - c) > 0.08 * span for c in cuts)]
    else:
        widths, others = widths + 1 / len(widths), [end for end in (low, high) if end not in cuts]
    ticks = {value: f"{value + 0.0:.10g}" for value in others}
    return edges, widths, ticks | {cut: number_text(bound_of(cut).value) for cut in cuts}, is_to_scale


def _set_axes(ax: Axes, across: _Side, up: _Side) -> None:
    """Scale the axes so that data drawn on top of the partition fall in their own cells."""
    for side, set_scale in ((across, ax.set_xscale), (up, ax.set_yscale)):
        middles = (side.shares[1:] + side.shares[:-1])[: len(side.centres)] / 2
        values, shares = np.sort([*side.edges, *side.centres]), np.sort([*side.shares, *middles])
        set_scale("function", functions=(partial(_mapped, values, shares), partial(_mapped, shares, values)))
    is_crowded = len(across.ticks) * max(map(len, across.ticks.values())) > 60
    upright = is_crowded and len(across.ticks) > 5
    x_labels = [wrapped(text, 24 if upright else 60 // len(across.ticks)) for text in across.ticks.values()]
    for axis, side, labels in (
        (ax.xaxis, across, x_labels),
        (ax.yaxis, up, [wrapped(text, 24) for text in up.ticks.values()]),
    ):
        axis.set_ticks([*side.ticks], labels, parse_math=False, fontsize=min(9, 200 / len(labels)))
    ax.tick_params("x", labelrotation=90 * upright)
    ax.set(xlim=across.edges[[0, -1]], ylim=up.edges[[0, -1]])
    label_axes(ax, across.label, up.label)


def _mapped(source: Floats, target: Floats, values: Floats) -> Floats:
    """Interpolate, and carry on in a straight line past the ends."""
    beyond = values - np.clip(values, source[0], source[-1])
    return np.interp(values, source, target) + beyond * (target[-1] - target[0]) / (source[-1] - source[0])


def _regions(across: _Side, up: _Side) -> dict[tuple[int, ...], Flags]:
    """Map each set of groups that occurs in some cell to those cells."""
    occurs = np.zeros((len(across.edges) - 1, len(up.edges) - 1, len(across.admitted)), dtype=bool)
    for group, clauses in enumerate(zip(across.admitted, up.admitted, strict=True)):
        for columns, rows in zip(*clauses, strict=True):
            occurs[:, :, group] |= np.outer(columns, rows)
    sets = np.unique(occurs.reshape(-1, occurs.shape[2]), axis=0)
    return {tuple(np.flatnonzero(flags).tolist()): (occurs == flags).all(axis=2) for flags in sets}


def _draw_region(ax: Axes, groups: tuple[int, ...], cells: Flags, across: _Side, up: _Side) -> None:
    """Fill a region, outline it, and number its largest rectangle. Coordinates are shares of the axes."""
    xs, ys = across.shares, up.shares
    corners = [
        [(xs[i], ys[j]), (xs[i + 1], ys[j]), (xs[i + 1], ys[j + 1]), (xs[i], ys[j + 1]), (xs[i], ys[j])]
        for i, j in np.argwhere(cells)
    ]
    region = Path.make_compound_path(*(Path(cell, closed=True) for cell in corners))
    tints = [tint_of(group, len(across.admitted), _STRENGTH) for group in groups]
    fill = PathPatch(region, transform=ax.transAxes, facecolor=tints[0], linewidth=0, zorder=0.1)
    ax.add_artist(fill).set_gid("groups-" + "-".join(str(group + 1) for group in groups))
    starts = pairwise(np.linspace(-0.6, 1, _STRIPES + 1))
    bands = [Path([(a, 0), (b, 0), (b + 0.6, 1), (a + 0.6, 1), (a, 0)], closed=True) for a, b in starts]
    for place, tint in enumerate(tints[1:], start=1):
        stripes = Path.make_compound_path(*bands[place :: len(tints)])
        patch = PathPatch(stripes, transform=ax.transAxes, facecolor=tint, linewidth=0, zorder=0.2)
        ax.add_artist(patch).set_clip_path(region, ax.transAxes)
    border = [[(xs[i + 1], ys[j]), (xs[i + 1], ys[j + 1])] for i, j in np.argwhere(np.diff(cells, axis=0))]
    border += [[(xs[i], ys[j + 1]), (xs[i + 1], ys[j + 1])] for i, j in np.argwhere(np.diff(cells, axis=1))]
    lines = LineCollection(border, transform=ax.transAxes, colors=INK, linewidths=0.7, zorder=0.3)
    ax.add_collection(lines, autolim=False)
    _number_region(ax, groups, _largest_rectangle(cells, xs, ys))


def _largest_rectangle(cells: Flags, xs: Floats, ys: Floats) -> Bbox:
    """Of the rectangles as tall as some run of cells in a column, find the largest."""
    rectangles = []
    for column in np.unique(cells, axis=0):
        for bottom, top in _runs(column):
            for left, right in _runs(cells[:, bottom:top].all(axis=1)):
                rectangles.append(Bbox.from_extents(xs[left], ys[bottom], xs[right], ys[top]))
    return max(rectangles, key=lambda rectangle: rectangle.width * rectangle.height)


def _runs(flags: ArrayLike) -> list[list[int]]:
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2).tolist()


def _number_region(ax: Axes, groups: tuple[int, ...], room: Bbox) -> None:
    """Write the groups' numbers where they fit, so that colour is not the only clue."""
    *first, last = (str(group + 1) for group in groups)
    text = wrapped(f"{', '.join(first)} or {last}" if first else last, max(2, int(55 * room.width)))
    if room.width > 0.03 and room.height > 0.045 * (text.count("\n") + 1):
        frame = {"boxstyle": "round,pad=0.15", "facecolor": "white", "linewidth": 0}
        x, y = room.get_points().mean(axis=0)
        ax.text(x, y, text, transform=ax.transAxes, ha="center", va="center", size="small", bbox=frame)
