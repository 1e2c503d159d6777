"""One row of the benchmark, and how it is written."""

from collections.abc import Iterable
from math import isinf, isnan
from typing import NamedTuple

from validation.benchmark.peers import PATIENCE
from validation.reporting import markdown_table


def duration(seconds: float) -> str:
    """Write a time in a fitting unit."""
    if isnan(seconds) or isinf(seconds):
        return "not measured" if isnan(seconds) else f"over {PATIENCE} s"
    return f"{seconds:.3g} s" if seconds >= 0.9995 else f"{seconds * 1000:.3g} ms"


class Comparison(NamedTuple):
    """Our seconds, or bytes, and another's. `target` is the least ratio of theirs to ours that we aim for."""

    case: str
    ours: float
    against: str
    theirs: float
    target: float | None = None
    is_memory: bool = False

    @property
    def speed(self) -> float:
        """Ours as a multiple of theirs."""
        return self.theirs / self.ours

    def cells(self) -> list[str]:
        """Write the row, with the ratio the way that its target is stated."""
        ours, theirs = (
            f"{amount / 1e6:,.0f} MB" if self.is_memory and not isnan(amount) else duration(amount)
            for amount in (self.ours, self.theirs)
        )
        row = [self.case, ours, self.against, theirs]
        if isnan(self.speed):
            return [*row, "", "", ""]
        as_cost = self.is_memory or (self.speed if self.target is None else self.target) < 1
        more = "as much" if self.is_memory else "as long"
        row.append(f"{1 / self.speed:.2f} × {more}" if as_cost else f"{self.speed:,.2f} × as fast")
        if self.target is None:
            return [*row, "", ""]
        target = f"at most {1 / self.target:g}" if as_cost else f"at least {self.target:,g}"
        return [*row, target, "yes" if self.speed >= self.target else "**no**"]


def comparison_table(comparisons: Iterable[Comparison]) -> str:
    """Lay out rows under their header."""
    header = ["Case", "Ours", "Against", "Theirs", "Ratio", "Target", "Met"]
    return markdown_table(header, (one.cells() for one in comparisons))
