"""R's XML description of a model, with a small picture of each group."""

import io
import os
import sys
from collections.abc import Iterator
from html import escape
from typing import IO, Any

from partdsa_py._for_r import write_atomically
from r_compat._mirror.model import DSA, single_model
from r_compat._mirror.r_text import format_number

_HEX_PER_LINE = 64
_PIXELS = 200


def dumpDSA(x: Any, file: str | os.PathLike[str] | IO[str] | None = None) -> None:
    """Write the partitions as R's XML, with a small PNG of each group's outcomes, in hex.

    Parameters
    ----------
    x
        From `partDSA` or `from_r`.
    file : str, path or open text file, optional
        Where to write; by default to the screen. A file that exists is replaced.
    """
    text = "\n".join(_document(single_model("dumpDSA", x))) + "\n"
    if isinstance(file, str | os.PathLike):
        write_atomically(file, text)
    else:
        (sys.stdout if file is None else file).write(text)


def _document(model: DSA) -> Iterator[str]:
    yield from ('<?xml version="1.0" encoding="UTF-8"?>', "<partdsaobj>", "  <variables>")
    for name, levels in model.var_levels.items():
        if levels is None:
            yield f'    <variable name="{escape(name)}" type="numeric"/>'
            continue
        yield f'    <variable name="{escape(name)}" type="factor">'
        yield from (f'      <level name="{escape(level)}" value="{n}"/>' for n, level in enumerate(levels, 1))
        yield "    </variable>"
    yield from ("  </variables>", "  <partlists>")
    painter = _Painter(model)
    for size in range(2, len(model.IkPn) + 1):
        yield f'    <partlist max="{size}">'
        for group in range(size):
            yield from _sections(model, size, group, painter.png(size, group).hex())
        yield "    </partlist>"
    yield from ("  </partlists>", "</partdsaobj>")


def _sections(model: DSA, size: int, group: int, picture: str) -> Iterator[str]:
    """Describe each box of a group."""
    boxes = model.IkPn[size - 1][group]
    value = escape(
        model._kind.dumped_values(model._predictions[size - 1], model.coefficients[size - 1])[group]
    )
    for section, box in enumerate(boxes, 1):
        yield (
            f'      <partition name="p{group + 1}" section="{section}" numsections="{len(boxes)}" '
            f'max="{size}" numobs="{model.tablist[size - 1][group]}" predictedvalue="{value}">'
        )
        yield '        <image type="PNG">'
        for start in range(0, len(picture), _HEX_PER_LINE):
            yield f"          <data>{picture[start : start + _HEX_PER_LINE]}</data>"
        yield "        </image>"
        for name, (low, high) in box.items():
            kind = "numeric" if model.var_levels[name] is None else "factor"
            yield f'        <interval varname="{escape(name)}" type="{kind}">'
            yield f'          <range lower="{format_number(low, 15)}" upper="{format_number(high, 15)}"/>'
            yield "        </interval>"
        yield "      </partition>"


class _Painter:
    """Draws each group on one small figure, on a scale that all groups share."""

    def __init__(self, model: DSA) -> None:
        from matplotlib.figure import Figure

        self._model = model
        self._figure = Figure(figsize=(2, 2), dpi=_PIXELS / 2)
        self._ax = self._figure.add_axes((0.27, 0.15, 0.68, 0.8))
        self._ax.tick_params(labelsize=7)

    def png(self, size: int, group: int) -> bytes:
        """Draw one group of one size."""
        model, ax = self._model, self._ax
        for artist in [*ax.lines, *ax.patches]:
            artist.remove()
        model._kind.draw(ax, model._predictions[size - 1], model.datalist, group)
        picture = io.BytesIO()
        self._figure.savefig(picture, format="png", dpi="figure", metadata={"Software": None})
        return picture.getvalue()
