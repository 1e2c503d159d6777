"""Dates written as text. They are read if they have one reading, or in the order that the user names."""

import datetime
import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

_NAMED_MONTHS = (
    *("%d%b%Y", "%b %d, %Y", "%B %d, %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%d-%B-%Y", "%d. %B %Y"),
    *(order.replace(" ", sign) for order in ("%d %b %Y", "%Y %b %d") for sign in "/.- "),
)
_ORDERS = {
    order: [sign.join(fields) for sign in ("/", ".", "-", " ", ". ")]
    for order, fields in {
        "dmy": ("%d", "%m", "%Y"),
        "mdy": ("%m", "%d", "%Y"),
        "ymd": ("%Y", "%m", "%d"),
    }.items()
}
ORDERS = tuple(_ORDERS)
_ISO = re.compile(r"\d{4}\D\d\d?\D\d.*")
_DAY_AND_CLOCK = re.compile(
    r"(?P<day>(?:\d{1,4}(?:[-/. ]|\. )\d\d?(?:[-/. ]|\. )|[\w., /-]*[A-Za-z]{3}[\w., /-]*?)\d{1,4})"
    r"(?:,?[ T:](?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d(?:\.\d+)?))? ?(?P<half>[AaPp][Mm])?)?"
)
_LONG_YEAR = re.compile(r"\d{4}")


def read_dates(words: list[str], order: str | None) -> np.ndarray | None:
    """Read dates if they have one reading. 01/02/2024 has two, unless 13/02/2024 is in the same column."""
    if all(map(_ISO.fullmatch, words)) and (dates := _only_reading(words, ["ISO8601"])) is not None:
        return dates
    parts = []
    for word in words:
        if (part := _DAY_AND_CLOCK.fullmatch(word)) is None:
            return None
        parts.append(part)
    days = [part["day"] for part in parts]
    formats = [*_NAMED_MONTHS, *(form for name in ([order] if order else ORDERS) for form in _ORDERS[name])]
    if not has_short_years(days):
        dates = _only_reading(days, formats)
    else:
        # Two digits first are a day or a month, unless the user says otherwise.
        short = [form.replace("%Y", "%y") for form in formats if order == "ymd" or not form.startswith("%Y")]
        dates = _in_the_past(_only_reading(days, short))
    if dates is None or not any(part["hour"] for part in parts):
        return dates
    return dates + np.array([*map(_seconds, parts)]).astype("timedelta64[s]")


def has_short_years(dates: Sequence[str]) -> bool:
    """Tell whether dates leave out the century."""
    return not any(map(_LONG_YEAR.search, dates))


def read_compact_dates(words: list[str]) -> np.ndarray | None:
    """Read dates such as 20240131, as cancer registries write them."""
    return (
        _only_reading(words, ["%Y%m%d"])
        if all(re.fullmatch(r"(19|20)\d{6}", word) for word in words)
        else None
    )


def _only_reading(words: list[str], formats: Sequence[str]) -> np.ndarray | None:
    def read(some: list[str], form: str) -> pd.DatetimeIndex:
        return pd.to_datetime(some, format=form, errors="coerce", utc=True)

    attempts = (read(words, form) for form in formats if not read(words[:1], form).hasnans)
    readings = [dates for dates in attempts if not dates.hasnans]
    if readings and all(dates.equals(readings[0]) for dates in readings):
        return readings[0].tz_localize(None).to_numpy()
    return None


def _in_the_past(dates: np.ndarray | None) -> np.ndarray | None:
    """Move back a century the years that have not come, such as that of a birth in '55."""
    if dates is None:
        return None
    read = pd.DatetimeIndex(dates)
    return read.where(read.year <= datetime.date.today().year, read - pd.DateOffset(years=100)).to_numpy()


def _seconds(clock: re.Match[str]) -> int:
    hour = int(clock["hour"] or 0)
    if clock["half"]:
        hour = hour % 12 + 12 * (clock["half"].lower() == "pm")
    return 3600 * hour + 60 * int(clock["minute"] or 0) + int(float(clock["second"] or 0))
