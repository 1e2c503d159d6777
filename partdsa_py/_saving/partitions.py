"""Partitions and cards as JSON values. JSON has no infinity, so an open end is left out."""

from collections.abc import Sequence
from math import inf
from typing import Any

from partdsa_py._checks import is_whole
from partdsa_py._data.variable import Variable
from partdsa_py._estimates.saved import require
from partdsa_py._rules.card import Card, Item
from partdsa_py._search.partition import Condition, Partition


def partition_to_list(partition: Partition) -> list[Any]:
    """Give groups of boxes of conditions as nested lists."""
    return [[list(map(_condition_to_dict, box)) for box in group] for group in partition]


def partition_from_list(saved: Any, variables: Sequence[Variable]) -> Partition:
    """Check and read what `partition_to_list` gave."""
    partition = tuple(
        tuple(tuple(_condition_from_dict(condition, variables) for condition in box) for box in group)
        for group in saved
    )
    require(partition and all(partition), "partition", "a list of groups of boxes")
    require(len(partition) == 1 or all(map(all, partition)), "partition", "made of boxes with conditions")
    return partition


def card_to_dict(card: Card) -> dict[str, Any]:
    """Give each item as its condition with its points, and the totals at which the groups begin."""
    items = [_condition_to_dict(item.condition) | {"points": item.points} for item in card.items]
    return {"items": items, "thresholds": list(card.thresholds)}


def card_from_dict(saved: Any, variables: Sequence[Variable]) -> Card:
    """Check and read what `card_to_dict` gave."""
    items = tuple(Item(_condition_from_dict(item, variables), item["points"]) for item in saved["items"])
    thresholds = tuple(saved["thresholds"])
    numbers = [*thresholds, *(item.points for item in items)]
    require(
        all(is_whole(number) and 0 < number < 2**31 for number in numbers), "points", "whole and positive"
    )
    require(list(thresholds) == sorted(set(thresholds)), "thresholds", "ascending")
    return Card(items, thresholds)


def _condition_to_dict(condition: Condition) -> dict[str, Any]:
    saved: dict[str, Any] = {
        "variable": condition.variable,
        "missing": bool(condition.missing),
        "unseen": bool(condition.unseen),
    }
    if condition.levels is not None:
        saved["levels"] = sorted(condition.levels)
    elif condition.low >= condition.high:
        saved["no_value"] = True
    else:
        ends = {"above": condition.low, "up_to": condition.high}
        saved |= {name: float(end) for name, end in ends.items() if abs(end) != inf}
    return saved


def _condition_from_dict(saved: dict[str, Any], variables: Sequence[Variable]) -> Condition:
    position, missing, unseen = saved["variable"], saved["missing"], saved["unseen"]
    require(is_whole(position) and 0 <= position < len(variables), "variable", "the position of a variable")
    require(isinstance(missing, bool) and isinstance(unseen, bool), "missing", "true or false")
    variable = variables[position]
    require(("levels" in saved) == (variable.kind == "unordered"), "levels", "given for unordered variables")
    if "levels" in saved:
        levels = frozenset(saved["levels"])
        known = all(is_whole(level) and 0 <= level < len(variable.levels) for level in levels)
        require(known, "levels", "positions of levels")
        return Condition(position, levels=levels, missing=missing, unseen=unseen)
    if saved.get("no_value"):
        return Condition(position, inf, -inf, None, missing, unseen)
    low, high = saved.get("above", -inf), saved.get("up_to", inf)
    require({type(low), type(high)} <= {int, float} and low < high, "above", "a number below 'up_to'")
    return Condition(position, float(low), float(high), None, missing, unseen)
