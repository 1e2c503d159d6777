"""R's three kinds of outcome. Each owns what differs, and only this file asks which one it holds."""

from typing import Any

import numpy as np
import pandas as pd

from partdsa_py import Surv
from partdsa_py._for_r import (
    Category,
    Outcome,
    OutcomeCoding,
    RawOutcome,
    code_levels,
    is_numeric,
    learn_coding,
    name_rows,
)
from r_compat._mirror.kinds.base import Bagging, Kind
from r_compat._mirror.kinds.censored import Censored
from r_compat._mirror.kinds.classes import Classes
from r_compat._mirror.kinds.numbers import Numbers

__all__ = ["Bagging", "Kind", "coded_outcome", "kind_of", "learn_outcome", "stored_outcome"]

_KINDS: dict[str, type[Kind[Any]]] = {"numeric": Numbers, "class": Classes, "survival": Censored}


def kind_of(coding: OutcomeCoding) -> Kind[Any]:
    """Give the kind of an outcome that is coded so."""
    return _KINDS[coding.kind](coding)


def learn_outcome(raw: RawOutcome) -> tuple[str, OutcomeCoding]:
    """Give the name and the coding of a training outcome."""
    if isinstance(raw, Surv):
        _refuse_unless_plain(raw)
        return raw._time_name, learn_coding(raw)
    if is_numeric(raw.values, raw.term):
        return raw.term.name, learn_coding(raw)
    if raw.term.category is None and raw.values.dtype.kind == "b":
        return raw.term.name, OutcomeCoding("numeric")  # R takes the mean of a logical outcome
    with_all = raw.term._replace(category=Category(True, (raw.term.category or Category()).levels))
    return raw.term.name, learn_coding(raw)._replace(classes=tuple(code_levels(raw.values, with_all)[1]))


def stored_outcome(r_class: str, classes: tuple[str, ...]) -> tuple[str, OutcomeCoding]:
    """Give the same for a model that was fitted in R."""
    if r_class == Censored.r_class:
        return "time", OutcomeCoding("survival", event_text="status = 1")
    return "y", OutcomeCoding("class" if classes else "numeric", classes=classes)


def coded_outcome(raw: RawOutcome, coding: OutcomeCoding, index: pd.Index) -> Outcome:
    """Code an outcome, which every row must have."""
    if isinstance(raw, Surv):
        _refuse_unless_plain(raw)
        name, unknown = raw._time_name, ~np.isfinite(raw.time + raw.status)
    else:
        name, unknown = raw.term.name, pd.isna(raw.values)
    if unknown.any():
        raise ValueError(
            f"The outcome {name!r} is missing or infinite in {name_rows(index[unknown])}, which R's partDSA "
            "cannot use. Leave those rows out."
        )
    return kind_of(coding).coded(raw, index)


def _refuse_unless_plain(raw: Surv) -> None:
    if raw.cause is not None or raw.entry is not None:
        feature = "competing risks" if raw.entry is None else "delayed entry"
        raise ValueError(f"R's partDSA has no method for {feature}, so neither has r_compat. Use partdsa_py.")
