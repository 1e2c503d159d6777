"""R's XML description of a model, with a small picture of each group."""

import io
import os
import sys
from collections.abc import Iterator
from html import escape
from typing import IO, Any

import numpy as np

from partdsa_py._for_r import label, write_atomically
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
    boxes, predicted = model.IkPn[size - 1][group], model._predictions[size - 1][group]
    value = (
        f"{model._printed_means(size)[group]:f}"
        if model.y_levels is None
        else escape(label(model.y_levels[predicted]))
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
        """Draw a group's classes or numbers. Censored outcomes are not kept, so draw the groups' means."""
        model, ax = self._model, self._ax
        for artist in [*ax.lines, *ax.patches]:
            artist.remove()
        if model.datalist is None:
            ax.bar(
                range(1, size + 1),
                model._predictions[size - 1],
                color=np.where(np.arange(size) == group, "C0", "0.8"),
            )
            ax.set(xlim=(0.4, size + 0.6), xticks=range(1, size + 1))
        elif model.y_levels is None:
            ax.update_datalim(np.column_stack([np.ones_like(model.datalist[0][0]), model.datalist[0][0]]))
            ax.boxplot(model.datalist[size - 1][group], widths=0.5, manage_ticks=False)
            ax.set(xlim=(0.5, 1.5), xticks=[])
        else:
            counts = model.datalist[size - 1][group].value_counts()
            ax.bar(range(len(counts)), counts / max(counts.sum(), 1), color="C0")
            ax.set_xticks(range(len(counts)), list(map(label, counts.index)), parse_math=False)
            ax.set_ylim(0, 1)
        picture = io.BytesIO()
        self._figure.savefig(picture, format="png", dpi="figure", metadata={"Software": None})
        return picture.getvalue()
