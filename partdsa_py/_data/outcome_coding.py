"""From the outcome as given to a checked one, in a coding that new data can be read in too."""

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from partdsa_py._arrays import Flags, Floats
from partdsa_py._data.covariates import code_levels, is_numeric, refuse_infinite
from partdsa_py._data.formula import Term
from partdsa_py._data.messages import listing, name_rows
from partdsa_py._data.outcomes import ClassOutcome, NumericOutcome, Outcome, SurvivalOutcome
from partdsa_py._data.surv import Surv, from_structured
from partdsa_py._data.table import Table, check_same_index
from partdsa_py._data.values import Values, as_numbers, distinct, label, match_levels, read_vector, recode
from partdsa_py._limits import MAX_CLASSES, MAX_MAGNITUDE
from partdsa_py._warn import warn


class Uncensored(NamedTuple):
    """Numbers or classes as they were given."""

    values: Values
    term: Term


RawOutcome = Surv | Uncensored


class OutcomeCoding(NamedTuple):
    """How training read the outcome."""

    kind: Literal["survival", "numeric", "class"]
    event_value: int = 1
    event_text: str = ""
    """Which rows count as events, in words such as "status = 2"."""
    in_days: bool = False
    classes: tuple[Any, ...] = ()


def outcome_from_terms(terms: Sequence[Term], table: Table, *, training: bool = True) -> RawOutcome:
    """Compute the left side of a formula."""
    values = [term.values(table, training=training) for term in terms]
    if len(terms) == 1:
        return Uncensored(values[0], terms[0])
    return Surv._from_values(values[0], values[1], terms[0].name, terms[1].name)


def outcome_from_argument(y: Any, table: Table) -> tuple[RawOutcome, pd.Index | None]:
    """Read `y`, check that it is about the table's rows, and give its index."""
    if isinstance(y, np.ndarray) and y.dtype.names:
        y = from_structured(y)
    if isinstance(y, Surv):
        table.check_same_rows("the outcome", len(y), y._index)
        return y, y._index
    if len(getattr(y, "shape", ())) == 2 and y.shape[1] > 1:
        raise ValueError(
            f"The outcome has {y.shape[1]} columns. Pass one column, or Surv(time, status) for censored "
            "times; the outcome comes first and the covariates second."
        )
    values, index, name = read_vector(y, "The outcome")
    table.check_same_rows("the outcome", len(values), index)
    return Uncensored(values, Term(name or "y")), index


def read_weights(weights: Any, table: Table, outcome_index: pd.Index | None = None) -> Floats:
    """Read case weights given as values or as a column's name."""
    if weights is None:
        return np.ones(len(table.index))
    if isinstance(weights, str):
        numbers = as_numbers(table.column(weights), weights)
    else:
        values, index, name = read_vector(weights, "The weights")
        table.check_same_rows("the weights", len(values), index)
        check_same_index("the weights", index, "the outcome", outcome_index)
        numbers = as_numbers(values, name or "weights")
    wrong = ~((numbers >= 0) & (numbers < np.inf))
    if wrong.any():
        raise ValueError(
            f"Case weights must not be negative, missing or infinite, but are {listing(numbers[wrong])} in "
            f"{name_rows(table.index[wrong])}. Mend them, or give those rows the weight 0."
        )
    _refuse_extreme(numbers, "The case weights")
    return numbers.copy()


def _refuse_extreme(numbers: Floats, what: str) -> None:
    """Refuse a scale on which sums of squares would overflow, or vanish."""
    largest = np.fmax.reduce(np.abs(numbers), initial=0.0)
    if largest > MAX_MAGNITUDE or 0 < largest < 1 / MAX_MAGNITUDE:
        raise ValueError(
            f"{what} reach a size of {largest:.3g}, but the largest must lie between {1 / MAX_MAGNITUDE:g} "
            f"and {MAX_MAGNITUDE:g}. Use another unit, or mark a stand-in for a missing value as missing."
        )


