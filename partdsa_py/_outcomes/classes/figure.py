"""The share of each class in each group. Importing this imports matplotlib."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from partdsa_py._arrays import Floats
from partdsa_py._display.colours import colour_of
from partdsa_py._display.style import add_legend, axes_or_new, label_axes, wrapped


def plot_shares(
    ax: Axes | None, table: Floats, classes: Sequence[Any], names: Sequence[str], outcome_name: str
) -> Axes:
    """Draw a bar for each cell of groups × classes."""
    ax = axes_or_new(ax)
    places, width = np.arange(len(classes)), 0.8 / len(names)
    handles = []
    for group, shares in enumerate(table):
        bars = ax.bar(
            places - 0.4 + (group + 0.5) * width, shares, 0.92 * width, color=colour_of(group, len(names))
        )
        for place, bar in enumerate(bars):
            bar.set_gid(f"group-{group + 1}-class{place}")
        handles.append(bars[0])
    is_crowded = len(places) > 6
    labels = [wrapped(str(label), 30 if is_crowded else 50 // len(places)) for label in classes]
    ax.set_xticks(places, labels, parse_math=False, rotation=90 * is_crowded)
    ax.set_ylim(0, 1)
    add_legend(ax, handles, names, beside=True)
    label_axes(ax, outcome_name, "Share of the group")
    return ax
