"""Numbers as text, and tables of text."""

from collections.abc import Iterable, Sequence
from math import floor, isfinite, isnan, log10
from typing import NamedTuple

_PHONE_CHARACTERS = 46


class Table(NamedTuple):
    """Rows of text under a header, which may be empty."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    alignment: str
    """A letter per column: l for left, r for right, p for prose that may wrap."""

    @property
    def is_wide(self) -> bool:
        """Whether its columns would not fit side by side on a phone."""
        columns = zip(self.header, *self.rows, strict=False)
        widths = [max(map(len, ["", *heading.split(), *cells])) for heading, *cells in columns]
        return len(widths) > 2 and sum(widths) > _PHONE_CHARACTERS


def number(value: float, digits: int = 4) -> str:
    """Round to significant digits, but keep every digit before the point."""
    if not isfinite(value):
        return "" if isnan(value) else str(value)
    return f"{value:.0f}" if 10 ** (digits - 1) <= abs(value) < 1e12 else f"{value + 0.0:.{digits}g}"


def common_style(values: Iterable[float], digits: int = 4) -> str:
    """Choose one format for many numbers, with this many significant digits for the largest."""
    largest = max((abs(value) for value in values if isfinite(value)), default=0.0) or 1.0
    return f".{max(0, digits - 1 - floor(log10(largest)))}f" if 1e-5 < largest < 1e9 else f".{digits - 1}e"


def in_style(values: Iterable[float], style: str) -> list[str]:
    """Format numbers alike, and leave a gap for NaN."""
    return ["" if isnan(value) else format(value, style) for value in values]


def capitalised(text: str) -> str:
    """Begin with a capital, unless the first word has its own way with them, as "pCR" has."""
    return text[:1].upper() + text[1:] if text.partition(" ")[0].islower() else text


def counted(weight: float) -> str:
    """Write a number of patients, which case weights may have made fractional."""
    return f"{weight:,.0f}" if weight >= 100 else number(weight, 3)


def in_a_row(texts: Sequence[str], joint: str = "and") -> str:
    """Join as in "a, b and c"."""
    return f" {joint} ".join(filter(None, (", ".join(texts[:-1]), *texts[-1:])))
