"""A Cox model of all the covariates, held out like the groups, to show what grouping costs."""

from typing import Any, NamedTuple, cast

import numpy as np

from partdsa_py._arrays import Floats, Integers
from partdsa_py._data.dataset import Dataset
from partdsa_py._estimates.cox import fit_cox
from partdsa_py._estimates.curves import Curve
from partdsa_py._estimates.scores import weighted_mean
from partdsa_py._estimates.terms import terms_of
from partdsa_py._outcomes import SurvivalOutcome
from partdsa_py._trust.scoring import Predicted
from partdsa_py._warn import warn

_EVENTS_PER_TERM = 5


class _CoxCurves(NamedTuple):
    """What a scorer reads of groups' estimates, with each distinct relative hazard as a group."""

    risks: Floats
    times: Floats
    hazard: Floats
    overall: Curve

    def survival_at(self, times: Floats) -> Floats:
        cumulative = np.append(0.0, self.hazard.cumsum())[self.times.searchsorted(times, side="right")]
        return np.exp(-np.outer(self.risks, cumulative))


class CoxHeldOut(Predicted):
    """Every row's relative hazard under the model that did not see it. The risk sets are the outcome's own."""

    def __init__(self, dataset: Dataset, folds: Integers) -> None:
        outcome, weights = cast(SurvivalOutcome, dataset.outcome), dataset.case_weights
        terms = _terms(dataset)
        _check_enough_events(len(terms), float(weights[outcome.event].sum()))
        fits: list[Any] = []
        self._ranks = np.empty((folds.max() + 1, len(folds)), dtype=np.intp)
        for fold, ranks in enumerate(self._ranks):
            training = weights * (folds != fold)
            sets = outcome.risk_sets(training)
            fit = fit_cox(sets, _filled(terms, training).T, training, ties="efron")
            risks, ranks[:] = np.unique(fit.risk, return_inverse=True)
            fits.append(_CoxCurves(risks, sets.times, fit.hazard, outcome.curve(training)))
        super().__init__(outcome, weights, fits, folds, self._ranks[folds, np.arange(len(folds))])

    def groups_under(self, fit: int) -> Integers:
        """Rank every row by one fit."""
        return self._ranks[fit]


def _terms(dataset: Dataset) -> Floats:
    """Give terms × rows, with a flag for each covariate that has missing values."""
    terms: list[Floats] = []
    for variable, column in zip(dataset.schema.variables, dataset.columns, strict=True):
        terms += [*terms_of(variable, column).values(), *[1.0 * np.isnan(column)] * variable.has_missing]
    return np.reshape(terms, (len(terms), len(dataset.case_weights)))


def _filled(terms: Floats, weights: Floats) -> Floats:
    """Put each term's training mean in its gaps."""
    missing = np.isnan(terms)
    means = [weighted_mean(term, weights * ~gaps) for term, gaps in zip(terms, missing, strict=True)]
    return np.where(missing, np.nan_to_num(means)[:, None], terms)


def _check_enough_events(n_terms: int, n_events: float) -> None:
    counts = f"The Cox model has {n_terms:,} terms for {n_events:,.0f} events"
    if n_terms >= n_events:
        raise ValueError(
            f"{counts}, so it cannot be fitted. Name fewer covariates, or leave 'cox' out of methods."
        )
    if _EVENTS_PER_TERM * n_terms > n_events:
        warn(f"{counts}, so it overfits, and its scores understate what a regression could do.")
