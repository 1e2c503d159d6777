"""Life tables with several causes, and their Aalen–Johansen curves."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from partdsa_py._arrays import Floats
from partdsa_py._estimates.curves import Z_95, Cells, Curve, group_of_cell, occupied_cells
from partdsa_py._estimates.risk_sets import Timeline, from_then_on
from partdsa_py._estimates.sums import sum_by
from partdsa_py._outcomes.competing.risk_sets import FineGraySets


@dataclass(frozen=True, eq=False)
class IncidenceCurve(Curve):
    """A life table whose `events` are of one cause. Its `survival` is one minus that cause's incidence.

    So whatever reads a survival curve, such as the Brier score or a restricted mean, reads this one too.
    """

    competing: Floats
    """The other causes × times."""

    @classmethod
    def from_columns(cls, time: Floats, censored: Floats, events: Floats, *competing: Floats) -> Self:
        """Take the weight that leaves in each state, in the order of the states' codes."""
        return cls(time, events, censored, np.reshape(competing, (len(competing), len(time))))

    @property
    def columns(self) -> list[Floats]:
        """The weight that leaves in each state, in the order of the states' codes."""
        return [self.censored, self.events, *self.competing]

    @classmethod
    def pooled(cls, curves: Sequence[Self]) -> Self:
        """Tabulate several groups as one."""
        _, times, position = Timeline.of(np.concatenate([curve.time for curve in curves]))
        columns = map(np.concatenate, zip(*(curve.columns for curve in curves), strict=True))
        return cls.from_columns(times, *(sum_by(position, column, len(times)) for column in columns))

    @classmethod
    def cells(cls, curves: Sequence[Self]) -> Cells:
        """Turn the life tables into rows of Fine and Gray's risk sets, with one censoring curve for all."""
        (state, cell), weights = occupied_cells([curve.columns for curve in curves])
        overall = cls.pooled(curves)
        position = overall.time.searchsorted(np.concatenate([curve.time for curve in curves])[cell])
        sets = FineGraySets(overall.time, position, state == 1, state > 1, overall.uncensored)
        return Cells(sets, weights, group_of_cell(curves)[cell])

    def of_cause(self, cause: int) -> Self:
        """Give the curve of another cause, counted from 0 for this one."""
        if cause == 0:
            return self
        competing = self.competing.copy()
        competing[cause - 1] = self.events
        return replace(self, events=self.competing[cause - 1], competing=competing)

    @cached_property
    def followed(self) -> Curve:
        """The table in which any cause is the event."""
        return Curve(self.time, self.events + self.competing.sum(axis=0), self.censored)

    @cached_property
    def at_risk(self) -> Floats:
        """The weight that is free of every event, and still followed, just before each time."""
        return self.followed.at_risk

    @cached_property
    def uncensored(self) -> Floats:
        """G, the chance of being uncensored just before each time. Tied events of any cause leave first."""
        return self.followed.uncensored

    @cached_property
    def _free_before(self) -> Floats:
        return np.append(1.0, self.followed.survival)[:-1]

    @cached_property
    def incidence(self) -> Floats:
        """The Aalen–Johansen estimate of having had the cause, just after each time."""
        if not self.competing.any():  # so that it reaches 1 exactly, where the sum would be off by rounding
            return 1.0 - self.followed.survival
        return (self._free_before * self.events / self.at_risk).cumsum().clip(max=1.0)

    @cached_property
    def survival(self) -> Floats:
        """The chance of not having had the cause, just after each time."""
        return 1.0 - self.incidence

    @cached_property
    def _band(self) -> tuple[Floats, Floats]:
        """The delta method's variance, on the log-log scale of the incidence, as edges around `survival`."""
        incidence, at_risk, greenwood = self.incidence, self.at_risk, self.followed.greenwood
        rise = self._free_before * self.events / at_risk
        own = rise * self._free_before * (1 - self.events / at_risk) / at_risk
        # Each earlier time enters by the rise since then. Expanding the square leaves running sums.
        variance = (
            incidence**2 * greenwood.cumsum()
            - 2 * incidence * (incidence * greenwood + rise / at_risk).cumsum()
            + (incidence**2 * greenwood + 2 * incidence * rise / at_risk + own).cumsum()
        )
        least, most = incidence.copy(), incidence.copy()
        inside = (incidence > 0) & (incidence < 1)
        share = incidence[inside]
        spread = Z_95 * np.sqrt(variance[inside].clip(min=0)) / (share * -np.log(share))
        with np.errstate(over="ignore"):
            least[inside], most[inside] = share ** np.exp(spread), share ** np.exp(-spread)
        return 1 - most, 1 - least

    def restricted_mean_variance(self, limit: float) -> float:
        """Give the delta method's variance of the time lost to the cause, from each time's multinomial counts."""
        of_cause, of_any = self.events / self.at_risk, self.followed.events / self.at_risk
        at_stake = self._free_before * (limit - self.time).clip(min=0)
        lost_later = np.append(from_then_on(at_stake * of_cause)[1:], 0.0)[: len(at_stake)]
        # An event of any cause spares the row what it might have lost later.
        spared = np.divide(lost_later, 1 - of_any, out=np.zeros(len(of_any)), where=of_any < 1)
        squares = of_cause * (at_stake - spared) ** 2 + (of_any - of_cause) * spared**2
        variances = (squares - (of_cause * at_stake - of_any * spared) ** 2) / self.at_risk
        return float(variances.clip(min=0).sum())
