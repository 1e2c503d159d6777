"""Everything that a fit needs from the user's data, checked and coded."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from partdsa_py._arrays import Flags, Floats
from partdsa_py._data.cautions import caution, collecting_cautions
from partdsa_py._data.censoring_design import CensoringDesign, censoring_design
from partdsa_py._data.checks.review import review
from partdsa_py._data.covariates import code_covariates
from partdsa_py._data.formula import Term, covariate_terms, outcome_terms, split_formula
from partdsa_py._data.messages import in_formula
from partdsa_py._data.outcome_coding import (
    RawOutcome,
    Uncensored,
    code_outcome,
    kept_weights,
    learn_coding,
    outcome_from_argument,
    outcome_from_terms,
    read_weights,
)
from partdsa_py._data.outcomes import Outcome
from partdsa_py._data.scales import with_scales
from partdsa_py._data.schema import Schema
from partdsa_py._data.subset import chosen_rows
from partdsa_py._data.surv import Surv
from partdsa_py._data.surv_columns import spelt_out
from partdsa_py._data.table import Table
from partdsa_py._data.ties import with_ties
from partdsa_py._data.values import Values, read_vector
from partdsa_py._data.words import file_words


@dataclass(frozen=True)
class Dataset:
    """The rows that have an outcome."""

    outcome: Outcome
    columns: Floats
    """Variables × rows, C-contiguous and shared with nobody. NaN is a missing value."""
    case_weights: Floats
    index: pd.Index
    kept: Flags | None
    """Which of the input's rows these are; None if they are all of them."""
    censoring_design: CensoringDesign | None
    schema: Schema
    cautions: tuple[str, ...] = ()
    """Warnings about these data that change how a result should be read. The summary and report repeat them."""
    n_outside: int = 0
    """How many of the rows that are not `kept` were outside the subset."""


def from_arrays(y: Any, X: Any, weights: Any = None, censoring: str = "km") -> Dataset:
    """Read an outcome, and a table in which every column but the weights is a covariate."""
    if isinstance(y, str):
        raise TypeError(f"The outcome must be values, not the text {y!r}. For a formula, use from_formula.")
    if isinstance(X, Surv):
        raise TypeError("The outcome comes first and the covariates second: (Surv(time, status), X).")
    table = Table(X)
    with collecting_cautions(table.notes.cautions) as cautions:
        raw, outcome_index = outcome_from_argument(y, table)
        _warn_of_outcome_in_covariates(raw, table, has_names=outcome_index is not None)
        weights_column = weights if isinstance(weights, str) else None
        case_weights = read_weights(weights, table, outcome_index)
        terms = [Term(name) for name in table.names if name != weights_column]
        left_out = [] if weights_column is None else [weights_column]
        dataset = _build(raw, (), terms, table, case_weights, censoring, left_out, None, weights_column)
    return replace(dataset, cautions=tuple(cautions))


def from_formula(
    formula: str, data: Any, weights: Any = None, censoring: str = "km", subset: Any = None
) -> Dataset:
    """Read the outcome and the covariates that a formula names."""
    table = Table(data)
    if table.notes.surv_columns:
        formula = spelt_out(formula, table.notes)
    with collecting_cautions(table.notes.cautions) as cautions:
        if subset is None:
            dataset = _from_table(formula, table, weights, censoring)
        else:
            dataset = _from_subset(formula, table, weights, censoring, subset)
    return replace(dataset, cautions=tuple(cautions))


def _from_table(formula: str, table: Table, weights: Any, censoring: str) -> Dataset:
    case_weights = read_weights(weights, table)
    weights_column = weights_column_of(weights, case_weights, table)
    raw, left, terms, left_out = _read_sides(formula, table, weights_column)
    return _build(raw, left, terms, table, case_weights, censoring, left_out, formula, weights_column)


def _from_subset(formula: str, table: Table, weights: Any, censoring: str, subset: Any) -> Dataset:
    """Choose the rows first, so that nothing in the others can stop the fit."""
    chosen = chosen_rows(subset, table)
    if weights is not None and not isinstance(weights, str):
        values, index, name = read_vector(weights, "The weights")
        table.check_same_rows("the weights", len(values), index)
        weights = pd.Series(values[chosen], table.index[chosen], name=name)
    _refuse_only_censored(formula, table, chosen)
    dataset = _from_table(formula, table.take(chosen), weights, censoring)
    kept = chosen.copy()
    kept[chosen] = True if dataset.kept is None else dataset.kept
    return replace(
        dataset,
        kept=None if kept.all() else kept,
        n_outside=int((~chosen).sum()),
        schema=replace(dataset.schema, subset=subset if isinstance(subset, str) else None),
    )


