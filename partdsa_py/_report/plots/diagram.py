"""The rules as a diagram: a panel per group, a line of conditions per OR clause.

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

from partdsa_py._display.style import GREY, INK, axes_or_new, colour_of, tint_of, wrapped
from partdsa_py._report.findings import Findings
from partdsa_py._report.tables import group_headlines, group_names
from partdsa_py._rules import simplify
from partdsa_py._rules.wording import EVERYONE, condition_text

_FONT = 9.0
_LINE = 1.25 * _FONT
_PAD = 5.0
_HEADING = 22.0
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


class _Panel(NamedTuple):
    top: float
    bottom: float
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
    """Draw each group's rule."""
    rules = _conditions(findings)
    is_given, ax = ax is not None, axes_or_new(ax, *diagram_size(findings))
    width = _best_width(rules, ax) if is_given else _WIDTH
    panels = _lay_out(rules, width)
    headings = zip(group_names(findings), group_headlines(findings), strict=True)
    for group, (panel, (name, headline)) in enumerate(zip(panels, headings, strict=True)):
        height, middle = panel.bottom - panel.top, panel.top + _HEADING / 2 + 1
        ax.add_artist(Rectangle((0, panel.top), width, height, color=tint_of(group, 0.1), linewidth=0))
        ax.add_artist(Rectangle((0, panel.top), _PAD, height, color=colour_of(group), linewidth=0))
        ax.add_artist(_ScaledText(2.4 * _PAD, middle, name, _FONT, weight="bold"))
        ax.add_artist(_ScaledText(width - _PAD, middle, wrapped(headline, 200), 0.9 * _FONT, ha="right"))
        for chip in panel.chips:
            _draw_chip(ax, chip, colour_of(group))
    ax.set(xlim=(0, width), ylim=(panels[-1].bottom, 0), aspect="equal", anchor="N")
    ax.set_axis_off()
    return ax


def diagram_size(findings: Findings) -> tuple[float, float]:
    """Give the inches that the diagram takes at its natural scale."""
    return _WIDTH / 72, _lay_out(_conditions(findings), _WIDTH)[-1].bottom / 72


def _conditions(findings: Findings) -> list[list[list[str]]]:
    variables = findings.variables
    return [
        [
            [condition_text(part, variables[part.variable]) for part in clause] or [EVERYONE]
            for clause in clauses
        ]
        for clauses in simplify(findings.partition, variables)
    ]


def _best_width(rules: list[list[list[str]]], ax: Axes) -> float:
    """Choose the width at which the diagram is shrunk least to fit the axes."""
    room = ax.get_position(original=True).transformed(ax.figure.transSubfigure)
    inside = max(_NARROWEST, room.width * 72 / ax.figure.dpi)
    widths = [inside * stretch for stretch in (1, 1.25, 1.5, 2)]
    return max(widths, key=lambda w: min(room.width / w, room.height / _lay_out(rules, w)[-1].bottom))


def _lay_out(rules: list[list[list[str]]], width: float) -> list[_Panel]:
    panels, top = [], 0.0
    for clauses in rules:
        left = 2.4 * _PAD + (0.75 * _JOINT if len(clauses) > 1 else 0)
        chips: list[_Chip] = []
        y = top + _HEADING
        for clause in clauses:
            chips += _lay_out_clause(clause, "OR" if chips else "", left, y, width - _PAD)
            y = max(chip.y + chip.height for chip in chips) + _PAD
        panels.append(_Panel(top, y + 2, chips))
        top = y + 2 + _PAD
    return panels


def _lay_out_clause(conditions: list[str], joint: str, left: float, y: float, right: float) -> list[_Chip]:
    """Set conditions side by side. A further line is indented and starts with its AND."""
    chips: list[_Chip] = []
    x = left
    for condition in conditions:
        text, width = _fitted(condition, right - left - _JOINT - 2 * _PAD)
        if chips and x + width + 2 * _PAD > right:
            x, y = left + _JOINT, max(chip.y + chip.height for chip in chips) + _PAD / 2
        height = (text.count("\n") + 1) * _LINE + _PAD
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
        style = {"weight": "bold"} if chip.joint == "OR" else {"color": GREY}
        first_line = chip.y + (_LINE + _PAD) / 2
        ax.add_artist(_ScaledText(chip.x - _PAD, first_line, chip.joint, 0.85 * _FONT, ha="right", **style))
