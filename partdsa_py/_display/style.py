"""What the figures have in common."""

import textwrap
from collections.abc import Sequence
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes

from partdsa_py._display.colours import colour_of, dashes_of


def line_of(group: int, n_groups: int) -> dict[str, Any]:
    """Give the style of a group's line."""
    dashes = dashes_of(group, n_groups)
    return {
        "color": colour_of(group, n_groups),
        "linestyle": (0, dashes) if dashes else "-",
        "linewidth": 1.6,
    }


def axes_or_new(ax: Axes | None, width: float = 6.4, height: float = 4.2) -> Axes:
    """Give `ax`, or else the axes of a new pyplot figure of that many inches."""
    if isinstance(ax, Axes):
        return ax
    if ax is not None:
        raise TypeError(f"ax must be one matplotlib Axes, as from plt.subplots(), not a {type(ax).__name__}.")
    from matplotlib import pyplot

    return pyplot.subplots(figsize=(width, height), layout="constrained")[1]


def label_axes(ax: Axes, x: str, y: str) -> None:
    """Name the axes in literal text, and leave out the frame's top and right."""
    for axis, text, width in ((ax.xaxis, x, 60), (ax.yaxis, y, 40)):
        axis.set_label_text("\n".join(wrapped(line, width) for line in text.split("\n")), parse_math=False)
    ax.spines[["top", "right"]].set_visible(False)


def add_legend(ax: Axes, handles: Sequence[Artist], labels: Sequence[str], beside: bool) -> None:
    """Add a legend in literal text, `beside` the axes or within them."""
    place: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1, 1.02)} if beside else {"loc": "best"}
    columns = 1 + (len(handles) - 1) // 16
    legend = ax.legend(
        handles, labels, frameon=False, fontsize="small", ncols=columns, handlelength=2.4, **place
    )
    for text in legend.get_texts():
        text.set_parse_math(False)


def wrapped(text: str, width: int) -> str:
    """Break a user's text into lines, without the control characters that no font has."""
    return textwrap.fill("".join(char if char.isprintable() else " " for char in text), width)


def shortened(text: str, width: int) -> str:
    """Cut a user's text down to one line, and mark the cut."""
    line = wrapped(text, len(text) + 1)
    return line if len(line) <= width else line[: width - 1] + "…"
