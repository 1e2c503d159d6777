"""A chart of curves laid out for the browser.

Only the lines are SVG, and they stretch with the page. The labels are ordinary text, as legible on a phone as
on a desk.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from partdsa_py._arrays import Floats
from partdsa_py._display.charts import Chart, Trace, round_ticks, row_names
from partdsa_py._display.colours import colour_of, dashes_of

_WIDTH, _HEIGHT = 2000, 1200
"""The grid on which the points are rounded."""
_MARK = 24
_LINE_WIDTH = 2


def laid_out(chart: Chart, names: Sequence[str], time_title: str) -> dict[str, Any]:
    """Give what curves.html shows. The places of the labels are percentages of the plot."""
    top, times = min(1.0, 1.05 * chart.top), round_ticks(chart.start, chart.end, time_title)
    size, span = len(names), chart.end - chart.start
    rows = zip(names, row_names(names), chart.traces, chart.count_at_risk(times), strict=True)
    return {
        "title": chart.title,
        "time_title": time_title,
        "box": f"0 0 {_WIDTH} {_HEIGHT}",
        "band_opacity": chart.band_opacity,
        "times": [(round(100 * (time - chart.start) / span, 2), f"{time:.10g}") for time in times],
        "heights": [(round(100 * height / top, 2), f"{100 * height:.6g}%") for height in round_ticks(0, top)],
        "groups": [
            {
                "name": name,
                "row_name": row_name,
                "colour": colour_of(group, size),
                "dashes": " ".join(f"{_LINE_WIDTH * length:g}" for length in dashes_of(group, size))
                or "none",
                "at_risk": counts,
                **_paths(trace, chart, top),
            }
            for group, (name, row_name, trace, counts) in enumerate(rows)
        ],
    }


def _paths(trace: Trace, chart: Chart, top: float) -> dict[str, str]:
    def across(times: Floats) -> list[int]:
        return np.rint(_WIDTH * (times - chart.start) / (chart.end - chart.start)).astype(int).tolist()

    def down(heights: Floats) -> list[int]:
        return np.rint(_HEIGHT * (1 - heights / top)).astype(int).tolist()

    def steps(ys: list[int]) -> str:
        return f"M{xs[0]} {ys[0]}" + "".join(f"H{x}V{y}" for x, y in zip(xs[1:], ys[1:], strict=True))

    xs = across(trace.time)
    way_back = "".join(f"V{y}H{x}" for x, y in zip(xs[::-1], down(trace.lower)[::-1], strict=True))
    marks = zip(across(trace.mark_times), down(trace.mark_heights), strict=True)
    return {
        "line": steps(down(trace.height)),
        "band": f"{steps(down(trace.upper))}{way_back}Z",
        "marks": "".join(f"M{x} {y - _MARK // 2}v{_MARK}" for x, y in marks),
    }
