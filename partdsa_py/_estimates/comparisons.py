"""Hazard ratios and the log-rank test, from the cells of the groups' life tables alone."""

import numpy as np

from partdsa_py._arrays import Flags, Floats, Integers
from partdsa_py._estimates.cox import Likelihood, fit_cox
from partdsa_py._estimates.curves import Z_95, Cells
from partdsa_py._estimates.sums import sum_by, weighted_products


def hazard_ratios(cells: Cells, n_groups: int, robust: bool = False) -> Floats:
    """Give groups × [ratio, lower, upper] against the first group, with Efron's ties and Wald intervals.

    Where the likelihood has no maximum the ratio is inf or 0, or NaN if it says nothing. These, and the
    first group's 1, have no interval. `robust` intervals take each unit of weight as an independent patient.
    """
    ratios = np.full((n_groups, 3), np.nan)
    if not (cells.group == 0).any():
        return ratios
    precedes = _fails_before(cells, n_groups)
    above, below = precedes[:, 0], precedes[0]
    ratios[above, 0] = np.inf
    ratios[below, 0] = 0.0
    ratios[0, 0] = 1.0
    # In the limit, a group with a ratio of 0 or inf shares no risk set with the others.
    finite = (above & below).nonzero()[0]
    if len(finite) > 1:
        ratios[finite[1:]] = _finite_ratios(cells, finite, robust)
    return ratios


def _fails_before(cells: Cells, n_groups: int) -> Flags:
    """Tell whether group i has an event while j is at risk, directly or through a chain of groups."""
    sets, _, group = cells
    precedes = np.zeros((n_groups, n_groups), dtype=bool)
    failing, when = group[sets.event], sets.position[sets.event]
    for other in range(n_groups):
        # Counting the rows, not their weights, keeps an empty risk set exactly 0.
        precedes[failing[sets.at_risk(1.0 * (group == other))[when] > 0], other] = True
    for via in range(n_groups):
        precedes |= precedes[:, [via]] & precedes[via]
    return precedes


def _finite_ratios(cells: Cells, groups: Integers, robust: bool) -> Floats:
    """Fit a Cox model to the cells of these groups."""
    rows = np.isin(cells.group, groups).nonzero()[0]
    design = (cells.group[rows] == groups[1:, None]).astype(float).T
    sets, weights = cells.sets.take(rows), cells.weights[rows]
    fit = fit_cox(sets, design, weights, ties="efron")
    if fit.unsettled.any() or not fit.information.diagonal().all():
        return np.full((len(groups) - 1, 3), np.nan)
    covariance = np.linalg.inv(fit.information)
    if robust:
        residuals = Likelihood(sets, weights, "efron").score_residuals(fit.coefficients, design.T)
        covariance = covariance @ weighted_products(residuals, weights, residuals) @ covariance
    errors = np.sqrt(covariance.diagonal())
    with np.errstate(over="ignore"):
        return np.exp(fit.coefficients[:, None] + np.outer(errors, [0.0, -Z_95, Z_95]))


def logrank_p(cells: Cells, n_groups: int) -> float:
    """Test that all groups share one curve; NaN unless two groups are at risk at an event."""
    from scipy.special import chdtrc

    sets, weights, group = cells
    times = sets.events(weights).nonzero()[0]
    events = sets.events(weights)[times]
    shares = np.array([sets.at_risk(weights * (group == one))[times] for one in range(n_groups)])
    at_risk = shares.sum(axis=0)
    shares /= at_risk
    excess = sum_by(group, weights * sets.event, n_groups) - (shares * events).sum(axis=1)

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


def robust_score_p(cells: Cells, n_groups: int) -> float:
    """Test that all groups share one hazard, with the variance of the score taken from the rows' residuals."""
    from scipy.special import chdtrc

    sets, weights, group = cells
    exposed = sum_by(group, weights * sets.accumulated(sets.hazard(weights)), n_groups).nonzero()[0]
    if len(exposed) < 2:
        return np.nan
    terms = (group == exposed[1:, None]).astype(float)
    residuals = Likelihood(sets, weights, "efron").score_residuals(np.zeros(len(terms)), terms)
    score, covariance = (residuals * weights).sum(axis=1), weighted_products(residuals, weights, residuals)
    rank = np.linalg.matrix_rank(covariance, hermitian=True)
    return float(chdtrc(rank, score @ np.linalg.pinv(covariance, hermitian=True) @ score)) if rank else np.nan
