"""The risks that R's moves are compared on.

They are worked out from sums: an array whose last two axes hold Σw and Σwy for each column of the response.
"""

import numpy as np

from partdsa_py._for_r import Floats, Integers, Response
from r_compat._mirror.gaps.rules import SearchRules

# As in the compiled search, risks that differ by less than these shares are equal: the first of a risk itself,
# the second of the sum of squares that it was taken from.
_TIE, _NOISE = 1e-11, 1e-13


class Risks:
    """Scores groupings of the training rows."""

    def __init__(self, response: Response, rules: SearchRules) -> None:
        self._outside, self._is_entropy = rules.outside, response.cost == "log"
        self._by_row = np.stack([response.w, response.w * response.y], axis=1)
        self._everyone = self._by_row.sum(axis=0)
        self._scale = response.a / self._everyone[0]
        squares = float((response.w * response.y**2).sum(axis=0) @ self._scale)
        self._ungrouped = 0.0 if self._is_entropy else squares
        self._noise = _NOISE * squares

    def is_lower(self, risk: float, other: float) -> bool:
        """Compare two risks, up to rounding."""
        return risk < other - _TIE * abs(other) - self._noise

    def sums(self, rows: Integers) -> Floats:
        """Add up these rows."""
        return self._by_row[rows].sum(axis=0)

    def of_groups(self, groups: Integers, size: int) -> float:
        """Give the risk of predicting each row by the mean of its group."""
        risk = self._ungrouped + float(self._costs(self._group_sums(groups, size)).sum())
        return risk if risk > self._noise else 0.0

    def after_unions(self, groups: Integers, size: int, pairs: list[tuple[int, int]]) -> list[float]:
        """Give the risk after uniting each pair of groups."""
        sums, (i, j) = self._group_sums(groups, size), np.transpose(pairs)
        costs = self._costs(sums)
        return (self._ungrouped + costs.sum() - costs[i] - costs[j] + self._costs(sums[i] + sums[j])).tolist()

    def of_regroupings(self, sums: Floats) -> Floats:
        """Score substitutions as R does, from the two groups (the axis before the sums) that their pieces make."""
        costs, inside = self._costs(sums).sum(axis=-1), sums.sum(axis=-3)
        if self._outside == "free":
            return costs if self._is_entropy else costs + inside[..., 1, :] @ self._scale
        if self._outside == "one mean":
            outside = self._everyone - inside
            costs += self._costs(outside * (outside[..., :1, :] > 1e-12 * self._everyone[0]))
        return self._ungrouped + costs

    def _group_sums(self, groups: Integers, size: int) -> Floats:
        columns = self._by_row.reshape(len(groups), -1).T
        return np.array([np.bincount(groups, column, size) for column in columns], float).T.reshape(
            size, 2, -1
        )

    def _costs(self, sums: Floats) -> Floats:
        """Give the part of the risk that depends on these rows' being one group."""
        w, wy = sums[..., 0, :], sums[..., 1, :]
        means = wy / np.where(w > 0, w, np.inf)
        return -(wy * (np.log(np.where(means > 0, means, 1)) if self._is_entropy else means)) @ self._scale
