"""Cox regression by Newton's method, for censoring weights, outcome models and hazard ratios.

The libraries take seconds where this takes milliseconds, and they do not read weights as repeated rows.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from partdsa_py._arrays import Flags, Floats, Integers
from partdsa_py._estimates.cholesky import cholesky, solve
from partdsa_py._estimates.risk_sets import RiskSets
from partdsa_py._estimates.sums import sum_by, weighted_products

Ties = Literal["breslow", "efron"]

_MAX_ITERATIONS = 50
_FIRST_REACH = 8.0
_TOLERANCE = 1e-12
_SINGULAR = 1e-11
_SETTLED_STEP = 1e-3
_MAX_LOG_RISK = 200.0
_MAX_EFRON_TERMS = 2_000_000


@dataclass(frozen=True, eq=False)
class CoxFit:
    """A fitted model. A term that cannot be estimated has a coefficient and information of 0."""

    coefficients: Floats
    information: Floats
    unsettled: Flags
    """The terms whose coefficients were still moving at the end, usually towards infinity."""
    risk: Floats
    """Every row's relative hazard, rows of weight 0 included."""
    hazard: Floats
    """The baseline hazard at each time, for a risk of 1."""


def fit_cox(
    sets: RiskSets,
    design: Floats,
    weights: Floats,
    ties: Ties = "breslow",
    ridge: float = 0.0,
) -> CoxFit:
    """Fit `design` (rows × terms) with frequency weights, less ``ridge / 2`` × the squared coefficients.

    The ridge acts on the coefficients as they are, so scale the design first.
    """
    has_events = sets.events(weights) > 0
    hazard = np.zeros(len(has_events))
    n_terms = design.shape[1]
    coefficients, unsettled = np.zeros(n_terms), np.zeros(n_terms, dtype=bool)
    information = np.zeros((n_terms, n_terms))
    if not has_events.any():
        return CoxFit(coefficients, information, unsettled, np.ones(len(weights)), hazard)

    counted = (weights > 0) & (sets.accumulated(has_events.astype(float)) > 0)
    rows = slice(None) if counted.all() else counted.nonzero()[0]
    terms, centre, scale = _standardised(design.T[:, rows], weights[rows])
    likelihood = Likelihood(sets.take(rows), weights[rows], ties)
    free, point, step = _maximise(likelihood, terms, ridge / scale / scale)

    coefficients[free] = point.coefficients / scale[free]
    information[np.ix_(free, free)] = point.information * np.outer(scale[free], scale[free])
    unsettled[free] = ~(np.abs(step) <= _SETTLED_STEP)
    log_risk = np.einsum("ij,j->i", design - centre, coefficients) - point.log_risk_shift
    hazard[has_events] = point.hazard
    return CoxFit(coefficients, information, unsettled, np.exp(np.minimum(log_risk, _MAX_LOG_RISK)), hazard)


def _standardised(terms: Floats, weights: Floats) -> tuple[Floats, Floats, Floats]:
    """Centre and scale terms × rows. Subtracting a row first leaves a constant term exactly 0."""
    first = terms[:, 0]
    terms = np.subtract(terms, first[:, None], order="C")
    shares = weights / weights.sum()
    mean = np.einsum("ji,i->j", terms, shares)
    terms -= mean[:, None]
    scale = np.sqrt(np.einsum("ji,ji,i->j", terms, terms, shares))
    scale[scale == 0] = 1.0
    terms /= scale[:, None]
    return terms, first + mean, scale


class _Point(NamedTuple):
    """The penalised log-likelihood and its derivatives at some coefficients."""

    coefficients: Floats
    value: float
    gradient: Floats
    information: Floats
    hazard: Floats
    log_risk_shift: float


