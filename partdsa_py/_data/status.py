"""Reading the status of a Surv: two values, or with a cause several."""

from typing import Any

import numpy as np
import pandas as pd

from partdsa_py._arrays import Floats
from partdsa_py._data.checks.words import likely_event, marks_censoring, means_unknown, unknown_codes
from partdsa_py._data.messages import in_formula, listing
from partdsa_py._data.remedies import mark_as_missing
from partdsa_py._data.values import (
    Values,
    as_numbers,
    distinct,
    is_json_label,
    label,
    match_levels,
    recode,
    sort_levels,
)

_MOST_STATES = 20
_FEW_VALUES = 10
_SWAPPED = " Or are the time and the status the wrong way round?"


def read_status(values: Values, name: str, times: str, has_entry: bool) -> Floats:
    """Read booleans, 0/1 or 1/2. `times` is what comes before the status in the user's Surv."""
    if values.dtype.kind == "b":
        return values.astype(np.float64)
    if values.dtype.kind in "fiu" or all(isinstance(v, int | float) for v in distinct(values, name)[1]):
        status = as_numbers(values, name)
        others = status[(status != 1) & (status == status)]
        if not others.any() or (others == 2).all():
            return status
    found = [*map(_plain, sort_levels(values, distinct(values, name)[1]))]
    unknown = [value for value in found if means_unknown(value)] or unknown_codes(found)
    known = [value for value in found if value not in unknown] or found
    status_name = in_formula(name)
    last = "0" if marks_censoring(name, "") and 0 in found else listing([likely_event(known)])
    advice = _SWAPPED if len(found) > _FEW_VALUES else ""
    if 2 < len(known) <= _FEW_VALUES and not has_entry and last != "0":
        censored = "" if 0 in found else ", censored=…"
        advice = (
            " That counts the others as censored. If some are competing events, write "
            f"Surv({times}, {status_name}, cause={last}{censored})."
        )
    if unknown:
        advice += f" If {listing(unknown)} is an unknown status, {mark_as_missing(name, unknown)}."
    raise ValueError(
        f"The status {name!r} has the values {listing(found, _FEW_VALUES)}, but must be 0/1, 1/2 or booleans. Say "
        f"which value is the event with Surv({times}, {status_name} == …), such as {status_name} == {last}.{advice}"
    )


def read_states(values: Values, name: str, cause: Any, censored: Any) -> tuple[Floats, tuple[Any, ...]]:
    """Code each row as 0 for censored, 1 for the cause and 2, 3, … for the others; and list those states."""
    codes, found = distinct(values, name)
    if len(found) > _MOST_STATES:
        raise ValueError(
            f"The status {name!r} has {len(found):,} values, and the limit is {_MOST_STATES}.{_SWAPPED}"
        )
    censored = _default_censored(values, found, name) if censored is None else censored
    named = [_one_state("censored", censored), _one_state("cause", cause)]
    if match_levels(named[1:], [label(named[0])]) == [0]:
        raise ValueError(
            f"cause={cause!r} is also what counts as censored in {name!r}. Name another with censored=."
        )
    labels = [*map(label, named)]
    ordered = sort_levels(values, found)
    states = [
        *named,
        *(
            _plain(state)
            for state, code in zip(ordered, match_levels(ordered, labels), strict=True)
            if code < 0
        ),
    ]
    return recode(codes, match_levels(found, [*map(label, states)])), tuple(states)


def _default_censored(values: Values, found: list[Any], name: str) -> Any:
    if isinstance(values, pd.Categorical) and len(values.categories):
        return values.categories[0]
    if any(isinstance(state, str) for state in found) and 0 not in match_levels(found, ["0"]):
        raise ValueError(
            f"The status {name!r} has {listing(sort_levels(values, found), _MOST_STATES)}. Say which marks censoring, "
            "with censored=… in Surv. All other values then compete with the cause."
        )
    return 0


def _one_state(keyword: str, state: Any) -> Any:
    if np.ndim(state) or pd.isna(state):
        raise TypeError(
            f"{keyword} must be one value of the status, not {state!r}. To join several, recode the status."
        )
    return _plain(state)


def _plain(state: Any) -> Any:
    """Give a state in the form in which it is printed and saved."""
    state = state.item() if isinstance(state, np.generic) else state
    if isinstance(state, float) and state.is_integer():
        return int(state)
    return state if is_json_label(state) else label(state)
