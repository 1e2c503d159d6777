"""Group means with the rounding errors of R's linear model.

The mean of a few numbers with three decimals often lies exactly between two printed values, and then these
errors decide which one R prints.
"""

import numpy as np

from partdsa_py._for_r import Floats, Integers


def group_coefficients(groups: Integers, n_groups: int, y: Floats, w: Floats) -> Floats:
    """Regress y on an intercept and the groups. The last group with weight gets 0, as do those without."""
    kept = w > 0
    estimated = np.unique(groups[kept])[:-1]
    terms = np.vstack([np.ones(kept.sum()), groups[kept] == estimated[:, None], y[kept]]) * np.sqrt(w[kept])
    coefficients = np.zeros(n_groups + 1)
    coefficients[np.r_[0, estimated + 1]] = _solved(terms)
    return coefficients


def _solved(terms: Floats) -> Floats:
    """Regress the last of `terms` on the others, by Householder reflections."""
    n_terms = len(terms) - 1
    for step in range(min(n_terms, terms.shape[1] - 1)):
        column, later = terms[step, step:], terms[step + 1 :, step:]
        length = np.copysign(np.sqrt(_in_order(column * column)), column[0] + 0.0)
        reflector = column * (1 / length)
        reflector[0] += 1
        later -= (_in_order(later * reflector) / reflector[0])[:, None] * reflector
        column[0] = -length
    coefficients = terms[-1, :n_terms]
    for step in reversed(range(n_terms)):
        coefficients[step] /= terms[step, step]
        coefficients[:step] -= coefficients[step] * terms[step, :step]
    return coefficients


def _in_order(products: Floats) -> Floats:
    """Sum from first to last; NumPy's own sum goes by pairs."""
    return products.cumsum(axis=-1)[..., -1]