class Likelihood:
    """The partial likelihood. Its sums are over the times that have events."""

    def __init__(self, sets: RiskSets, weights: Floats, ties: Ties) -> None:
        self.sets, self.weights = sets, weights
        self.event_weights = weights * sets.event
        events = sets.events(weights)
        self._with_events = events.nonzero()[0]
        self.totals = events[self._with_events]
        self.efron = _efron_terms(self.totals) if ties == "efron" and self.totals.max() > 1 else None

    def at(self, coefficients: Floats, terms: Floats, ridge: Floats) -> _Point:
        """Evaluate the likelihood. The risks are scaled to at most 1, so that they cannot overflow."""
        log_risk = np.einsum("j,ji->i", coefficients, terms)
        shift = log_risk.max()
        log_risk -= shift
        risk = np.exp(log_risk) * self.weights
        at_risk = self.sets.at_risk(risk)[self._with_events]
        means = self._term_sums(self.sets.at_risk, terms, risk) / at_risk
        value = (self.event_weights * log_risk).sum() - (self.totals * np.log(at_risk)).sum()

        if self.efron is None:
            hazard = self.totals / at_risk
            expected = risk * self._accumulated(hazard)
            squared_means = weighted_products(means, self.totals, means)
        else:
            sets, counts, gone = self.efron
            tied_risk = risk * self.sets.event
            tied_means = self._term_sums(self.sets.leaving, terms, tied_risk) / at_risk
            remaining = 1.0 - gone * (self.sets.leaving(tied_risk)[self._with_events] / at_risk)[sets]
            value -= (counts * np.log(remaining)).sum()
            hazard, missed = (sum_by(sets, counts * gone**k / remaining) / at_risk for k in range(2))
            expected = risk * self._accumulated(hazard) - tied_risk * self._at_exit(missed)
            plain, mixed, tied = (sum_by(sets, counts * gone**k / remaining**2) for k in range(3))
            cross = weighted_products(means, mixed, tied_means)
            squared_means = weighted_products(means, plain, means) + weighted_products(
                tied_means, tied, tied_means
            )
            squared_means -= cross + cross.T

        return _Point(
            coefficients,
            value - (ridge * coefficients**2).sum() / 2,
            np.einsum("ji,i->j", terms, self.event_weights - expected) - ridge * coefficients,
            weighted_products(terms, expected, terms) - squared_means + np.diag(ridge),
            hazard,
            shift,
        )

    def score_residuals(self, coefficients: Floats, terms: Floats) -> Floats:
        """Give each row's share of the gradient per unit of its weight, as terms × rows."""
        log_risk = np.einsum("j,ji->i", coefficients, terms)
        risk, event = np.exp(log_risk - log_risk.max()), self.sets.event
        weighted = risk * self.weights
        at_risk = self.sets.at_risk(weighted)[self._with_events]
        means = self._term_sums(self.sets.at_risk, terms, weighted) / at_risk
        tied_means = self._term_sums(self.sets.leaving, terms, weighted * event) / at_risk
        # Without ties each time is one step, before which nobody has gone.
        sets, counts, gone = self.efron or (np.arange(len(at_risk)), self.totals, np.zeros(len(at_risk)))
        remaining = 1.0 - gone * (self.sets.events(weighted)[self._with_events] / at_risk)[sets]
        hazard, missed = (sum_by(sets, counts * gone**k / remaining) / at_risk for k in range(2))
        plain, mixed, tied = (sum_by(sets, counts * gone**k / remaining**2) / at_risk for k in range(3))
        exposure = self._accumulated(hazard) - event * self._at_exit(missed)
        residuals = terms * (event - risk * exposure)
        for residual, mean, tied_mean in zip(residuals, means, tied_means, strict=True):
            at_events = (mean * hazard - tied_mean * missed) * at_risk / self.totals
            on_the_way = self._accumulated(mean * plain - tied_mean * mixed)
            residual += risk * (on_the_way - event * self._at_exit(mean * mixed - tied_mean * tied))
            residual -= event * self._at_exit(at_events)
        return residuals

    def _term_sums(self, add_up: Callable[[Floats], Floats], terms: Floats, risk: Floats) -> Floats:
        sums = np.empty((len(terms), len(self.totals)))
        for j, term in enumerate(terms):
            sums[j] = add_up(term * risk)[self._with_events]
        return sums

    def _at_all_times(self, values: Floats) -> Floats:
        spread = np.zeros(len(self.sets.times))
        spread[self._with_events] = values
        return spread

    def _accumulated(self, increments: Floats) -> Floats:
        return self.sets.accumulated(self._at_all_times(increments))

    def _at_exit(self, values: Floats) -> Floats:
        return self._at_all_times(values)[self.sets.position]


def _efron_terms(totals: Floats) -> tuple[Integers, Floats, Floats]:
    """List the tied events one by one: each one's risk set, its weight, and the share gone before it.

    A fraction of an event comes last. Millions of events are taken in equal batches, each at its middle.
    """
    batch = np.ceil(totals.sum() / _MAX_EFRON_TERMS)
    lengths = np.ceil(totals / batch).astype(np.intp)
    sets = np.repeat(np.arange(len(totals)), lengths)
    before = (np.arange(len(sets)) - (lengths.cumsum() - lengths)[sets]) * batch
    counts = np.minimum(totals[sets] - before, batch)
    return sets, counts, (before + np.maximum(counts - 1, 0) / 2) / totals[sets]


def _maximise(likelihood: Likelihood, terms: Floats, ridge: Floats) -> tuple[Flags, _Point, Floats]:
    """Climb from 0, moving no log risk beyond a reach. Gives the free terms, the top and the step left."""
    point = likelihood.at(np.zeros(len(terms)), terms, ridge)
    free = ridge > 0
    if not free.all():
        free = cholesky(point.information, _SINGULAR * likelihood.totals.sum()).diagonal() > 0
    if not free.all():
        terms, ridge = terms[free], ridge[free]
        point = likelihood.at(np.zeros(len(terms)), terms, ridge)
    step, reach = solve(point.information, point.gradient), _FIRST_REACH
    for _ in range(_MAX_ITERATIONS):
        # A full step can throw a small, extreme group far out, where the likelihood is too flat to return.
        change = np.abs(np.einsum("j,ji->i", step, terms)).max()
        if not np.isfinite(change):
            break
        is_full = change <= reach
        taken = step if is_full else step * (reach / change)
        # A coefficient on its way to infinity can empty a risk set; that trial is then refused.
        with np.errstate(all="ignore"):
            trial = likelihood.at(point.coefficients + taken, terms, ridge)
        gain, slack = trial.value - point.value, _TOLERANCE * abs(point.value)
        if not (gain >= -slack and np.isfinite(trial.information).all()):
            reach = min(reach, change) / 2
            continue
        point, step = trial, solve(trial.information, trial.gradient)
        if not is_full:
            reach *= 2
        elif gain <= slack:
            break
    return free, point, step
