"""New values that a cut admits but its printed condition does not, such as 2.5 under "stage = 3"."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from partdsa_py._arrays import Flags, Floats, Integers
from partdsa_py._data.messages import listing, name_rows
from partdsa_py._data.remedies import mark_them_as_missing
from partdsa_py._data.values import label
from partdsa_py._data.variable import Variable
from partdsa_py._rules.card import Card
from partdsa_py._rules.clauses import simplify
from partdsa_py._rules.wording import condition_text, listed_values
from partdsa_py._search.partition import Box, Condition, Partition
from partdsa_py._search.routing import assign_groups
from partdsa_py._warn import warn

_Columns = Mapping[int, Floats]


def warn_of_misfits(
    printed: Partition | Card, variables: Sequence[Variable], columns: _Columns, index: pd.Index
) -> None:
    """Warn of rows that get a group, or points, by a rule that they do not meet as it is printed."""
    rows = _rows_with_new_values(variables, columns, len(index))
    if not len(rows):
        return
    columns = {position: column[rows] for position, column in columns.items()}
    if isinstance(printed, Card):
        rules: Sequence[Sequence[Box]] = [[(item.condition,)] for item in printed.items]
    else:
        rules = simplify(printed, variables)
    found: dict[tuple[int, str], Flags] = {}
    for clauses in rules:
        for condition, flags in _misfits(clauses, variables, columns, len(rows)):
            text = condition_text(condition._replace(missing=False), variables[condition.variable])
            found[condition.variable, text] = found.get((condition.variable, text), False) | flags
    cases = [
        f"{variables[position].name!r} is {listing(map(label, np.unique(columns[position][flags])))} in "
        f"{name_rows(index[rows[flags]])}, which counts as {text}"
        for (position, text), flags in found.items()
    ]
    if cases:
        warn(
            f"{'; '.join(cases)}. Training had no such values, so each goes by its side of the cut. Check them; "
            f"if they are codes, {mark_them_as_missing()}."
        )


def _rows_with_new_values(variables: Sequence[Variable], columns: _Columns, n_rows: int) -> Integers:
    """Find the only rows that can be misfits, which spares most calls the work of simplifying the rules."""
    is_new = np.zeros(n_rows, dtype=bool)
    for position, column in columns.items():
        variable = variables[position]
        if variable.values:
            is_new |= _is_other(column, variable.values)
        elif variable.is_whole:
            is_new |= column > np.floor(column)
    return is_new.nonzero()[0]


def _misfits(
    clauses: Sequence[Box], variables: Sequence[Variable], columns: _Columns, n_rows: int
) -> Iterator[tuple[Condition, Flags]]:
    """Flag, by the condition at fault, the rows that meet a rule by its cuts but none of its clauses in print."""
    meets_print = np.zeros(n_rows, dtype=bool)
    faults = []
    for clause in clauses:
        by_cuts = assign_groups(((), (clause,)), variables, columns, n_rows) > 0
        as_printed = by_cuts.copy()
        for condition in clause:
            if listed := listed_values(condition, variables[condition.variable]):
                fails = by_cuts & _is_other(columns[condition.variable], listed)
                faults.append((condition, fails))
                as_printed &= ~fails
        meets_print |= as_printed
    for condition, fails in faults:
        if (flags := fails & ~meets_print).any():
            yield condition, flags


def _is_other(column: Floats, values: Sequence[float]) -> Flags:
    other = ~np.isnan(column)
    for value in values:
        other &= column != value
    return other
