"""What a fitted model remembers of its data, so that it can read new data in the same way."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from math import isfinite
from typing import Any, get_args

import numpy as np
import pandas as pd

from partdsa_py._arrays import Flags, Floats
from partdsa_py._data.covariates import refuse_infinite
from partdsa_py._data.expressions import parse_expression
from partdsa_py._data.formula import Term, outcome_terms, split_formula
from partdsa_py._data.messages import count_rows, listing
from partdsa_py._data.outcome_coding import (
    RawOutcome,
    code_outcome,
    kept_weights,
    outcome_from_argument,
    outcome_from_terms,
    read_weights,
)
from partdsa_py._data.outcomes import KINDS, Outcome, OutcomeCoding
from partdsa_py._data.subset import warn_of_rows_outside
from partdsa_py._data.table import Table, made_contiguous
from partdsa_py._data.ties import with_ties
from partdsa_py._data.values import Values, as_numbers, distinct, is_json_label, label, match_levels, recode
from partdsa_py._data.variable import UNSEEN_LEVEL, Kind, Variable
from partdsa_py._data.words import Words
from partdsa_py._warn import warn


@dataclass(frozen=True)
class Schema:
    """The variables and the outcome's coding. It holds no patient's values."""

    variables: tuple[Variable, ...]
    formula: str | None
    outcome_name: str
    """The outcome's axis label."""
    coding: OutcomeCoding
    weights_column: str | None = None
    subset: str | None = None
    """The condition that chose the training rows."""
    words: Words = field(default_factory=Words)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Unpickle. The schemas in r_compat's fits from version 1 have no words."""
        vars(self).update({"words": Words(), **state})

    def with_words(self, words: Words) -> "Schema":
        """Give the same schema, with these words on its variables."""
        return (
            self
            if words == self.words
            else replace(self, variables=words.applied_to(self.variables), words=words)
        )

    @property
    def kind(self) -> type[Outcome]:
        """The kind of outcome."""
        return KINDS[self.coding.kind]

    def facts(self) -> list[tuple[str, str]]:
        """Say how the data were read, for the summary."""
        facts = [("Outcome", self.outcome_name) if self.formula is None else ("Formula", self.formula)]
        if self.subset is not None:
            facts.append(("Subset", self.subset))
        if self.coding.event_text:
            facts.append(("Event", self.coding.event_text))
        if self.coding.in_days:
            facts.append(("Time unit", "a timedelta, read as days"))
        if self.weights_column is not None:
            facts.append(("Case weights", self.weights_column))
        return facts

    def encode(self, data: Any, used: Sequence[int]) -> tuple[dict[int, Floats], pd.Index]:
        """Code the variables at the positions `used` as training did. The arrays may be views of `data`."""
        table = self.table_of(data)
        columns, surprises = {}, []
        values = made_contiguous([_values_of(self.variables[position], table) for position in used])
        for position, of_variable in zip(used, values, strict=True):
            columns[position], news = _encoded(self.variables[position], of_variable, table)
            surprises += news
        if surprises:
            warn(
                f"{'; '.join(surprises)}. At each cut, such rows follow the larger side: the one that had more "
                "patients in training. A model converted from r_compat places them as R does."
            )
        return columns, table.index

    def read_outcome(self, data: Any, y: Any = None, weights: Any = None) -> tuple[Outcome, Floats, Flags]:
        """Give the outcome and case weights of the rows that have an outcome, and which rows those are.

        Without `weights`, the column that held them in training is used if the data have it.
        """
        table = self.table_of(data)
        if self.subset is not None:
            warn_of_rows_outside(self.subset, table)
        raw, outcome_index = self.raw_outcome(table, y)
        case_weights = read_weights(self.weights_in(table, weights), table, outcome_index)
        outcome, kept = code_outcome(with_ties(raw), self.coding, table.index)
        all_rows = np.ones(len(table.index), dtype=bool)
        return outcome, kept_weights(case_weights, kept), all_rows if kept is None else kept

    def weights_in(self, table: Table, weights: Any) -> Any:
        """Give the weights that the user passed, or else the name of training's column if the table has it."""
        if weights is None and self.weights_column is not None and self.weights_column in table:
            return self.weights_column
        return weights

    def raw_outcome(self, table: Table, y: Any) -> tuple[RawOutcome, pd.Index | None]:
        """Give the outcome `y`, or else the formula's, before coding; and the index that `y` came with."""
        if y is not None:
            return outcome_from_argument(y, table)
        if self.formula is None:
            raise ValueError("The model was fitted without a formula, so pass the outcome too, as y.")
        terms = outcome_terms(self.formula, split_formula(self.formula)[0])
        return outcome_from_terms(terms, table, self.coding), None

    def table_of(self, data: Any) -> Table:
        """Read new data as a table. Columns without names get those of training."""
        if isinstance(data, pd.DataFrame):
            return Table(data)
        names = [variable.name for variable in self.variables]
        if (
            isinstance(data, pd.Series)
            and str(data.name) not in names
            and data.index.inferred_type == "string"
        ):
            return Table(data.to_frame().T)  # one patient, as data.loc[label] gives
        return Table(data, names if self.formula is None else None)

    def to_dict(self) -> dict[str, Any]:
        """Describe the schema in JSON values."""
        classes = [value if is_json_label(value) else label(value) for value in self.coding.classes]
        return {
            "variables": list(map(_variable_to_dict, self.variables)),
            "formula": self.formula,
            "outcome_name": self.outcome_name,
            "coding": self.coding._asdict() | {"classes": classes},
            "weights_column": self.weights_column,
            "subset": self.subset,
            "words": self.words.to_dict(),
        }

    @classmethod
    def from_dict(cls, saved: Any) -> "Schema":
        """Rebuild a schema from `to_dict`, raising ValueError if it is damaged."""
        formula = _field(saved, "formula", str | None)
        if formula is not None:
            outcome_terms(formula, split_formula(formula)[0])
        return cls(
            tuple(map(_variable_from_dict, _field(saved, "variables", list))),
            formula,
            _field(saved, "outcome_name", str),
            _coding_from_dict(_field(saved, "coding", dict)),
            _field(saved, "weights_column", str | None),
            _field({"subset": None} | saved, "subset", str | None),
        ).with_words(Words.from_dict(saved.get("words")))


