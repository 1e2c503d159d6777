"""Covariates as numbers for the search: a number as itself, a level as its position."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from partdsa_py._arrays import Flags, Floats
from partdsa_py._data.checks.levels import check_spellings
from partdsa_py._data.formula import Category, Term
from partdsa_py._data.messages import in_formula, listing, name_rows
from partdsa_py._data.remedies import leave_out, mark_as_missing, mark_them_as_missing, spelt
from partdsa_py._data.table import Table
from partdsa_py._data.values import (
    DATE,
    NUMBER,
    Values,
    as_numbers,
    date_message,
    distinct,
    label,
    match_levels,
    recode,
    sort_levels,
)
from partdsa_py._data.variable import Kind, Variable
from partdsa_py._limits import MAX_LEVELS

# So few levels are a believable category, whatever they look like.
_FEW_LEVELS = 10
_IDENTIFIER_SHARE = 0.8
# Such as 1,5 or <0.1 or (3.2) or 12 mm
_DECORATED_NUMBER = re.compile(r"[<>≤≥=~$€£( ]*[+−-]?[0-9][0-9., ']*([%)-]| \S{1,6})?")


def code_covariates(
    terms: Sequence[Term], table: Table, kept: Flags | None, index: pd.Index
) -> tuple[Floats, tuple[Variable, ...]]:
    """Code the kept rows as one array of variables × rows, and describe the variables."""
    columns = np.empty((len(terms), len(index)))
    categories: dict[int, tuple[Kind, tuple[str, ...]]] = {}
    sources, targets = [], []
    for target, term in enumerate(terms):
        if term.expression is None and term.category is None:
            source = table.position(term.name)
            if table.holds_numbers[source]:
                sources.append(source)
                targets.append(target)
                continue
        values = term.values(table)
        columns[target], kind, levels = _code(values if kept is None else values[kept], term)
        categories[target] = kind, levels
    if sources:
        table.copy_numbers(sources, columns, targets, kept)
    has_missing = _find_missing(columns, terms, index)
    numeric: tuple[Kind, tuple[str, ...]] = ("numeric", ())
    return columns, tuple(
        Variable(term.name, *categories.get(target, numeric), has_missing[target], term.expression)
        for target, term in enumerate(terms)
    )


def _find_missing(columns: Floats, terms: Sequence[Term], index: pd.Index) -> list[bool]:
    """Tell which variables have missing values, and refuse infinite ones."""
    incomplete = np.logical_not(np.isfinite(columns).all(axis=1))
    for position in np.flatnonzero(incomplete).tolist():
        refuse_infinite(columns[position], terms[position].name, index)
    return incomplete.tolist()


def refuse_infinite(numbers: Floats, name: str, index: pd.Index) -> None:
    """Name the rows in which a column is infinite, if there are any."""
    infinite = np.isinf(numbers)
    if infinite.any():
        raise ValueError(
            f"{name!r} is infinite in {name_rows(index[infinite])}. Replace those values with finite "
            f"numbers, or {mark_them_as_missing()}."
        )


def is_numeric(values: Values, term: Term) -> bool:
    """Tell a number from a category. A date is neither, and `as_numbers` will say so."""
    return term.category is None and values.dtype.kind in "fiumM"


def _code(values: Values, term: Term) -> tuple[Floats, Kind, tuple[str, ...]]:
    if is_numeric(values, term):
        return as_numbers(values, term.name), "numeric", ()
    coded, levels, ordered = code_levels(values, term)
    if not levels:
        return coded, "numeric", ()
    if len(levels) > MAX_LEVELS:
        raise ValueError(
            f"{term.name!r} has {len(levels):,} levels, and the limit is {MAX_LEVELS:,}. "
            "Merge the rare ones, or leave the column out."
        )
    return coded, "ordered" if ordered else "unordered", tuple(map(label, levels))


def code_levels(values: Values, term: Term) -> tuple[Floats, list[Any], bool]:
    """Code a category, and give its levels and whether they are ordered.

    An ordered level that no row has keeps its place, which says on which side of a cut it belongs.
    Nothing is known about an unordered one, so it is dropped, and later counts as unseen.
    """
    codes, found = distinct(values, term.name)
    ordered, levels = term.category or Category()
    declared = isinstance(values, pd.Categorical)
    if ordered is None:
        ordered = declared and bool(values.ordered)
    if term.category is None and not ordered:
        _refuse_false_category(term.name, found, int(np.count_nonzero(codes >= 0)), declared)
        if not declared:
            check_spellings(term.name, sorted(set(map(label, found))))
    if levels is None:
        levels = tuple(values.categories.tolist() if ordered and declared else sort_levels(values, found))
    by_label = {label(level): level for level in levels}
    positions = match_levels(found, list(by_label))
    if -1 in positions:
        strays = [value for value, position in zip(found, positions, strict=True) if position < 0]
        raise ValueError(f"{term.name!r} has {listing(strays)}, which its levels=[…] must list too.")
    all_levels = list(by_label.values())
    if ordered:
        return recode(codes, positions), all_levels, True
    seen = {position: code for code, position in enumerate(sorted(set(positions)))}
    return recode(codes, [seen[position] for position in positions]), [all_levels[p] for p in seen], False


def _refuse_false_category(name: str, found: Sequence[Any], n_rows: int, declared: bool) -> None:
    """Refuse dates, measurements and identifiers that arrived as text."""
    labels = [label(value).strip() for value in found]
    if not declared and 2 * sum(bool(DATE.fullmatch(text)) for text in labels) > max(len(labels), 2):
        raise TypeError(date_message(name))
    if len(labels) <= _FEW_LEVELS:
        return
    numbers = [text for text in labels if NUMBER.fullmatch(text) or _DECORATED_NUMBER.fullmatch(text)]
    are_codes = declared and all(text.isdigit() for text in numbers)
    if 2 * len(numbers) > len(labels) and not are_codes:
        strays = [text for text in labels if not NUMBER.fullmatch(text)]
        problem = f"such as {listing(labels[:3])}"
        if strays:
            problem = f"and also {listing(strays)}. Mend those values"
            problem += f" or {mark_as_missing(name, strays)}" if len(strays) <= _FEW_LEVELS else ""
        conversion = spelt(python=" Convert the column with pd.to_numeric.", command="")
        raise ValueError(
            f"{name!r} holds numbers stored as text, {problem}.{conversion} "
            f"If it is a category, write C({in_formula(name)}); if it identifies patients, "
            f'leave it out with "- {in_formula(name)}".'
        )
    if len(labels) >= _IDENTIFIER_SHARE * n_rows:
        raise ValueError(
            f"{name!r} has a different value in nearly every row ({listing(labels, 3)}), like an "
            f"identifier. {leave_out(name)}"
        )
