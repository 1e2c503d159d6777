"""The estimates of groups with delayed entry."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from partdsa_py._arrays import Flags, Floats, Integers
from partdsa_py._data.words import Words
from partdsa_py._display.text import number
from partdsa_py._estimates.saved import read_amounts, require
from partdsa_py._estimates.sums import sum_by
from partdsa_py._outcomes.censored.estimates import SurvivalEstimates
from partdsa_py._outcomes.delayed.curves import EnteredCurve

FEW_AT_RISK = 10
"""Among fewer, one event takes over a tenth off the curve."""


def thin_events(curve: EnteredCurve) -> Integers:
    """Find the events among a few at risk, before their number peaks and while more have yet to enter."""
    enough = max(curve.at_risk.max(initial=0), FEW_AT_RISK)
    is_filling = np.maximum.accumulate(curve.at_risk) < enough
    is_early = is_filling & (curve.waiting_at(curve.time) > curve.at_risk)
    return ((curve.events > 0) & (curve.at_risk < FEW_AT_RISK) & is_early).nonzero()[0]


@dataclass(frozen=True, eq=False)
class DelayedEstimates(SurvivalEstimates):
    """Each group's life table, of what happens after `start`."""

    curves: tuple[EnteredCurve, ...]
    start: float = 0.0

    def like(self, outcome: Any, weights: Floats, group_of_row: Integers) -> Self:
        """Tabulate other rows in the same groups, from the same start."""
        return super().like(outcome, weights, group_of_row).conditional_on(self.start)

    def rows_on_same_terms(self, outcome: Any, weights: Floats) -> tuple[Any, Floats]:
        """Let only those count who reach the start, and only from then on."""
        reaches = outcome.time > self.start
        if not weights[reaches].any():
            raise ValueError(
                f"None of these rows reaches {number(self.start)}, the time given to conditional_on."
            )
        entry = np.maximum(outcome.entry, self.start * reaches)
        return replace(outcome, entry=entry), weights * reaches

    def on_same_terms(self, other: Self) -> Self:
        """Let another fit's estimates count from the same start."""
        return other.conditional_on(self.start)

    def conditional_on(self, start: float) -> Self:
        """Keep only what happens after `start`."""
        return replace(
            self, curves=tuple(curve.after(start) for curve in self.curves), start=max(start, self.start)
        )

    @property
    def _is_staggered(self) -> bool:
        """Whether anybody enters after an event. If not, these are the estimates of a plain outcome."""
        overall: Any = self.overall
        return bool(overall.waiting_at(overall.time[overall.events > 0][:1]).any())

    def risk_order(self) -> Integers:
        """Order by observed ÷ expected events. A mean would flatter a group that nobody watched early on."""
        if not self._is_staggered:
            return super().risk_order()
        sets, weights, group = self.cells
        observed, expected = (
            sum_by(group, weights * amount, len(self.curves))
            for amount in (sets.event, sets.accumulated(sets.hazard(weights)))
        )
        return (
            np.divide(observed, expected, out=np.zeros(len(observed)), where=expected > 0)
            .round(12)
            .argsort(kind="stable")
        )

    def cautions(self) -> list[str]:
        """Point out curves that a thin early risk set has lowered for good."""
        thin = {group: lines for group, lines in enumerate(map(thin_events, self.curves)) if len(lines)}
        if not thin:
            return []
        cases = [
            f"group {group + 1} has an event among {number(self.curves[group].at_risk[lines[0]])} at risk at "
            f"{number(self.curves[group].time[lines[0]])}"
            for group, lines in thin.items()
        ]
        last = max(self.curves[group].time[lines[-1]] for group, lines in thin.items())
        return [
            f"Few were under observation early on: {'; '.join(cases)}. Such an event lowers the curve, the median "
            f"and the mean for good; hazard ratios hardly feel it. For those who reach a time after {number(last)}, "
            "use conditional_on(time), or write pmax(entry, time) as the entry."
        ]

    @property
    def _first_time(self) -> float:
        return max([self.start, *(curve.entry[0] for curve in self.curves if len(curve.entry))])

    @property
    def _starts(self) -> list[float]:
        return [curve.entry[0] if len(curve.entry) else self.start for curve in self.curves]

    def cautions_on_means(self) -> list[str]:
        """Point out groups that nobody had entered when the events began."""
        first_event = self.overall.time[self.overall.events > 0][:1]
        if not (first_event <= self._first_time).any():
            return self.cautions()
        start = number(self._first_time)
        late = (
            f"One group has nobody under observation until {start}, so its restricted mean takes it that none "
            f"had the event before. To compare like with like, use conditional_on with a time after {start}."
        )
        return [late, *self.cautions()]

    def median_follow_up(self) -> None:
        """Give none: a life table does not say which entry goes with which exit."""

    def cox_rows(self, outcome: Any, cause_specific: bool) -> tuple[Floats | None, Floats, Flags]:
        """Let nobody enter before `start`."""
        return np.maximum(outcome.entry, self.start), outcome.time, outcome.event

    def sentences(self) -> list[str]:
        """Add how the entries were allowed for."""
        reached = f" The estimates are for patients who reached {number(self.start)} without the event."
        entry = "Patients counted as at risk only from their entry on (left truncation)."
        return [entry + reached * (self.start > 0), *super().sentences()]

    def tally(self, words: Words) -> str:
        """Add from when the curves count, without which their heights cannot be read."""
        return " ".join([super().tally(words), *self.notes(words)[:1]])

    def notes(self, words: Words) -> list[str]:
        """Say from when each curve counts."""
        if not self._is_staggered:
            return []
        starts = [number(curve.entry[0]) if len(curve.entry) else "never" for curve in self.curves]
        when = starts[0] if len(set(starts)) == 1 else f"its first entry ({', '.join(starts)})"
        return [
            f"Each group's curve, median and mean are for patients who are event-free at {when}.",
            *self.cautions(),
        ]

    def to_dict(self) -> dict[str, Any]:
        """Give the life tables as JSON values."""
        saved: dict[str, Any] = super().to_dict() | {"kind": "delayed", "start": self.start}
        for table, curve in zip(saved["curves"], self.curves, strict=True):
            table |= {"entry": curve.entry.tolist(), "entered": curve.entered.tolist()}
        return saved

    @classmethod
    def from_dict(cls, saved: dict[str, Any]) -> Self:
        """Check and read what `to_dict` gave."""
        exits = SurvivalEstimates.from_dict(saved)
        curves = []
        for table, curve in zip(saved["curves"], exits.curves, strict=True):
            entry = read_amounts(table, "entry", (None,))
            entered = read_amounts(table, "entered", entry.shape)
            require((np.diff(entry) > 0).all(), "entry", "increasing")
            curves.append(EnteredCurve(curve.time, curve.events, curve.censored, entry, entered))
            all_leave = np.isclose(entered.sum(), curve.total, rtol=1e-9, atol=0)
            all_entered = (
                curves[-1].at_risk_at(curve.time) >= curve.events + curve.censored - 1e-9 * curve.total
            )
            require(all_leave and all_entered.all(), "entered", "the weight that leaves, and earlier")
        return cls(tuple(curves), exits.limit, float(read_amounts(saved, "start", ())))
