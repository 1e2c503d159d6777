"""Risk sets that rows join late."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from partdsa_py._arrays import Floats, Integers
from partdsa_py._estimates.risk_sets import RiskSets, Spells, from_then_on
from partdsa_py._estimates.sums import sum_by


@dataclass(frozen=True, eq=False)
class DelayedSets(RiskSets):
    """A row is at risk on (entry, exit]: from the time at `first` to that at `position`."""

    first: Integers

    def waiting(self, values: Floats) -> Floats:
        """Add up a value per row over the rows that have yet to enter at each time."""
        return from_then_on(sum_by(self.first, values, len(self.times) + 1))[1:]

    def at_risk(self, values: Floats) -> Floats:
        """Add up a value per row over the rows that have entered and not left."""
        return super().at_risk(values) - self.waiting(values)

    def accumulated(self, increments: Floats) -> Floats:
        """Add up an increment per time from each row's entry to its exit."""
        totals = np.append(0.0, increments.cumsum())
        return totals[self.position + 1] - totals[self.first]

    def spells(self, weights: Floats) -> Spells:
        """Take back the pairs that a row would make before its entry, by a copy censored then with negative weight."""
        own = super().spells(weights)
        late = own.row[self.first[own.row] > 0]
        copies = Spells(late, self.first[late] - 1, np.zeros(len(late), dtype=bool), -weights[late])
        return Spells._make(map(np.concatenate, zip(own, copies, strict=True)))

    def take(self, rows: Integers | slice) -> Self:
        """Keep some rows, and all the times."""
        return replace(super().take(rows), first=self.first[rows])
