"""The groups' curves, with their numbers at risk. Importing this imports matplotlib."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.lines import Line2D
from matplotlib.text import Annotation

from partdsa_py._arrays import Floats
from partdsa_py._display.charts import FEW_GROUPS, Chart, round_ticks, row_names
from partdsa_py._display.colours import colour_of
from partdsa_py._display.style import add_legend, axes_or_new, label_axes, line_of, shortened, wrapped


def plot_curves(
    ax: Axes | None,
    chart: Chart,
    names: Sequence[str],
    outcome_name: str,
    times: Floats | None = None,
    bands: bool = True,
    marks: bool = True,
    at_risk: bool = True,
) -> Axes:
    """Draw each group's curve, and put the ticks at `times`."""
    is_crowded = len(names) > FEW_GROUPS
    ax = axes_or_new(ax, 8.0 if is_crowded else 6.8, 4.0 + at_risk * (0.25 + 0.17 * len(names)))
    lines = [_draw_curve(ax, chart, group, bands, marks) for group in range(len(names))]
    ticks = round_ticks(chart.start, chart.end, outcome_name) if times is None else times
    start, end = min(chart.start, *ticks), max(chart.end, *ticks)
    top = chart.top if bands else max(trace.height.max() for trace in chart.traces) or 1.0
    ax.set_xticks(ticks)
    ax.xaxis.set_major_formatter("{x:.10g}")
    ax.set(xlim=(start, end + 0.01 * (end - start)), ylim=(0, min(1.02, 1.08 * top)))
    add_legend(ax, lines, [wrapped(name, 36) for name in names], beside=is_crowded)
    label_axes(ax, outcome_name, chart.title)
    if at_risk:
        ax.add_artist(_NumbersAtRisk(ax, chart, row_names(names)))
    return ax


def _draw_curve(ax: Axes, chart: Chart, group: int, bands: bool, marks: bool) -> Line2D:
    trace, style = chart.traces[group], line_of(group, len(chart.traces))
    name, colour = f"group-{group + 1}", style["color"]
    if bands:
        shade = {"color": colour, "alpha": chart.band_opacity, "linewidth": 0, "gid": f"{name}-band"}
        ax.fill_between(trace.time, trace.lower, trace.upper, step="post", **shade)
    (line,) = ax.step(trace.time, trace.height, where="post", gid=f"{name}-curve", **style)
    if marks:
        ax.plot(trace.mark_times, trace.mark_heights, "|", color=colour, ms=5, mew=0.7, gid=f"{name}-marks")
    return line


class _NumbersAtRisk(Artist):
    """A row per group under the axis label. It is drawn first, and then moves the counts to the present ticks."""

    zorder = -1

    def __init__(self, ax: Axes, chart: Chart, names: Sequence[str]) -> None:
        super().__init__()
        self.set_in_layout(False)
        self._ax, self._chart = ax, chart
        self._size = size = 0.85 * float(ax.xaxis.label.get_fontsize())
        self._columns: list[list[Annotation]] = []
        self._follow_ticks()
        widest = max((len(cell.get_text()) for column in self._columns for cell in column), default=1)
        margin = -size * (1.8 + 0.32 * widest)
        self._write("No. at risk", 0, margin + size, ha="right", weight="bold")
        for group, name in enumerate(names):
            self._write(shortened(name, 28), group + 1, margin, ha="right")
            self._write("■", group + 1, margin + 0.3 * size, ha="left", color=colour_of(group, len(names)))

    def draw(self, renderer: RendererBase) -> None:
        # The axes listed what to draw before these cells were made.
        added = self._follow_ticks()
        if added:
            self._ax.xaxis.get_tightbbox(renderer)  # places the label, from which the cells hang
        for cell in added:
            cell.draw(renderer)

    def _follow_ticks(self) -> list[Annotation]:
        """Write a column at each tick in view, blank the others, and give the cells that had to be added."""
        low, high = sorted(self._ax.get_xlim())
        ticks = np.array([tick for tick in self._ax.get_xticks() if low <= tick <= high], dtype=float)
        rows, n_before = self._chart.count_at_risk(ticks), len(self._columns)
        while len(self._columns) < len(ticks):
            # The rows' names claim the room.
            cells = [
                self._write("", row + 1, 0, "data", ha="center", in_layout=False) for row in range(len(rows))
            ]
            self._columns.append(cells)
        for place, column in enumerate(self._columns):
            for cell, counts in zip(column, rows, strict=True):
                cell.set_text(counts[place] if place < len(ticks) else "")
                cell.xy = (ticks[place] if place < len(ticks) else low, 0)
        return [cell for column in self._columns[n_before:] for cell in column]

    def _write(
        self, text: str, row: int, shift: float, across: str = "axes fraction", **style: Any
    ) -> Annotation:
        place: dict[str, Any] = {
            "xycoords": (across, self._ax.xaxis.label),
            "textcoords": "offset points",
            "annotation_clip": False,
        }
        offset = (shift, -(0.3 + 1.4 * row) * self._size)
        return self._ax.annotate(
            text, (0, 0), offset, va="top", size=self._size, parse_math=False, **place | style
        )
