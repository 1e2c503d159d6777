"""Numbers, vectors and matrices as R's console prints them, 80 characters wide."""

from collections.abc import Sequence
from math import ceil, floor, isfinite, isnan
from typing import Any

import pandas as pd

from partdsa_py._for_r import label

_WIDTH = 80


def format_numbers(values: Any, digits: int = 7) -> list[str]:
    """Write numbers alike, each to at least `digits` significant digits, in the narrower notation."""
    numbers = [float(value) + 0.0 for value in values]
    parts = [f"{abs(number):.{digits - 1}e}".split("e") for number in numbers if isfinite(number)]
    shapes = [(len(mantissa.rstrip("0")) - 2, int(exponent)) for mantissa, exponent in parts] or [(0, 0)]
    decimals = max(0, *(after - exponent for after, exponent in shapes))
    fixed, scientific = (
        [f"{number:{style}}" if isfinite(number) else _special(number) for number in numbers]
        for style in (f".{decimals}f", f".{max(shapes)[0]}e")
    )
    return min(fixed, scientific, key=lambda texts: max(map(len, texts), default=0))


def _special(number: float) -> str:
    return "NA" if isnan(number) else "Inf" if number > 0 else "-Inf"


def rounded(value: float, decimals: int) -> float:
    """Round as R does: to the nearer neighbour as floating point measures it, and else to the even one."""
    scale = 10.0**decimals
    below, above = floor(value * scale), ceil(value * scale)
    down, up = value - below / scale, above / scale - value
    return (below if down < up or (down == up and below % 2 == 0) else above) / scale


def format_number(value: float, digits: int = 7) -> str:
    """Write one number as `cat` does, or with 15 digits as `paste` does."""
    return format_numbers([value], digits)[0]


def vector_lines(values: Any) -> list[str]:
    """Print numbers, or a Categorical as a factor."""
    if not isinstance(values, pd.Categorical):
        return _wrapped(format_numbers(values), ">")
    levels = list(map(label, values.categories))
    return [
        *_wrapped([levels[code] if code >= 0 else "<NA>" for code in values.codes], "<"),
        _levels_line(levels),
    ]


def _wrapped(texts: list[str], align: str) -> list[str]:
    width, margin = max(map(len, texts), default=0), len(str(len(texts))) + 2
    per_line = max(1, (_WIDTH - margin) // (width + 1))
    return [
        f"[{start + 1}]".rjust(margin)
        + "".join(f" {text:{align}{width}}" for text in texts[start : start + per_line])
        for start in range(0, len(texts), per_line)
    ]


def _levels_line(levels: list[str]) -> str:
    """List as many of a factor's levels as R finds room for."""
    room, used, n_fitting = _WIDTH - 16, 0, 0
    for level in levels:
        used += len(level) + 1
        n_fitting += used <= room
    if n_fitting == len(levels) or len(levels) == 1:
        return f"Levels: {' '.join(levels)}"
    last = levels[-1:] if n_fitting > 1 else []
    return f"{len(levels)} Levels: {' '.join([*levels[: max(1, n_fitting - 1)], '...', *last])}"


def matrix_lines(matrix: pd.DataFrame, row_names: Sequence[str] | None = None) -> list[str]:
    """Print a table of numbers as a matrix, in blocks of columns where it is too wide."""
    names = ["", *(map(label, matrix.index) if row_names is None else row_names)]
    margin = max(map(len, names))
    blocks: list[list[str]] = []
    for heading, values in matrix.items():
        cells = [label(heading), *format_numbers(values)]
        width = max(map(len, cells)) + 1
        if not blocks or len(blocks[-1][0]) + width > _WIDTH:
            blocks.append([name.ljust(margin) for name in names])
        blocks[-1] = [line + cell.rjust(width) for line, cell in zip(blocks[-1], cells, strict=True)]
    return [line for block in blocks for line in block]


def column_lines(values: Any) -> list[str]:
    """Print numbers as a matrix of one column without names."""
    names = [f"[{row},]".rjust(len(str(len(values))) + 3) for row in range(1, len(values) + 1)]
    return matrix_lines(pd.DataFrame({"[,1]": list(values)}), names)
