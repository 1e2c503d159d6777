"""Models of G, the chance of being uncensored just before a time, and the weights that they give."""

from abc import ABC, abstractmethod
from itertools import compress
from typing import TYPE_CHECKING

import numpy as np

from partdsa_py._arrays import Floats
from partdsa_py._data.censoring_design import CensoringDesign
from partdsa_py._data.messages import count_rows, listing
from partdsa_py._estimates.cox import fit_cox
from partdsa_py._estimates.curves import Curve
from partdsa_py._estimates.risk_sets import RiskSets
from partdsa_py._warn import warn

if TYPE_CHECKING:
    from partdsa_py._outcomes.censored.outcome import SurvivalOutcome

_COX_FLOOR = 0.05
_LARGEST_HAZARD = -np.log(_COX_FLOOR)
_ALL = slice(None)


class Censoring(ABC):
    """A censoring model, fitted to the rows of an outcome."""

    description: str

    def __init__(self, outcome: "SurvivalOutcome") -> None:
        self.outcome = outcome

    def weights(self, times: Floats, rows: slice = _ALL) -> Floats:
        """Give ``Δ(t) / G(min(T, t))`` as rows × times. Δ(t) is 1 if the event was seen or T reached t."""
        weights = self._inverse(times, rows)
        weights *= (self.outcome.time[rows, None] >= times) | self.outcome.event[rows, None]
        return weights

    def checked_weights(self, times: Floats, case_weights: Floats) -> Floats:
        """Give every row's weights, warning of any that the model had to limit."""
        return self.weights(times)

    @abstractmethod
    def _inverse(self, times: Floats, rows: slice) -> Floats:
        """Give ``1 / G(min(T, t))`` as a new array."""


class KaplanMeierCensoring(Censoring):
    """One censoring curve for everyone."""

    description = "Kaplan–Meier"

    def __init__(self, outcome: "SurvivalOutcome", marginal: Curve) -> None:
        super().__init__(outcome)
        self.marginal = marginal
        _, times, position = outcome.timeline
        # The curve lacks the times at which only rows of weight 0 end.
        uncensored = (
            marginal.uncensored if len(times) == len(marginal.time) else marginal.uncensored_at(times)
        )
        self.at_own_time = (1.0 / uncensored)[position]

    def _inverse(self, times: Floats, rows: slice) -> Floats:
        return np.minimum(self.at_own_time[rows, None], 1.0 / self.marginal.uncensored_at(times))


class CoxCensoring(Censoring):
    """``G = exp(−risk · Breslow's cumulative hazard)``, but never below the floor."""

    def __init__(self, outcome: "SurvivalOutcome", case_weights: Floats, design: CensoringDesign) -> None:
        super().__init__(outcome)
        self.description = f"Cox, {design.formula}"
        position, censored = outcome.timeline.position, ~outcome.event
        # Each time has two places, so that its events leave before its censorings.
        sets = RiskSets(outcome.timeline.times.repeat(2), 2 * position + censored, censored)
        fit = fit_cox(sets, design.matrix, case_weights)
        self.risk = fit.risk
        self.hazard_before = np.concatenate(([0.0], fit.hazard.cumsum()))[::2]
        self.at_own_time = self.hazard_before[position]
        if fit.unsettled.any():
            self.description += " (did not converge)"
            terms = listing(compress(design.names, fit.unsettled))
            warn(
                f"The Cox censoring model did not converge: the coefficient of {terms} may be infinite, "
                "as when nobody in a category is censored. The weights are those of the last iteration. "
                "Simplify the model, or use censoring='km'."
            )

    def _inverse(self, times: Floats, rows: slice) -> Floats:
        at_times = self.hazard_before.take(self.outcome.timeline.times.searchsorted(times), mode="clip")
        hazard = np.minimum(self.at_own_time[rows, None], at_times)
        with np.errstate(over="ignore"):
            hazard *= self.risk[rows, None]
        np.exp(np.minimum(hazard, _LARGEST_HAZARD + 1, out=hazard), out=hazard)
        return np.minimum(hazard, 1 / _COX_FLOOR, out=hazard)

    def checked_weights(self, times: Floats, case_weights: Floats) -> Floats:
        """Give every row's weights, warning of those at the floor."""
        weights = self.weights(times)
        at_floor = weights == 1 / _COX_FLOOR
        n_rows = int(np.count_nonzero(case_weights[at_floor.any(axis=1)])) if at_floor.any() else 0
        if n_rows:
            warn(
                f"The Cox censoring model gives {count_rows(n_rows)} a chance below {_COX_FLOOR} of "
                f"being uncensored. It was raised to {_COX_FLOOR}, which limits the weights to "
                f"{1 / _COX_FLOOR:g}. An earlier horizon or a simpler censoring model avoids this."
            )
        return weights


def fit_censoring(
    outcome: "SurvivalOutcome", case_weights: Floats, marginal: Curve, design: CensoringDesign | None
) -> Censoring:
    """Fit a Cox model if there is a design, else use the marginal curve."""
    if design is None:
        return KaplanMeierCensoring(outcome, marginal)
    return CoxCensoring(outcome, case_weights, design)
