"""The Cox model of survival on all covariates, behind the doubly robust loss."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from partdsa_py._arrays import Floats, Integers
from partdsa_py._data.dataset import Dataset
from partdsa_py._estimates.cholesky import cholesky
from partdsa_py._estimates.cox import fit_cox
from partdsa_py._estimates.sums import sum_by, weighted_products

if TYPE_CHECKING:
    from partdsa_py._outcomes.censored.outcome import SurvivalOutcome

_MAX_DUMMIES = 30
_NEGLIGIBLE = 1e-10


class OutcomeModel(NamedTuple):
    """A row's survival is ``exp(−risk × the cumulative hazard of its fit)``."""

    risk: Floats
    fit_of_row: Integers
    event_times: Floats
    cumulative_hazards: Floats
    """Fits × (1 + event times): 0, then the value just after each event time."""

    def hazard_at(self, times: Floats) -> Floats:
        """Read the cumulative hazards just after these times, as fits × times."""
        return self.cumulative_hazards[:, self.event_times.searchsorted(times, side="right")]


def fit_outcome_model(dataset: Dataset, outcome: "SurvivalOutcome", folds: Integers | None) -> OutcomeModel:
    """Give each row a model fitted without its fold, or to all rows if there are no folds."""
    weights = dataset.case_weights
    design = _standard_design(dataset)
    # A prior under which the terms together give the log hazard a variance of about 1.
    ridge = float(design.shape[1])
    design = _narrowed(design, weights)
    _, times, position = outcome.timeline
    places = np.bincount(position[outcome.event]).nonzero()[0]
    fit_of_row = (
        np.zeros(len(weights), np.intp) if folds is None else np.unique(folds, return_inverse=True)[1]
    )
    risk, hazards = np.empty(len(weights)), np.zeros((fit_of_row.max() + 1, 1 + len(places)))
    for fold, hazard in enumerate(hazards):
        own = fit_of_row == fold
        fit = fit_cox(
            outcome.risk_sets(weights), design, weights if folds is None else weights * ~own, ridge=ridge
        )
        risk[own] = fit.risk[own]
        hazard[1:] = fit.hazard[places].cumsum()
    return OutcomeModel(risk, fit_of_row, times[places], hazards)


def _standard_design(dataset: Dataset) -> Floats:
    """Code the covariates as rows × standardised terms. A missing value is the mean, and a flag."""
    weights = dataset.case_weights
    terms = []
    for variable, column in zip(dataset.schema.variables, dataset.columns, strict=True):
        missing = np.isnan(column)
        known_weights = weights * ~missing
        if not known_weights.any():
            continue
        coded = [column] if variable.kind == "numeric" else _dummies(column, known_weights)
        terms += [_standardised(term, known_weights) for term in coded]
        if missing.any():
            terms.append(_standardised(missing.astype(float), weights))
    return np.array([term for term in terms if term is not None]).reshape(-1, len(weights)).T


def _dummies(codes: Floats, weights: Floats) -> list[Floats]:
    """Flag the commonest levels. With a ridge none need be left out as a reference."""
    weighted = weights > 0
    sizes = sum_by(codes[weighted].astype(np.intp), weights[weighted])
    commonest = np.argsort(-(sizes / sizes.sum()).round(12), kind="stable")[:_MAX_DUMMIES]
    return [(codes == level).astype(float) for level in commonest]


def _standardised(values: Floats, weights: Floats) -> Floats | None:
    """Standardise the weighted rows and set the others to 0; None if they are constant."""
    weighted = weights > 0
    known, shares = values[weighted], weights[weighted] / weights.sum()
    if known.min() == known.max():
        return None
    known /= np.abs(known).max()
    known -= (shares * known).sum()
    term = np.zeros(len(values))
    term[weighted] = known / np.sqrt((shares * known**2).sum())
    return term


def _narrowed(design: Floats, weights: Floats) -> Floats:
    """Rotate a design with more terms than rows into as many terms as rows. A ridge fit is unchanged."""
    if design.shape[1] <= np.count_nonzero(weights):
        return design
    rows = design[weights > 0]
    products = weighted_products(rows, np.ones(design.shape[1]), rows)
    narrowed = np.zeros((len(design), len(rows)))
    narrowed[weights > 0] = cholesky(products, _NEGLIGIBLE * design.shape[1])
    return narrowed
