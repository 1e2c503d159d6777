"""Describing the guide as a sum of a few conditions with small whole points.

Every candidate is "this feature is above that place". Least squares needs only the covariances between the
candidates and the few conditions chosen, and one pass over the rows gives those of a condition with all.
"""

from collections.abc import Sequence
from functools import cache
from math import gcd, inf
from typing import NamedTuple

import numpy as np

from partdsa_py._arrays import Floats, Integers
from partdsa_py._guided.features import Features, sums_by_bin
from partdsa_py._guided.rounding import gap_of, roundest_cut
from partdsa_py._guided.target import Target
from partdsa_py._guided.ties import first_best
from partdsa_py._search.partition import Condition
from partdsa_py._tasks import checkpoint

_BINS = 51
_LEVEL_PRIOR = 5.0  # rows' worth of shrinking, when levels are put in order
_LEAST_GAIN = 0.007  # of the target's variance, for one more condition
_MOST_SWEEPS = 3
_ROUNDING = 1e-10


class Term(NamedTuple):
    """A condition on a feature, and its points, which are positive."""

    condition: Condition
    points: int


class CardLimits(NamedTuple):
    """What a card may look like."""

    max_conditions: int
    max_points: int
    min_bucket: int
    signs: Floats
    """By feature: 1 if the total may only rise with it, -1 if only fall, and else 0."""


def find_points(target: Target, limits: CardLimits) -> list[Term]:
    """Choose the conditions and their points."""
    candidates = _Candidates(target, limits)
    selections = candidates.selections()
    return candidates.card(selections[-1]) if selections else []


def cards_of_each_length(target: Target, limits: CardLimits) -> list[list[Term]]:
    """Give the card of one condition, that of two, and so on."""
    candidates = _Candidates(target, limits)
    return list(map(candidates.card, candidates.selections()))


class _Step(NamedTuple):
    """The rows above `rank` earn `points`, which may be negative."""

    feature: int
    rank: int
    points: int
    cut: float | None = None


