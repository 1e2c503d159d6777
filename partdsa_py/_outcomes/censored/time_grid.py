"""Survival curves as their values at a few shared times, so that thousands can be averaged and saved."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Self, cast

import numpy as np

from partdsa_py._arrays import Floats, Integers
from partdsa_py._data.outcomes import KINDS, OutcomeCoding
from partdsa_py._estimates.averaging import Averaging
from partdsa_py._estimates.curves import ROUNDING, Curve, rows_by_group
from partdsa_py._estimates.saved import read_amounts, require
from partdsa_py._outcomes.censored.estimates import SurvivalEstimates

if TYPE_CHECKING:
    from partdsa_py._outcomes.censored.outcome import SurvivalOutcome

_MOST_TIMES = 25
DECIMALS = 4  # far below the error of a curve of a few dozen rows, and a third of the digits to save


@dataclass(frozen=True, eq=False)
class TimeGrid(Averaging):
    """Event times at equal drops of the `marginal` curve, and the `limit` of restricted means.

    From one of these times to the next, every curve falls in step with the marginal one.
    """

    overall: SurvivalEstimates
    """All training rows as one group."""
    times: Floats

    score_names: ClassVar[tuple[str, ...]] = ("concordance", "brier_skill")

    @classmethod
    def fit(cls, outcome: "SurvivalOutcome", case_weights: Floats, horizon: float | None) -> Self:
        """Choose the times. If there are few event times, take them all."""
        marginal = outcome.curve(case_weights)
        has_events = marginal.events > 0
        times, drops = marginal.time[has_events], 1 - marginal.survival[has_events]
        if len(times) > _MOST_TIMES:
            levels = drops[-1] * (np.arange(1, _MOST_TIMES) / _MOST_TIMES - ROUNDING)
            times = np.unique(np.append(times[drops.searchsorted(levels)], times[-1]))
        return cls(
            outcome.estimates_of((marginal,), marginal.last_time if horizon is None else horizon), times
        )

    @property
    def marginal(self) -> Curve:
        """The curve of all training rows."""
        return self.overall.curves[0]

    @property
    def limit(self) -> float:
        """The end of restricted means."""
        return self.overall.limit

    @property
    def n_values(self) -> int:
        """The number of times."""
        return len(self.times)

    def survival_grid(self, member: str) -> Self:
        """Give what reads the values as survival curves."""
        return self

    def condensed(self, values: Floats) -> Floats:
        """Give each curve as its restricted mean, which averages alike and far faster."""
        return self.restricted_means(values)[:, None]

    def scores(
        self, outcome: "SurvivalOutcome", weights: Floats, values: Floats, training: Floats
    ) -> dict[str, float]:
        """Score rows' curves."""
        if not weights.any():
            return dict.fromkeys(self.score_names, np.nan)
        scorer = outcome.scorer(weights)
        scores = scorer.rank_scores(weights, -self.restricted_means(values))
        if "brier_skill" in self.score_names:
            times = scorer.brier.times
            scores["brier_skill"] = scorer.brier.skill(
                self.survival_at(values, times), self.marginal.at(times)
            )
        return scores

    def error(self, scores: dict[str, float]) -> float:
        """Give 1 − concordance."""
        return 1 - scores["concordance"]

    def check_saved(self, values: Floats) -> None:
        """Refuse values that are not curves."""
        require((np.diff(values, prepend=1, append=0) <= 0).all(), "values", "curves that fall from 1")

    def survival_at(self, curves: Floats, times: Floats) -> Floats:
        """Read rows × grid times as rows × `times`, carrying each curve flat past its end."""
        before, share = self._locate(times)
        from_start = _from_start(curves)
        return from_start[:, before] + share * (from_start[:, before + 1] - from_start[:, before])

    def restricted_means(self, curves: Floats) -> Floats:
        """Integrate each curve up to the limit."""
        return (curves * self._widths[1:]).sum(axis=1) + self._widths[0]

    def medians(self, curves: Floats) -> Floats:
        """Find the first time at which each curve is one half or less; inf if it stays above."""
        excess = _from_start(curves) - (0.5 + ROUNDING)
        rows = (excess[:, -1] <= 0).nonzero()[0]
        before = (excess[rows] <= 0).argmax(axis=1) - 1
        above, below = excess[rows, before], excess[rows, before + 1]
        places = np.add(*self._locate(self.marginal.time))
        medians = np.full(len(curves), np.inf)
        medians[rows] = self.marginal.time[places.searchsorted(before + above / (above - below))]
        return medians

    def _locate(self, times: Floats) -> tuple[Integers, Floats]:
        """Count the grid times before each time, and give the share of the next drop that it has made."""
        before = self.times.searchsorted(times).clip(max=len(self.times) - 1)
        levels = np.append(1.0, self.marginal.at(self.times))
        made, whole = levels[before] - self.marginal.at(times), levels[before] - levels[before + 1]
        return before, np.divide(made, whole, out=np.ones(len(times)), where=whole > 0)

    @cached_property
    def _widths(self) -> Floats:
        """How much of the time up to the limit rests on the start and on each grid time."""
        starts = np.append(-np.inf, self.marginal.time[self.marginal.time < self.limit])
        lengths = np.diff(starts.clip(min=0), append=self.limit)
        before, share = self._locate(starts)
        n = len(self.times) + 1
        widths = np.bincount(before, lengths * (1 - share), n) + np.bincount(before + 1, lengths * share, n)
        return widths.astype(float, copy=False)

    def to_dict(self) -> dict[str, Any]:
        """Give the marginal life table and the times as JSON values."""
        return self.overall.to_dict() | {"times": self.times.tolist()}

    @classmethod
    def from_dict(cls, saved: Any, coding: OutcomeCoding) -> Self:
        """Check and read what `to_dict` gave."""
        estimates = cast(SurvivalEstimates, KINDS[coding.kind].estimates.from_dict(saved))
        marginal, times = estimates.curves[0], read_amounts(saved, "times", (None,))
        event_times = marginal.time[marginal.events > 0]
        are_events = len(times) and np.isin(times, event_times).all() and times[-1] == event_times[-1]
        require(are_events and (np.diff(times) > 0).all(), "times", "increasing event times, up to the last")
        return cls(estimates, times)


def _from_start(curves: Floats) -> Floats:
    return np.column_stack((np.ones(len(curves)), curves))


class GroupCurves:
    """Makes the Kaplan–Meier curves of any groups of one outcome's rows, as groups × grid times."""

    def __init__(self, outcome: "SurvivalOutcome", grid: TimeGrid) -> None:
        # With a time's events first, the product over rows equals that over times.
        self._order = np.lexsort((~outcome.event, outcome.time))
        self._event = outcome.event
        self._interval = grid.times.searchsorted(outcome.time)
        self._n_times = len(grid.times)

    def __call__(self, weights: Floats, group_of_row: Integers, n_groups: int) -> Floats:
        """Estimate all groups in one pass, as a `Curve` for each would take longer than the search."""
        rows, bounds = rows_by_group(self._order, weights, group_of_row, n_groups)
        totals = np.append(0.0, weights[rows].cumsum())
        places = self._event[rows].nonzero()[0]
        events = rows[places]
        groups = group_of_row[events]
        later = totals[bounds[groups + 1]] - totals[places + 1]
        factors = np.ones((n_groups, self._n_times))
        np.multiply.at(
            factors.ravel(),
            groups * self._n_times + self._interval[events],
            later / (later + weights[events]),
        )
        return factors.cumprod(axis=1).round(DECIMALS)
