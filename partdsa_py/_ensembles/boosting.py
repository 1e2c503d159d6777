"""Boosting squared error: each round fits a partition to what the earlier rounds left over."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from partdsa_py._arrays import Floats
from partdsa_py._search.partition import Partition
from partdsa_py._search.response import Response
from partdsa_py._search.routing import assign_groups
from partdsa_py._search.search import Problem, Settings, SortedColumns


class Round(NamedTuple):
    """A partition, the step that each of its groups adds, and every row's prediction after it."""

    partition: Partition
    steps: Floats
    fitted: Floats


def boost(
    sorted_columns: SortedColumns,
    values: Floats,
    weights: Floats,
    case_weights: Floats,
    settings: Settings,
    shrinkage: float = 1.0,
    start: float = 0.0,
    centre: bool = True,
) -> Iterator[Round]:
    """Yield rounds without end, each the largest partition that `settings` lead to.

    `weights` are those of the loss, and include the case weights. Rows with both at 0 are held out: they
    play no part in the search, but are predicted like the others.
    """
    fitted = np.full(len(values), start)
    while True:
        residuals = Response((values - fitted)[:, None], weights[:, None], np.ones(1))
        path = Problem(sorted_columns, residuals, case_weights, centre).search(settings)
        partition, steps = path.partitions[-1], shrinkage * path.means[-1][:, 0]
        group_of_row = assign_groups(partition, sorted_columns.variables, sorted_columns.columns, len(values))
        fitted = fitted + steps[group_of_row]
        yield Round(partition, steps, fitted)
