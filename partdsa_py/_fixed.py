"""Groups that exist already, such as a staging system, as a model."""

from dataclasses import dataclass, replace
from functools import partial
from math import inf

import numpy as np

from partdsa_py._arrays import Integers
from partdsa_py._data.dataset import Dataset
from partdsa_py._data.messages import count_rows, listing
from partdsa_py._data.values import label
from partdsa_py._estimates.sums import sum_by
from partdsa_py._fitting.description import WEIGHTED_INTERVALS, data_facts, described, is_weighted
from partdsa_py._fitting.fit import FIXED, Description, Fit, Grouping
from partdsa_py._fitting.methods import Training
from partdsa_py._fitting.procedure import Origin, Procedure
from partdsa_py._fitting.sizes import Sizes
from partdsa_py._limits import MAX_GROUPS
from partdsa_py._losses.build import build_loss
from partdsa_py._losses.loss import Loss
from partdsa_py._losses.options import OPTIONS, LossOptions, is_given
from partdsa_py._model import Model
from partdsa_py._results import Results
from partdsa_py._search.partition import Condition, Partition
from partdsa_py._search.routing import assign_groups
from partdsa_py._search.search import Settings, SortedColumns
from partdsa_py._warn import warn

_MOST_NUMBERS = 20
"""A number with more values than this is a measurement, not a stage."""


class FixedGroups(Model):
    """Groups that are given: each level of one covariate is a group.

    An existing staging then gets the same tables, figures and scores as groups that were searched for.

    Parameters
    ----------
    y : Surv or array-like
        The outcome: censored times, numbers, or classes.
    X : pandas.DataFrame or 2-D array
        One covariate: a category, or a number with at most 20 values. An ordered category keeps its order;
        other levels are numbered from the lowest risk up. Rows in which it is missing make a group of their own.
    weights, horizon
        As for `PartDSA`.
    loss : str, optional
        For numbers, "l1" reports medians in place of means. It changes nothing else.
    censoring, times, time_weights, scale, aggregate
        These shape a search, and are refused.

    Examples
    --------
    >>> from partdsa_py import FixedGroups, load_gbsg2
    >>> FixedGroups.from_formula("Surv(time, cens) ~ tgrade", load_gbsg2()).fit().groups["n"].tolist()
    [81, 444, 161]
    """

    def _set_up(self, dataset: Dataset, options: LossOptions) -> None:
        for option in OPTIONS:
            if option != "horizon" and is_given(option, options, dataset):
                raise ValueError(f"{option}= shapes a search, and FixedGroups makes none. Leave it out.")
        super()._set_up(_with_levels(dataset), options)

    def fit(self) -> Results:
        """Estimate each group.

        Returns
        -------
        Results
            Its intervals and tests are valid if the groups were defined without looking at these outcomes. It
            refuses what needs a search: `with_groups`, `plot_cv`, `stability` and `importance`.
        """
        procedure = _Given(self._loss_options, _Levels(), None, MAX_GROUPS, None, 0)
        fit = procedure.run(self._dataset, self._sorted_columns(), self._loss)
        fit.model = self
        grouping = fit.grouping(fit.chosen_size)
        for caution in (*_cautions(self._dataset, grouping), *grouping.estimates.cautions()):
            warn(caution)
        return Results(fit, fit.chosen_size, Origin(self._dataset, self._sorted_columns(), procedure))


def _with_levels(dataset: Dataset) -> Dataset:
    """Check that there is one covariate, and make a number's values the levels of a category."""
    variable, *others = variables = dataset.schema.variables
    if others:
        raise ValueError(
            f"FixedGroups takes one covariate, whose levels are the groups, not {listing(v.name for v in variables)}. "
            'Write it as in "Surv(time, status) ~ stage"; to cross several, join them into one column first.'
        )
    (column,) = dataset.columns
    values = np.unique(column[~np.isnan(column)])
    is_number = variable.kind == "numeric"
    if not len(values):
        raise ValueError(f"{variable.name!r} is missing in every row, so it makes no groups.")
    if len(values) > (most := _MOST_NUMBERS if is_number else MAX_GROUPS - 1):
        raise ValueError(
            f"{variable.name!r} has {len(values):,} different values, and FixedGroups makes a group of each, up to "
            f"{most}. Band them, as in cut(age, c(0, 50, 70, 120)), or let a search find the cuts."
        )
    if not is_number:
        return dataset
    variable = variable._replace(
        kind="unordered", levels=tuple(map(label, values)), is_whole=False, values=()
    )
    codes = np.where(np.isnan(column), np.nan, values.searchsorted(column))
    return replace(dataset, columns=codes[None], schema=replace(dataset.schema, variables=(variable,)))


