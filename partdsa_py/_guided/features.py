"""The covariates without gaps, as the guide and its descriptions see them.

A missing value stands at its covariate's median, or commonest level, so that a few incomplete patients get
no rule of their own. Where there are enough of them, "is missing" is one more feature, which earns a cut
like any other. Groups are found on features, and `Features.partition` words them in the covariates again.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import inf
from typing import NamedTuple, Self

import numpy as np

from partdsa_py._arrays import Flags, Floats, Integers
from partdsa_py._data.variable import Variable
from partdsa_py._estimates.sums import sum_by
from partdsa_py._guided.ties import ascending_order
from partdsa_py._search.partition import Box, Condition, Partition

_FEW_ROWS = 1000

Cuts = Mapping[int, Sequence[float]]
"""By variable, the only places where it may be cut, ascending."""


class Source(NamedTuple):
    """The variable behind a feature."""

    variable: int
    stand_in: float | None
    """What a missing value counts as; None if this feature says whether the value is missing."""
    cuts: Sequence[float] | None = None
    """If given, the feature counts how many of these the value exceeds."""


class Ranks(NamedTuple):
    """Each value's place in its feature, as features × rows."""

    dense: Integers
    """How many distinct values are lower."""
    share: Floats
    """The share of the weight below it, with half of its ties."""

    @classmethod
    def of(cls, values: Floats, weights: Floats) -> Self:
        """Rank each row of `values`."""
        order = values.argsort(axis=1)
        ascending = np.take_along_axis(values, order, axis=1)
        steps = np.zeros(values.shape, dtype=np.int32)
        steps[:, 1:] = ascending[:, 1:] != ascending[:, :-1]
        dense = np.empty_like(steps)
        np.put_along_axis(dense, order, steps.cumsum(axis=1, dtype=np.int32), axis=1)
        tied = sums_by_bin(dense, weights, values.shape[1])
        share = (tied.cumsum(axis=1) - tied / 2) / weights.sum()
        return cls(dense, np.take_along_axis(share, dense, axis=1).clip(1e-9, 1 - 1e-9))


def sums_by_bin(bins: Integers, values: Floats, n_bins: int) -> Floats:
    """Add up a value per row in the bins of each feature, as features × bins."""
    if len(values) < _FEW_ROWS:  # one call for all features
        cells = bins + n_bins * np.arange(len(bins))[:, None]
        return sum_by(cells.ravel(), np.tile(values, len(bins)), n_bins * len(bins)).reshape(-1, n_bins)
    return np.array([sum_by(row, values, n_bins) for row in bins]).reshape(len(bins), n_bins)


