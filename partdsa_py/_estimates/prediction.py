"""Reading groups' curves at the times that a user asks for."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from partdsa_py._arrays import Floats
from partdsa_py._estimates.curves import Curve
from partdsa_py._estimates.tables import as_counts


def read_times(times: Any, in_days: bool) -> Floats:
    """Check one time or a list of them. Timedeltas are read as days, if the outcome's were."""
    n_axes = np.ndim(np.array(times, dtype=object) if isinstance(times, list | tuple) else times)
    values = pd.Series([times] if n_axes == 0 else times) if n_axes <= 1 else None
    if values is not None and values.dtype.kind == "m" and in_days:
        values = values / pd.Timedelta(days=1)
    if values is None or (len(values) and values.dtype.kind not in "iuf"):
        raise TypeError(f"times must be a number or a list of numbers in the outcome's unit, not {times!r}.")
    numbers = values.to_numpy(dtype=float, na_value=np.nan)
    if not (numbers >= 0).all():
        raise ValueError(f"times must not be negative or missing, but are {times!r}.")
    return numbers


def read_time(time: Any, in_days: bool, name: str = "time") -> float:
    """Check one finite time."""
    try:
        times = read_times(time, in_days)
    except (TypeError, ValueError) as error:
        raise type(error)(
            f"{name} must be one number of 0 or more, in the outcome's unit, not {time!r}."
        ) from None
    if len(times) != 1:
        raise TypeError(f"{name} must be one number, not {time!r}.")
    if times[0] == np.inf:
        raise ValueError(f"{name} must be finite.")
    return float(times[0])


def survival_within_follow_up(curves: Sequence[Curve], times: Floats) -> Floats:
    """Read curves × times, with NaN past a curve's last follow-up unless it has reached 0."""
    return np.array([np.where(curve.is_unknown_at(times), np.nan, curve.at(times)) for curve in curves])


def table_by_time(curves: Sequence[Curve], times: Floats, *, as_incidence: bool = False) -> pd.DataFrame:
    """Tabulate by group and time the survival, or one minus it, with its limits and the number at risk."""
    values = np.concatenate([curve.with_limits_at(times) for curve in curves])
    index = pd.MultiIndex.from_product([range(1, len(curves) + 1), times], names=["group", "time"])
    table = pd.DataFrame(
        1 - values[:, [0, 2, 1]] if as_incidence else values, index, ["estimate", "lower", "upper"]
    )
    return table.assign(at_risk=as_counts(np.concatenate([curve.at_risk_at(times) for curve in curves])))
