"""The description of one covariate."""

from typing import Literal, NamedTuple

Kind = Literal["numeric", "ordered", "unordered"]

UNSEEN_LEVEL = -1.0
"""The code of a level that training never saw. A missing value is coded NaN."""


class Variable(NamedTuple):
    """A covariate as training saw it. A category is coded by its position in `levels`."""

    name: str
    kind: Kind = "numeric"
    levels: tuple[str, ...] = ()
    has_missing: bool = False
    expression: str | None = None
    """How a formula computes it from columns; None if it is the column `name` as it stands."""
