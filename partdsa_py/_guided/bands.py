"""Cutting a score's totals into groups, and writing those groups as boxes."""

from bisect import bisect_right
from collections.abc import Sequence
from math import inf

import numpy as np

from partdsa_py._data.variable import Variable
from partdsa_py._guided.points import Term, totals_of
from partdsa_py._guided.target import Target
from partdsa_py._guided.ties import first_best_by_column
from partdsa_py._search.partition import Box, Condition, Partition
from partdsa_py._search.search import Settings


def best_bands(terms: Sequence[Term], target: Target, limits: Settings) -> list[tuple[int, ...]]:
    """For each size from 1, give the thresholds that explain most of the target, by dynamic programming."""
    totals, weights = totals_of(terms, target.features), target.features.weights
    distinct, place = np.unique(totals, return_inverse=True)
    # Entry [first, stop] is of the band from one distinct total up to before another.
    counts, sizes, sums = (
        (so_far := np.append(0.0, np.bincount(place, values).cumsum())) - so_far[:, None]
        for values in (np.ones(len(totals)), weights, weights * target.values)
    )
    explained = np.full(counts.shape, -inf)
    np.divide(sums**2, sizes, out=explained, where=(counts >= limits.min_bucket) & (sizes > 0))
    best = explained[0]
    thresholds: list[tuple[int, ...]] = [()] * len(best)
    found = [thresholds[-1]]
    while len(found) < limits.max_groups:
        with_one_more = best[:-1, None] + explained[:-1]
        best = with_one_more.max(axis=0)
        if best[-1] == -inf:
            break
        thresholds = [
            (*thresholds[first], int(distinct[first])) for first in first_best_by_column(with_one_more)
        ]
        found.append(thresholds[-1])
    return found


def bands_as_boxes(
    terms: Sequence[Term], thresholds: Sequence[int], variables: Sequence[Variable]
) -> Partition:
    """Ask about one condition after another, the weightiest first, until the band is settled."""
    terms = sorted(terms, key=lambda term: -term.points)
    groups: list[list[Box]] = [[] for _ in range(len(thresholds) + 1)]

    def ask(box: dict[int, Condition], position: int, total: int, to_come: int) -> None:
        group = bisect_right(thresholds, total)
        if group == bisect_right(thresholds, total + to_come):
            groups[group].append(tuple(box[feature] for feature in sorted(box)))
            return
        condition, points = terms[position]
        feature = condition.variable
        for side, earned in ((condition, points), (_opposite(condition, variables[feature]), 0)):
            if (both := _both(box.get(feature, side), side)) is not None:
                ask(box | {feature: both}, position + 1, total + earned, to_come - points)

    ask({}, 0, 0, sum(term.points for term in terms))
    return tuple(map(tuple, groups))


def _opposite(condition: Condition, variable: Variable) -> Condition:
    if condition.levels is not None:
        return condition._replace(levels=frozenset(range(len(variable.levels))) - condition.levels)
    if condition.high == inf:
        return condition._replace(low=-inf, high=condition.low)
    return condition._replace(low=condition.high, high=inf)


def _both(one: Condition, other: Condition) -> Condition | None:
    if one.levels is not None and other.levels is not None:
        return one._replace(levels=one.levels & other.levels) if one.levels & other.levels else None
    low, high = max(one.low, other.low), min(one.high, other.high)
    return one._replace(low=low, high=high) if low < high else None
