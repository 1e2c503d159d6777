"""An index that is a sum of terms, each with a normal prior on its coefficient.

The *log evidence* of such a model is its log-likelihood averaged over the prior, by Laplace's approximation.
It charges for every term that could have fitted noise, so models can be compared on it without folds.
"""

from dataclasses import dataclass, replace

import numpy as np

from partdsa_py._arrays import Floats
from partdsa_py._estimates.families import Family, Likelihood
from partdsa_py._estimates.sums import weighted_products
from partdsa_py._tasks import checkpoint

_SETTLED = 0.05  # a gain in log-likelihood that changes no decision
_MOST_STEPS = 25
_MOST_HALVINGS = 20


class Quadratic:
    """The log-likelihood near one index, as a quadratic in the coefficients of terms × rows."""

    def __init__(self, terms: Floats, index: Floats, likelihood: Likelihood) -> None:
        curvature = likelihood.curvature.clip(min=1e-12)
        root = np.sqrt(curvature)
        # Centring on these weights leaves the intercept, or the baseline, free.
        self._terms = terms - (np.einsum("tr,r->t", terms, curvature) / curvature.sum())[:, None]
        self._terms *= root
        self._response = (
            root * (index - (curvature * index).sum() / curvature.sum()) + likelihood.slope / root
        )
        self._is_wide = terms.shape[0] > terms.shape[1]
        self._scores = np.einsum("tr,r->t", self._terms, self._response)
        if not self._is_wide:
            self._information = weighted_products(self._terms, np.ones(len(root)), self._terms)

    def _factor(self, variances: Floats) -> Floats:
        """Give the Cholesky factor of 1 + the information in units of the prior, by terms or by rows."""
        if self._is_wide:
            matrix = weighted_products(self._terms.T, variances, self._terms.T)
        else:
            matrix = self._information * np.sqrt(np.outer(variances, variances))
        return np.asarray(np.linalg.cholesky(matrix + np.eye(len(matrix))), dtype=float)

    def _solve(self, lower: Floats, variances: Floats) -> Floats:
        from scipy.linalg import cho_solve

        if self._is_wide:
            by_row = cho_solve((lower, True), self._response, check_finite=False)
            return variances * np.einsum("tr,r->t", self._terms, by_row)
        spreads = np.sqrt(variances)
        return spreads * cho_solve((lower, True), spreads * self._scores, check_finite=False)

    def maximum(self, variances: Floats) -> tuple[Floats, float]:
        """Give the likeliest coefficients, and the log evidence that their uncertainty costs."""
        lower = self._factor(variances)
        return self._solve(lower, variances), float(np.log(lower.diagonal()).sum())

    def log_evidence(self, variances: Floats) -> float:
        """Give the log evidence, up to a constant."""
        coefficients, cost = self.maximum(variances)
        return float((coefficients * self._scores).sum() / 2 - cost)

    def determined(self, variances: Floats) -> tuple[Floats, Floats]:
        """Give the likeliest coefficients, and the share of each that the data decide, not the prior."""
        from scipy.linalg import solve_triangular

        lower = self._factor(variances)
        right = self._terms.T if self._is_wide else np.eye(len(lower))
        solved = solve_triangular(lower, right, lower=True, check_finite=False)
        squares = np.einsum("ij,ij->j", solved, solved)
        return self._solve(lower, variances), variances * squares if self._is_wide else 1 - squares


@dataclass(frozen=True, eq=False)
class Ridge:
    """A fitted sum of terms."""

    terms: Floats
    variances: Floats
    coefficients: Floats
    log_evidence: float
    index: Floats
    likelihood: Likelihood


def fit_ridge(family: Family, terms: Floats, variances: Floats, start: Floats) -> Ridge:
    """Find the likeliest coefficients by Newton's method, from `start`."""

    def at(coefficients: Floats) -> Ridge:
        index = np.einsum("t,tr->r", coefficients, terms)
        likelihood = family.at(index)
        penalised = likelihood.value - (coefficients**2 / variances).sum() / 2
        return Ridge(terms, variances, coefficients, penalised, index, likelihood)

    fit, cost = at(start), 0.0
    for _ in range(_MOST_STEPS):
        checkpoint()
        goal, cost = Quadratic(terms, fit.index, fit.likelihood).maximum(variances)
        trials = (at(fit.coefficients + (goal - fit.coefficients) / 2**n) for n in range(_MOST_HALVINGS))
        before, fit = fit, next((trial for trial in trials if trial.log_evidence >= fit.log_evidence), fit)
        if fit.log_evidence - before.log_evidence < _SETTLED:
            break
    return replace(fit, log_evidence=fit.log_evidence - cost)
