"""What the figures have in common."""

import textwrap
from collections.abc import Sequence
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb

# Seven of Okabe and Ito's colours and three of Paul Tol's: both sets are made for colour-blind readers.
# Green comes late, so that the highest risk of a few groups never looks safe.
PALETTE = (
    "#0072B2", "#E69F00", "#D55E00", "#882255", "#000000",
    "#009E73", "#56B4E9", "#CC79A7", "#999933", "#332288",
)  # fmt: skip
INK = "#222222"
GREY = "#777777"
_DASHES = ("-", "--", ":", "-.")


def colour_of(group: int) -> str:
    """Give the colour of a group, counted from 0. Past ten the colours repeat."""
    return PALETTE[group % len(PALETTE)]


def dashes_of(group: int) -> str:
    """Give the line style that tells apart groups of one colour."""
    return _DASHES[group // len(PALETTE) % len(_DASHES)]


def tint_of(group: int, strength: float) -> tuple[float, float, float]:
    """Mix a group's colour with white. Unlike transparency, this survives every file format."""
    red, green, blue = (1 - strength * (1 - part) for part in to_rgb(colour_of(group)))
    return red, green, blue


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
    ax.set_xlabel(wrapped(x, 60), parse_math=False)
    ax.set_ylabel(wrapped(y, 40), parse_math=False)
    ax.spines[["top", "right"]].set_visible(False)


def add_legend(ax: Axes, handles: Sequence[Artist], labels: Sequence[str], beside: bool) -> None:
    """Add a legend in literal text, `beside` the axes or within them."""
    place: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1, 1.02)} if beside else {"loc": "best"}
    columns = 1 + (len(handles) - 1) // 16
    legend = ax.legend(handles, labels, frameon=False, fontsize="small", ncols=columns, **place)
    for text in legend.get_texts():
        text.set_parse_math(False)


def wrapped(text: str, width: int) -> str:
    """Break a user's text into lines, without the control characters that no font has."""
    return textwrap.fill("".join(char if char.isprintable() else " " for char in text), width)
