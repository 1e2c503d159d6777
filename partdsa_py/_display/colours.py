"""The groups' colours, which run with the risk from light blue to dark red.

Each is darker than the last, so the order survives grey print and every kind of colour blindness.
"""

import numpy as np

INK = "#222222"
GREY = "#777777"

_PALETTES = (
    ("#1F6FB2",),
    ("#3FA0DC", "#9A1B1E"),
    ("#56B4E9", "#C95F08", "#6E0F2E"),
    ("#62BBEE", "#1A9A82", "#B23C0A", "#4A0C35"),
    ("#6CC0F0", "#2AA58B", "#B85A08", "#961642", "#2B0B3F"),
    ("#7CC8F5", "#3BB39A", "#B5780A", "#B83418", "#74125C", "#1E0A2E"),
)
_DASHES = ((), (4.0, 1.5), (1.0, 1.3), (5.0, 1.3, 1.0, 1.3))
_MOST_SOLID = 4


def colour_of(group: int, n_groups: int) -> str:
    """Give the colour of a group, counted from 0. More than six groups share out the range of six."""
    if n_groups <= len(_PALETTES):
        return _PALETTES[n_groups - 1][group]
    anchors = np.array([_channels(colour) for colour in _PALETTES[-1]])
    places = np.linspace(0, n_groups - 1, len(anchors))
    return _colour([np.interp(group, places, channel) for channel in anchors.T])


def dashes_of(group: int, n_groups: int) -> tuple[float, ...]:
    """Give the lengths of a line's dashes and gaps, in line widths. They tell apart the neighbours among many."""
    return (
        ()
        if n_groups <= _MOST_SOLID
        else _DASHES[group % (2 if n_groups <= len(_PALETTES) else len(_DASHES))]
    )


def tint_of(group: int, n_groups: int, strength: float) -> str:
    """Mix a group's colour with white. Unlike transparency, this survives every file format."""
    return _colour([255 - strength * (255 - part) for part in _channels(colour_of(group, n_groups))])


def _channels(colour: str) -> list[int]:
    return list(bytes.fromhex(colour[1:]))


def _colour(channels: list[float]) -> str:
    return "#" + bytes(map(round, channels)).hex().upper()
