"""Reading x, y and wt as R does: a factor is its level numbers, and times may be negative."""

from typing import Any

import numpy as np
import pandas as pd

from partdsa_py import Surv
from partdsa_py._for_r import (
    UNSEEN_LEVEL,
    Category,
    Floats,
    Schema,
    Table,
    Term,
    Variable,
    code_covariates,
    encode_variable,
    listing,
    outcome_from_argument,
    read_formula,
    read_weights,
    weights_column_of,
)
from r_compat._mirror.kinds import coded_outcome, learn_outcome
from r_compat._mirror.rows import Sample


def read_training(x: Any, y: Any, wt: Any, data: Any) -> tuple[Schema, Sample]:
    """Read a table and an outcome, or a formula and its data."""
    formula = x if isinstance(x, str) else None
    weights_column = wt if isinstance(wt, str) else None
    if formula is not None:
        if (y is None) == (data is None):
            raise TypeError('A formula needs one table, as in partDSA("Surv(time, status) ~ .", data=trial).')
        table = Table(y if data is None else data)
        weights_column = weights_column_of(wt, read_weights(wt, table), table)
        raw, terms, _ = read_formula(formula, table, weights_column)
        outcome_index = None
    else:
        if y is None or isinstance(y, str) or data is not None or isinstance(x, Surv):
            raise TypeError("Call partDSA(x, y) with the covariates first, or partDSA(formula, data=…).")
        table = Table(x, [f"X{j + 1}" for j in range(x.shape[1])] if getattr(x, "ndim", 0) == 2 else None)
        raw, outcome_index = outcome_from_argument(y, table)
        terms = [Term(name) for name in table.names if name != weights_column]
    if not terms or not len(table.index):
        raise ValueError("The data need at least one row and one covariate.")
    columns, variables = _code_covariates(terms, table)
    name, coding = learn_outcome(raw)
    outcome, weights = coded_outcome(raw, coding, table.index), read_weights(wt, table, outcome_index)
    return Schema(variables, formula, name, coding, weights_column), Sample(
        columns, outcome, weights, table.index
    )


def read_test(schema: Schema, x: Any, y: Any, wt: Any) -> Sample:
    """Read further rows in the training coding. After a formula, `x` may hold the outcome too."""
    table = schema.table_of(x)
    if y is None and schema.formula is None:
        raise TypeError("These rows need their outcome too: x_test goes with y_test, and x with y.")
    raw, outcome_index = schema.raw_outcome(table, y)
    columns, index = encode(schema, x, range(len(schema.variables)))
    outcome = coded_outcome(raw, schema.coding, index)
    return Sample(columns, outcome, read_weights(wt, table, outcome_index), index)


def encode(schema: Schema, x: Any, used: Any) -> tuple[Floats, pd.Index]:
    """Code the variables at the positions `used`, and leave the others at 0."""
    table = schema.table_of(x)
    columns = np.zeros((len(schema.variables), len(table.index)))
    for position in used:
        variable = schema.variables[position]
        coded, surprises = encode_variable(variable._replace(has_missing=True), table)
        if variable.levels and (coded == UNSEEN_LEVEL).any():
            raise ValueError(f"{surprises[0]}. The model knows {listing(variable.levels, 12)}.")
        columns[position] = coded + bool(variable.levels)
    return columns, table.index


def _code_covariates(terms: list[Term], table: Table) -> tuple[Floats, tuple[Variable, ...]]:
    columns, coded = code_covariates(terms, table, None, table.index)
    variables = list(coded)
    for position, (term, variable) in enumerate(zip(terms, coded, strict=True)):
        if variable.kind == "unordered":
            # R numbers a factor's levels whether rows have them or not, as we do an ordered one's.
            with_all = term._replace(category=Category(True, (term.category or Category()).levels))
            columns[position], (numbered,) = code_covariates([with_all], table, None, table.index)
            variables[position] = numbered._replace(kind="unordered")
        columns[position] += bool(variable.levels)
    return columns, tuple(variables)


def typical_values(columns: Floats, variables: tuple[Variable, ...]) -> Floats:
    """Give what stands in for a missing value: each column's mean, or a factor's first mode."""
    present = ~np.isnan(columns)
    typical = np.where(present, columns, 0).sum(axis=1) / np.maximum(present.sum(axis=1), 1)
    for position, variable in enumerate(variables):
        if variable.levels and present[position].any():
            typical[position] = np.bincount(columns[position, present[position]].astype(np.intp)).argmax()
    return typical


def impute(columns: Floats, training: Floats, variables: tuple[Variable, ...]) -> Floats:
    """Fill the gaps in `columns` with the typical values of the `training` columns."""
    missing = np.isnan(columns)
    return (
        np.where(missing, typical_values(training, variables)[:, None], columns) if missing.any() else columns
    )


def as_level_numbers(variables: tuple[Variable, ...]) -> tuple[Variable, ...]:
    """Present factors to the search as numbers. Their levels stay, so that it imputes them by the mode."""
    return tuple(variable._replace(kind="numeric") if variable.levels else variable for variable in variables)
