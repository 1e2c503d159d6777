"""Cutting and joining boxes."""

from itertools import combinations
from math import inf

from partdsa_py._for_r import Box, Condition, Group


def halves(box: Box, variable: int, value: float) -> tuple[Box, Box]:
    """Give the part of a box at or below `value`, and the part above."""
    whole = next((c for c in box if c.variable == variable), Condition(variable))
    return _with(box, whole._replace(high=value)), _with(box, whole._replace(low=value))


def joined(boxes: Group) -> Group:
    """Join the first pair of touching boxes into the earlier one, until none is left."""
    for i, j in combinations(range(len(boxes)), 2):
        union = _union(boxes[i], boxes[j])
        if union is not None:
            return joined((*boxes[:i], union, *boxes[i + 1 : j], *boxes[j + 1 :]))
    return boxes


def _union(one: Box, other: Box) -> Box | None:
    """Give the box that two make, if they differ in one variable alone and meet there."""
    differing = sorted(set(one) ^ set(other))
    if len(differing) != 2:
        return None
    lower, upper = differing
    if lower.variable != upper.variable or lower.high != upper.low:
        return None
    return _with(one, lower._replace(high=upper.high))


def _with(box: Box, condition: Condition) -> Box:
    others = [c for c in box if c.variable != condition.variable]
    asks_something = condition.low > -inf or condition.high < inf
    return tuple(sorted([*others, condition] if asks_something else others))