def _refuse_only_censored(formula: str, table: Table, chosen: Flags) -> None:
    """Keep a subset whose status is always 1, where the table's is 1 or 2, from counting as all events."""
    for status in outcome_terms(formula, split_formula(formula)[0])[1:2]:
        if status.expression is None and status.cause is None:
            values = pd.Series(table.coded_column(status.name))
            if {*values[chosen].dropna().unique()} == {1} and {*values.dropna().unique()} == {1, 2}:
                raise ValueError(
                    f"There are no events in the subset: {status.name!r} is 1 for censored and 2 for the event. "
                    f"If 1 is the event, write {in_formula(status.name)} == 1."
                )


def read_formula(
    formula: str, table: Table, weights_column: str | None
) -> tuple[RawOutcome, list[Term], list[str]]:
    """Give the outcome, the covariates' terms, and the columns that `.` leaves out."""
    raw, _, terms, left_out = _read_sides(formula, table, weights_column)
    return raw, terms, left_out


def _read_sides(
    formula: str, table: Table, weights_column: str | None
) -> tuple[RawOutcome, Sequence[Term], list[Term], list[str]]:
    left, right = split_formula(formula)
    outcome = outcome_terms(formula, left)
    raw = outcome_from_terms(outcome, table)
    left_out = [column for term in outcome for column in term.columns()]
    if weights_column is not None:
        left_out.append(weights_column)
    terms = covariate_terms(formula, right, table, left_out)
    for name in {term.name for term in outcome[:2]}.intersection(term.name for term in terms):
        raise ValueError(f"{name!r} is the outcome, so it cannot be a covariate too. Remove it after the ~.")
    if len(sources := outcome[0].columns()) == 1:
        _warn_of_terms_from_outcome(sources[0], terms)
    return raw, outcome, terms, left_out


def weights_column_of(weights: Any, case_weights: Floats, table: Table) -> str | None:
    """Name the column that the weights are, whether they came as "w" or as data["w"]."""
    if isinstance(weights, str):
        return weights
    if isinstance(weights, pd.Series) and _is_column(str(weights.name), case_weights, table):
        return str(weights.name)
    return None


def _is_column(name: str, numbers: Values, table: Table) -> bool:
    if name not in table:
        return False
    column = table.column(name)
    return {column.dtype.kind, numbers.dtype.kind} <= set("fiub") and np.array_equal(
        column, numbers, equal_nan=True
    )


def _warn_of_outcome_in_covariates(raw: RawOutcome, table: Table, *, has_names: bool) -> None:
    """Look for the outcome's columns by name if it came as Series, which may be recoded, else by value."""
    parts = (
        [(raw.term.name, raw.values)]
        if isinstance(raw, Uncensored)
        else [(raw._time_name, raw.time), (raw._status_name, raw.status)]
    )
    for name, values in parts:
        if name in table and (has_names or _is_column(name, values, table)):
            caution(f"The outcome's own column {name!r} is among the covariates. Drop it from X.")


def _warn_of_terms_from_outcome(column: str, terms: Sequence[Term]) -> None:
    for term in terms:
        if column in term.columns():
            caution(f"The covariate {term.name!r} gives the outcome away, since both come from {column!r}.")


def _build(
    raw: RawOutcome,
    left: Sequence[Term],
    terms: Sequence[Term],
    table: Table,
    case_weights: Floats,
    censoring: str,
    left_out: Sequence[str],
    formula: str | None,
    weights_column: str | None,
) -> Dataset:
    if not terms:
        raise ValueError("There are no covariates. Give at least one column to find groups by.")
    raw = with_ties(raw)
    coding = learn_coding(raw)
    outcome, kept = code_outcome(raw, coding, table.index)
    case_weights = kept_weights(case_weights, kept)
    index = table.index if kept is None else table.index[kept]
    outcome.check_trainable(case_weights, coding)
    design = None
    if not (isinstance(censoring, str) and censoring == "km"):
        if not isinstance(raw, Surv):
            raise ValueError(
                "A censoring model needs a censored outcome. Use Surv(time, status), or drop it."
            )
        design = censoring_design(censoring, table, left_out, kept, index)
    columns, variables = code_covariates(terms, table, kept, index)
    variables = with_scales(variables, columns)
    name = raw._time_name if isinstance(raw, Surv) else raw.term.name
    schema = Schema(variables, formula, f"{name} (days)" if coding.in_days else name, coding, weights_column)
    schema = schema.with_words(file_words(table.variable_labels, variables))
    dataset = Dataset(outcome, columns, case_weights, index, kept, design, schema)
    review(dataset, raw, left, terms, table)
    return dataset
