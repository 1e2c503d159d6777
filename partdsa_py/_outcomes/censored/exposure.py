"""The deviance of rpart's ``method="exp"``: Poisson, on a time scale that makes the baseline hazard 1."""

from typing import TYPE_CHECKING

import numpy as np

from partdsa_py._arrays import Floats
from partdsa_py._estimates.risk_sets import from_then_on
from partdsa_py._estimates.sums import sum_by
from partdsa_py._search.response import Response

if TYPE_CHECKING:
    from partdsa_py._outcomes.censored.outcome import SurvivalOutcome

_MOST_INTERVALS = 1000


def deviance_response(
    outcome: "SurvivalOutcome", case_weights: Floats, entry: Floats | None = None
) -> Response:
    """Give events ÷ exposure, weighted by exposure, so that the risk is the deviance per patient."""
    exposure = rescaled_times(outcome, case_weights, entry)
    rates = np.divide(outcome.event, exposure, out=np.zeros(len(exposure)), where=exposure > 0)
    w = case_weights * exposure
    a = np.array([2 * w.sum() / case_weights.sum()])
    return Response(rates[:, None], w[:, None], a, "log")


def rescaled_times(outcome: "SurvivalOutcome", case_weights: Floats, entry: Floats | None = None) -> Floats:
    """Give each row's cumulative hazard since its entry, from a constant rate between successive event times."""
    table = outcome.curve(case_weights)
    # An event at time 0 needs some exposure: it gets the limit of an event just after 0.
    instant = 1e-9 * table.time[table.time > 0].min(initial=1.0)
    times = np.maximum(table.time, instant)
    knots = np.concatenate(([0.0], _interval_ends(times[table.events > 0])[:-1], times[-1:]))
    # Each piece ends at a follow-up time or a knot, so the number at risk is constant in it.
    ends = np.union1d(times, knots[1:])
    time_at_risk = np.diff(ends, prepend=0.0) * table.at_risk[times.searchsorted(ends)]
    events = np.bincount(knots.searchsorted(times), table.events)[1:]
    time_at_risk = np.bincount(knots.searchsorted(ends), time_at_risk)[1:]
    rates = events / (
        time_at_risk if entry is None else time_at_risk - _time_waited(entry, case_weights, knots)
    )
    hazard = np.concatenate(([0.0], (rates * np.diff(knots)).cumsum()))
    at_exit = np.interp(np.maximum(outcome.time, instant), knots, hazard)
    return at_exit if entry is None else at_exit - np.interp(entry, knots, hazard)


def _time_waited(entry: Floats, case_weights: Floats, knots: Floats) -> Floats:
    """Add up the time before entry that falls between each pair of knots."""
    span = (knots.searchsorted(entry, side="right") - 1).clip(max=len(knots) - 2)
    whole_spans = from_then_on(sum_by(span, case_weights, len(knots)))[1:] * np.diff(knots)
    return whole_spans + sum_by(span, case_weights * (entry - knots[span]), len(knots) - 1)


def _interval_ends(event_times: Floats) -> Floats:
    """Like rpart, merge times that differ by rounding alone, and thin many times to quantiles."""
    n = len(event_times)
    rounding = np.finfo(float).eps * (event_times[3 * n // 4] - event_times[n // 4])
    distinct = event_times[np.diff(event_times, prepend=-np.inf) > rounding]
    if len(distinct) > _MOST_INTERVALS:
        return np.quantile(distinct, np.arange(_MOST_INTERVALS + 1) / _MOST_INTERVALS)
    return distinct
