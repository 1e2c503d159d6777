"""Weighted life tables and their Kaplan–Meier curves."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from partdsa_py._arrays import Flags, Floats, Integers
from partdsa_py._estimates.risk_sets import RiskSets, Timeline, from_then_on

Z_95 = 1.959963984540054

ROUNDING = 1e-10
"""A share this close to a level counts as equal to it, so that rounding never decides where a curve is."""

_SAME_TIME = 1e-13


class Cells(NamedTuple):
    """Life tables as weighted rows, a row for each occupied cell. All comparisons of groups work on these."""

    sets: RiskSets
    weights: Floats
    group: Integers


@dataclass(frozen=True, eq=False)
class Curve:
    """The weight of events and of censorings at each distinct time, ascending.

    Weights are frequencies. A curve without rows has empty arrays, and its estimates are NaN.
    """

    time: Floats
    events: Floats
    censored: Floats

    @classmethod
    def fit(cls, time: Floats, event: Flags, weights: Floats) -> Self:
        """Tabulate rows, leaving out those of weight 0."""
        _, times, position = Timeline.of(time)
        return cls.of(RiskSets(times, position, event), weights)

    @classmethod
    def of(cls, sets: RiskSets, weights: Floats) -> Self:
        """Tabulate who leaves the risk sets when."""
        events, censored = sets.events(weights), sets.leaving(weights * ~sets.event)
        if weights.all():
            return cls(sets.times, events, censored)
        occupied = events + censored > 0
        return cls(sets.times[occupied], events[occupied], censored[occupied])

    @classmethod
    def cells(cls, curves: Sequence[Self]) -> "Cells":
        """Turn the life tables of several groups back into rows."""
        (censored_or_event, cell), weights = occupied_cells([[c.censored, c.events] for c in curves])
        _, times, position = Timeline.of(np.concatenate([curve.time for curve in curves])[cell])
        return Cells(RiskSets(times, position, censored_or_event == 1), weights, group_of_cell(curves)[cell])

    @classmethod
    def pooled(cls, curves: Sequence[Self]) -> Self:
        """Tabulate several groups as one."""
        return cls.of(*cls.cells(curves)[:2])

    def rows(self) -> tuple[Floats | None, Floats, Flags, Floats]:
        """Give the entries, times, events and weights of rows that have this table."""
        sets, weights, _ = self.cells([self])
        return None, sets.times[sets.position], sets.event, weights

    @property
    def followed(self) -> "Curve":
        """The plain table of how long the rows were followed. A table with further columns gives another."""
        return self

    @property
    def total(self) -> float:
        """The weight of all rows."""
        return float(self.followed.at_risk[:1].sum())

    @cached_property
    def at_risk(self) -> Floats:
        """The weight still followed just before each time."""
        return from_then_on(self.events + self.censored)

    @cached_property
    def survival(self) -> Floats:
        """The Kaplan–Meier estimate just after each time."""
        return (1.0 - self.events / self.at_risk).cumprod()

    @cached_property
    def uncensored(self) -> Floats:
        """G, the chance of being uncensored just before each time. Tied events leave first."""
        later = self.at_risk[1:]
        shares = np.ones(len(self.time))
        np.divide(later, later + self.censored[:-1], out=shares[1:])
        return shares.cumprod()

    @property
    def lower(self) -> Floats:
        """The lower edge of the pointwise 95% band."""
        return self._band[0]

    @property
    def upper(self) -> Floats:
        """The upper edge of the pointwise 95% band."""
        return self._band[1]

    @property
    def greenwood(self) -> Floats:
        """Each time's term of Greenwood's variance; 0 where nobody is left."""
        left = self.at_risk - self.events
        return np.divide(self.events / self.at_risk, left, out=np.zeros(len(left)), where=left > 0)

    @cached_property
    def _band(self) -> tuple[Floats, Floats]:
        """Greenwood's variance on the log-log scale. Where the curve is 0 or 1, so is the band."""
        lower, upper = self.survival.copy(), self.survival.copy()
        inside = (self.survival > 0) & (self.survival < 1)
        hazard = -np.log(self.survival[inside])
        spread = Z_95 * np.sqrt(self.greenwood[inside].cumsum()) / hazard
        with np.errstate(over="ignore"):
            lower[inside] = np.exp(-hazard * np.exp(spread))
        upper[inside] = np.exp(-hazard * np.exp(-spread))
        return lower, upper

    @property
    def last_time(self) -> float:
        """The end of follow-up."""
        return float(self.time[-1]) if len(self.time) else np.nan

    @property
    def median(self) -> float:
        """The first time at which the curve is one half or less; inf if it stays above."""
        return self._first_at_half(self.survival)

    @property
    def median_interval(self) -> tuple[float, float]:
        """The first times at which the edges of the band are one half or less."""
        return self._first_at_half(self.lower), self._first_at_half(self.upper)

    def _first_at_half(self, values: Floats) -> float:
        if not len(values):
            return np.nan
        reached = values <= 0.5 + ROUNDING
        return float(self.time[reached.argmax()]) if reached.any() else np.inf

    def at(self, times: ArrayLike) -> Floats:
        """Read the curve at any times, carrying it flat past its end."""
        return self._steps_at(self.survival, times)

    def _steps_at(self, values: Floats, times: ArrayLike) -> Floats:
        steps = np.concatenate(([1.0 if len(self.time) else np.nan], values))
        return steps[self.time.searchsorted(np.asarray(times, dtype=float), side="right")]

    def is_unknown_at(self, times: Floats) -> Flags:
        """Flag the times past the last follow-up, unless everyone has had an event by then."""
        return (times > self.last_time) & (self.followed.at(times) > 0) & (self.at(times) > 0)

    def with_limits_at(self, times: Floats) -> Floats:
        """Read times × [survival, lower, upper], with NaN where the curve is unknown."""
        values = np.column_stack([self._steps_at(edge, times) for edge in (self.survival, *self._band)])
        values[self.is_unknown_at(times)] = np.nan
        return values

    def at_risk_at(self, times: ArrayLike) -> Floats:
        """Count the weight that is followed to each of these times, or longer."""
        return np.append(self.at_risk, 0.0)[self.time.searchsorted(np.asarray(times, dtype=float))]

    def uncensored_at(self, times: Floats) -> Floats:
        """Read G just before any times, carrying it flat from the last follow-up."""
        return self.uncensored.take(self.time.searchsorted(times), mode="clip")

    def snapped(self, times: Floats) -> Floats:
        """Move computed times onto follow-up times that differ only by rounding, which varies by unit."""
        nearest = self.time.take(self.time.searchsorted(times * (1 - _SAME_TIME)), mode="clip")
        return np.where(np.abs(nearest - times) <= _SAME_TIME * times, nearest, times)

    def restricted_mean(self, limit: float) -> float:
        """Integrate the curve from 0 to `limit`, carrying it flat past its end."""
        if not len(self.time):
            return np.nan
        n = self.time.searchsorted(limit)
        if n == 0:
            return float(limit)
        time, survival = self.time[:n], self.survival[:n]
        between = ((time[1:] - time[:-1]) * survival[:-1]).sum()
        return float(time[0] + between + (limit - time[-1]) * survival[-1])

    def restricted_mean_variance(self, limit: float) -> float:
        """Give Greenwood's variance of `restricted_mean`: each event weighs by the area that lies after it."""
        areas = from_then_on(self.survival * np.diff(np.minimum(self.time, limit), append=limit))
        return float((areas**2 * self.greenwood).sum())

    @property
    def median_follow_up(self) -> float:
        """The median by reverse Kaplan–Meier, in which censoring is the event and any event censors."""
        return Curve(self.time, self.censored, self.followed.events).median


