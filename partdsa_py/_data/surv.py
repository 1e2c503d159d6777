"""Censored outcomes, as the user gives them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import infer_dtype

from partdsa_py._arrays import Floats
from partdsa_py._data.messages import in_formula
from partdsa_py._data.status import read_states, read_status
from partdsa_py._data.table import check_same_index
from partdsa_py._data.values import Values, as_numbers, label, read_vector

_SPELLINGS = "Surv takes (time, status), or (entry, exit, status) for delayed entry."


class Surv:
    """Follow-up times, and how each ended.

    Write ``Surv(time, status)`` for right censoring, ``Surv(time, status, cause=…)`` for competing risks, and
    ``Surv(entry, exit, status)`` for delayed entry.

    Parameters
    ----------
    time : array-like
        The time to the event or to the end of follow-up. Timedeltas are read as days.
    status : array-like
        Whether the event was seen: booleans, 0/1 with 1 for the event, or R's 1/2 with 2 for the event.
        For any other coding pass a comparison, such as ``outcome == "dead"``. With `cause`, any labels.
    *third : array-like
        With three arguments they are the entry, the exit and the status, as in R. A row is at risk after
        its entry, up to and at its exit.
    cause : number or str, optional
        The status of the event of interest. Every other status but `censored` competes with it.
    censored : number or str, optional
        With `cause`, the status of censored rows; by default 0, or a Categorical's first level.

    Attributes
    ----------
    time : ndarray of float
        The times, or exits, with NaN where one is missing. A fit leaves such rows out, with a warning.
    status : ndarray of float
        The status in the coding given, with NaN where it is missing. With `cause` it is 0 for censored, 1 for
        the cause, and 2, 3, … for the competing events.
    entry : ndarray of float or None
        The times of entry.
    cause : number, str or None
        The cause of interest.

    Raises
    ------
    ValueError
        If the status has another coding, if the arguments are not about the same rows, or if there are both
        entry times and a cause.

    Examples
    --------
    >>> Surv([5, 8, 12], [1, 0, 1])
    Surv([5, 8+, 12])
    >>> Surv([5, 8, 12], ["relapse", "well", "death"], cause="relapse", censored="well")
    Surv([5:relapse, 8+, 12:death])
    >>> Surv([0, 3, 7], [5, 8, 12], [1, 0, 1])
    Surv([(0, 5], (3, 8+], (7, 12]])
    """

    def __init__(self, time: Any, status: Any, *third: Any, cause: Any = None, censored: Any = None) -> None:
        if len(third) > 1:
            raise ValueError(_SPELLINGS)
        given = (
            {"time": status, "status": third[0], "entry": time} if third else {"time": time, "status": status}
        )
        parts = {role: read_vector(values, f"The {role} in Surv") for role, values in given.items()}
        n_rows, self._index = len(parts["time"][0]), None
        for role, (values, index, _) in parts.items():
            if len(values) != n_rows:
                raise ValueError(f"Surv got {n_rows} times but {len(values)} {role} values.")
            check_same_index("the time", self._index, f"the {role}", index)
            self._index = index if self._index is None else self._index
        self._read([(values, name or role) for role, (values, _, name) in parts.items()], cause, censored)

    @classmethod
    def _from_values(
        cls, parts: Sequence[tuple[Values, str]], cause: Any = None, censored: Any = None, times: str = ""
    ) -> "Surv":
        """Make one from the time, the status and perhaps the entry, each with its name.

        `times` is what the formula has before the status.
        """
        surv = cls.__new__(cls)
        surv._read(parts, cause, censored, times)
        surv._index = None
        return surv

    def _make_plain(self) -> None:
        self.entry: Floats | None = None
        self.cause: Any = None
        self._entry_name = "entry"
        self._states: tuple[Any, ...] = ()

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._make_plain()  # a pickle from version 1.0 has neither entry times nor a cause
        vars(self).update(state)

    def _read(
        self, parts: Sequence[tuple[Values, str]], cause: Any, censored: Any, written: str = ""
    ) -> None:
        self._make_plain()
        (times, self._time_name), (statuses, self._status_name), *entry = parts
        self.time: Floats = as_numbers(times, self._time_name).copy()
        self._in_days = times.dtype.kind == "m"
        self._is_boolean = _held(statuses) == "boolean"
        for entries, self._entry_name in entry:
            if cause is not None:
                raise ValueError(
                    "Delayed entry together with competing risks is not supported. Leave out one of them."
                )
            self.entry = as_numbers(entries, self._entry_name).copy()
        self.status: Floats
        if cause is not None:
            self.status, self._states = read_states(statuses, self._status_name, cause, censored)
            self.cause, self._event_value = self._states[1], 1
        elif censored is not None:
            raise ValueError("censored= needs cause=, the status of the event of interest.")
        else:
            times_given = written or ", ".join(in_formula(name) for _, name in (*entry, parts[0]))
            self.status = read_status(statuses, self._status_name, times_given, bool(entry)).copy()
            # Settled here, so that a subset in which everyone is censored keeps the coding.
            self._event_value = 2 if (self.status == 2).any() else 1

    @property
    def event(self) -> np.ndarray:
        """Whether each row is known to end in the event (of interest), as booleans."""
        return self.status == self._event_value

    @property
    def shape(self) -> tuple[int]:
        """The number of rows, as a tuple. With it scikit-learn splits a Surv as it does an array."""
        return (len(self),)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        """Give scikit-survival's structured array. A row without a status gets no time either.

        Entry times and competing events get a third field, so that nothing takes them for a plain outcome.
        """
        fields = {"event": self.event, "time": np.where(np.isnan(self.status), np.nan, self.time)}
        if self.entry is not None:
            fields["entry"] = self.entry
        if self.cause is not None:
            fields["competing"] = self.status > 1
        records = np.empty(len(self), dtype=[(name, values.dtype) for name, values in fields.items()])
        for name, values in fields.items():
            records[name] = values
        return records if dtype is None else records.astype(dtype)

    def __len__(self) -> int:
        return len(self.time)

    def __getitem__(self, rows: Any) -> "Surv":
        """Select rows by position: with a slice, a list of positions or a boolean mask."""
        positions = np.atleast_1d(np.arange(len(self))[rows])
        subset = Surv.__new__(Surv)
        vars(subset).update(vars(self), time=self.time[positions], status=self.status[positions])
        subset.entry = None if self.entry is None else self.entry[positions]
        subset._index = None if self._index is None else self._index[positions]
        return subset

    def __repr__(self) -> str:
        marks = {code: f":{label(state)}" for code, state in enumerate(self._states) if code} or {
            self._event_value: ""
        }
        ends = zip(self.time[:10], self.status[:10], strict=True)
        shown = [f"{time:g}{'?' if np.isnan(status) else marks.get(status, '+')}" for time, status in ends]
        if self.entry is not None:
            shown = [f"({entry:g}, {end}]" for entry, end in zip(self.entry, shown, strict=False)]
        return f"Surv([{', '.join(shown)}{f', … {len(self)} in all' if len(self) > 10 else ''}])"


def _held(values: Values) -> str:
    return infer_dtype(values.categories if isinstance(values, pd.Categorical) else values, skipna=True)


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
    return Surv._from_values([(array[time], time), (array[flags[0]], flags[0])])
