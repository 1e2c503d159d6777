"""From the outcome as given to a checked one, in a coding that new data can be read in too."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from partdsa_py._arrays import Flags, Floats
from partdsa_py._data.checks.words import means_unknown, says_no_then_yes
from partdsa_py._data.covariates import code_levels
from partdsa_py._data.formula import Term, written_times
from partdsa_py._data.messages import listing, name_rows
from partdsa_py._data.outcomes import KINDS, Outcome, OutcomeCoding
from partdsa_py._data.surv import Surv, from_structured
from partdsa_py._data.table import Table, check_same_index
from partdsa_py._data.values import Values, as_numbers, read_vector
from partdsa_py._limits import MAX_MAGNITUDE
from partdsa_py._warn import warn


class Uncensored(NamedTuple):
    """Numbers or classes as they were given."""

    values: Values
    term: Term


RawOutcome = Surv | Uncensored


def outcome_from_terms(
    terms: Sequence[Term], table: Table, trained: OutcomeCoding | None = None
) -> RawOutcome:
    """Compute the left side of a formula, for training or for a model that was `trained` already."""
    values = [term.values(table, training=trained is None) for term in terms]
    if len(terms) == 1:
        return Uncensored(values[0], terms[0])
    status = terms[1]
    for position, term in enumerate(terms):
        if term.expression is None and term.name in table.notes.value_labels:
            # A status goes by its codes only if their labels leave no doubt which is the event.
            labels = table.notes.value_labels[term.name]
            known = [labels[code] for code in sorted(labels) if not means_unknown(labels[code])]
            if position != 1 or (status.cause is None and says_no_then_yes(known)):
                values[position] = table.coded_column(term.name)
    if isinstance(values[1], pd.Categorical) and (shown := table.notes.value_labels.get(status.name)):
        # The causes may be named by their codes. Without `censored`, that is the label of 0.
        censored = (
            0 if status.censored is None and status.cause is not None and 0 in shown else status.censored
        )
        status = status._replace(
            cause=shown.get(status.cause, status.cause), censored=shown.get(censored, censored)
        )
    if status.category is not None and status.cause is not None:
        coded, levels, _ = code_levels(
            values[1], status._replace(category=status.category._replace(ordered=True))
        )
        values[1] = pd.Categorical.from_codes(np.nan_to_num(coded, nan=-1).astype(np.intp), levels)
    # By default the first level is the censored one, and new data may lack it or list the levels otherwise.
    censored = trained.classes[0] if trained is not None and trained.classes else status.censored
    return Surv._from_values(
        [(part, term.name) for part, term in zip(values, terms, strict=True)],
        status.cause,
        censored,
        written_times(terms),
    )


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
    refuse_extreme(numbers, "The case weights")
    return numbers.copy()


def refuse_extreme(numbers: Floats, what: str) -> None:
    """Refuse a scale on which sums of squares would overflow, or vanish."""
    largest = np.fmax.reduce(np.abs(numbers), initial=0.0)
    if largest > MAX_MAGNITUDE or 0 < largest < 1 / MAX_MAGNITUDE:
        raise ValueError(
            f"{what} reach a size of {largest:.3g}, but the largest must lie between {1 / MAX_MAGNITUDE:g} "
            f"and {MAX_MAGNITUDE:g}. Use another unit, or mark a stand-in for a missing value as missing."
        )


def learn_coding(raw: RawOutcome) -> OutcomeCoding:
    """Decide from the training data what kind of outcome this is, and how it is coded."""
    return next(kind for kind in KINDS.values() if kind.reads(raw)).learn_coding(raw)


def code_outcome(raw: RawOutcome, coding: OutcomeCoding, index: pd.Index) -> tuple[Outcome, Flags | None]:
    """Check and code the rows that have an outcome, and say which they are (None for all)."""
    return KINDS[coding.kind].coded(raw, coding, index)


def not_as_fitted(wanted: str) -> TypeError:
    """Refuse new data whose outcome is of another kind."""
    return TypeError(f"The outcome must be {wanted}, as it was when the model was fitted.")


def rows_kept(missing: Flags, reason: str, index: pd.Index) -> Flags | None:
    """Flag the rows that are not `missing`, or give None if none is. Leaving rows out gets a warning."""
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
