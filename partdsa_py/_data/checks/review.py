"""Every check, run on the data of one fit."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from partdsa_py._arrays import Floats
from partdsa_py._data.cautions import caution
from partdsa_py._data.checks.codes import check_codes, check_sources
from partdsa_py._data.checks.follow_up import check_lost_rows, check_status
from partdsa_py._data.checks.leaks import check_leaks
from partdsa_py._data.checks.levels import check_unknown_levels
from partdsa_py._data.checks.patients import check_identifiers, check_repeats
from partdsa_py._data.checks.weights import check_weights
from partdsa_py._data.checks.words import means_unknown
from partdsa_py._data.formula import Term, written_times
from partdsa_py._data.messages import in_formula, listing
from partdsa_py._data.outcome_coding import RawOutcome
from partdsa_py._data.surv import Surv
from partdsa_py._data.table import Table

if TYPE_CHECKING:
    from partdsa_py._data.dataset import Dataset


def review(
    dataset: "Dataset", raw: RawOutcome, left: Sequence[Term], terms: Sequence[Term], table: Table
) -> None:
    """Give the cautions about a data set, which came from the terms `left` of the ~ and `terms` right of it."""
    columns, variables = dataset.columns, dataset.schema.variables
    rows: Any = slice(None) if dataset.kept is None else dataset.kept.nonzero()[0]
    is_category = [variable.kind != "numeric" for variable in variables]
    if isinstance(raw, Surv):
        _review_follow_up(dataset, raw, left, table, rows)
        ended = raw.event if raw.cause is None else raw.status > 0
        own = set(left[0].columns()) if left else {raw._time_name}
        check_leaks(columns, terms, is_category, raw.time[rows], ended[rows], own)
    elif not dataset.schema.coding.classes:
        _review_measure(dataset.outcome.sort_keys[0], raw.term, table)
    elif raw.term.category is None:
        check_unknown_levels(raw.term.name, [*map(str, dataset.schema.coding.classes)], ordered=False)
    check_codes(columns, terms, [not flag for flag in is_category], table)
    check_sources([term for term in (*left[:1], *left[2:], *terms) if term.expression], table, rows)
    _review_levels(dataset, terms, table)
    check_identifiers(columns, terms, [variable.levels for variable in variables])
    outcome, weights = dataset.outcome.sort_keys[0], dataset.case_weights
    if not weights.all():
        rows, outcome = np.arange(len(table.index))[rows][weights > 0], outcome[weights > 0]
    check_repeats(table, rows, outcome)
    check_weights(weights, dataset.schema.weights_column, count_rows=dataset.outcome.weights_count_rows)
    if dataset.kept is not None:
        _review_gaps(dataset, terms, table)


def _review_follow_up(dataset: "Dataset", surv: Surv, left: Sequence[Term], table: Table, rows: Any) -> None:
    check_status(surv, written_times(left) or in_formula(surv._time_name), table.variable_labels)
    if dataset.kept is not None:
        check_lost_rows(surv, dataset.kept)
    _review_measure(surv.time[rows], left[0] if left else Term(surv._time_name), table)


def _review_measure(numbers: Floats, term: Term, table: Table) -> None:
    """Look for codes in a time or a numeric outcome, which may well jump from 5 to 9."""
    check_codes(numbers[None], [term], [numbers.max() != 9], table)


def _review_levels(dataset: "Dataset", terms: Sequence[Term], table: Table) -> None:
    """Look at the levels that a file labels or that have an order. Those of text were seen as it was coded."""
    for position, (term, variable) in enumerate(zip(terms, dataset.schema.variables, strict=True)):
        ordered = variable.kind == "ordered"
        if term.category is None and variable.levels and (ordered or term.name in table.notes.value_labels):
            column = dataset.columns[position]
            unknown = [
                text
                for code, text in enumerate(variable.levels)
                if means_unknown(text) and (column == code).any()
            ]
            check_unknown_levels(term.name, unknown, ordered=ordered)


def _review_gaps(dataset: "Dataset", terms: Sequence[Term], table: Table) -> None:
    """Point out covariates that stand in other rows than the outcome, as in REDCap's export of several visits."""
    elsewhere = [
        term.name
        for term, variable, column in zip(terms, dataset.schema.variables, dataset.columns, strict=True)
        if variable.has_missing
        and np.isnan(column).all()
        and not any(pd.isna(table.column(name)).all() for name in term.columns())
    ]
    if elsewhere:
        caution(
            f"The rows that have an outcome have no value of {listing(elsewhere)}, though other rows do. If each "
            "patient has a row for each visit or form, join those into one row."
        )
