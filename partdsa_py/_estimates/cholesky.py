"""Cholesky's factorisation, for matrices that may be singular.

LAPACK refuses those, and on busy cores its threads take ten times as long over 500 terms.
"""

import numpy as np

from partdsa_py._arrays import Floats

_FEW_TERMS = 20
"""So few are solved here, which spares a plain fit and its summary the import of SciPy."""


def cholesky(matrix: Floats, least: float = 0.0) -> Floats:
    """Give the lower factor. A term that adds no more than `least` to the earlier ones has a column of 0."""
    lower = np.zeros(matrix.shape)
    for j in range(len(matrix)):
        column = matrix[j:, j] - np.einsum("ik,k->i", lower[j:, :j], lower[j, :j])
        if column[0] > least:
            lower[j:, j] = column / np.sqrt(column[0])
    return lower


def solve(matrix: Floats, vector: Floats) -> Floats:
    """Solve a positive definite system; inf if it is not."""
    lower, solution = cholesky(matrix), vector.copy()
    if not lower.diagonal().all():
        return np.full(len(vector), np.inf)
    if len(vector) > _FEW_TERMS:
        from scipy.linalg import cho_solve

        return cho_solve((lower, True), vector, check_finite=False)
    for j in range(len(vector)):
        solution[j] = (solution[j] - lower[j, :j] @ solution[:j]) / lower[j, j]
    for j in reversed(range(len(vector))):
        solution[j] = (solution[j] - lower[j + 1 :, j] @ solution[j + 1 :]) / lower[j, j]
    return solution
