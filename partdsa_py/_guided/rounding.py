"""The roundest cut that costs next to nothing."""

from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from itertools import pairwise
from math import inf, nextafter

import numpy as np

from partdsa_py._arrays import Floats, Integers
from partdsa_py._guided.features import Features
from partdsa_py._guided.target import Target
from partdsa_py._guided.ties import TIE
from partdsa_py._search.partition import Condition, Partition
from partdsa_py._search.routing import assign_groups


def roundest_cut(values: Floats, explained: Floats, start: int, tolerance: float) -> float:
    """Choose a cut among distinct ascending `values`, near the gap `start`.

    `explained[k]` is what a cut between values k and k + 1 explains. The cut stays among the neighbouring
    gaps that explain at most `tolerance` less than `start` does.
    """
    too_costly = (explained < explained[start] - tolerance).nonzero()[0]
    first = too_costly[too_costly < start].max(initial=-1) + 1
    stop = too_costly[too_costly > start].min(initial=len(explained))
    low, high, below, above = (Decimal(repr(float(values[k]))) for k in (first, stop, start, start + 1))
    middle = (below + above) / 2
    unit = Decimal(1).scaleb(max(abs(low), abs(high)).adjusted() + 1)
    while True:
        for step in (unit, unit / 2):
            near = [(middle / step).to_integral_value(way) * step for way in (ROUND_FLOOR, ROUND_CEILING)]
            if inside := [cut for cut in near if low <= cut <= high]:
                cut = float(min(inside, key=lambda cut: (cut == high, abs(cut - middle)))) + 0.0
                # The largest value must stay above the cut, which then reads "< 65", not "≤ 65".
                return cut if cut < values[stop] else nextafter(float(values[stop]), -inf)
        unit /= 10


def gap_of(values: Floats, cut: float) -> int:
    """Find the gap between distinct ascending `values` that a cut lies in."""
    return int(np.searchsorted(values, cut, side="right")) - 1


def with_round_cuts(partition: Partition, target: Target, min_bucket: int) -> Partition:
    """Move each cut to the roundest place, and then onto its neighbour, as far as that costs next to nothing."""
    features = target.features
    for feature, cut in _cuts_in(partition):
        if features.can_be_rounded(feature):
            values, explained = _profile(partition, features, target.values, feature, cut, min_bucket)
            if len(values):
                roundest = roundest_cut(values, explained, gap_of(values, cut), target.tolerance)
                partition = _moved(partition, feature, cut, roundest)
    simpler = _with_a_cut_less(partition, target, min_bucket)
    return partition if simpler is None else with_round_cuts(simpler, target, min_bucket)


def _cuts_in(partition: Partition) -> list[tuple[int, float]]:
    return sorted({(c.variable, c.high) for group in partition for box in group for c in box if c.high < inf})


def _with_a_cut_less(partition: Partition, target: Target, min_bucket: int) -> Partition | None:
    """Make one of two neighbouring cuts, such as 7 and 10, if any pair can spare one."""
    merged = [
        _moved(partition, feature, *move)
        for (feature, cut), (next_feature, next_cut) in pairwise(_cuts_in(partition))
        if feature == next_feature
        for move in ((cut, next_cut), (next_cut, cut))
    ]
    best, least = None, target.explained_by(target.groups_of(partition)) - target.tolerance if merged else inf
    for candidate in merged:
        groups = target.groups_of(candidate)
        if (
            np.bincount(groups, minlength=len(partition)).min() >= min_bucket
            and (explained := target.explained_by(groups)) > least
        ):
            best, least = candidate, explained + TIE
    return best


def _profile(
    partition: Partition, features: Features, target: Floats, feature: int, cut: float, min_bucket: int
) -> tuple[Floats, Floats]:
    """Give the values that a cut could pass, and what the groups explain with it in each gap between them."""
    boxes = tuple((box,) for group in partition for box in group)
    group_of_box = np.repeat(np.arange(len(partition)), [len(group) for group in partition])
    column, weights = features.values[feature], features.weights / features.weights.sum()

    def box_of_row(values: Floats) -> Integers:
        columns = {c.variable: features.values[c.variable] for (box,) in boxes for c in box} | {
            feature: values
        }
        return assign_groups(boxes, features.variables, columns, len(column))

    now = box_of_row(column)
    borders = np.array(
        [any(c.variable == feature and cut in (c.low, c.high) for c in box) for (box,) in boxes]
    )
    rows = borders[now].nonzero()[0]
    rows = rows[column[rows].argsort(kind="stable")]
    lower, upper = (box_of_row(np.full(len(column), side))[rows] for side in (cut, nextafter(cut, inf)))
    is_low = column[rows] <= cut
    lower, upper = np.where(is_low, now[rows], lower), np.where(is_low, upper, now[rows])
    lasts = np.diff(column[rows]).nonzero()[0]

    def sums_by_gap(label_of_box: Integers, amounts: Floats) -> Floats:
        """Add up by label, as labels × gaps. Each row that the cut passes moves to its lower box."""
        moves = np.zeros((label_of_box.max() + 1, len(rows) + 1))
        places = np.arange(1, len(rows) + 1)
        moves[label_of_box[lower], places] = amounts[rows]
        moves[label_of_box[upper], places] -= amounts[rows]
        moved = moves.cumsum(axis=1)
        current = np.bincount(label_of_box[now], amounts, len(moves))
        return moved[:, lasts + 1] + (current - moved[:, is_low.sum()])[:, None]

    totals, sizes = sums_by_gap(group_of_box, weights * target), sums_by_gap(group_of_box, weights)
    explained = (totals**2 / sizes.clip(min=1e-12)).sum(axis=0)
    least = np.bincount(now, minlength=len(boxes)).clip(1, min_bucket)
    too_small = sums_by_gap(np.arange(len(boxes)), np.ones(len(column))) < least[:, None]
    explained[too_small[borders].any(axis=0)] = -inf
    values = np.unique(column[rows])
    start = gap_of(values, cut)
    if (
        not 0 <= start < len(explained) or explained[start] == -inf
    ):  # a box without rows holds the cut in place
        return values[:0], explained[:0]
    return values, explained


def _moved(partition: Partition, feature: int, cut: float, to: float) -> Partition:
    """Move a cut, and drop any box that this leaves without room."""

    def moved(c: Condition) -> Condition:
        if c.variable != feature:
            return c
        return c._replace(low=to if c.low == cut else c.low, high=to if c.high == cut else c.high)

    groups = ((tuple(map(moved, box)) for box in group) for group in partition)
    return tuple(tuple(box for box in group if all(c.low < c.high for c in box)) for group in groups)
