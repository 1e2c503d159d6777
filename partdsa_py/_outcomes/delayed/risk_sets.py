"""Risk sets that rows join late.

A sum over a span of times is the difference of two running sums. Where terms differ so much in size that this
would lose the small ones, each span is cut into blocks of 1, 2, 4 … times instead, and nothing is subtracted.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from partdsa_py._arrays import Floats, Integers
from partdsa_py._estimates.risk_sets import RiskSets, Spells, from_then_on
from partdsa_py._estimates.sums import sum_by

_LEAST_SHARE = 1e-9  # of a running sum; a smaller term keeps under seven of its digits


@dataclass(frozen=True, eq=False)
class DelayedSets(RiskSets):
    """A row is at risk on (entry, exit]: from the time at `first` to that at `position`."""

    first: Integers

    def waiting(self, values: Floats) -> Floats:
        """Add up a value per row over the rows that have yet to enter at each time."""
        return from_then_on(sum_by(self.first, values, len(self.times) + 1))[1:]

    def at_risk(self, values: Floats) -> Floats:
        """Add up a value per row over the rows that have entered and not left."""
        leaving, waiting = self.leaving(values), self.waiting(values)
        sums = from_then_on(leaving) - waiting
        if not ((np.abs(sums) < _LEAST_SHARE * np.abs(waiting)) & (leaving != 0)).any():
            return sums
        return sum(
            (sum_by(blocks, values[rows], len(sums))[of_time] for rows, blocks, of_time in self._blocks()),
            np.zeros(len(sums)),
        )

    def accumulated(self, increments: Floats) -> Floats:
        """Add up an increment per time from each row's entry to its exit."""
        totals = np.append(0.0, increments.cumsum())
        if not ((np.abs(increments) < _LEAST_SHARE * np.abs(totals[:-1])) & (increments != 0)).any():
            return totals[self.position + 1] - totals[self.first]
        sums = np.zeros(len(self.first))
        for rows, blocks, of_time in self._blocks():
            sums[rows] += sum_by(of_time, increments, len(increments))[blocks]
        return sums

    def _blocks(self) -> Iterator[tuple[Integers, Integers, Integers]]:
        """Cut blocks off both ends of the spans, shortest first: give rows, their blocks, and each time's block."""
        start, end, of_time = self.first, self.position + 1, np.arange(len(self.times))
        while (is_open := start < end).any():
            for edge, block in ((start, start), (end, end - 1)):
                rows = np.flatnonzero(is_open & (edge % 2 == 1))
                yield rows, block[rows], of_time
            start, end, of_time = (start + 1) // 2, end // 2, of_time // 2

    def spells(self, weights: Floats) -> Spells:
        """Take back the pairs that a row would make before its entry, by a copy censored then with negative weight."""
        own = super().spells(weights)
        late = own.row[self.first[own.row] > 0]
        copies = Spells(late, self.first[late] - 1, np.zeros(len(late), dtype=bool), -weights[late])
        return Spells._make(map(np.concatenate, zip(own, copies, strict=True)))

    def take(self, rows: Integers | slice) -> Self:
        """Keep some rows, and all the times."""
        return replace(super().take(rows), first=self.first[rows])
