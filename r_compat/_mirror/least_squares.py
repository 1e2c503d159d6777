"""Group means with the rounding errors of R's linear model.

The mean of a few numbers with three decimals often lies exactly between two printed values, and then these
errors decide which one R prints.
"""

import numpy as np

from partdsa_py._for_r import Floats, Integers


def group_coefficients(groups: Integers, n_groups: int, y: Floats, w: Floats) -> Floats:
    """Regress y on an intercept and all groups but the last, by Householder reflections. The last gets 0."""
    kept = w > 0
    indicators = groups[kept] == np.arange(n_groups - 1)[:, None]
    terms = np.vstack([np.ones(kept.sum()), indicators, y[kept]]) * np.sqrt(w[kept])
    for step in range(min(n_groups, terms.shape[1] - 1)):
        column, later = terms[step, step:], terms[step + 1 :, step:]
        length = np.copysign(np.sqrt(_in_order(column * column)), column[0] + 0.0)
        reflector = column * (1 / length)
        reflector[0] += 1
        later -= (_in_order(later * reflector) / reflector[0])[:, None] * reflector
        column[0] = -length
    coefficients = terms[-1, :n_groups]
    for step in reversed(range(n_groups)):
        coefficients[step] /= terms[step, step]
        coefficients[:step] -= coefficients[step] * terms[step, :step]
    return np.append(coefficients, 0.0)


def _in_order(products: Floats) -> Floats:
    """Sum from first to last; NumPy's own sum goes by pairs."""
    return products.cumsum(axis=-1)[..., -1]
