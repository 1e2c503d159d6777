"""A guide's likelihood for times to an event, on any risk sets."""

import numpy as np

from partdsa_py._arrays import Flags, Floats
from partdsa_py._estimates.families import Likelihood
from partdsa_py._estimates.quantiles import quantiles
from partdsa_py._estimates.risk_sets import RiskSets
from partdsa_py._estimates.sums import sum_by

_EVENT_QUANTILES = (0.1, 0.3, 0.5, 0.7, 0.9)
_LARGEST_INDEX = 50.0  # no patient is e⁵⁰ times as likely to die as another; this only prevents overflow


class Hazards:
    """Proportional hazards, by Breslow's partial likelihood."""

    def __init__(self, sets: RiskSets, weights: Floats, model: str, event: Flags | None = None) -> None:
        self.model = model
        self._sets = sets
        self._weights = weights
        self._events = weights * (sets.event if event is None else event)
        self._events_by_time = sum_by(sets.position, self._events, len(sets.times))
        self._has_events = self._events_by_time > 0

    def _baseline(self, risk: Floats) -> tuple[Floats, Floats]:
        """Give what is at risk at each time, and each row's cumulative baseline hazard."""
        at_risk = np.where(self._has_events, self._sets.at_risk(self._weights * risk), 1.0)
        return at_risk, np.maximum(self._sets.accumulated(self._events_by_time / at_risk), 0.0)

    def at(self, index: Floats) -> Likelihood:
        """Fit the baseline hazard."""
        index = index.clip(-_LARGEST_INDEX, _LARGEST_INDEX)
        risk = np.exp(index)
        at_risk, exposure = self._baseline(risk)
        events, expected = self._events, self._weights * risk * exposure
        value = (events * index).sum() - (self._events_by_time * np.log(at_risk)).sum()
        return Likelihood(
            value, events - expected, expected, 1.0, lambda shift: events * shift - expected * np.expm1(shift)
        )

    def prediction(self, index: Floats) -> Floats:
        """Give the chance of the event, averaged over five times that are spread as the events are."""
        risk = np.exp(index.clip(-_LARGEST_INDEX, _LARGEST_INDEX))
        by_time = self._events_by_time[self._has_events]
        hazard = (by_time / self._baseline(risk)[0][self._has_events]).cumsum()
        return -np.expm1(-quantiles(hazard, by_time, _EVENT_QUANTILES)[:, None] * risk).mean(axis=0)

    def early(self) -> "Hazards":
        """Count the first half of the events alone."""
        so_far = self._events_by_time.cumsum()
        last = so_far.searchsorted(so_far[-1] / 2)
        return Hazards(
            self._sets, self._weights, self.model, self._sets.event & (self._sets.position <= last)
        )
