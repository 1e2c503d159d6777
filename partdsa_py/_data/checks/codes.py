"""Numbers that stand for "unknown", such as -99, 999, or the 95 to 99 of a registry's count of nodes."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from partdsa_py._arrays import Floats
from partdsa_py._data.cautions import caution
from partdsa_py._data.checks.words import means_unknown
from partdsa_py._data.formula import Term
from partdsa_py._data.messages import count_rows, listing
from partdsa_py._data.remedies import mark_as_missing
from partdsa_py._data.table import Table
from partdsa_py._data.values import label

# Codes fill the top of a field of so many digits.
_FAMILIES: list[list[float]] = [
    [7, 8, 9],
    [77, 88, 90, *range(95, 100), 88.8, 99.7, 99.8, 99.9, 99.99],
    [555, 666, 777, 888, *range(988, 1000), 888.8, 999.7, 999.8, 999.9, 999.99],
    *(
        [ones * digit for digit in (7, 8, 9)] + [9 * ones - step for step in range(1, 12)] + [9 * ones + 0.9]
        for ones in (1111, 11111, 111111, 1111111, 11111111)
    ),
]
_FAMILY_OF = {code: family for family in _FAMILIES for code in family if code not in (7, 90)}
_NINES = {10.0**digits - 1 for digits in range(1, 9)}
_NEGATIVE = {-float(code) for code in (*range(1, 10), *_FAMILY_OF)}
_LEAST_PILE = 5
_PILE_RATIO = 3


def check_codes(columns: Floats, terms: Sequence[Term], numeric: Sequence[bool], table: Table) -> None:
    """Look at each numeric term, which is a row of `columns`."""
    lows, highs = (bound.reduce(columns, axis=1).tolist() for bound in (np.fmin, np.fmax))
    for position, (term, low, high) in enumerate(zip(terms, lows, highs, strict=True)):
        if numeric[position] and term.expression is None:
            _check(term.name, columns[position], low, high, table.notes.value_labels.get(term.name, {}))


def check_sources(terms: Sequence[Term], table: Table, rows: Any) -> None:
    """Look at the columns from which terms are computed, since arithmetic hides a code."""
    for name in dict.fromkeys(name for term in terms if _is_arithmetic(term) for name in term.columns()):
        if (values := table.column(name)).dtype.kind in "fiu":
            numbers = values[rows].astype(np.float64, copy=False)
            low, high = float(np.fmin.reduce(numbers)), float(np.fmax.reduce(numbers))
            _check(name, numbers, low, high, table.notes.value_labels.get(name, {}))


def _is_arithmetic(term: Term) -> bool:
    """Leave a term alone if it chooses among values, as one that deals with the codes does."""
    return term.category is None and not any(
        word in (term.expression or "") for word in ("else", "where", "=", " in ")
    )


def _check(name: str, numbers: Floats, low: float, high: float, labels: Mapping[Any, str]) -> None:
    labelled = [code for code, text in labels.items() if means_unknown(text) and (numbers == code).any()]
    codes = set(labelled)
    if high in _FAMILY_OF:
        codes.update(_high_codes(numbers, high))
    if low in _NEGATIVE:
        codes.update(_negative_codes(numbers))
    if codes:
        listed = sorted(codes)
        why = (
            f"which the file labels {listing(map(labels.get, labelled))}"
            if labelled
            else "far from its other values"
        )
        caution(
            f"{name!r} is {', '.join(map(label, listed))} in {count_rows(int(np.isin(numbers, listed).sum()))}, "
            f"{why}. These were read as numbers. If they are codes, {mark_as_missing(name, listed)}."
        )


def _high_codes(numbers: Floats, high: float) -> list[float]:
    """Find codes that lie further off than the other values spread, or that pile up where those thin out."""
    family = np.array(sorted(_FAMILY_OF[high]), dtype=float)
    is_code = family.take(family.searchsorted(numbers), mode="clip") == numbers  # quicker than isin
    others = numbers[~is_code & (numbers >= 0)]
    if not len(others):
        return []
    top = others.max()
    spread, codes = top - others.min(), numbers[is_code & (numbers > top)]
    if spread == 0 or not len(codes):
        return []
    gap, is_pile = codes.min() - top, len(codes) >= _LEAST_PILE
    if high < 10:
        # Scores such as Gleason's run up to 9 too, but leave no gap.
        are_codes = (gap > spread and (is_pile or high == 9)) or (gap >= 3 and is_pile and high == 9)
    else:
        n_near = np.count_nonzero(others > 0.75 * codes.min())
        are_codes = (gap > spread and (is_pile or high > 900 or high in _NINES)) or (
            is_pile and _PILE_RATIO * n_near < len(codes)
        )
    return np.unique(codes).tolist() if are_codes else []


def _negative_codes(numbers: Floats) -> list[float]:
    """Find codes below a variable that is otherwise never negative."""
    codes, others = np.unique(numbers[numbers < 0]).tolist(), numbers[numbers >= 0]
    if len(codes) > _LEAST_PILE or not _NEGATIVE.issuperset(codes) or not len(others):
        return []
    # A scale may run through -2 and -1 to 0.
    return codes if others.min() < others.max() and others.min() - codes[-1] >= _LEAST_PILE else []
