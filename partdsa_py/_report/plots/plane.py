"""The partition over two covariates."""

from functools import partial
from itertools import pairwise

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path

from partdsa_py._arrays import Floats
from partdsa_py._display.colours import INK
from partdsa_py._display.style import add_legend, axes_or_new, label_axes, wrapped
from partdsa_py._report.findings import Findings
from partdsa_py._report.names import position_of
from partdsa_py._report.plane import Region, Side, plane_of

_STRIPES = 80


def plot_partition(findings: Findings, x: str, y: str, ax: Axes | None = None) -> Axes:
    """Draw the groups that can occur at each pair of values of two covariates."""
    positions = [position_of(name, findings.variables) for name in (x, y)]
    if positions[0] == positions[1]:
        raise ValueError(f"x and y are both {x!r}; choose two different covariates.")
    plane, ax = plane_of(findings, *positions), axes_or_new(ax, 7.2, 4.4)
    _set_axes(ax, plane.across, plane.up)
    for region in plane.regions:
        _draw_region(ax, region)
        _number_region(ax, region)
    for side, draw_line in ((plane.across, ax.axvline), (plane.up, ax.axhline)):
        if side.has_missing:
            draw_line(side.edges[-2], color="white", linewidth=4, zorder=0.4)
    handles, labels = [Patch(color=tint) for tint in plane.tints], [wrapped(name, 28) for name in plane.names]
    if plane.stripes:
        handles.append(Patch(facecolor="white", edgecolor="0.5", hatch="////", linewidth=0))
        labels.append(wrapped(plane.stripes, 22))
    add_legend(ax, handles, labels, beside=True)
    return ax


def _set_axes(ax: Axes, across: Side, up: Side) -> None:
    """Scale the axes so that data drawn on top of the partition fall in their own cells."""
    for side, set_scale in ((across, ax.set_xscale), (up, ax.set_yscale)):
        values, shares = side.scale
        set_scale("function", functions=(partial(_mapped, values, shares), partial(_mapped, shares, values)))
    is_crowded = len(across.ticks) * max(map(len, across.ticks.values())) > 80
    upright = is_crowded and len(across.ticks) > 5
    x_labels = [
        wrapped(text, 24 if upright else max(9, 60 // len(across.ticks))) for text in across.ticks.values()
    ]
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


def _draw_region(ax: Axes, region: Region) -> None:
    area, tints = (
        Path.make_compound_path(*(Path(cell, closed=True) for cell in region.outlines)),
        region.tints,
    )
    fill = PathPatch(area, transform=ax.transAxes, facecolor=tints[0], linewidth=0, zorder=0.1)
    ax.add_artist(fill).set_gid("groups-" + "-".join(str(group + 1) for group in region.groups))
    starts = pairwise(np.linspace(-0.6, 1, _STRIPES + 1))
    bands = [Path([(a, 0), (b, 0), (b + 0.6, 1), (a + 0.6, 1), (a, 0)], closed=True) for a, b in starts]
    for place, tint in enumerate(tints[1:], start=1):
        stripes = Path.make_compound_path(*bands[place :: len(tints)])
        patch = PathPatch(stripes, transform=ax.transAxes, facecolor=tint, linewidth=0, zorder=0.2)
        ax.add_artist(patch).set_clip_path(area, ax.transAxes)
    lines = LineCollection(region.border, transform=ax.transAxes, colors=INK, linewidths=0.7, zorder=0.3)
    ax.add_collection(lines, autolim=False)


def _number_region(ax: Axes, region: Region) -> None:
    """Write the groups' numbers where they fit."""
    left, bottom, right, top = region.room
    text = wrapped(region.text, max(2, int(55 * (right - left))))
    if right - left > 0.03 and top - bottom > 0.045 * (text.count("\n") + 1):
        frame = {"boxstyle": "round,pad=0.15", "facecolor": "white", "linewidth": 0}
        x, y = (left + right) / 2, (bottom + top) / 2
        ax.text(x, y, text, transform=ax.transAxes, ha="center", va="center", size="small", bbox=frame)
