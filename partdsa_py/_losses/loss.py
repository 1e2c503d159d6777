"""A loss, made ready for one data set."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from partdsa_py._arrays import Flags, Floats, Integers
from partdsa_py._search.response import Response

PAPER_MPD = 0.05

_KEYWORD = r" \([a-z]+\)"
"""The option that chose a setting, as in "1825 (auto)". It means nothing to the reader of a paper."""


@dataclass(frozen=True, eq=False)
class Loss:
    """The response that the search works on, and what the summary says about it."""

    name: str
    source: Response | Callable[[Integers | None], Response]
    """The response, or what makes it from the folds."""
    column_names: list[Any]
    case_weights: Floats
    row_weights: Floats | float = 1.0
    """The censoring weights: 1, or an array that broadcasts to rows × response columns."""
    horizon: float | None = None
    times: Floats | None = None
    qualifier: str = ""
    """What follows the loss's title in the summary."""
    details: tuple[tuple[str, str], ...] = ()
    default_mpd: float | str = PAPER_MPD
    """Where the noise can be small, as in numbers and classes, a price per cut would buy dozens of clauses."""
    title: str = ""

    @cached_property
    def censoring_weights(self) -> Floats:
        """Rows × response columns, without the case weights. Read-only: the response may share them."""
        return np.broadcast_to(self.row_weights, (len(self.case_weights), len(self.column_names)))

    def response(self, folds: Integers | None = None) -> Response:
        """Give the response. Only the doubly robust loss looks at the folds, for cross-fitting."""
        return self.source if isinstance(self.source, Response) else self.source(folds)

    def effective_size(self, rows: Flags | None = None) -> float:
        """Give Kish's sample size at the last time, with a case weight counting as that many rows."""
        weights = self.censoring_weights[:, -1]
        weighted = weights * self.case_weights
        if rows is not None:
            weighted *= rows
        total, squares = float(weighted.sum()), float(np.einsum("i,i", weighted, weights))
        return total / squares * total if total > 0 else 0.0

    def facts(self) -> list[tuple[str, str]]:
        """List the loss and its settings, for the summary."""
        return [("Loss", f"{self.name} ({self.title}{self.qualifier})"), *self.details]

    def sentence(self) -> str:
        """Name the loss and its settings, for the methods of a paper."""
        settings = "; ".join(
            f"{name if name.startswith('Brier') else name.lower()}: {re.sub(_KEYWORD, '', value)}"
            for name, value in self.details
        )
        return f"The loss function was the {self.title}{self.qualifier}{f' ({settings})' * bool(settings)}."


def with_case_weights(weights: Floats, case_weights: Floats) -> Floats:
    """Multiply rows × columns by the case weights, sparing the copy where those are all 1."""
    return weights if (case_weights == 1).all() else weights * case_weights[:, None]


def in_every_column(weights: Floats, n_columns: int) -> Floats:
    """Repeat one weight per row as rows × columns."""
    return weights.repeat(n_columns).reshape(-1, n_columns)
