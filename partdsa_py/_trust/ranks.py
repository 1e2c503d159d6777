"""Comparing the risk ranks of partitions that may differ in size."""

from typing import NamedTuple, Self

import numpy as np

from partdsa_py._arrays import Floats, Integers
from partdsa_py._data.dataset import Dataset
from partdsa_py._search.partition import Partition
from partdsa_py._search.routing import assign_groups


class Ranking(NamedTuple):
    """Each row's group, from 0 in risk order, and each group's weight."""

    groups: Integers
    sizes: Floats

    @classmethod
    def of(cls, partition: Partition, dataset: Dataset) -> Self:
        """Rank all rows by a partition that is in risk order."""
        weights = dataset.case_weights
        groups = assign_groups(partition, dataset.schema.variables, dataset.columns, len(weights))
        return cls(groups, np.bincount(groups, weights, len(partition)).astype(float, copy=False))

    def matched_to(self, reported: "Ranking") -> Integers:
        """Give each row the rank of the reported group that answers to its own.

        With as many groups the ranks are the same. Otherwise line the patients up by risk: a group gets the
        rank that its middle patient has in the reported line. A lone group ranks nobody, and gets -1.
        """
        if len(self.sizes) == len(reported.sizes):
            return self.groups
        if len(self.sizes) == 1:
            return np.full(len(self.groups), -1)
        middles = (self.sizes.cumsum() - self.sizes / 2) / self.sizes.sum()
        ends = reported.sizes.cumsum()[:-1] / reported.sizes.sum()
        return ends.round(12).searchsorted(middles.round(12))[self.groups]