class _Levels:
    """The method that searches for nothing."""

    name = FIXED
    settings = Settings(MAX_GROUPS)

    def facts(self) -> list[tuple[str, str]]:
        return [("Groups", "given, one for each level")]

    def sentences(self, loss: Loss) -> list[str]:
        return ["Each of its levels was a group; no cut was estimated from the data."]

    def find_sizes(self, training: Training, n_threads: int, progress: bool | None) -> Sizes:
        return Sizes([_partition_of(training.dataset)], *np.full((3, 1), np.nan))


def _partition_of(dataset: Dataset) -> Partition:
    """Make a group of each level that has rows, and then one of the missing values if there are any.

    Every possible patient must have a group. One with another level joins the next of an order, or else the
    largest group.
    """
    (variable,), (column,), weights = dataset.schema.variables, dataset.columns, dataset.case_weights
    known = ~np.isnan(column)
    sizes = sum_by(column[known].astype(np.intp), weights[known], len(variable.levels))
    codes, largest, has_gaps = sizes.nonzero()[0].tolist(), int(sizes.argmax()), bool(weights[~known].any())
    if len(codes) + has_gaps == 1:
        return (((),),)
    conditions = []
    for place, code in enumerate(codes):
        if variable.kind == "ordered":
            condition = Condition(
                0, codes[place - 1] + 0.5 if place else -inf, code + 0.5 if code < codes[-1] else inf
            )
        else:
            empty = (sizes == 0).nonzero()[0].tolist() * (code == largest)
            condition = Condition(0, levels=frozenset([code, *empty]))
        conditions.append(
            condition._replace(missing=code == largest and not has_gaps, unseen=code == largest)
        )
    if has_gaps:
        no_level = Condition(0, inf, -inf) if variable.kind == "ordered" else Condition(0, levels=frozenset())
        conditions.append(no_level._replace(missing=True))
    return tuple(((condition,),) for condition in conditions)


@dataclass(frozen=True, eq=False)
class _Given(Procedure):
    """Estimate the levels, without folds or a choice of size."""

    def run(
        self,
        dataset: Dataset,
        sorted_columns: SortedColumns,
        loss: Loss | None = None,
        n_threads: int = 1,
        progress: bool | None = False,
    ) -> Fit:
        loss = build_loss(dataset, self.loss_options) if loss is None else loss
        sizes = self.method.find_sizes(Training(dataset, sorted_columns, loss, None), n_threads, progress)
        grouping = _in_order(dataset, loss, sizes.partitions[0])
        describe = partial(self._describe_levels, dataset, loss, grouping)
        return Fit(FIXED, dataset.schema, sizes, len(grouping.partition), lambda _: grouping, describe)

    def _describe_levels(self, dataset: Dataset, loss: Loss, grouping: Grouping) -> Description:
        horizon = [fact for fact in loss.facts() if fact[0] == "Horizon"]
        notes = [
            *dataset.cautions,
            *_cautions(dataset, grouping),
            "The intervals and the test are valid if the groups were defined without looking at these outcomes.",
            *[WEIGHTED_INTERVALS] * is_weighted(dataset.case_weights),
        ]
        facts = [*data_facts(dataset), *horizon, *self.method.facts()]
        return described(dataset, facts, notes, self.method.sentences(loss))


def _in_order(dataset: Dataset, loss: Loss, partition: Partition) -> Grouping:
    """Sort the groups by risk, unless the levels have an order. Missing values have none, and go by risk."""
    (variable,), weights = dataset.schema.variables, dataset.case_weights
    group_of_row = assign_groups(partition, (variable,), dataset.columns, len(weights))
    estimates = dataset.outcome.estimate(weights, group_of_row, len(partition), loss)
    order: Integers = estimates.risk_order()
    if variable.kind == "ordered":
        last = len(order) - 1
        place = order.tolist().index(last) if _n_missing(dataset) else last
        order = np.insert(np.arange(last), place, last)
    return Grouping(tuple(partition[group] for group in order), estimates.reordered(order))


def _n_missing(dataset: Dataset) -> int:
    return int(np.count_nonzero(dataset.case_weights[np.isnan(dataset.columns[0])]))


def _cautions(dataset: Dataset, grouping: Grouping) -> list[str]:
    name, cautions = dataset.schema.variables[0].name, []
    if n_missing := _n_missing(dataset):
        cautions.append(
            f"{name!r} is missing in {count_rows(n_missing)}. They make a group of their own, placed by its risk."
        )
    ranks = grouping.estimates.risk_order().argsort()
    if ranks[0] > ranks[-1]:
        cautions.append(
            f"The order of {name!r} was kept, but its first level has a higher risk than its last. Labels and "
            "concordance take the first group as the lowest risk: reverse the levels, or drop their order."
        )
    return cautions
