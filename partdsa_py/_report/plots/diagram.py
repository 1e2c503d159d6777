"""The rules as a diagram: a panel per group, a line of conditions per OR clause. A score's card comes first.

It is laid out in points, downwards from the top left, and then scaled to fit its axes.
"""

import re
from functools import lru_cache
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.font_manager import FontProperties
from matplotlib.patches import FancyBboxPatch, Rectangle
from matplotlib.text import Text
from matplotlib.textpath import text_to_path

from partdsa_py._display.colours import GREY, INK, colour_of, tint_of
from partdsa_py._display.style import axes_or_new, wrapped
from partdsa_py._report.findings import Findings
from partdsa_py._report.tables import group_clauses, group_headlines, group_names

_FONT = 9.0
_LINE = 1.25 * _FONT
_PAD = 5.0
_LEFT = 2.4 * _PAD
_BOLD = 1.15
"""How much wider bold text is."""
_JOINT = 28.0
"""The room for an AND or an OR."""
_WIDTH = 440.0
_NARROWEST = 260.0


class _Chip(NamedTuple):
    """A condition in its frame, and the word before it."""

    joint: str
    text: str
    x: float
    y: float
    width: float
    height: float


class _Block(NamedTuple):
    """What a panel says: a heading, and lines of conditions, each with the word before it."""

    name: str
    headline: str
    lines: list[tuple[str, list[str]]]
    colour: str
    tint: str


class _Panel(NamedTuple):
    top: float
    bottom: float
    name: str
    headline: str
    headline_top: float
    """Level with the name if both fit on one line, and otherwise below it."""
    chips: list[_Chip]


class _ScaledText(Text):
    """Text whose size is in data units, so that it keeps to its frame however the axes are resized."""

    def __init__(self, x: float, y: float, text: str, size: float, **style: object) -> None:
        super().__init__(x, y, text, fontsize=size, va="center", parse_math=False, in_layout=False)
        self.update({"color": INK, **style})
        self._size_in_data = size

    def draw(self, renderer: RendererBase) -> None:
        (start, _), (end, _) = self.get_transform().transform([(0, 0), (self._size_in_data, 0)])
        self.set_fontsize(max(1.0, (end - start) / float(renderer.points_to_pixels(1.0))))  # type: ignore[arg-type]
        super().draw(renderer)


def plot_rules(findings: Findings, ax: Axes | None = None) -> Axes:
    """Draw each group's rule, or a score's card and each group's totals."""
    blocks = _blocks(findings)
    is_given, ax = ax is not None, axes_or_new(ax, _WIDTH / 72, _lay_out(blocks, _WIDTH)[-1].bottom / 72)
    width = _best_width(blocks, ax) if is_given else _WIDTH
    panels = _lay_out(blocks, width)
    for block, panel in zip(blocks, panels, strict=True):
        height = panel.bottom - panel.top
        ax.add_artist(Rectangle((0, panel.top), width, height, color=block.tint, linewidth=0))
        ax.add_artist(Rectangle((0, panel.top), _PAD, height, color=block.colour, linewidth=0))
        ax.add_artist(_ScaledText(_LEFT, _middle(panel.top, panel.name), panel.name, _FONT, weight="bold"))
        x, side = (width - _PAD, "right") if panel.headline_top == panel.top else (_LEFT, "left")
        y = _middle(panel.headline_top, panel.headline)
        ax.add_artist(_ScaledText(x, y, panel.headline, 0.9 * _FONT, ha=side))
        for chip in panel.chips:
            _draw_chip(ax, chip, block.colour)
    ax.set(xlim=(0, width), ylim=(panels[-1].bottom, 0), aspect="equal", anchor="N")
    ax.set_axis_off()
    return ax


def _blocks(findings: Findings) -> list[_Block]:
    size, blocks = len(findings.partition), []
    if findings.card and findings.card.items:
        items = [(f"+{item.points}", [item.text(findings.variables)]) for item in findings.card.items]
        blocks.append(_Block("Points", "Add those of every condition that holds", items, GREY, "#F2F2F2"))
    words = zip(group_names(findings), group_headlines(findings), group_clauses(findings), strict=True)
    for group, (name, headline, clauses) in enumerate(words):
        lines = [("OR" if place else "", clause) for place, clause in enumerate(clauses)]
        blocks.append(_Block(name, headline, lines, colour_of(group, size), tint_of(group, size, 0.1)))
    return blocks


