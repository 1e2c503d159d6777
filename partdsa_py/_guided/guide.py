"""The guide: a steady estimate of each patient's risk, with the evidence that risks differ at all.

Two models compete. In one, every covariate has a smooth effect, to which single sharp effects may be added.
The other has a few single effects and nothing else. Each counts by its evidence. Nothing is drawn at random.
"""

from dataclasses import replace
from math import log
from typing import NamedTuple

import numpy as np

from partdsa_py._arrays import Floats
from partdsa_py._estimates.families import Family
from partdsa_py._guided.effects import EffectSearch
from partdsa_py._guided.features import Features
from partdsa_py._guided.ridge import Ridge, fit_ridge
from partdsa_py._guided.smooth import fit_smooth

LEAST_BAYES_FACTOR = 1.25
"""For more than one group. Pure noise passes it in under a tenth of small cohorts, and more rarely in large ones."""

_MOST_EFFECTS = 8
_WORTH_ADDING = 1.0  # the log Bayes factor that each effect after the first needs
_OUT_OF_REACH = 5.0  # a model that far behind in log evidence counts for under 1%
_EARLY_HANDICAP = 2.0  # a second look at the same outcomes needs more log evidence
_EARLY_IF_BELOW = 3.0  # a log Bayes factor that counts as strong needs no second look


class Guide(NamedTuple):
    """What the rules or the points are to describe."""

    target: Floats
    """Each row's predicted risk."""
    model: str
    """Such as "Cox model"."""
    log_bayes_factor: float
    """For the guide, against the same risk for all."""
    strength: float
    """The spread of the index, as the χ² that it would be expected to give in as many new rows."""
    smooth_share: float
    """How much of it comes from the smooth model."""
    is_early: bool = False
    """Whether it describes the first half of the events alone."""

    @property
    def finds_differences(self) -> bool:
        """Whether the evidence suffices for more than one group."""
        return self.log_bayes_factor > log(LEAST_BAYES_FACTOR)


def fit_guide(family: Family, features: Features) -> Guide:
    """Fit the guide. If it finds little, hazards may cross, which the early events alone would show."""
    guide = _fit(family, features)
    if guide.log_bayes_factor < _EARLY_IF_BELOW and (early := family.early()) is not None:
        second = _fit(early, features)
        log_bayes_factor = second.log_bayes_factor - _EARLY_HANDICAP
        if log_bayes_factor > max(guide.log_bayes_factor, log(LEAST_BAYES_FACTOR)):
            return second._replace(log_bayes_factor=log_bayes_factor, is_early=True)
    return guide


def _fit(family: Family, features: Features) -> Guide:
    flat = np.zeros(len(features.weights))
    null = family.at(flat)
    if not len(features.values) or not null.slope.any():
        return Guide(flat, family.model, -np.inf, 0.0, 1.0)
    search = EffectSearch(family, features)
    smooth = _with_effects(family, search, fit_smooth(family, features), -np.inf)
    nothing = Ridge(np.empty((0, len(flat))), flat[:0], flat[:0], null.value, flat, null)
    sparse = _with_effects(family, search, nothing, smooth.log_evidence - _OUT_OF_REACH)
    evidences = np.array([smooth.log_evidence, sparse.log_evidence if len(sparse.terms) else -np.inf])
    share = float(np.exp(evidences[0] - np.logaddexp(*evidences)))
    index = share * smooth.index + (1 - share) * sparse.index
    index -= np.average(index, weights=features.weights)
    curvature = family.at(index).curvature
    strength = (curvature * (index - np.average(index, weights=curvature)) ** 2).sum()
    return Guide(family.prediction(index), family.model, evidences.max() - null.value, strength, share)


def _with_effects(family: Family, search: EffectSearch, model: Ridge, goal: float) -> Ridge:
    """Add single effects while the evidence rises, and could still reach `goal`."""
    log_prior = 0.0  # the part of the log evidence that a refit of the same terms would not know of
    if len(model.terms):
        log_prior = (
            model.log_evidence
            - fit_ridge(family, model.terms, model.variances, model.coefficients).log_evidence
        )
    blurred = []
    for n_left in reversed(range(_MOST_EFFECTS)):
        least = _WORTH_ADDING if len(model.terms) else -1e9
        effect = search.best(model.index, model.likelihood, least)
        if effect is None:
            break
        terms = np.vstack([model.terms, effect.term - effect.term.mean()])
        larger = fit_ridge(family, terms, np.append(model.variances, 1.0), np.append(model.coefficients, 0.0))
        gain = larger.log_evidence + log_prior + effect.log_cost - model.log_evidence
        if gain < least:
            break
        log_prior += effect.log_cost
        model = replace(larger, log_evidence=model.log_evidence + gain)
        blurred.append(effect.blurred - effect.blurred.mean())
        if model.log_evidence + max(gain, 0.0) * n_left < goal:
            break
    if not blurred:
        return model
    terms = np.vstack([model.terms[: -len(blurred)], blurred])
    return replace(
        fit_ridge(family, terms, model.variances, model.coefficients), log_evidence=model.log_evidence
    )
