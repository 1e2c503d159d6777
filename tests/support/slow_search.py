"""The method written slowly and obviously: every candidate is built, and its risk computed from its rows.

It shares nothing with the compiled search. A box is a dict from variable to a `Region`.
"""

from decimal import Decimal
from fractions import Fraction
from itertools import combinations, pairwise
from math import floor, inf, log
from typing import NamedTuple

import numpy as np

TIE = 1e-11
MISSING, UNSEEN = "missing", "unseen"


class Region(NamedTuple):
    interval: tuple | None  # (low, high]; None admits no number
    extras: frozenset  # MISSING, UNSEEN and the codes of unordered levels


class Cut(NamedTuple):
    gain: float
    variable: int
    value: float | None
    left: frozenset  # the levels, and MISSING, that the cut saw and sends left
    right: frozenset


def shortest_decimal(low, high):
    middle = (Fraction(repr(low)) + Fraction(repr(high))) / 2
    for exponent in range(max(0, Decimal(float(middle)).adjusted()), -330, -1):
        unit = Fraction(10) ** exponent
        below = floor(middle / unit) * unit
        fitting = [value for value in (below, below + unit) if low <= float(value) < high]
        if fitting:
            return float(min(fitting, key=lambda value: abs(value - middle)))
    raise AssertionError


def column_costs(response, rows, trained=None):
    """Σ w·cost per column over `rows`, predicted from the rows `trained`, or from themselves."""
    y, w = response.y[rows], response.w[rows]
    source = rows if trained is None else trained
    weight, total = response.w[source].sum(0), (response.w[source] * response.y[source]).sum(0)
    overall = (response.w * response.y).sum(0) / response.w.sum(0)
    mean = np.where(weight > 0, total / np.maximum(weight, 1e-300), overall)
    if response.cost == "squared":
        cost = (y - mean) ** 2
    elif response.cost == "absolute":
        cost = abs(y - (mean > 0.5 + TIE))
    else:
        if trained is not None:
            mean = (total + response.prior_weight * overall) / (weight + response.prior_weight)
        cost = y * np.log(np.where(y > 0, y, 1) / np.maximum(mean, 1e-300)) - (y - mean)
    return (w * (cost if response.offset is None else cost + response.offset[rows])).sum(0)


