"""The report's figures, laid out for the browser. Places are percentages of the plot.

Only the lines are SVG, and they stretch with the page. The labels are ordinary text, as legible on a phone as
on a desk.
"""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from partdsa_py._arrays import Floats
from partdsa_py._display.charts import Chart, Trace, round_ticks, row_names
from partdsa_py._display.colours import colour_of, dashes_of
from partdsa_py._report.plane import Plane, Point, Region, Side

_WIDTH, _HEIGHT = 2000, 1200
"""The grid on which the points are rounded."""
_BOX = f"0 0 {_WIDTH} {_HEIGHT}"
_MOST_TICKS = 12
_MARK = 24
_LINE_WIDTH = 2


def curves_drawing(chart: Chart, names: Sequence[str], time_title: str) -> dict[str, Any]:
    """Lay out the groups' curves and their numbers at risk."""
    top, times = min(1.0, 1.05 * chart.top), round_ticks(chart.start, chart.end, time_title)
    size, span = len(names), chart.end - chart.start
    rows = zip(names, row_names(names), chart.traces, chart.count_at_risk(times), strict=True)
    return {
        "title": chart.title,
        "time_title": time_title,
        "box": _BOX,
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


def sizes_drawing(table: pd.DataFrame, chosen: int) -> dict[str, Any]:
    """Lay out how well each size does: the guide explained, or else the training and cross-validated loss."""
    is_guided, has_folds = "explained" in table, table["cv_risk"].notna().all()
    values = table["explained" if is_guided else "cv_risk" if has_folds else "train_risk"]
    training, errors = table["train_risk"] if has_folds else values, table["cv_se"].fillna(0.0)
    low, high = min((values - errors).min(), training.min()), max((values + errors).max(), training.max())
    margin = 0.08 * (high - low or abs(high) or 1.0)
    low, span = low - margin, high - low + 2 * margin
    places = (table.index - table.index[0] + 0.5) / (table.index[-1] - table.index[0] + 1)

    def points(heights: pd.Series) -> list[Point]:
        return [*zip(places, (heights - low) / span, strict=True)]

    sizes = [(round(100 * place, 2), size) for place, size in zip(places, table.index, strict=True)]
    ticks = round_ticks(low, low + span)
    return {
        "title": "Share of the guide explained" if is_guided else "Mean loss",
        "has_folds": has_folds,
        "box": _BOX,
        "sizes": sizes[:: 1 + len(sizes) // _MOST_TICKS],
        "heights": [
            (round(100 * (y - low) / span, 2), f"{y:z.0%}" if is_guided else f"{y:z.4g}") for y in ticks
        ],
        "line": _lines([points(values), *zip(points(values - errors), points(values + errors), strict=True)]),
        "dots": _lines([point, point] for point in points(values)),
        "training": _lines([points(training)]),
        "chosen": [round(100 * share, 2) for share in points(values)[table.index.get_loc(chosen)]],
    }


def plane_drawing(plane: Plane) -> dict[str, Any] | None:
    """Lay out the groups over two covariates, unless an axis has more labels than a phone can show."""
    if max(len(plane.across.ticks), len(plane.up.ticks)) > _MOST_TICKS:
        return None
    across, up = plane.across, plane.up
    gaps = [[(across.shares[-2], 0.0), (across.shares[-2], 1.0)]] * across.has_missing
    gaps += [[(0.0, up.shares[-2]), (1.0, up.shares[-2])]] * up.has_missing
    return {
        "box": _BOX,
        "across": _axis(across),
        "up": _axis(up),
        "regions": [*map(_region, plane.regions)],
        "border": _lines(line for region in plane.regions for line in region.border),
        "gaps": _lines(gaps),
        "legend": [*zip(plane.tints, plane.names, strict=True)],
        "stripes": plane.stripes,
    }


def _axis(side: Side) -> dict[str, Any]:
    ticks = sorted((round(100 * np.interp(at, *side.scale), 2), text) for at, text in side.ticks.items())
    return {
        "title": side.label,
        "ticks": ticks,
        "room": np.diff([at for at, _ in ticks]).min(initial=50).round(2),
    }


def _region(region: Region) -> dict[str, Any]:
    # Going back to one corner after each cell makes a single polygon of them all.
    corners = [point for outline in region.outlines for point in (*outline, (0, 1))]
    bands = [f"{tint} {6 * place}px {6 * place + 6}px" for place, tint in enumerate(region.tints)]
    left, bottom, right, top = (round(100 * side, 2) for side in region.room)
    return {
        "shape": ",".join(f"{100 * x:.4g}% {100 * (1 - y):.4g}%" for x, y in corners),
        "fill": f"repeating-linear-gradient(135deg, {', '.join(bands)})" if bands[1:] else region.tints[0],
        "text": region.text if 2.5 * len(region.text) < right - left else "",
        "middle": (round((left + right) / 2, 2), round((bottom + top) / 2, 2)),
    }


def _lines(lines: Iterable[Sequence[Point]]) -> str:
    """Write lines, given in shares of the plot from its lower left, as an SVG path."""
    return "".join(
        "M" + " ".join(f"{_WIDTH * x:.0f} {_HEIGHT * (1 - y):.0f}" for x, y in line) for line in lines
    )
