"""Boxes, groups and partitions as plain values."""

from math import inf
from typing import NamedTuple


class Condition(NamedTuple):
    """What a box asks of one coded variable.

    A number or an ordered level must lie in ``(low, high]``; ``low=inf, high=-inf`` admits none, which
    leaves "is missing". An unordered level must be in `levels`. `missing` and `unseen` say whether a
    missing value and a level that training never saw are admitted. They are set on every condition, also
    where training had no such row, so that a partition holds every possible patient exactly once.
    """

    variable: int
    low: float = -inf
    high: float = inf
    levels: frozenset[int] | None = None
    missing: bool = False
    unseen: bool = False


Box = tuple[Condition, ...]
"""An AND of conditions, at most one per variable, in the order of the variables."""

Group = tuple[Box, ...]
"""An OR of boxes that do not overlap."""

Partition = tuple[Group, ...]


def variables_in(partition: Partition) -> list[int]:
    """List the variables that some box asks about."""
    return sorted({condition.variable for group in partition for box in group for condition in box})