def rows_by_group(
    order: Integers, weights: Floats, group_of_row: Integers, n_groups: int
) -> tuple[Integers, Integers]:
    """Sort the weighted rows by group, keeping `order` within each; also give where groups start and end."""
    if not weights.all():
        order = order[weights[order] > 0]
    # NumPy sorts integers this narrow by radix, in linear time.
    groups = group_of_row.astype(np.min_scalar_type(n_groups))[order]
    by_group = groups.argsort(kind="stable")
    return order[by_group], groups[by_group].searchsorted(np.arange(n_groups + 1, dtype=groups.dtype))


def life_tables(
    time: Floats,
    order: Integers,
    ways_out: Sequence[Flags],
    weights: Floats,
    group_of_row: Integers,
    n_groups: int,
) -> list[list[Floats]]:
    """Tabulate every group in one pass: its times, then the weight that leaves in each of the ways."""
    rows, bounds = rows_by_group(order, weights, group_of_row, n_groups)
    time, weights = time[rows], weights[rows]
    columns = [weights * way[rows] for way in ways_out]
    is_new = np.ones(len(rows) + 1, dtype=bool)
    np.not_equal(time[1:], time[:-1], out=is_new[1:-1])
    is_new[bounds] = True
    if not is_new.all():
        starts = is_new[:-1].nonzero()[0]
        time, columns = time[starts], [np.add.reduceat(column, starts) for column in columns]
        bounds = starts.searchsorted(bounds)
    edges = bounds.tolist()
    spans = map(slice, edges[:-1], edges[1:])
    return [[column[span] for column in (time, *columns)] for span in spans]


def occupied_cells(tables: Sequence[Sequence[Floats]]) -> tuple[tuple[Integers, ...], Floats]:
    """Stack the groups' columns, and give the column and line of each cell that has weight, and that weight."""
    stacked = np.array([np.concatenate(column) for column in zip(*tables, strict=True)])
    places = stacked.nonzero()
    return places, stacked[places]


def group_of_cell(curves: Sequence[Curve]) -> Integers:
    """Give the group of each line of the stacked life tables."""
    return np.repeat(np.arange(len(curves)), [len(curve.time) for curve in curves])
