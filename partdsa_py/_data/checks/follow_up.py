"""A status that is read the wrong way round, and rows whose loss bends the curves."""

import re
from typing import Any

import numpy as np

from partdsa_py._arrays import Flags
from partdsa_py._data.cautions import caution
from partdsa_py._data.checks.words import marks_censoring, means_alive, means_unknown
from partdsa_py._data.messages import in_formula, listing
from partdsa_py._data.remedies import mark_as_missing
from partdsa_py._data.surv import Surv
from partdsa_py._data.values import label

_EQUALS_ONE = re.compile(r"\s*==\s*1$")
_EQUALS_TEXT = re.compile(r"""[^=!~]+==\s*(["'])([^"']+)\1""")
_LEAST_LOST = 5


def check_status(surv: Surv, times: str, labels: Any) -> None:
    """Go by what the status and its values are called. `times` is what stands before it in the formula."""
    name = surv._status_name
    column = _EQUALS_ONE.sub("", name)
    is_cdisc = "cnsr" in column.lower()
    if marks_censoring(column, labels.get(column, "")) and (is_cdisc or column == name):
        written = in_formula(column)
        if is_cdisc:
            meaning, if_meant = f"In CDISC's data {column!r} is 1 for censored and 0 for the event", ""
        else:
            meaning = f"{column!r} is named as if 1 meant that there was no event"
            if_meant = f" If it is right as it is, write {written} == {surv._event_value}."
        caution(
            f"{meaning}, but here its {surv._event_value if surv.cause is None else surv.cause} counts as the event. "
            f"To turn it round, write Surv({times}, {written} == {surv._event_value - 1}).{if_meant}"
        )
    if (named := _EQUALS_TEXT.fullmatch(name)) and means_alive(named[2]):
        caution(
            f"{name} counts the rows with {named[2]!r} as events. If those are the censored ones, write != for ==."
        )
    competing = surv._states[2:]
    if unknown := [state for state in competing if means_unknown(state) or state in (9, 99, 999, -9, -99)]:
        caution(
            f"{name!r} has {listing(unknown)}, which will count as a competing event. If the status is unknown "
            f"there, {mark_as_missing(name, unknown)}."
        )
    if alive := [state for state in competing if means_alive(state)]:
        caution(
            f"{name!r} has {listing(alive)}, which will count as a competing event, while "
            f"{label(surv._states[0])!r} counts as censored. If that is wrong, write censored={alive[0]!r} in Surv."
        )


def check_lost_rows(surv: Surv, kept: Flags) -> None:
    """Point out that the rows without a time are mostly the censored ones, or mostly the events."""
    lost = ~kept & np.isnan(surv.time)
    censored = surv.status == (0 if surv.cause is not None else surv._event_value - 1)
    sides = {"censored rows": censored, "events": ~censored & ~np.isnan(surv.status)}
    shares = {side: lost[rows].mean() if rows.any() else 0.0 for side, rows in sides.items()}
    for side, rows in sides.items():
        n_lost = np.count_nonzero(lost & rows)
        if n_lost >= _LEAST_LOST and shares[side] >= max(0.5, 2 * min(shares.values())):
            caution(
                f"{surv._time_name!r} is missing for {n_lost:,} of the {np.count_nonzero(rows):,} {side}, so "
                f"leaving those out makes survival look too {'long' if side == 'events' else 'short'}. If their "
                f"times are in another column, join the two, as in coalesce({in_formula(surv._time_name)}, other)."
            )
