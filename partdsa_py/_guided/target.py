"""What rules and points are to describe, and what counts as describing it about as well."""

from typing import NamedTuple, Self

import numpy as np

from partdsa_py._arrays import Floats, Integers
from partdsa_py._guided.features import Features
from partdsa_py._guided.guide import Guide
from partdsa_py._search.partition import Partition
from partdsa_py._search.routing import assign_groups

_NO_SPREAD = 1e-9
_LEAST_TOLERANCE, _MOST_TOLERANCE = 0.003, 0.02
_TOLERATED_CHI_SQUARED = 0.3  # a weak guide knows little of where a cut belongs


class Target(NamedTuple):
    """The guide's estimates with mean 0 and variance 1, beside the features."""

    values: Floats
    features: Features
    tolerance: float
    """The share of the variance that a rounder cut or smaller points may cost."""

    @classmethod
    def of(cls, guide: Guide, features: Features) -> Self | None:
        """Standardise the estimates, unless they are all the same."""
        if np.ptp(guide.target) < _NO_SPREAD:
            return None
        values = guide.target - np.average(guide.target, weights=features.weights)
        values /= np.sqrt(np.average(values**2, weights=features.weights))
        tolerance = max(_LEAST_TOLERANCE, _TOLERATED_CHI_SQUARED / max(guide.strength, 1.0))
        return cls(values, features, min(tolerance, _MOST_TOLERANCE))

    def groups_of(self, partition: Partition) -> Integers:
        """Give each row's group in a partition of the features."""
        return assign_groups(partition, self.features.variables, self.features.values, len(self.values))

    def explained_by(self, groups: Integers) -> float:
        """Give the share of the variance that lies between some groups."""
        weights = self.features.weights
        sums, sizes = np.bincount(groups, weights * self.values), np.bincount(groups, weights)
        between = (sums[sizes > 0] ** 2 / sizes[sizes > 0]).sum() / weights.sum()
        return min(float(between), 1.0) if len(sizes) > 1 else 0.0
