"""Who is at risk when, and with what weight.

Kaplan–Meier curves, Cox models, the log-rank test and concordance all ask two things: how much is at risk at
each time, and how much hazard each row lives through. `RiskSets` answers both in one pass over the rows, so
none of them knows how rows enter and leave.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from partdsa_py._arrays import Flags, Floats, Integers
from partdsa_py._estimates.sums import sum_by


class Timeline(NamedTuple):
    """The rows in `order` of time, the distinct `times`, and each row's `position` among those."""

    order: Integers
    times: Floats
    position: Integers

    @classmethod
    def of(cls, time: Floats) -> Self:
        """Sort the times."""
        order = time.argsort()
        ascending = time[order]
        is_new = np.ones(len(order), dtype=bool)
        np.not_equal(ascending[1:], ascending[:-1], out=is_new[1:])
        position = np.empty_like(order)
        position[order] = is_new.cumsum() - 1
        return cls(order, ascending[is_new], position)


class Spells(NamedTuple):
    """Plain right-censored rows that make the same comparable pairs. A weight may be negative."""

    row: Integers
    position: Integers
    event: Flags
    weight: Floats


def from_then_on(amounts: Floats) -> Floats:
    """Add up, for each time, the amounts of that time and all later ones."""
    return amounts[::-1].cumsum()[::-1]


@dataclass(frozen=True, eq=False)
class RiskSets:
    """Each row is at risk at the `times` up to its own `position`, where it leaves by its `event` or not."""

    times: Floats
    position: Integers
    event: Flags

    def leaving(self, values: Floats) -> Floats:
        """Add up a value per row by the time at which the row leaves."""
        return sum_by(self.position, values, len(self.times))

    def events(self, values: Floats) -> Floats:
        """Add up a value per row over the events at each time."""
        return self.leaving(values * self.event)

    def at_risk(self, values: Floats) -> Floats:
        """Add up a value per row over the rows at risk at each time."""
        return from_then_on(self.leaving(values))

    def accumulated(self, increments: Floats) -> Floats:
        """Add up an increment per time over the times at which each row is at risk."""
        return increments.cumsum()[self.position]

    def hazard(self, weights: Floats, risk: Floats | float = 1.0) -> Floats:
        """Give Breslow's hazard at each time for these relative risks, or else Nelson and Aalen's."""
        events = self.events(weights)
        return np.divide(events, self.at_risk(weights * risk), out=np.zeros(len(events)), where=events > 0)

    def spells(self, weights: Floats) -> Spells:
        """List the rows that have weight, for concordance."""
        rows = weights.nonzero()[0]
        return Spells(rows, self.position[rows], self.event[rows], weights[rows])

    def take(self, rows: Integers | slice) -> Self:
        """Keep some rows, and all the times."""
        return replace(self, position=self.position[rows], event=self.event[rows])
