"""What a reader of the rules meets: how much there is to read, and where they seem to contradict themselves."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from math import isfinite

from partdsa_py._data.variable import Variable
from partdsa_py._rules.clauses import simplify
from partdsa_py._rules.masks import Field, Space
from partdsa_py._search.partition import Condition, Partition


def count_reading(partition: Partition, variables: Sequence[Variable]) -> tuple[int, int]:
    """Count the distinct cuts in the printed rules, and their conditions."""
    conditions = [c for clauses in simplify(partition, variables) for clause in clauses for c in clause]
    cuts = {(c.variable, cut) for c in conditions for cut in _cuts(c, variables[c.variable])}
    return len(cuts), len(conditions)


def _cuts(condition: Condition, variable: Variable) -> list[object]:
    """Name a set of levels as its opposite is named. A condition on being missing alone is one cut."""
    if (levels := condition.levels) is not None:
        return [levels if 0 in levels else frozenset(range(len(variable.levels))) - levels]
    return [*filter(isfinite, (condition.low, condition.high))] or [None]


def contradiction_notes(partition: Partition, variables: Sequence[Variable]) -> list[str]:
    """Point out each covariate that moves some patients to a higher group, and others to a lower one.

    The groups are in order of risk. The patients need only be possible: no rows are looked at.
    """
    space = Space(partition, variables, routing=False)
    groups = [space.meeting(space.everything, [space.encode(box) for box in group]) for group in partition]
    notes = []
    for field in space.fields.values():
        if (found := _both_ways(field, _moves(field, groups, space))) is not None:
            (low, high), (other_low, other_high) = found
            name = variables[field.position].title
            change = f"The same change of {name}" if field.kind == "unordered" else f"A higher {name}"
            notes.append(
                f"{change} moves some patients up, from group {low} to {high}, and others down, from group "
                f"{other_high} to {other_low}. Unless you expect that, it may be chance."
            )
    return notes


_Groups = tuple[int, int]
_Moves = dict[tuple[int, int], _Groups]


def _moves(field: Field, groups: list[list[int]], space: Space) -> _Moves:
    """Map each change of one variable that can raise a patient's group to the groups before and after."""
    moves: _Moves = {}
    for (low, lower), (high, higher) in combinations(enumerate(groups, start=1), 2):
        for mask in lower:
            if field.bits & ~mask:
                for other in space.meeting(mask | field.bits, higher):
                    moves.setdefault((mask & field.values, other & field.values), (low, high))
    return {change: pair for change, pair in moves.items() if all(change)}


def _both_ways(field: Field, moves: _Moves) -> tuple[_Groups, _Groups] | None:
    def opposed() -> Iterator[tuple[_Groups, _Groups]]:
        for (before, after), up in moves.items():
            for (start, end), down in moves.items():
                if (
                    before & end and after & start
                    if field.kind == "unordered"
                    else before < after and start > end
                ):
                    yield up, down

    return next(opposed(), None)
