"""Choosing among equals by their order.

Two covariates often part the patients alike. Their scores then differ by rounding alone, and so from one
processor to the next. The first must win everywhere, or the printed rules would depend on the machine.
"""

import numpy as np
from numpy.typing import ArrayLike

from partdsa_py._arrays import Floats, Integers

TIE = 1e-9
"""Scores this close are equal. Above 1 it is a share of the score."""


def _is_as_high(scores: Floats, other: Floats) -> np.ndarray:
    return scores >= other - TIE * np.abs(other).clip(1.0, np.finfo(float).max)


def first_best_by_column(scores: Floats) -> Integers:
    """Give the position of the first highest score in each column."""
    return _is_as_high(scores, scores.max(axis=0)).argmax(axis=0)


def first_best(scores: ArrayLike) -> int:
    """Give the flat position of the first highest score."""
    return int(first_best_by_column(np.ravel(scores)))


def ascending_order(scores: Floats) -> Integers:
    """Sort, with equal scores in the order of their positions."""
    order = scores.argsort()
    is_higher = ~_is_as_high(scores[order[:-1]], scores[order[1:]])
    return order[np.lexsort((order, np.append(0, is_higher.cumsum())))]
