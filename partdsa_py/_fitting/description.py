"""Putting a data set, and the limits of a fit, into words."""

from collections.abc import Iterable
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal

import numpy as np

from partdsa_py._arrays import Floats
from partdsa_py._data.dataset import Dataset
from partdsa_py._data.messages import count_rows
from partdsa_py._display.text import number
from partdsa_py._fitting.fit import Description
from partdsa_py._losses.loss import Loss
from partdsa_py._search.search import Settings

_MANY_PATIENTS = 5

NAIVE_INTERVALS = (
    "The intervals ignore the search that found the groups: the same data chose them, so the groups will "
    "differ less in new patients."
)
NAIVE_IN_A_PAPER = (
    "The same patients were used to find the groups and to estimate them, so the differences between the groups "
    "are optimistic and their confidence intervals too narrow."
)
_HONEST_INTERVALS = (
    "The groups were found and ordered on one part of the data and estimated on the other, so the intervals "
    "are valid for the chosen size."
)
WEIGHTED_INTERVALS = (
    "A case weight counts as that many rows, except in the limits on a group's size and in the folds. With "
    "sampling or propensity weights, the intervals and tests do not hold."
)


def is_weighted(case_weights: Floats) -> bool:
    """Tell whether case weights do more than leave rows out."""
    return bool(((case_weights != 0) & (case_weights != 1)).any())


def interval_notes(dataset: Dataset, *, honest: bool) -> list[str]:
    """Say how far the intervals can be trusted."""
    validity = _HONEST_INTERVALS if honest else NAIVE_INTERVALS
    return [validity] + [WEIGHTED_INTERVALS] * is_weighted(dataset.case_weights)


def data_facts(dataset: Dataset) -> list[tuple[str, str]]:
    """Count the rows, events and covariates."""
    weights = dataset.case_weights
    present = weights > 0
    rows = f"{present.sum():,}"
    if (weights[present] != 1).any():
        rows += f", with case weights that sum to {weights.sum():,.10g}"
    if dataset.n_outside:
        rows += f"; {dataset.n_outside:,} more outside the subset"
    if dataset.kept is not None and (n_left_out := (~dataset.kept).sum() - dataset.n_outside):
        rows += f"; {n_left_out:,} more left out for {dataset.outcome.left_out_for}"
    if not present.all():
        rows += f"; {(~present).sum():,} more left out for a case weight of 0"
    facts = [*dataset.schema.facts(), ("Rows", rows), *dataset.outcome.facts(present)]
    follow_up = dataset.outcome.median_follow_up(weights)
    if follow_up is not None and follow_up < np.inf:
        facts.append(("Median follow-up", f"{number(follow_up)} (reverse Kaplan–Meier)"))
    variables = dataset.schema.variables
    incomplete = sum(variable.has_missing for variable in variables)
    facts.append(
        ("Covariates", f"{len(variables):,}" + (f", {incomplete:,} with missing values" * bool(incomplete)))
    )
    return facts


def described(
    dataset: Dataset, facts: Iterable[tuple[str, str]], notes: Iterable[str], methods: Iterable[str] = ()
) -> Description:
    """Put the words about a fit beside what is kept of its data."""
    weights = dataset.case_weights
    n_rows, follow_up = int(np.count_nonzero(weights)), dataset.outcome.median_follow_up(weights)
    notes = (*notes,)
    cautions = tuple(note for note in notes if note in dataset.cautions)
    return Description((*facts,), notes, extents_of(dataset), n_rows, follow_up, (*methods,), cautions)


def why_one_group(dataset: Dataset, loss: Loss, settings: Settings) -> str:
    """Say why the search could make no cut."""
    present = dataset.case_weights > 0
    n_rows, n_weighted = int(present.sum()), int((loss.response(None).w[:, -1] > 0).sum())
    columns = dataset.columns[:, present]
    if settings.max_groups == 1:
        reason = "max_groups is 1"
    elif np.isnan(columns).all():
        reason = "the rows that have an outcome have no covariates"
    elif not (np.fmin.reduce(columns, axis=1) < np.fmax.reduce(columns, axis=1)).any():
        reason = "no covariate has two different values in the rows that have an outcome"
    elif n_rows < settings.min_split:
        reason = f"too few rows to split ({count_rows(n_rows)}, and min_split is {settings.min_split})"
    elif n_weighted < 2 * settings.min_bucket:
        kind = "rows" if n_weighted == n_rows else "events, or other rows that carry weight,"
        reason = (
            f"too few {kind} to split ({n_weighted}, and each side needs min_bucket={settings.min_bucket})"
        )
    else:
        reason = f"no cut with min_bucket={settings.min_bucket} rows on each side lowers the loss enough"
    return f"There is one group: {reason}."


def extents_of(dataset: Dataset) -> dict[int, tuple[float, float]]:
    """Give each numeric variable's range, rounded outwards so that it is no patient's exact value.

    An end that many patients share, such as one positive node, gives nobody away and stays exact.
    """
    lows, highs = (bound.reduce(dataset.columns, axis=1).tolist() for bound in (np.fmin, np.fmax))
    return {
        position: _extent(dataset.columns[position], low, high)
        for position, (variable, low, high) in enumerate(
            zip(dataset.schema.variables, lows, highs, strict=True)
        )
        if variable.kind == "numeric" and low <= high
    }


def _extent(column: Floats, low: float, high: float) -> tuple[float, float]:
    lower, upper = (
        end if np.count_nonzero(column == end) >= _MANY_PATIENTS else rounded
        for end, rounded in zip((low, high), _rounded_outwards(low, high), strict=True)
    )
    return lower, upper


def _rounded_outwards(low: float, high: float) -> tuple[float, float]:
    ends = Decimal(repr(low)), Decimal(repr(high))
    unit = Decimal(1).scaleb((((ends[1] - ends[0]) or ends[1] or Decimal(1)) / 3).adjusted())
    largest = float(np.finfo(float).max)
    return (
        max(float((ends[0] / unit).to_integral_value(ROUND_FLOOR) * unit), -largest),
        min(float((ends[1] / unit).to_integral_value(ROUND_CEILING) * unit), largest),
    )
