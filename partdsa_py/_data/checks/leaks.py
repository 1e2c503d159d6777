"""Covariates that give the outcome away, because they were recorded during follow-up."""

import re
from collections.abc import Sequence

import numpy as np

from partdsa_py._arrays import Flags, Floats, Integers
from partdsa_py._data.cautions import caution
from partdsa_py._data.formula import Term
from partdsa_py._data.remedies import leave_out

_ENDPOINT = re.compile(
    r"(os|dfs|pfs|dss|rfs|efs|dfi|pfi)[._ ]?(status|event|time|days|months|years)|cnsr|evntdesc|cnsdtdsc"
    r"|(.*[._ ])?(vital[._ ]status|cause[._ ]of[._ ]death|days_to_(death|last_follow_?up|recurrence))",
    re.IGNORECASE,
)
_SAMPLE_ROWS = 64
_LEAST_ROWS = 12
_SHARE_IN_STEP = 0.25
# Months rounded to one decimal are this close to the days from which they came.
_ROUNDING = 1.01


def check_leaks(
    columns: Floats,
    terms: Sequence[Term],
    is_category: Sequence[bool],
    time: Floats,
    ended: Flags,
    time_columns: set[str],
) -> None:
    """Compare each covariate with the times and the events, in a sample of events and of other rows."""
    events, others = _spread(ended.nonzero()[0]), _spread((~ended).nonzero()[0])
    rows = np.concatenate([events, others])
    sample, reasons = columns[:, rows], {}
    for position in _in_step(sample, time[rows]):
        if not is_category[position]:
            reasons[position] = "in many rows it is the follow-up time, or that in another unit"
    if min(len(events), len(others)) >= _LEAST_ROWS:
        for position in _telling(sample[:, : len(events)], sample[:, len(events) :], is_category):
            if _tells_events(columns[position], ended):
                reasons[position] = "its values, or its gaps, tell who had the event"
    for position, term in enumerate(terms):
        if _ENDPOINT.fullmatch(term.name):
            reasons.setdefault(position, "it is named like a result of follow-up")
        if len(time_columns) == 1 and time_columns.intersection(term.columns()):
            continue  # its name shows it, and it has had its caution
        if position in reasons:
            caution(
                f"The covariate {term.name!r} seems to give the outcome away: {reasons[position]}. A covariate "
                f"must be known when follow-up starts. {leave_out(term.name)}"
            )


def _spread(rows: Integers) -> Integers:
    return rows[:: len(rows) // _SAMPLE_ROWS + 1]


def _in_step(sample: Floats, time: Floats) -> list[int]:
    """Find the covariates that are one multiple of the time in many rows, over a wide range of times."""
    n_least = max(_LEAST_ROWS, int(_SHARE_IN_STEP * len(time)))
    if len(time) <= n_least:
        return []
    with np.errstate(all="ignore"):
        ratios = sample / np.where(time > 0, time, np.nan)
        ordered = np.sort(ratios, axis=1)
        lows = ordered[:, : 1 - n_least]
        are_close = (ordered[:, n_least - 1 :] < lows * _ROUNDING) & (lows > 0)
    found = []
    for position in np.flatnonzero(are_close.any(axis=1)).tolist():
        low = lows[position, are_close[position].argmax()]
        times = np.unique(time[(ratios[position] >= low) & (ratios[position] < low * _ROUNDING)])
        if len(times) >= _LEAST_ROWS and times[-2] > 2 * times[1]:
            found.append(position)
    return found


def _telling(events: Floats, others: Floats, is_category: Sequence[bool]) -> list[int]:
    """Find the covariates in which the two sets of rows have nearly nothing in common."""
    gaps = np.abs(
        np.isnan(events).sum(axis=1) / events.shape[1] - np.isnan(others).sum(axis=1) / others.shape[1]
    )
    (low, high), (other_low, other_high) = (
        (np.fmin.reduce(part, axis=1), np.fmax.reduce(part, axis=1)) for part in (events, others)
    )
    # One value for all censored rows, such as "alive", and mostly others for the events; or the reverse.
    lone = (other_low == other_high) & (2 * (events == other_low[:, None]).sum(axis=1) < events.shape[1])
    lone |= (low == high) & (2 * (others == low[:, None]).sum(axis=1) < others.shape[1])
    suspects = (gaps > 0.5) | lone
    for position in np.flatnonzero(is_category).tolist():
        seen = set(others[position].tolist())
        suspects[position] |= 2 * sum(map(seen.__contains__, events[position].tolist())) < events.shape[1]
    return suspects.nonzero()[0].tolist()


def _tells_events(column: Floats, ended: Flags) -> bool:
    """Confirm on all rows that the commonest values, a gap among them, leave almost no doubt of the status."""
    values, codes, counts = np.unique(column, return_inverse=True, return_counts=True)
    if len(values) > len(column) / 5:  # so many values are compared only as present or missing
        codes = np.isnan(column).astype(np.intp)
        counts = np.bincount(codes)
    events = np.bincount(codes, ended)
    others = counts - events
    # A cause of death has one value for the living, which those who died of other causes may share.
    if (
        np.count_nonzero(others) == 1
        and others.sum() >= _SAMPLE_ROWS / 2
        and 2 * events[others.argmax()] < events.sum()
    ):
        return True
    n_misplaced = np.minimum(events, others).sum()
    return bool(n_misplaced <= 0.1 * min(events.sum(), len(column) - events.sum()))
