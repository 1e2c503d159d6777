"""Hazard ratios and the log-rank test, from the groups' life tables alone."""

from collections.abc import Sequence

import numpy as np

from partdsa_py._arrays import Flags, Floats
from partdsa_py._estimates.cox import fit_cox
from partdsa_py._estimates.curves import Z_95, Curve, as_rows
from partdsa_py._estimates.sums import weighted_products


def hazard_ratios(curves: Sequence[Curve]) -> Floats:
    """Give groups × [ratio, lower, upper] against the first group, with Efron's ties and Wald intervals.

    Where the likelihood has no maximum the ratio is inf or 0, or NaN if it says nothing. These, and the
    first group's 1, have no interval.
    """
    ratios = np.full((len(curves), 3), np.nan)
    if not len(curves[0].time):
        return ratios
    precedes = _fails_before(curves)
    above, below = precedes[:, 0], precedes[0]
    ratios[above, 0] = np.inf
    ratios[below, 0] = 0.0
    ratios[0, 0] = 1.0
    # In the limit, a group with a ratio of 0 or inf shares no risk set with the others.
    finite = (above & below).nonzero()[0]
    if len(finite) > 1:
        ratios[finite[1:]] = _finite_ratios([curves[group] for group in finite])
    return ratios


def _fails_before(curves: Sequence[Curve]) -> Flags:
    """Tell whether group i has an event while j is at risk, directly or through a chain of groups."""
    first_events = np.array([curve.time[curve.events > 0].min(initial=np.inf) for curve in curves])
    precedes = first_events[:, None] <= np.array([curve.last_time for curve in curves])
    for via in range(len(curves)):
        precedes |= precedes[:, [via]] & precedes[via]
    return precedes


def _finite_ratios(curves: Sequence[Curve]) -> Floats:
    """Fit a Cox model in which each cell of a life table is one weighted row."""
    time, event, weights, group = as_rows(curves)
    design = (group == np.arange(1, len(curves))[:, None]).astype(float).T
    fit = fit_cox(np.unique(time, return_inverse=True)[1], event, design, weights, ties="efron")
    if fit.unsettled.any() or not fit.information.diagonal().all():
        return np.full((len(curves) - 1, 3), np.nan)
    errors = np.sqrt(np.linalg.inv(fit.information).diagonal())
    with np.errstate(over="ignore"):
        return np.exp(fit.coefficients[:, None] + np.outer(errors, [0.0, -Z_95, Z_95]))


def logrank_p(curves: Sequence[Curve]) -> float:
    """Test that all groups share one curve; NaN unless two groups are at risk at an event."""
    from scipy.special import chdtrc

    times = np.unique(np.concatenate([curve.time[curve.events > 0] for curve in curves]))
    events = np.zeros(len(times))
    for curve in curves:
        has_events = curve.events > 0
        events[times.searchsorted(curve.time[has_events])] += curve.events[has_events]
    shares = np.array([curve.at_risk_at(times) for curve in curves])
    at_risk = shares.sum(axis=0)
    shares /= at_risk
    excess = np.array([curve.events.sum() for curve in curves]) - (shares * events).sum(axis=1)

    # The correction for ties. Less than one event, as fractional weights give, is no tie.
    variance = events * np.divide(at_risk - events, at_risk - 1, out=np.ones(len(times)), where=events > 1)
    variance[events >= at_risk] = 0.0
    shared = weighted_products(shares, variance, shares)
    np.fill_diagonal(shared, 0.0)
    covariance = np.diag(shared.sum(axis=1)) - shared
    compared = covariance.diagonal().nonzero()[0][1:]
    if not len(compared):
        return np.nan
    statistic = excess[compared] @ np.linalg.solve(covariance[np.ix_(compared, compared)], excess[compared])
    return float(chdtrc(len(compared), statistic))
