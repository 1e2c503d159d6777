"""Identifiers: patients who have several rows, and an identifier among the covariates."""

import re
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from partdsa_py._arrays import Floats, Integers
from partdsa_py._data.cautions import caution
from partdsa_py._data.formula import Term
from partdsa_py._data.messages import in_formula, listing
from partdsa_py._data.remedies import choose_rows, leave_out
from partdsa_py._data.table import Table
from partdsa_py._data.values import Values

_PERSON = "patient|pat|pt|usubj|subject|subj|participant|person|donor|individual"
_NUMBER = "id|no|nr|num|number|code|key|barcode|uuid|identifier"
_OF_PATIENT = re.compile(
    rf"(.* )?({_PERSON}) ?({_NUMBER})|patient|subject|participant|(.* )?mrn|pid|eid|seqn|nhs (no|number)"
)
# These may also number the rows, or the case to which controls were matched.
_OF_RECORD = re.compile(
    rf"(.* )?(case|record|study|submitter|unique) ?({_NUMBER})|id|id ?(no|num|number|code)"
)
_OF_ANYTHING = re.compile(r".* id|id .*|.*(barcode|uuid)")
# Each name above has one of these in it. A table of genes has thousands that do not.
_HINT = re.compile(f"{_NUMBER}|patient|subject|participant|mrn|seqn")
_ROW_NUMBER = re.compile(r"Unnamed: 0|X|(?i:obs|no|index|row[ _.]?(names|number)?|seq[ _.]?no)")
_LIKE_IDENTIFIER = re.compile(r"[A-Za-z]+[-_ ]?\d{2,}|(?=.*[A-Za-z])(?=.*\d)\w+(-\w+){2,}")
_FEW_VALUES = 10
_NEARLY_ALL = 0.9
_MOST_TEXTS = 100


def _naming(name: str) -> re.Pattern[str] | None:
    """Tell what a column's name says that it identifies."""
    if not _HINT.search(name.lower()):
        return None
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    words = " ".join(re.findall(r"[^\W_]+", spaced)).lower()
    return next((kind for kind in (_OF_PATIENT, _OF_RECORD, _OF_ANYTHING) if kind.fullmatch(words)), None)


def check_identifiers(columns: Floats, terms: Sequence[Term], levels: Sequence[Sequence[str]]) -> None:
    """Point out identifiers among the covariates. They follow the order of entry, so they seem to predict."""
    for position, term in enumerate(terms):
        naming, texts = _naming(term.name), levels[position]
        has_many_codes = len(texts) > max(_FEW_VALUES, columns.shape[1] / _FEW_VALUES) and all(
            map(_LIKE_IDENTIFIER.fullmatch, texts[:_MOST_TEXTS])
        )
        if term.category is not None or not (naming or has_many_codes or _ROW_NUMBER.fullmatch(term.name)):
            continue
        numbers = columns[position]
        if (numbers[:_MOST_TEXTS] % 1 > 0).any():
            continue
        n_values = len(pd.unique(numbers))
        is_identifier = has_many_codes or naming in (_OF_PATIENT, _OF_RECORD) or n_values == len(numbers)
        if is_identifier and n_values > _FEW_VALUES:
            caution(f"{term.name!r} is a covariate, but looks like an identifier. {leave_out(term.name)}")


def check_repeats(table: Table, rows: Integers | slice, outcome: np.ndarray) -> None:
    """Point out a patient's several rows, among the `rows` in use. `outcome` has a time or value for each."""
    suspects = []
    has_own_identifier = False
    for name, values, naming in _identifiers(table):
        codes, found = pd.factorize(values[rows])
        n_rows = int(np.count_nonzero(codes >= 0))
        if len(found) == n_rows:
            has_own_identifier |= n_rows > 0 and naming in (_OF_PATIENT, _OF_RECORD)
        elif len(found) > _FEW_VALUES:
            suspects.append((name, codes, naming, n_rows, len(found)))
    for name, codes, naming, n_rows, n_patients in sorted(suspects, key=lambda s: s[2] is not _OF_PATIENT):
        is_named = naming is _OF_PATIENT or (naming is _OF_RECORD and not has_own_identifier)
        if is_named or _share_outcomes(codes, outcome):
            caution(
                f"{name!r} has {n_patients:,} different values in {n_rows:,} rows. If it identifies patients, some "
                "count several times, so that noise can pass for groups and the intervals are too narrow. Keep "
                f"one row for each patient{_way_to_one_row(table, rows, codes)}."
            )
            return


def _identifiers(table: Table) -> Iterator[tuple[str, Values, re.Pattern[str] | None]]:
    """Go through the columns, and the index, whose name or first value is like an identifier's."""
    if isinstance(name := table.index.name, str) and _naming(name) and name not in table:
        yield name, table.index.to_numpy(), _naming(name)
    for position, name in enumerate(table.names):
        if (naming := _naming(name)) or table.holds_text[position]:
            values = table.series(position).values
            first = values[0]
            if (naming and np.ndim(first) == 0 and not isinstance(first, dict | set)) or (
                isinstance(first, str) and _LIKE_IDENTIFIER.fullmatch(first)
            ):
                yield name, values, naming


def _share_outcomes(codes: Integers, outcome: np.ndarray) -> bool:
    """Tell whether rows with one code have one outcome, as copies of a patient do, and other rows seldom do."""
    order = np.argsort(codes, kind="stable")
    codes, outcome = codes[order], outcome[order]
    repeats, agrees = (codes[1:] == codes[:-1]) & (codes[1:] >= 0), outcome[1:] == outcome[:-1]
    return bool(
        repeats.sum() > 2
        and agrees[repeats].mean() >= _NEARLY_ALL
        and agrees[~repeats].mean() < 1 - _NEARLY_ALL
    )


def _way_to_one_row(table: Table, rows: Integers | slice, patients: Integers) -> str:
    """Look for a column that tells a patient's rows apart, such as the endpoint or the visit."""
    most_rows = np.bincount(patients + 1)[1:].max()
    for position, name in enumerate(table.names[:_MOST_TEXTS]):
        try:
            codes, found = pd.factorize(table.series(position).values[rows])
        except TypeError:
            continue
        if 1 < len(found) <= 2 * most_rows and codes.min() >= 0:
            commonest = np.bincount(codes).argmax()
            are_once = np.array_equal(np.sort(patients[codes == commonest]), np.arange(patients.max() + 1))
            if are_once and isinstance(found[commonest], str | np.number):
                return f", for example with {choose_rows(f'{in_formula(name)} == {listing([found[commonest]])}')}"
    return ""