class SlowSearch:
    def __init__(self, columns, variables, response, case_weights, settings, held_out=None):
        self.columns, self.variables, self.response = columns, variables, response
        self.case_weights, self.settings = case_weights, settings
        self.training = case_weights > 0 if held_out is None else (case_weights > 0) & ~held_out
        self.weighted = self.training & (response.w.sum(1) > 0)
        self.counted = self.training & (response.w[:, -1] > 0)
        self.scale = response.a / response.w[self.training].sum(0)
        self.noise = 1e-13 * self.risk([[{}]])
        self.cuts_by_age = []
        self.found = {}
        self.moves_taken = []

    # Geometry

    def whole(self, variable):
        kind, levels = self.variables[variable].kind, self.variables[variable].levels
        extras = {MISSING} | ({UNSEEN} if kind != "numeric" else set())
        if kind == "unordered":
            return Region(None, frozenset(extras | set(range(len(levels)))))
        return Region((-inf, inf), frozenset(extras))

    def inside(self, box):
        rows = np.ones(self.columns.shape[1], dtype=bool)
        for variable, (interval, extras) in box.items():
            x = self.columns[variable]
            meets = np.isnan(x) & (MISSING in extras)
            for level in extras - {MISSING, UNSEEN}:
                meets |= x == level
            if interval:
                meets |= (interval[0] < x) & (x <= interval[1])
            rows &= meets
        return rows

    def rows_of(self, group):
        return np.any([self.inside(box) for box in group], axis=0)

    def sides(self, box, cut):
        def narrowed(left, right):
            interval, extras = box.get(cut.variable, self.whole(cut.variable))
            lower = upper = None
            if cut.value is not None:
                lower = (interval[0], min(interval[1], cut.value))
                upper = (cut.value, interval[1]) if cut.value < inf else None
            return [
                {**box, cut.variable: Region(lower, extras & left)},
                {**box, cut.variable: Region(upper, extras & right)},
            ]

        sizes = [
            self.case_weights[self.training & self.inside(b)].sum() for b in narrowed(cut.left, cut.right)
        ]
        unknown = self.whole(cut.variable).extras - cut.left - cut.right
        if sizes[0] >= sizes[1] * (1 - TIE):
            return narrowed(cut.left | unknown, cut.right)
        return narrowed(cut.left, cut.right | unknown)

    def joined(self, group):
        for (i, one), (j, other) in combinations(enumerate(group), 2):
            differing = [v for v in one.keys() | other.keys() if one.get(v) != other.get(v)]
            if len(differing) != 1:
                continue
            variable = differing[0]
            intervals = sorted(box[variable].interval for box in (one, other) if box[variable].interval)
            if len(intervals) == 2 and intervals[0][1] != intervals[1][0]:
                continue
            interval = (intervals[0][0], intervals[-1][1]) if intervals else None
            both = {**one, variable: Region(interval, one[variable].extras | other[variable].extras)}
            if both[variable] == self.whole(variable):
                del both[variable]
            return self.joined([*group[:i], both, *group[i + 1 : j], *group[j + 1 :]])
        return group

    def count_cuts(self, partition):
        total = 0
        for variable, described in enumerate(self.variables):
            regions = [box[variable] for group in partition for box in group if variable in box]
            if described.kind == "unordered":
                levels = [*range(len(described.levels)), *([MISSING] if described.has_missing else [])]
                total += len({tuple(level in region.extras for region in regions) for level in levels}) - 1
            else:
                total += len({region.interval[0] if region.interval else inf for region in regions} - {-inf})
        return total

    # Risk

    def risk(self, partition):
        costs = sum(column_costs(self.response, self.training & self.rows_of(group)) for group in partition)
        risks = self.scale * costs
        return risks.max() / self.response.a.max() if self.response.worst_column else risks.sum()

    def lower(self, risk, other):
        return risk < other - TIE * abs(other) - self.noise

    def first_best(self, candidates):
        best = None
        for candidate in candidates:
            risk = self.risk(candidate[0])
            if best is None or self.lower(risk, best[0]):
                best = (risk, candidate)
        return best and best[1]

    # Cuts

    def candidate_cuts(self, rows, variable):
        x = self.columns[variable]
        present = sorted(set(x[rows & ~np.isnan(x)].tolist()))
        missing = frozenset([MISSING] if np.isnan(x[rows]).any() else [])
        if self.variables[variable].kind != "unordered":
            values = [shortest_decimal(low, high) for low, high in pairwise(present)]
            yield from ((value, frozenset(), missing) for value in values)
            if missing:
                yield inf, frozenset(), missing
                yield from ((value, missing, frozenset()) for value in values)
            return
        levels = [*map(int, present), *missing]
        n_columns = len(self.response.a)
        sets = []
        if n_columns == 1 or len(levels) > 10:  # of equal sets, one in the order of the means comes first
            orders = [
                sorted(levels, key=lambda v, k=k: self.level_mean(rows, x, v, k)) for k in range(n_columns)
            ]
            sets = [set(order[:i]) for order in orders for i in range(1, len(levels))]
        if len(levels) <= 10:
            sets += [
                {v for i, v in enumerate(levels) if bits >> i & 1} for bits in range(2, 1 << len(levels), 2)
            ]
        for chosen in sets:
            left = frozenset(chosen if levels[0] in chosen else set(levels) - chosen)
            yield None, left, frozenset(levels) - left

    def level_mean(self, rows, x, level, column):
        y, w = self.response.y[:, column], self.response.w[:, column]
        rows = rows & (np.isnan(x) if level == MISSING else x == level)
        return round(np.average(y, weights=w * rows if w[rows].any() else w), 11)

    def best_cut(self, box):
        key = frozenset(box.items())
        if key not in self.found:
            self.found[key] = self.search_box(box)
        return self.found[key]

    def search_box(self, box):
        inside = self.inside(box)
        if (inside & self.training).sum() < self.settings.min_split:
            return None
        rows, best = inside & self.weighted, None
        for variable in range(len(self.variables)):
            cuts = []
            for value, left, right in self.candidate_cuts(rows, variable):
                on_left = self.inside({variable: Region(None if value is None else (-inf, value), left)})
                parts = [rows & on_left, rows & ~on_left]
                if min((part & self.counted).sum() for part in parts) >= self.settings.min_bucket:
                    drop = column_costs(self.response, rows) - sum(
                        column_costs(self.response, p) for p in parts
                    )
                    cuts.append(Cut(self.scale @ drop, variable, value, left, right))
            top = max((cut.gain for cut in cuts), default=0)
            if top > (best.gain * (1 + TIE) if best else self.noise):
                tied = [cut for cut in cuts if cut.gain >= top * (1 - TIE)]
                best = tied[0] if tied[0].value is None else tied[(len(tied) - 1) // 2]
        return best

    def split(self, partition, i):
        """Group i as (what stays, what leaves, the cut), or None."""
        group, at = partition[i], None
        for b, box in enumerate(group):
            cut = self.best_cut(box)
            if cut and (at is None or cut.gain > self.best_cut(group[at]).gain * (1 + TIE)):
                at = b
        if at is None:
            return None
        cut = self.best_cut(group[at])
        left, right = self.sides(group[at], cut)
        ways = [
            ([*group[:at], stays, *group[at + 1 :]], [leaves])
            for stays, leaves in [(left, right), (right, left)]
        ]
        return self.first_best((self.replaced(partition, {i: a}, b), (a, b, cut)) for a, b in ways)[1]

    # Moves: each yields (partition, the cuts that it makes)

    def replaced(self, partition, changes, appended=None):
        groups = [changes.get(i, group) for i, group in enumerate(partition)] + [appended]
        return [self.joined(group) for group in groups if group]

    def deletions(self, partition):
        for j in range(len(partition)):
            for i in range(j):
                yield self.replaced(partition, {i: partition[i] + partition[j], j: None}), []

    def substitutions(self, partition):
        splits = [self.split(partition, i) for i in range(len(partition))]
        for j, second in enumerate(splits):
            for i, first in enumerate(splits[:j]):
                a, b, cut_i = first or (None, None, None)
                c, d, cut_j = second or (None, None, None)
                if first and second:
                    cuts = [cut_j, cut_i] if cut_j.gain > cut_i.gain * (1 + TIE) else [cut_i, cut_j]
                    yield self.replaced(partition, {i: a + c, j: None}, b + d), cuts
                    yield self.replaced(partition, {i: a + d, j: None}, b + c), cuts
                if second:
                    yield self.replaced(partition, {i: partition[i] + c, j: None}, d), [cut_j]
                    yield self.replaced(partition, {i: partition[i] + d, j: c}), [cut_j]
                if first:
                    yield self.replaced(partition, {i: None, j: partition[j] + a}, b), [cut_i]
                    yield self.replaced(partition, {i: a, j: partition[j] + b}), [cut_i]

    def additions(self, partition):
        for i in range(len(partition)):
            if split := self.split(partition, i):
                yield self.replaced(partition, {i: split[0]}, split[1]), [split[2]]

    # Refinement

    def bordering(self, partition, variable, value):
        boxes = [box for group in partition for box in group if variable in box]
        return [box for box in boxes if value in (box[variable].interval or ())]

    def slid(self, partition, variable, value, to):
        def moved(box):
            if variable not in box or not box[variable].interval:
                return box
            interval = tuple(to if end == value else end for end in box[variable].interval)
            return {**box, variable: box[variable]._replace(interval=interval)}

        return [[moved(box) for box in group] for group in partition]

    def slides(self, partition, variable, value):
        yield partition, value
        boxes = self.bordering(partition, variable, value)
        if not boxes:
            return
        ends = [end for box in boxes for end in box[variable].interval]
        low, high = max(e for e in ends if e < value), min(e for e in ends if e > value)
        x = self.columns[variable][self.weighted & self.rows_of(boxes)]
        leftwards = list(pairwise(sorted(set(x[(low < x) & (x <= value)].tolist()))))[::-1]
        rightwards = list(pairwise(sorted(set(x[(value < x) & (x <= high)].tolist()))))
        for pair in leftwards + rightwards:
            to = shortest_decimal(*pair)
            moved = self.slid(partition, variable, value, to)
            counts = [(self.counted & self.inside(box)).sum() for group in moved for box in group]
            if min(counts) >= self.settings.min_bucket:
                yield moved, to

    def refined(self, partition, new_cuts):
        self.cuts_by_age += [(cut.variable, cut.value) for cut in new_cuts if cut.value not in (None, inf)]
        for _ in range(3 if self.settings.refine else 0):
            self.cuts_by_age = [
                cut for cut in dict.fromkeys(self.cuts_by_age) if self.bordering(partition, *cut)
            ]
            before = list(self.cuts_by_age)
            for position, (variable, value) in enumerate(before):
                partition, to = self.first_best(self.slides(partition, variable, value))
                self.cuts_by_age[position] = (variable, to)
            if self.cuts_by_age == before:
                break
            self.moves_taken.append("slide")
            partition = [self.joined(group) for group in partition]
        return partition

    # The search

    def wins(self, partition, best):
        risk, other = self.risk(partition), self.risk(best)
        if self.settings.price_per_cut:
            price = self.settings.price_per_cut * (self.count_cuts(partition) - self.count_cuts(best))
            return log(max(risk, self.noise)) + price < log(max(other, self.noise)) - TIE
        return self.lower(risk, other) and risk <= other * (1 - self.settings.mpd + TIE)

    def run(self):
        current = [[{}]]
        best = {1: current}
        while True:
            for moves in (self.deletions, self.substitutions):
                move = self.first_best(moves(current))
                if move and self.wins(move[0], best[len(move[0])]):
                    current = best[len(move[0])] = self.refined(*move)
                    self.moves_taken.append(moves.__name__)
                    break
            else:
                move = len(current) < self.settings.max_groups and self.first_best(self.additions(current))
                if not move:
                    return list(best.values())
                current = self.refined(*move)
                if len(current) not in best or self.wins(current, best[len(current)]):
                    best[len(current)] = current
