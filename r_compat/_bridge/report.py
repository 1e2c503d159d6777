"""What `cross_check` found."""

from collections.abc import Callable, Iterator, Sequence
from textwrap import fill
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

TOLERANCE = 1e-6


class Verdict(NamedTuple):
    """How one comparison ended, and what was compared, where it first differed, or why it was skipped."""

    result: Literal["agrees", "differs", "skipped"]
    detail: str


Checks = Iterator[tuple[str, Verdict]]
"""Verdicts by the names of their checks."""


def first_difference(
    ours: Any, theirs: Any, name_place: Callable[..., str], unit: float = 1.0, other: str = "in R"
) -> Verdict | None:
    """Find where two arrays first differ by more than the tolerance, relative or in `unit`."""
    ours, theirs = np.asarray(ours, dtype=float), np.asarray(theirs, dtype=float)
    assert ours.shape == theirs.shape
    apart = ~np.isclose(ours, theirs, TOLERANCE, TOLERANCE * unit, equal_nan=True)
    if not apart.any():
        return None
    place = tuple(np.argwhere(apart)[0].tolist())
    return Verdict(
        "differs", f"{name_place(*place)} is {ours[place]:.9g} here and {theirs[place]:.9g} {other}"
    )


class CrossCheck:
    """What was compared with R, what was skipped and why, and where the two first differ.

    Print it for the whole report. It is true if `ok` is.
    """

    def __init__(self, verdicts: dict[str, Verdict], versions: Sequence[str]) -> None:
        self._verdicts = verdicts
        self._versions = versions

    @property
    def ok(self) -> bool:
        """Whether something was compared, and nothing differs."""
        results = [verdict.result for verdict in self._verdicts.values()]
        return "agrees" in results and "differs" not in results

    @property
    def table(self) -> pd.DataFrame:
        """By check: its ``result`` ("agrees", "differs" or "skipped") and the ``detail``."""
        index = pd.Index(list(self._verdicts), name="check")
        return pd.DataFrame(list(self._verdicts.values()), index)

    @property
    def first_difference(self) -> str | None:
        """The first check that differs, and the place; None if none does."""
        differing = (
            f"{check}: {detail}" for check, (result, detail) in self._verdicts.items() if result == "differs"
        )
        return next(differing, None)

    def __bool__(self) -> bool:
        return self.ok

    def __repr__(self) -> str:
        results: list[str] = [verdict.result for verdict in self._verdicts.values()]
        counts = "{} agree, {} differ, {} skipped".format(
            *map(results.count, ("agrees", "differs", "skipped"))
        )
        lines = [
            f"Cross-check with {', '.join(self._versions)}",
            f"{'OK' if self.ok else 'NOT OK'}: {counts}",
            "",
        ]
        for check, (result, detail) in self._verdicts.items():
            lines.append(fill(f"{result:<8} {check}: {detail}", 100, subsequent_indent=" " * 9))
        return "\n".join(lines)