def _best_width(blocks: list[_Block], ax: Axes) -> float:
    """Choose the width at which the diagram is shrunk least to fit the axes."""
    room = ax.get_position(original=True).transformed(ax.figure.transSubfigure)
    inside = max(_NARROWEST, room.width * 72 / ax.figure.dpi)
    widths = [inside * stretch for stretch in (1, 1.25, 1.5, 2)]
    return max(widths, key=lambda w: min(room.width / w, room.height / _lay_out(blocks, w)[-1].bottom))


def _lay_out(blocks: list[_Block], width: float) -> list[_Panel]:
    panels, top, room = [], 0.0, width - _LEFT - _PAD
    for block in blocks:
        (name, name_width), (headline, headline_width) = (
            _fitted(block.name, room / _BOLD),
            _fitted(block.headline, room),
        )
        is_one_line = _BOLD * name_width + headline_width < room and "\n" not in name + headline
        headline_top = top if is_one_line else top + _height(name)
        left = _LEFT + 0.75 * _JOINT * any(joint for joint, _ in block.lines)
        chips: list[_Chip] = []
        y = headline_top + _height(headline) + 2 * _PAD + 1
        for joint, conditions in block.lines:
            chips += _lay_out_clause(conditions, joint, left, y, width - _PAD)
            y = max(chip.y + chip.height for chip in chips) + _PAD
        panels.append(_Panel(top, y + 2, name, headline, headline_top, chips))
        top = y + 2 + _PAD
    return panels


def _height(text: str) -> float:
    return (text.count("\n") + 1) * _LINE


def _middle(top: float, heading: str) -> float:
    return top + _PAD + 1 + _height(heading) / 2


def _lay_out_clause(conditions: list[str], joint: str, left: float, y: float, right: float) -> list[_Chip]:
    """Set conditions side by side. A further line is indented and starts with its AND."""
    chips: list[_Chip] = []
    x = left
    for condition in conditions:
        text, width = _fitted(condition, right - left - _JOINT - 2 * _PAD)
        if chips and x + width + 2 * _PAD > right:
            x, y = left + _JOINT, max(chip.y + chip.height for chip in chips) + _PAD / 2
        height = _height(text) + _PAD
        chips.append(_Chip("AND" if chips else joint, text, x, y, width + 2 * _PAD, height))
        x += width + 2 * _PAD + _JOINT
    return chips


@lru_cache(maxsize=1024)
def _fitted(text: str, room: float) -> tuple[str, float]:
    """Wrap text to fit `room`, and give its width, with a little to spare for the font's hinting."""
    font, characters = FontProperties(size=_FONT), len(text)
    while True:
        # A sign stays with its number, on the lower line.
        lines = re.sub(r" ([<≤>≥=])\n", r"\n\1 ", wrapped(text, characters)).split("\n")
        width = 1.04 * max(text_to_path.get_text_width_height_descent(line, font, False)[0] for line in lines)
        if width <= room or characters == 1:
            return "\n".join(lines), width
        characters = max(1, int(characters * room / width))


def _draw_chip(ax: Axes, chip: _Chip, colour: str) -> None:
    corner, middle = (chip.x, chip.y), chip.y + chip.height / 2
    shape = "round,pad=0,rounding_size=3"
    ax.add_artist(
        FancyBboxPatch(corner, chip.width, chip.height, shape, fc="white", ec=colour, linewidth=0.8)
    )
    ax.add_artist(_ScaledText(chip.x + chip.width / 2, middle, chip.text, _FONT, ha="center"))
    if chip.joint:
        style = {"color": GREY} if chip.joint == "AND" else {"weight": "bold"}
        first_line = chip.y + (_LINE + _PAD) / 2
        ax.add_artist(_ScaledText(chip.x - _PAD, first_line, chip.joint, 0.85 * _FONT, ha="right", **style))