def encode_variable(variable: Variable, table: Table) -> tuple[Floats, list[str]]:
    """Code one variable, and describe what training never saw in it."""
    return _encoded(variable, _values_of(variable, table), table)


def _values_of(variable: Variable, table: Table) -> Values:
    return Term(variable.name, variable.expression).values(table, training=False)


def _encoded(variable: Variable, values: Values, table: Table) -> tuple[Floats, list[str]]:
    name = variable.name
    surprises = []
    if variable.kind == "numeric":
        coded = np.ascontiguousarray(as_numbers(values, name))
    else:
        codes, found = distinct(values, name)
        positions = match_levels(found, variable.levels)
        coded = recode(codes, [UNSEEN_LEVEL if position < 0 else position for position in positions])
        unseen = [value for value, position in zip(found, positions, strict=True) if position < 0]
        if unseen:
            surprises.append(f"{name!r} has levels that training never saw ({listing(unseen)})")
    if not np.isfinite(coded).all():
        refuse_infinite(coded, name, table.index)
        if not variable.has_missing:
            rows = count_rows(int(np.isnan(coded).sum()))
            surprises.append(f"{name!r} is missing in {rows}, but never was in training")
    return coded, surprises


def _field(saved: Any, key: str, expected: Any, items: Any = object) -> Any:
    valid = isinstance(saved, dict) and key in saved and isinstance(saved[key], expected)
    if not valid or (expected is list and not all(isinstance(item, items) for item in saved[key])):
        raise ValueError(f"The description of the data has no valid {key!r}.")
    return saved[key]


def _variable_to_dict(variable: Variable) -> dict[str, Any]:
    """Describe a variable without its labels, which are saved as the words."""
    plain = {key: getattr(variable, key) for key in ("name", "kind", "has_missing", "expression", "is_whole")}
    return plain | {"levels": list(variable.levels), "values": list(variable.values)}


def _variable_from_dict(saved: Any) -> Variable:
    variable = Variable(
        _field(saved, "name", str),
        _field(saved, "kind", str),
        tuple(_field(saved, "levels", list, str)),
        _field(saved, "has_missing", bool),
        _field(saved, "expression", str | None),
        _field(saved, "is_whole", bool),
        tuple(_field(saved, "values", list, float)),
    )
    levels_fit = bool(variable.levels) != (variable.kind == "numeric")
    if (
        variable.kind not in get_args(Kind)
        or not levels_fit
        or len(set(variable.levels)) < len(variable.levels)
        or sorted(filter(isfinite, set(variable.values))) != list(variable.values)
    ):
        raise ValueError(f"The kind and levels of the variable {variable.name!r} are not valid.")
    if variable.expression is not None:
        parse_expression(variable.expression)
    return variable


def _coding_from_dict(saved: dict[str, Any]) -> OutcomeCoding:
    coding = OutcomeCoding(
        _field(saved, "kind", str),
        _field(saved, "event_value", int),
        _field(saved, "event_text", str),
        _field(saved, "in_days", bool),
        tuple(_field(saved, "classes", list, str | int | float)),
    )
    if coding.kind not in KINDS or not KINDS[coding.kind].is_coding(coding):
        raise ValueError("The outcome's coding is not valid.")
    return coding
