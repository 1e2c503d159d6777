"""Quantiles under frequency weights."""

import numpy as np
from numpy.typing import ArrayLike

from partdsa_py._arrays import Floats
from partdsa_py._estimates.curves import ROUNDING


def quantiles(ascending: Floats, weights: Floats, levels: ArrayLike) -> Floats:
    """Invert the distribution of sorted values with positive weights, averaging where it is flat.

    This is type 2 of R's ``quantile``: the median is the usual one, and weight 2 is a repeated row.
    """
    shares = weights.cumsum()
    shares /= shares[-1]
    levels = np.asarray(levels)
    below = ascending.take(shares.searchsorted(levels - ROUNDING), mode="clip")
    above = ascending.take(shares.searchsorted(levels + ROUNDING), mode="clip")
    return below + (above - below) / 2