def learn_coding(raw: RawOutcome) -> OutcomeCoding:
    """Decide from the training data what kind of outcome this is, and how it is coded."""
    if isinstance(raw, Surv):
        value = "is true" if raw._is_boolean else f"= {raw._event_value}"
        return OutcomeCoding("survival", raw._event_value, f"{raw._status_name} {value}", raw._in_days)
    if is_numeric(raw.values, raw.term):
        return OutcomeCoding("numeric", in_days=raw.values.dtype.kind == "m")
    coded, levels, _ = code_levels(raw.values, raw.term)
    classes = tuple(levels[int(code)] for code in np.unique(coded[~np.isnan(coded)]))
    if len(classes) > MAX_CLASSES:
        raise ValueError(
            f"The outcome {raw.term.name!r} has {len(classes):,} classes, and the limit is {MAX_CLASSES}. "
            "Merge the rare ones."
        )
    return OutcomeCoding("class", classes=classes)


def code_outcome(raw: RawOutcome, coding: OutcomeCoding, index: pd.Index) -> tuple[Outcome, Flags | None]:
    """Check and code the rows that have an outcome, and say which they are (None for all)."""
    if isinstance(raw, Surv) != (coding.kind == "survival"):
        wanted = "Surv(time, status)" if coding.kind == "survival" else "uncensored"
        raise TypeError(f"The outcome must be {wanted}, as it was when the model was fitted.")
    if isinstance(raw, Surv):
        return _code_survival(raw, coding, index)
    name = raw.term.name
    if coding.kind == "numeric":
        numbers = as_numbers(raw.values, name)
        refuse_infinite(numbers, name, index)
        _refuse_extreme(numbers, f"The values of {name!r}")
    else:
        numbers = _code_classes(raw, coding.classes)
    kept = _rows_kept(np.isnan(numbers), f"a missing {name!r}", index)
    numbers = numbers.copy() if kept is None else numbers[kept]
    if coding.kind == "numeric":
        return NumericOutcome(numbers), kept
    return ClassOutcome(numbers.astype(np.intp), coding.classes), kept


def _code_classes(raw: Uncensored, classes: Sequence[Any]) -> Floats:
    codes, found = distinct(raw.values, raw.term.name)
    positions = match_levels(found, [label(value) for value in classes])
    if -1 in positions:
        unseen = [value for value, position in zip(found, positions, strict=True) if position < 0]
        raise ValueError(
            f"The outcome {raw.term.name!r} has {listing(unseen)}, but the model knows only the classes "
            f"{listing(classes, 12)}. Recode those rows or leave them out."
        )
    return recode(codes, positions)


def _code_survival(surv: Surv, coding: OutcomeCoding, index: pd.Index) -> tuple[Outcome, Flags | None]:
    time, status = surv.time, surv.status
    wrong = (time < 0) | (time == np.inf)
    if wrong.any():
        raise ValueError(
            f"Times must not be negative or infinite, but {surv._time_name!r} is {listing(time[wrong], 3)} "
            f"in {name_rows(index[wrong])}. Pass the times themselves rather than their logs."
        )
    _refuse_extreme(time, f"The times in {surv._time_name!r}")
    event_value = 1 if surv._is_boolean else coding.event_value
    foreign = 2 if event_value == 1 else 0
    if surv._event_value > event_value or (foreign == 0 and (status == 0).any()):
        raise ValueError(
            f"The status {surv._status_name!r} has the value {foreign}, but the model was fitted with "
            f"{event_value - 1} for censored and {event_value} for the event. Code it in the same way."
        )
    kept = _rows_kept(np.isnan(time + status), "a missing time or status", index)
    event = status == event_value
    return (
        SurvivalOutcome(time.copy(), event) if kept is None else SurvivalOutcome(time[kept], event[kept])
    ), kept


def _rows_kept(missing: Flags, reason: str, index: pd.Index) -> Flags | None:
    n_missing = np.count_nonzero(missing)
    if n_missing == len(missing):
        raise ValueError(f"Every row has {reason}." if n_missing else "The data have no rows.")
    if not n_missing:
        return None
    warn(f"Left out {name_rows(index[missing])} with {reason}.")
    return ~missing


def kept_weights(weights: Floats, kept: Flags | None) -> Floats:
    """Give the case weights of the rows kept, of which some must count."""
    weights = weights if kept is None else weights[kept]
    if not weights.any():
        raise ValueError("Every row with an outcome has the case weight 0. Some weights must be positive.")
    return weights
