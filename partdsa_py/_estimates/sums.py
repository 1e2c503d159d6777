"""Weighted sums."""

from itertools import product

import numpy as np

from partdsa_py._arrays import Floats, Integers

_TERMS_AT_ONCE = 64
_ROWS_AT_ONCE = 4096
_WORK_AT_ONCE = 2**18


def sum_by(index: Integers, values: Floats, length: int = 0) -> Floats:
    """Add up the values at each index, as floats even if there are none."""
    return np.bincount(index, values, length).astype(float, copy=False)


def weighted_products(left: Floats, weights: Floats, right: Floats) -> Floats:
    """Give ``(left * weights) @ right.T`` for two arrays of terms × rows.

    The tiles are too small for BLAS to start threads. On busy cores its threads wait for each other: one
    product of 20 × 80,000 took a second.
    """
    n_terms, n_rows = left.shape
    terms = min(max(n_terms, 1), _TERMS_AT_ONCE)
    rows = min(_WORK_AT_ONCE // terms**2, _ROWS_AT_ONCE)
    tiles = [slice(first, first + terms) for first in range(0, n_terms, terms)]
    total = np.zeros((n_terms, n_terms))
    for first in range(0, n_rows, rows):
        span = slice(first, first + rows)
        weighted = left[:, span] * weights[span]
        for j, k in product(tiles, tiles):
            total[j, k] += weighted[j] @ right[k, span].T
    return total
