"""Right-censored outcomes."""

from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import infer_dtype

from partdsa_py._arrays import Floats
from partdsa_py._data.messages import in_formula, listing
from partdsa_py._data.table import check_same_index
from partdsa_py._data.values import Values, as_numbers, distinct, label, read_vector, sort_levels

DELAYED_ENTRY = (
    "Surv(start, stop, status) describes delayed entry or time-varying covariates, which are not supported. "
    "Pass Surv(time, status), with one row per patient and follow-up from a common origin."
)


class Surv:
    """Follow-up times, and whether each ended in the event.

    Parameters
    ----------
    time : array-like
        The time to the event or to the end of follow-up. Timedeltas are read as days.
    status : array-like
        Whether the event was seen: booleans, 0/1 with 1 for the event, or R's 1/2 with 2 for the event.
        For any other coding pass a comparison, such as ``outcome == "dead"``.

    Attributes
    ----------
    time : ndarray of float
        The times, with NaN where one is missing. A fit leaves such rows out, with a warning.
    status : ndarray of float
        The status in the coding given, with NaN where it is missing.

    Raises
    ------
    ValueError
        If the status has another coding, if the two arguments are not about the same rows, or if there is
        a third: delayed entry is not supported.

    Examples
    --------
    >>> Surv([5, 8, 12], [1, 0, 1])
    Surv([5, 8+, 12])
    """

    def __init__(self, time: Any, status: Any, *unsupported: Any) -> None:
        if unsupported:
            raise ValueError(DELAYED_ENTRY)
        times, time_index, time_name = read_vector(time, "The time in Surv")
        statuses, status_index, status_name = read_vector(status, "The status in Surv")
        if len(times) != len(statuses):
            raise ValueError(f"Surv got {len(times)} times but {len(statuses)} status values.")
        check_same_index("the time", time_index, "the status", status_index)
        self._read(times, statuses, time_name or "time", status_name or "status")
        self._index = status_index if time_index is None else time_index

    @classmethod
    def _from_values(cls, times: Values, statuses: Values, time_name: str, status_name: str) -> "Surv":
        surv = cls.__new__(cls)
        surv._read(times, statuses, time_name, status_name)
        surv._index = None
        return surv

    def _read(self, times: Values, statuses: Values, time_name: str, status_name: str) -> None:
        self.time: Floats = as_numbers(times, time_name).copy()
        self.status: Floats = _read_status(statuses, status_name, time_name).copy()
        self._time_name = time_name
        self._status_name = status_name
        self._in_days = times.dtype.kind == "m"
        self._is_boolean = _held(statuses) == "boolean"
        # Settled here, so that a subset in which everyone is censored keeps the coding.
        self._event_value = 2 if (self.status == 2).any() else 1

    @property
    def event(self) -> np.ndarray:
        """Whether each row is known to end in the event, as booleans."""
        return self.status == self._event_value

    @property
    def shape(self) -> tuple[int]:
        """The number of rows, as a tuple. With it scikit-learn splits a Surv as it does an array."""
        return (len(self),)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        """Give scikit-survival's structured array. A row without a status gets no time either."""
        records = np.empty(len(self), dtype=[("event", bool), ("time", np.float64)])
        records["event"], records["time"] = self.event, np.where(np.isnan(self.status), np.nan, self.time)
        return records if dtype is None else records.astype(dtype)

    def __len__(self) -> int:
        return len(self.time)

    def __getitem__(self, rows: Any) -> "Surv":
        """Select rows by position: with a slice, a list of positions or a boolean mask."""
        positions = np.atleast_1d(np.arange(len(self))[rows])
        subset = Surv.__new__(Surv)
        vars(subset).update(vars(self), time=self.time[positions], status=self.status[positions])
        subset._index = None if self._index is None else self._index[positions]
        return subset

    def __repr__(self) -> str:
        marks = np.where(np.isnan(self.status[:10]), "?", np.where(self.event[:10], "", "+"))
        shown = [f"{time:g}{mark}" for time, mark in zip(self.time, marks, strict=False)]
        return f"Surv([{', '.join(shown)}{f', … {len(self)} in all' if len(self) > 10 else ''}])"


def _held(values: Values) -> str:
    return infer_dtype(values.categories if isinstance(values, pd.Categorical) else values, skipna=True)


def _read_status(values: Values, name: str, time_name: str) -> Floats:
    if values.dtype.kind == "b":
        return values.astype(np.float64)
    if values.dtype.kind in "fiu" or all(isinstance(v, int | float) for v in distinct(values, name)[1]):
        status = as_numbers(values, name)
        others = status[(status != 1) & (status == status)]
        if not others.any() or (others == 2).all():
            return status
    found = sort_levels(values, distinct(values, name)[1])
    found = [int(value) if isinstance(value, float) and label(value).isdigit() else value for value in found]
    swapped = " Or are the time and the status the wrong way round?" if len(found) > 10 else ""
    raise ValueError(
        f"The status {name!r} has the values {listing(found, 10)}, but must be 0/1, 1/2 or booleans. Say "
        f"which value is the event with Surv({in_formula(time_name)}, {in_formula(name)} == …), such as "
        f"{in_formula(name)} == {listing(found[-1:])}.{swapped}"
    )


def from_structured(array: np.ndarray) -> Surv:
    """Read scikit-survival's outcome: a record per row, with a boolean field and a time."""
    fields = array.dtype.names or ()
    flags = [field for field in fields if array.dtype[field].kind == "b"]
    if len(fields) != 2 or len(flags) != 1 or array.ndim != 1:
        raise ValueError(
            f"A structured outcome needs one boolean field for the event and one for the time, but has "
            f"{array.dtype}. Pass Surv(time, status) instead."
        )
    time = fields[1 - fields.index(flags[0])]
    return Surv._from_values(array[time], array[flags[0]], time, flags[0])