@dataclass(frozen=True, eq=False)
class Features:
    """Features × rows, none of them constant, with a positive weight for each row."""

    values: Floats
    weights: Floats
    variables: tuple[Variable, ...]
    sources: tuple[Source, ...]

    @classmethod
    def of(cls, columns: Floats, variables: Sequence[Variable], weights: Floats, least_missing: int) -> Self:
        """Fill the gaps in coded columns. A variable with `least_missing` of them also gets a flag."""
        found: list[tuple[Floats, Variable, Source]] = []
        for position, (column, variable) in enumerate(zip(columns, variables, strict=True)):
            missing = np.isnan(column)
            if missing.all():
                continue
            stand_in = _typical(column[~missing], weights[~missing], variable)
            filled = np.where(missing, stand_in, column)
            if (filled != stand_in).any():
                found.append((filled, variable._replace(has_missing=False), Source(position, stand_in)))
            if missing.sum() >= least_missing:
                found.append((missing.astype(float), Variable(variable.name), Source(position, None)))
        values = np.array([feature[0] for feature in found]).reshape(len(found), len(weights))
        return cls(values, weights, tuple(f[1] for f in found), tuple(f[2] for f in found))

    @cached_property
    def ranks(self) -> Ranks:
        """The ranks of the values; of the codes, for an unordered feature."""
        return Ranks.of(self.values, self.weights)

    @cached_property
    def unordered(self) -> list[int]:
        """The positions of the unordered features."""
        return [j for j, variable in enumerate(self.variables) if variable.kind == "unordered"]

    def ranks_by(self, totals: Floats, weights: Floats, prior_weight: float) -> Ranks:
        """Rank the values, and an unordered feature's levels by Σ totals ÷ (Σ weights + prior_weight)."""
        dense, share = self.ranks.dense.copy(), self.ranks.share.copy()
        for j in self.unordered:
            levels = dense[j]
            means = np.bincount(levels, totals) / (np.bincount(levels, weights) + prior_weight)
            dense[j] = ascending_order(means).argsort()[levels]
            tied = np.bincount(dense[j], self.weights)
            share[j] = ((tied.cumsum() - tied / 2) / tied.sum()).clip(max=1 - 1e-9)[dense[j]]
        return Ranks(dense, share)

    def limited_to(self, cuts: Cuts) -> Self:
        """Merge the values that no allowed cut tells apart."""
        if not cuts:
            return self
        values, variables, sources = self.values.copy(), list(self.variables), list(self.sources)
        for j, source in enumerate(sources):
            if source.variable in cuts:
                allowed = () if source.stand_in is None else cuts[source.variable]
                values[j] = np.searchsorted(allowed, values[j])
                variables[j], sources[j] = Variable(variables[j].name), source._replace(cuts=allowed)
        return replace(self, values=values, variables=tuple(variables), sources=tuple(sources))

    def can_be_rounded(self, feature: int) -> bool:
        """Tell whether a cut on this feature may move to any number."""
        source = self.sources[feature]
        is_plain = source.stand_in is not None and source.cuts is None
        return is_plain and self.variables[feature].kind == "numeric"

    def meets(self, condition: Condition) -> Flags:
        """Flag the rows that meet a condition on a feature."""
        values = self.values[condition.variable]
        if condition.levels is not None:
            return np.isin(values, list(condition.levels))
        return (condition.low < values) & (values <= condition.high)

    def partition(self, partition: Partition, variables: Sequence[Variable]) -> Partition:
        """Word a partition of the features in the `variables` that they came from."""
        groups = ([self.box(box, variables) for box in group] for group in partition)
        return tuple(tuple(box for box in group if box is not None) for group in groups)

    def condition(self, asked: Condition, variables: Sequence[Variable]) -> Condition:
        """Word a condition on a feature in its variable."""
        source = self.sources[asked.variable]
        variable = variables[source.variable]
        return _narrowed(_anything(source.variable, variable), asked, source, variable)

    def box(self, box: Box, variables: Sequence[Variable]) -> Box | None:
        """Word a box of the features in the `variables`; None if no patient could be in it."""
        conditions: dict[int, Condition] = {}
        for asked in box:  # a variable's values come before its flag
            position = self.sources[asked.variable].variable
            variable = variables[position]
            so_far = conditions.get(position) or _anything(position, variable)
            conditions[position] = _narrowed(so_far, asked, self.sources[asked.variable], variable)
        if any(_is_empty(condition) for condition in conditions.values()):
            return None
        return tuple(conditions.values())


def _typical(values: Floats, weights: Floats, variable: Variable) -> float:
    if variable.kind == "unordered":
        return float(np.bincount(values.astype(np.intp), weights).argmax())
    order = values.argsort(kind="stable" if np.ptp(weights) else None)
    so_far = weights[order].cumsum()
    return float(values[order[so_far.searchsorted(so_far[-1] / 2)]])


def _anything(position: int, variable: Variable) -> Condition:
    levels = frozenset(range(len(variable.levels))) if variable.kind == "unordered" else None
    return Condition(position, -inf, inf, levels, True, variable.kind != "numeric")


def _narrowed(so_far: Condition, asked: Condition, source: Source, variable: Variable) -> Condition:
    """Add a condition on a feature to what is asked of its variable."""
    low, high = asked.low, asked.high
    if source.stand_in is None:
        missing = so_far.missing and low < 1 <= high
        if low < 0 <= high:
            return so_far._replace(missing=missing)
        if so_far.levels is not None:
            return so_far._replace(levels=frozenset(), missing=missing, unseen=False)
        return so_far._replace(low=inf, high=-inf, missing=missing, unseen=False)
    if source.cuts is not None:
        low, high = (end if abs(end) == inf else source.cuts[int(end)] for end in (low, high))
    typical = low < source.stand_in <= high if asked.levels is None else int(source.stand_in) in asked.levels
    return Condition(
        source.variable, low, high, asked.levels, typical, typical and variable.kind != "numeric"
    )


def _is_empty(condition: Condition) -> bool:
    has_values = condition.low < condition.high if condition.levels is None else bool(condition.levels)
    return not (has_values or condition.missing)
