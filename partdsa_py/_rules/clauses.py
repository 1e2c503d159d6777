"""Turning a group's disjoint boxes into few, wide clauses."""

from collections.abc import Sequence

from partdsa_py._data.variable import Variable
from partdsa_py._rules.masks import Space
from partdsa_py._search.partition import Box, Partition


def simplify(partition: Partition, variables: Sequence[Variable], routing: bool = False) -> list[list[Box]]:
    """Give each group as clauses, which may overlap, that hold exactly the patients of its boxes.

    Unseen levels, and missing values where training had none, count as patients only with `routing`.
    """
    space = Space(partition, variables, routing)
    groups = [space.meeting(space.everything, [space.encode(box) for box in group]) for group in partition]
    simplified = []
    for own in groups:
        others = [mask for group in groups if group is not own for mask in group]
        clauses = [_widened(mask, others, space) for mask in own]
        if len(clauses) > 1:
            clauses = _without_covered(clauses, space)
        simplified.append([space.decode(mask) for mask in clauses])
    return simplified


def _widened(mask: int, others: list[int], space: Space) -> int:
    """Grow a box until it touches `others` on every side, first by dropping whole conditions."""
    needed = []
    for field in space.constrained(mask):
        if space.meeting(mask | field.bits, others):
            needed.append(field)
        else:
            mask |= field.bits
    for field in needed:
        free = field.bits
        for other in space.meeting(mask | field.bits, others):
            free &= ~other
        mask = field.widened(mask, free)
    return mask


def _without_covered(clauses: list[int], space: Space) -> list[int]:
    """Put the clauses in reading order, and drop those that the rest cover, longest first."""

    def reading_order(mask: int) -> tuple[int, list[int], int]:
        positions = [field.position for field in space.constrained(mask)]
        return len(positions), positions, mask

    kept = sorted(set(clauses), key=reading_order)
    for clause in kept[::-1]:
        rest = [other for other in kept if other != clause]
        if _is_covered(clause, rest, space):
            kept = rest
    return kept


def _is_covered(mask: int, clauses: list[int], space: Space) -> bool:
    """Say whether every patient of `mask` meets one of the clauses."""
    clauses = space.meeting(mask, clauses)
    if not clauses:
        return False
    # Taking away the clause that leaves least keeps the recursion shallow.
    nearest = min(clauses, key=lambda clause: (mask & ~clause).bit_count())
    for field in space.constrained(nearest):
        outside = mask & field.bits & ~nearest
        if outside and not _is_covered(mask & ~field.bits | outside, clauses, space):
            return False
        mask &= ~outside
    return True
