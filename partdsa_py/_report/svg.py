"""Matplotlib's figures as SVG to put inside a page."""

import io
import re
import warnings
from collections.abc import Callable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The browser sets the text, so that it can be searched and any script can be shown.
_SETTINGS = {"svg.fonttype": "none", "font.sans-serif": ["DejaVu Sans", "Verdana"]}
_NO_METADATA = dict.fromkeys(("Creator", "Date", "Format", "Type"))


def draw_svg(draw: Callable[["Axes"], object], inches: tuple[float, float], name: str) -> str:
    """Draw on axes of this size, with room around them for the labels. `name` is unique in the page."""
    from matplotlib import style
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure

    text = io.StringIO()
    with style.context(["default", _SETTINGS | {"svg.hashsalt": name}]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not support")
        figure = Figure(figsize=inches)
        FigureCanvasAgg(figure)
        draw(figure.add_axes((0, 0, 1, 1)))
        room = figure.get_tightbbox().padded(0.06)  # Asking savefig for "tight" would draw everything twice.
        figure.savefig(text, format="svg", bbox_inches=room, metadata=_NO_METADATA)
    svg = text.getvalue()
    return re.sub(r"<[^>]+>", _tidied, svg[svg.index("<svg") :])


def _tidied(tag: re.Match[str]) -> str:
    """Drop from a tag what only swells the page: ids that every figure repeats, and needless digits."""
    text = re.sub(r'^<g id="group-(\d+)-\w+"', r'<g data-group="\1"', tag[0])
    text = re.sub(r'(?<=^<g) id="[^"]*"| xmlns(:xlink)?="[^"]*"', "", text)
    return re.sub(r' [dxy]="[^"]*"', lambda match: re.sub(r"(\.\d\d)\d+|\s(?=\s)", r"\1", match[0]), text)
