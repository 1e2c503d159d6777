"""Life tables with entries as well as exits."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from partdsa_py._arrays import Flags, Floats
from partdsa_py._estimates.curves import Cells, Curve
from partdsa_py._estimates.risk_sets import Timeline, from_then_on
from partdsa_py._estimates.sums import sum_by
from partdsa_py._outcomes.delayed.risk_sets import DelayedSets

_JUST_AFTER_0 = np.nextafter(0.0, 1.0)
_NOBODY = 1e-12
"""A number at risk is a difference of two sums. Less than this share of all the weight is their rounding."""


@dataclass(frozen=True, eq=False)
class EnteredCurve(Curve):
    """A life table, with the weight that `entered` at each distinct `entry` time."""

    entry: Floats
    entered: Floats

    @classmethod
    def pooled(cls, curves: Sequence[Self]) -> Self:
        """Tabulate several groups as one."""
        exits = Curve.pooled([curve.followed for curve in curves])
        _, entry, position = Timeline.of(np.concatenate([curve.entry for curve in curves]))
        entered = sum_by(position, np.concatenate([curve.entered for curve in curves]), len(entry))
        return cls(exits.time, exits.events, exits.censored, entry, entered)

    @classmethod
    def cells(cls, curves: Sequence[Self]) -> Cells:
        """Turn the life tables of several groups back into rows."""
        rows = [curve.rows() for curve in curves]
        entry, time, event, weights = map(np.concatenate, zip(*rows, strict=True))
        _, times, position = Timeline.of(time)
        group = np.repeat(np.arange(len(curves)), [len(columns[0]) for columns in rows])
        return Cells(
            DelayedSets(times, position, event, times.searchsorted(entry, side="right")), weights, group
        )

    def rows(self) -> tuple[Floats, Floats, Flags, Floats]:
        """Let the first to enter be the first to leave. Any such pairing makes the same risk sets."""
        left = np.column_stack((self.events, self.censored)).ravel().cumsum()
        entered = self.entered.cumsum()
        edges = np.union1d(left, entered)
        weights = np.diff(edges, prepend=0.0)
        real = weights > _NOBODY * self.total
        middles = (edges - weights / 2)[real]
        cell = left.searchsorted(middles)
        return self.entry[entered.searchsorted(middles)], self.time[cell // 2], cell % 2 == 0, weights[real]

    @cached_property
    def followed(self) -> Curve:
        """The exits alone, as if everyone had been followed from 0."""
        return Curve(self.time, self.events, self.censored)

    def waiting_at(self, times: ArrayLike) -> Floats:
        """Count the weight that has yet to enter at these times. Who enters at 0 is there at 0."""
        return np.append(from_then_on(self.entered), 0.0)[
            self.entry.searchsorted(np.maximum(times, _JUST_AFTER_0))
        ]

    def at_risk_at(self, times: ArrayLike) -> Floats:
        """Count the weight that has entered before each of these times, and is followed to it."""
        at_risk = self.followed.at_risk_at(times) - self.waiting_at(times)
        return np.where(at_risk > _NOBODY * self.total, at_risk, 0.0)

    @cached_property
    def at_risk(self) -> Floats:
        """The weight under observation just before each time."""
        leaving, at_risk = self.events + self.censored, self.at_risk_at(self.time)
        return np.where(at_risk - leaving > _NOBODY * self.total, at_risk, leaving)

    def after(self, start: float) -> Self:
        """Keep what happens after `start`, as if those under observation then had entered then."""
        exits, entries = self.time > start, self.entry > start
        present = float(self.at_risk_at(np.nextafter(start, np.inf)))
        entry, entered = np.append(start, self.entry[entries]), np.append(present, self.entered[entries])
        tables = self.time[exits], self.events[exits], self.censored[exits]
        return type(self)(*tables, entry[entered > 0], entered[entered > 0])
