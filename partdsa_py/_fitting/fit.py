"""A finished fit: everything that is reported, predicted from and saved."""

from collections.abc import Callable
from copy import copy
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from partdsa_py._arrays import Floats
from partdsa_py._data.dataset import Dataset
from partdsa_py._data.schema import Schema
from partdsa_py._data.words import Words
from partdsa_py._estimates.groups import Estimates
from partdsa_py._fitting.sizes import Sizes
from partdsa_py._losses.loss import Loss
from partdsa_py._rules import simplify
from partdsa_py._rules.card import Card
from partdsa_py._search.partition import Partition
from partdsa_py._search.routing import assign_groups

FIXED = "Fixed"
"""The method of groups that were given, not searched for. Such a fit has one size and no risks."""


class Grouping(NamedTuple):
    """A partition with its groups from the lowest risk up, and their estimates."""

    partition: Partition
    estimates: Estimates


class Description(NamedTuple):
    """What a report says of the data and the settings; see `Findings`."""

    facts: tuple[tuple[str, str], ...]
    notes: tuple[str, ...]
    extents: dict[int, tuple[float, float]]
    n_rows: int | None = None
    follow_up: float | None = None
    """The median, of all the rows. None where the outcome has no times, or the model did not record it."""
    methods: tuple[str, ...] = ()
    """How the groups were found, in sentences for a paper."""
    cautions: tuple[str, ...] = ()


class Fit:
    """The partitions of every size. Estimates and descriptions are made when first asked for."""

    model: Any = None
    """What was fitted. It holds the patients' covariates, and is never saved."""
    set_aside: Floats | None = None
    """The case weights of an honest fit's estimates. They are not saved either."""

    def __init__(
        self,
        method: str,
        schema: Schema,
        sizes: Sizes,
        chosen_size: int,
        make_grouping: Callable[[Partition], Grouping],
        describe: Callable[[], Description],
        is_honest: bool = False,
    ) -> None:
        self.method = method
        self.schema = schema
        self.sizes = sizes
        self.chosen_size = chosen_size
        self.is_honest = is_honest
        self._make_grouping = make_grouping
        self._describe = describe
        self._groupings: dict[int, Grouping] = {}

    def grouping(self, size: int) -> Grouping:
        """Give the largest partition with at most `size` groups."""
        position = self.sizes.position_of(size)
        if position not in self._groupings:
            self._groupings[position] = self._make_grouping(self.sizes.partitions[position])
        return self._groupings[position]

    def card(self, size: int) -> Card | None:
        """Give the card behind `grouping(size)`, if this is a point score."""
        return None if self.sizes.cards is None else self.sizes.cards[self.sizes.position_of(size)]

    def with_estimates(self, change: Callable[[Estimates], Estimates], fact: tuple[str, str]) -> "Fit":
        """Give the same fit with the estimates of every size changed, as `fact` tells the reader."""

        def changed(partition: Partition) -> Grouping:
            grouping = self.grouping(len(partition))
            return grouping._replace(estimates=change(grouping.estimates))

        fit = copy(self)
        fit._make_grouping, fit._groupings = changed, {}
        fit.description = self.description._replace(facts=(*self.description.facts, fact))
        return fit

    def with_words(self, words: Words) -> "Fit":
        """Give the same fit in other words."""
        fit = copy(self)
        fit.schema = self.schema.with_words(words)
        return fit

    @cached_property
    def description(self) -> Description:
        """The data and the settings, in words."""
        return self._describe()

    @cached_property
    def cv_table(self) -> pd.DataFrame:
        """The risks and the number of clauses of each size; for a point score, of lines on its card."""
        if self.sizes.cards is not None:
            return self.sizes.table([len(card.items) for card in self.sizes.cards])
        variables = self.schema.variables
        return self.sizes.table([sum(map(len, simplify(p, variables))) for p in self.sizes.partitions])


def group_rows(
    dataset: Dataset, loss: Loss, set_aside: Floats | None, partition: Partition, in_order: bool = False
) -> Grouping:
    """Order a partition's groups on `dataset`, unless they are `in_order`.

    Estimate them there, or with the case weights `set_aside`.
    """
    weights = dataset.case_weights
    group_of_row = assign_groups(partition, dataset.schema.variables, dataset.columns, len(weights))
    estimates = dataset.outcome.estimate(weights, group_of_row, len(partition), loss)
    order = np.arange(len(partition)) if in_order else estimates.risk_order()
    if set_aside is not None:
        estimates = estimates.like(dataset.outcome, set_aside, group_of_row)
    return Grouping(tuple(partition[group] for group in order), estimates.reordered(order))
