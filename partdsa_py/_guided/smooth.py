"""The smooth model: every covariate adds a little to the index, and the data say how much each may add."""

from dataclasses import replace

import numpy as np

from partdsa_py._arrays import Floats, Integers
from partdsa_py._estimates.families import Family
from partdsa_py._guided.features import Features
from partdsa_py._guided.ridge import Quadratic, Ridge, fit_ridge

_INDEX_VARIANCE = 0.5  # expected of all trends together: a hazard ratio of 2 per standard deviation
_LEAST_FEATURES = 8  # with fewer, each is not expected to be any stronger
_OVERALL_SCALES = 0.25 ** np.arange(
    4
)  # each half as likely as the one before; large tables show weak effects
_WAVES = (2, 3, 4)  # half waves over a feature's ranks, which let its effect bend
_BEND = 0.3
_MOST_FEATURES_TO_BEND = 100
_LEVEL = 2.0  # a flag's prior spread, in those of a trend
_MOST_LEVELS = 200
_TAIL_DEGREES = 2.0  # of the Student prior on a block of terms: few covariates matter much
_ROUNDS = 5


def trends(shares: Floats, weights: Floats) -> Floats:
    """Turn ranks into standardised normal scores, which no outlier can sway."""
    from scipy.special import ndtri

    scores = ndtri(shares)
    scores -= np.average(scores, axis=-1, weights=weights, keepdims=True)
    return scores / np.sqrt(np.average(scores**2, axis=-1, weights=weights, keepdims=True))


def _terms(features: Features) -> tuple[Floats, Integers]:
    """Give terms × rows, and the block of each: a feature's trend, its bends, or its levels."""
    dense, share = features.ranks
    n_values, weights = dense.max(axis=1) + 1, features.weights
    has_levels = n_values == 2
    has_levels[features.unordered] = True
    blocks = list(trends(share[~has_levels], weights)[:, None])
    if len(dense) <= _MOST_FEATURES_TO_BEND:
        waves = np.array(_WAVES)[:, None]
        blocks += [_BEND / waves * np.cos(np.pi * waves * shares) for shares in share[~has_levels]]
    for j in has_levels.nonzero()[0]:
        commonest = (-np.bincount(dense[j], weights)).argsort(kind="stable")[:_MOST_LEVELS]
        # Two levels need one flag. More share the prior variance of two.
        size = _LEVEL if n_values[j] == 2 else _LEVEL / np.sqrt(n_values[j])
        blocks.append(size * (dense[j] == commonest[int(n_values[j] == 2) :, None]))
    terms = np.concatenate(blocks)
    terms -= np.average(terms, axis=1, weights=weights, keepdims=True)
    return terms, np.repeat(np.arange(len(blocks)), [len(block) for block in blocks])


def fit_smooth(family: Family, features: Features) -> Ridge:
    """Fit with one prior variance, let the data widen or narrow it for each block, and fit again."""
    terms, block = _terms(features)
    expected = np.full(len(terms), _INDEX_VARIANCE / max(len(features.values), _LEAST_FEATURES))
    first = fit_ridge(family, terms, expected, np.zeros(len(terms)))
    quadratic = Quadratic(terms, first.index, first.likelihood)
    log_priors = -np.log(2) * np.arange(1, len(_OVERALL_SCALES) + 1)
    best = np.argmax([quadratic.log_evidence(expected * scale) for scale in _OVERALL_SCALES] + log_priors)
    expected *= _OVERALL_SCALES[best]
    scales = np.ones(block[-1] + 1)
    for _ in range(_ROUNDS):  # MacKay's update
        coefficients, determined = quadratic.determined(expected * scales[block])
        squares = np.bincount(block, coefficients**2 / expected)
        scales = (squares + _TAIL_DEGREES) / (np.bincount(block, determined) + _TAIL_DEGREES)
    fit = fit_ridge(family, terms, expected * scales[block], coefficients)
    log_prior = log_priors[best] - _TAIL_DEGREES / 2 * (1 / scales + np.log(scales) - 1).sum()
    return replace(fit, log_evidence=fit.log_evidence + log_prior)