class _Candidates:
    """A candidate is numbered feature × _BINS + the last bin below it."""

    def __init__(self, to_describe: Target, limits: CardLimits) -> None:
        target, features, self._tolerance = to_describe
        self._features, self._target, self._limits = features, target, limits
        self._weights = features.weights / features.weights.sum()
        self._ranks, shares = features.ranks_by(features.weights * target, features.weights, _LEVEL_PRIOR)
        held = limits.signs != 0
        self._ranks[held] = features.ranks.dense[held]  # False and True keep their order
        is_coarse = self._ranks.max(axis=1, keepdims=True) < _BINS
        self._bins = np.where(is_coarse, self._ranks, (shares * _BINS).astype(np.intp))
        counts = sums_by_bin(self._bins, np.ones(len(target)), _BINS)
        below = counts.cumsum(axis=1)
        self._is_cut = ((counts > 0) & (np.minimum(below, len(target) - below) >= limits.min_bucket)).ravel()
        self._signs = limits.signs.repeat(_BINS)
        self._shares = self._above(self._weights)
        self._variances = self._shares * (1 - self._shares)
        self._with_target = self._above(self._weights * target)
        self._with_all = cache(self._covariances)

    def _above(self, values: Floats) -> Floats:
        below = sums_by_bin(self._bins, values, _BINS).cumsum(axis=1)
        return (below[:, -1:] - below).ravel()

    def _covariances(self, candidate: int) -> Floats:
        checkpoint()
        feature, last = divmod(candidate, _BINS)
        return (
            self._above(self._weights * (self._bins[feature] > last)) - self._shares * self._shares[candidate]
        )

    def _crossed(self, chosen: list[int]) -> Floats:
        return np.array([self._with_all(c) for c in chosen]).reshape(len(chosen), len(self._shares))

    def _explained_with_each(self, chosen: list[int]) -> Floats:
        """Give what least squares explains with each candidate added, or -inf if a sign would be wrong."""
        crossed = self._crossed(chosen)
        overlaps = np.linalg.inv(crossed[:, chosen]) @ crossed
        sizes = np.linalg.solve(crossed[:, chosen], self._with_target[chosen])
        unexplained = self._with_target - sizes @ crossed
        variances = self._variances - (overlaps * crossed).sum(axis=0)
        added = unexplained / variances.clip(min=_ROUNDING)
        allowed = self._is_cut & (variances > _ROUNDING) & (added * self._signs >= 0)
        if self._signs[chosen].any():
            allowed &= ((sizes[:, None] - overlaps * added) * self._signs[chosen, None] >= 0).all(axis=0)
        return np.where(allowed, sizes @ self._with_target[chosen] + added * unexplained, -inf)

    def selections(self) -> list[list[int]]:
        """Add the best condition and replace each by the best given the others, while that gains enough."""
        chosen: list[int] = []
        so_far, selections = 0.0, []
        while len(chosen) < self._limits.max_conditions:
            each = self._explained_with_each(chosen)
            trial, explained = [*chosen, first_best(each)], each.max()
            if explained <= so_far + _ROUNDING:
                break
            for _ in range(_MOST_SWEEPS):
                before = explained
                for position in range(len(trial)):
                    each = self._explained_with_each(trial[:position] + trial[position + 1 :])
                    if each.max() > explained + _ROUNDING:
                        trial[position], explained = first_best(each), each.max()
                if explained == before:
                    break
            if chosen and explained < so_far + _LEAST_GAIN:
                break
            chosen, so_far = trial, explained
            selections.append(chosen)
        return selections

    def card(self, chosen: list[int]) -> list[Term]:
        """Give the chosen conditions whole points and round cuts."""
        points = self._polished(self._whole_points(chosen))
        divisor = gcd(*points.values())
        steps = [self._step(candidate, points[candidate] // divisor) for candidate in sorted(points)]
        for position, step in enumerate(steps):
            if self._features.can_be_rounded(step.feature):
                steps[position] = self._rounded(step, steps[:position] + steps[position + 1 :])
        return list(map(self._term, sorted(steps)))

    def _whole_points(self, chosen: list[int]) -> dict[int, int]:
        """Scale and round the coefficients, taking the smallest points that fit about as well as any."""
        covariances, with_target = self._crossed(chosen)[:, chosen], self._with_target[chosen]
        sizes = np.linalg.solve(covariances, with_target)
        scales = np.arange(0.55, self._limits.max_points + 0.5, 0.1)
        points = np.round(scales[:, None] * sizes / abs(sizes).max())
        explained = (points @ with_target) ** 2 / ((points @ covariances) * points).sum(axis=1)
        best = points[(explained >= explained.max() - self._tolerance).argmax()]
        return {candidate: int(value) for candidate, value in zip(chosen, best, strict=True) if value}

    def _polished(self, points: dict[int, int]) -> dict[int, int]:
        """Replace each condition in turn by the best one, with the best points, given the others' points."""
        largest = max(map(abs, points.values()))
        values = np.array([sign * value for value in range(1, largest + 1) for sign in (1, -1)])[:, None]
        allowed = self._is_cut & (values * self._signs >= 0)
        for candidate in list(points):
            now = values[:, 0].tolist().index(points.pop(candidate)), candidate
            others, theirs = list(points), np.array(list(points.values()), dtype=float)
            with_others = theirs @ self._crossed(others)
            covariances = theirs @ self._with_target[others] + values * self._with_target
            variances = theirs @ with_others[others] + 2 * values * with_others + values**2 * self._variances
            explained = np.where(allowed, _squared_correlation(covariances, variances), -inf)
            explained[:, others] = -inf
            if explained.max() > explained[now] + _ROUNDING:
                now = divmod(first_best(explained), len(self._shares))
            points[now[1]] = int(values[now[0], 0])
        return points

    def _step(self, candidate: int, points: int) -> _Step:
        """Place a candidate among all the values of its feature."""
        feature, last = divmod(candidate, _BINS)
        return _Step(feature, int(self._ranks[feature, self._bins[feature] <= last].max()), points)

    def _rounded(self, step: _Step, others: list[_Step]) -> _Step:
        """Move a step to the roundest cut that costs next to nothing."""
        ranks, weights = self._ranks[step.feature], self._weights
        rest = sum((s.points * (self._ranks[s.feature] > s.rank) for s in others), np.zeros(len(ranks)))
        rest -= (weights * rest).sum()
        counts, shares, with_target, with_rest = (
            values.sum() - np.bincount(ranks, values).cumsum()[:-1]
            for values in (np.ones(len(ranks)), weights, weights * self._target, weights * rest)
        )
        explained = _squared_correlation(
            (weights * rest * self._target).sum() + step.points * with_target,
            (weights * rest**2).sum() + 2 * step.points * with_rest + step.points**2 * shares * (1 - shares),
        )
        explained[np.minimum(counts, len(ranks) - counts) < self._limits.min_bucket] = -inf
        explained[[other.rank for other in others if other.feature == step.feature]] = -inf
        values = np.unique(self._features.values[step.feature])
        cut = roundest_cut(values, explained, step.rank, self._tolerance)
        return step._replace(rank=gap_of(values, cut), cut=cut)

    def _term(self, step: _Step) -> Term:
        """Turn a step so that its points are positive."""
        values, is_above = self._features.values[step.feature], self._ranks[step.feature] > step.rank
        if self._features.variables[step.feature].kind == "unordered":
            levels = frozenset(map(int, np.unique(values[is_above == (step.points > 0)])))
            return Term(Condition(step.feature, levels=levels), abs(step.points))
        cut = float(values[~is_above].max()) + 0.5 if step.cut is None else step.cut
        side = Condition(step.feature, low=cut) if step.points > 0 else Condition(step.feature, high=cut)
        return Term(side, abs(step.points))


def _squared_correlation(covariances: Floats, variances: Floats) -> Floats:
    """Give the share of the target that a total explains, with the sign of their relation."""
    return covariances * abs(covariances) / variances.clip(min=_ROUNDING)


def totals_of(terms: Sequence[Term], features: Features) -> Integers:
    """Add up each row's points."""
    totals = np.zeros(len(features.weights), dtype=np.intp)
    for condition, points in terms:
        totals += points * features.meets(condition)
    return totals
