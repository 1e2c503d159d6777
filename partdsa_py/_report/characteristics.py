"""The usual first table of a paper: what the patients of each group are like."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
import pandas as pd

from partdsa_py._arrays import Flags, Floats
from partdsa_py._data.outcomes import Outcome
from partdsa_py._data.values import label
from partdsa_py._data.variable import UNSEEN_LEVEL, Variable
from partdsa_py._data.words import Words
from partdsa_py._display.text import number
from partdsa_py._estimates.quantiles import quantiles
from partdsa_py._report.tables import NOT_REACHED

_MOST_VALUES_TO_COUNT = 5

Line = tuple[tuple[str, str], Callable[[Floats], str]]
"""A row's two headings, and what writes its cell from the case weights of one column's patients."""


def characteristics(lines: Sequence[Line], weights: Floats, groups: dict[str, Flags]) -> pd.DataFrame:
    """Write each line for all patients and for each group."""
    lines = [(("Patients", "n"), lambda w: number(w.sum())), *lines]
    columns = {"All": weights} | {name: weights * rows for name, rows in groups.items()}
    index = pd.MultiIndex.from_tuples([headings for headings, _ in lines], names=["variable", "level"])
    return pd.DataFrame({name: [write(w) for _, write in lines] for name, w in columns.items()}, index)


def lines_of(variable: Variable, column: Floats, weights: Floats) -> Iterator[Line]:
    """Count a category's levels or a number's few whole values, or else give the quartiles; then the gaps."""
    title, known = variable.title_with_unit, ~np.isnan(column)
    values = np.unique(column[known & (weights > 0)])
    if variable.kind != "numeric":
        titles = dict(enumerate(variable.level_titles)) | {int(UNSEEN_LEVEL): "other"}
        codes = [*range(len(variable.levels)), *values[values == UNSEEN_LEVEL]]
        yield from (((title, titles[int(code)]), _counting(column == code, known)) for code in codes)
    elif len(values) <= _MOST_VALUES_TO_COUNT and (values == values.round()).all():
        named = dict(zip(variable.values, variable.level_titles, strict=True))
        yield from (
            ((title, named.get(value, label(value))), _counting(column == value, known)) for value in values
        )
    else:
        yield (title, "median (Q1, Q3)"), _quartiles(column)
    if weights[~known].any():
        yield (title, "missing"), lambda w: number(w[~known].sum())


def outcome_lines(outcome: Outcome, words: Words) -> list[Line]:
    """Count the events, and give the median follow-up. An outcome without times has neither."""
    events = outcome.events_by_name(words)
    lines: list[Line] = [
        (("Events", name), _counting(rows, np.ones_like(rows))) for name, rows in events.items()
    ]

    def follow_up(weights: Floats) -> str:
        median = outcome.median_follow_up(weights) or 0.0
        return NOT_REACHED if median == np.inf else number(median)

    return [*lines, ((words.with_time_unit("Follow-up"), "median"), follow_up)] if events else []


def _counting(rows: Flags, among: Flags) -> Callable[[Floats], str]:
    """Write the weight of some rows, with its percentage."""

    def write(weights: Floats) -> str:
        count, total = weights[rows].sum(), weights[among].sum()
        return f"{number(count)} ({count / total:.1%})" if total else ""

    return write


def _quartiles(column: Floats) -> Callable[[Floats], str]:
    order = column.argsort()[: np.count_nonzero(~np.isnan(column))]

    def write(weights: Floats) -> str:
        rows = order[weights[order] > 0]
        if not len(rows):
            return ""
        return "{} ({}, {})".format(*map(number, quantiles(column[rows], weights[rows], [0.5, 0.25, 0.75])))

    return write
