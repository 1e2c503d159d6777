"""Fine and Gray's risk sets, in which a row stays at risk after a competing event."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from partdsa_py._arrays import Flags, Floats, Integers
from partdsa_py._estimates.risk_sets import RiskSets, Spells, from_then_on


@dataclass(frozen=True, eq=False)
class FineGraySets(RiskSets):
    """After a `competing` event at T, a row counts at each later s by G(s−) ÷ G(T−).

    That is the chance that it would still have been followed, had it not had the event.
    """

    competing: Flags
    uncensored: Floats
    """G just before each time."""

    def at_risk(self, values: Floats) -> Floats:
        """Add up a value per row over the rows at risk, those that linger by their weight."""
        lingering = (self.leaving(values * self.competing) / self.uncensored).cumsum()
        at_risk = super().at_risk(values)
        at_risk[1:] += lingering[:-1] * self.uncensored[1:]
        return at_risk

    def accumulated(self, increments: Floats) -> Floats:
        """Add up an increment per time, weighted as the row is in that time's risk set."""
        afterwards = np.append(from_then_on(increments * self.uncensored)[1:], 0.0) / self.uncensored
        return super().accumulated(increments) + self.competing * afterwards[self.position]

    def spells(self, weights: Floats) -> Spells:
        """Count a competing event as a censoring at infinity: the row is known never to have the cause."""
        spells = super().spells(weights)
        return spells._replace(
            position=np.where(self.competing[spells.row], len(self.times), spells.position)
        )

    def take(self, rows: Integers | slice) -> Self:
        """Keep some rows, and the censoring curve of all."""
        return replace(super().take(rows), competing=self.competing[rows])
