"""The partition over two covariates, as plain numbers for matplotlib and the browser to draw.

The cuts divide the plane into cells. Where other variables decide between several groups in a cell,
it is striped in all of their colours.
"""

from collections.abc import Sequence
from math import inf, nan
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from partdsa_py._arrays import Flags, Floats
from partdsa_py._data.variable import Variable
from partdsa_py._display.charts import round_ticks
from partdsa_py._display.colours import tint_of
from partdsa_py._display.text import in_a_row
from partdsa_py._report.findings import Findings
from partdsa_py._report.tables import group_names
from partdsa_py._rules import simplify
from partdsa_py._rules.wording import admitted_levels, bound_of, number_text
from partdsa_py._search.partition import Box, Condition

Point = tuple[float, float]
Rectangle = tuple[float, float, float, float]
"""Left, bottom, right and top."""

_STRENGTH = 0.6
_THINNEST = 0.08
"""The share of its axis below which a stretch between cuts would be hard to see."""


class Side(NamedTuple):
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
    has_missing: bool
    """Whether the last stretch is that of the missing values."""

    @property
    def scale(self) -> tuple[Floats, Floats]:
        """Values, and the shares of the axis at which they are drawn. Between them the scale is linear."""
        middles = (self.shares[1:] + self.shares[:-1])[: len(self.centres)] / 2
        return np.sort([*self.edges, *self.centres]), np.sort([*self.shares, *middles])


class Region(NamedTuple):
    """The cells in which the same groups can occur. Coordinates are shares of the axes."""

    groups: tuple[int, ...]
    tints: list[str]
    outlines: list[list[Point]]
    """Of each cell, closed."""
    border: list[list[Point]]
    room: Rectangle
    """The largest rectangle within it."""

    @property
    def text(self) -> str:
        """The groups' numbers, so that colour is not the only clue."""
        return in_a_row([str(group + 1) for group in self.groups], "or")


class Plane(NamedTuple):
    """The two axes, the regions and the legend."""

    across: Side
    up: Side
    regions: list[Region]
    names: list[str]
    tints: list[str]
    stripes: str
    """What the stripes mean, if there are any."""


def plane_of(findings: Findings, x: int, y: int) -> Plane:
    """Find the groups that can occur at each pair of values of the covariates at two positions."""
    groups = simplify(findings.partition, findings.variables)
    across, up = (_side(findings, position, groups) for position in (x, y))
    tints = [tint_of(group, len(groups), _STRENGTH) for group in range(len(groups))]
    regions = [
        _region(occurring, [tints[group] for group in occurring], cells, across.shares, up.shares)
        for occurring, cells in _regions(across, up).items()
    ]
    others = sorted({part.variable for group in groups for box in group for part in box} - {x, y})
    names = ", ".join(findings.variables[other].title for other in others)
    stripes = f"Depends also on {names if len(names) < 80 else 'other covariates'}"
    is_striped = any(len(region.groups) > 1 for region in regions)
    return Plane(across, up, regions, group_names(findings), tints, stripes * is_striped)


def _side(findings: Findings, position: int, groups: Sequence[Sequence[Box]]) -> Side:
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
        if is_continuous:  # A round value at the very end would run into the word.
            ticks = {at: text for at, text in ticks.items() if at in values or at < edges[-1] - extra / 4}
        ticks[edges[-1] + extra / 2] = "(missing)"
        edges, widths = np.append(edges, edges[-1] + extra), np.append(widths, share * widths.sum() or 1.0)
        values.append(nan)
    admitted = [[_admitted(condition, variable, values) for condition in group] for group in asked]
    return Side(
        label,
        edges,
        np.append(0, np.cumsum(widths)) / widths.sum(),
        centres,
        ticks,
        admitted,
        variable.has_missing,
    )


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
        round_values = round_ticks(edges[0], edges[-1], most_intervals=5)
        others = [v for v in round_values if low <= v <= high and all(abs(v - c) > 0.08 * span for c in cuts)]
    else:
        widths, others = widths + 1 / len(widths), [end for end in (low, high) if end not in cuts]
    ticks = {value: f"{value + 0.0:.10g}" for value in others}
    return edges, widths, ticks | {cut: number_text(bound_of(cut).value) for cut in cuts}, is_to_scale


def _regions(across: Side, up: Side) -> dict[tuple[int, ...], Flags]:
    """Map each set of groups that occurs in some cell to those cells."""
    occurs = np.zeros((len(across.edges) - 1, len(up.edges) - 1, len(across.admitted)), dtype=bool)
    for group, clauses in enumerate(zip(across.admitted, up.admitted, strict=True)):
        for columns, rows in zip(*clauses, strict=True):
            occurs[:, :, group] |= np.outer(columns, rows)
    sets = np.unique(occurs.reshape(-1, occurs.shape[2]), axis=0)
    return {tuple(np.flatnonzero(flags).tolist()): (occurs == flags).all(axis=2) for flags in sets}


def _region(groups: tuple[int, ...], tints: list[str], cells: Flags, xs: Floats, ys: Floats) -> Region:
    corners = [
        [(xs[i], ys[j]), (xs[i + 1], ys[j]), (xs[i + 1], ys[j + 1]), (xs[i], ys[j + 1]), (xs[i], ys[j])]
        for i, j in np.argwhere(cells)
    ]
    border = [[(xs[i + 1], ys[j]), (xs[i + 1], ys[j + 1])] for i, j in np.argwhere(np.diff(cells, axis=0))]
    border += [[(xs[i], ys[j + 1]), (xs[i + 1], ys[j + 1])] for i, j in np.argwhere(np.diff(cells, axis=1))]
    return Region(groups, tints, corners, border, _largest_rectangle(cells, xs, ys))


def _largest_rectangle(cells: Flags, xs: Floats, ys: Floats) -> Rectangle:
    """Of the rectangles as tall as some run of cells in a column, find the largest."""
    rectangles = []
    for column in np.unique(cells, axis=0):
        for bottom, top in _runs(column):
            for left, right in _runs(cells[:, bottom:top].all(axis=1)):
                rectangles.append((xs[left], ys[bottom], xs[right], ys[top]))
    return max(rectangles, key=lambda sides: (sides[2] - sides[0]) * (sides[3] - sides[1]))


def _runs(flags: ArrayLike) -> list[list[int]]:
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2).tolist()
