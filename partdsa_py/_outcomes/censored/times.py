"""The horizon, and the times at which the Brier score is taken."""

from typing import Any, NamedTuple

import numpy as np

from partdsa_py._arrays import Floats
from partdsa_py._checks import UnfittableError
from partdsa_py._estimates.curves import ROUNDING, Curve
from partdsa_py._estimates.sums import sum_by
from partdsa_py._limits import MAX_BRIER_TIMES
from partdsa_py._losses.options import LossOptions, check_numbers, check_word

_SHARE_PAST_HORIZON = 0.05
_LEAST_UNCENSORED = 0.5
_DROPS = np.array([0.15, 0.30, 0.45, 0.60, 0.75])
_SHARES_OF_HORIZON = {"even": np.arange(1, 6) / 6, "integrated": (np.arange(20) + 0.5) / 20}


def choose_horizon(horizon: Any, marginal: Curve) -> float | None:
    """Turn the option into a time, or None for no limit."""
    if horizon is None:
        return None
    expected = "one positive, finite number in the unit of the follow-up times, or None for no limit"
    if not isinstance(horizon, str):
        numbers = check_numbers("horizon", horizon, f"'auto', 'paper', {expected}")
        if len(numbers) > 1 or numbers[0] <= 0:
            raise ValueError(f"horizon must be {expected}, not {horizon!r}.")
        return float(numbers[0])
    check_word("horizon", horizon, ("auto", "paper"), expected)
    at_risk = marginal.at_risk
    last = np.count_nonzero(at_risk[1:] > (_SHARE_PAST_HORIZON + ROUNDING) * at_risk[0])
    if horizon == "auto":
        last = min(last, np.count_nonzero(marginal.uncensored >= _LEAST_UNCENSORED - ROUNDING) - 1)
    return float(marginal.time[last])


class BrierTimes(NamedTuple):
    """Ascending distinct times, their weights, which sum to 1, and the horizon that bounds them."""

    times: Floats
    weights: Floats
    horizon: float | None


def choose_times(options: LossOptions, marginal: Curve, deepest_drop: float) -> BrierTimes:
    """Turn the options into Brier times."""
    horizon = choose_horizon(options.horizon, marginal.followed)
    expected = "positive numbers in the unit of the follow-up times"
    if isinstance(options.times, str):
        rule = check_word("times", options.times, ("km", "even", "integrated"), expected)
        end = marginal.last_time if horizon is None else horizon
        times = (
            _km_times(marginal, end, deepest_drop)
            if rule == "km"
            else marginal.snapped(end * _SHARES_OF_HORIZON[rule])
        )
        if times[-1] > marginal.last_time:
            raise UnfittableError(
                f"With horizon={horizon:g}, times={rule!r} runs to {times[-1]:g}, but nobody is followed "
                f"that long: the last follow-up is at {marginal.last_time:g}. Choose an earlier horizon."
            )
        if rule == "integrated" and not (
            isinstance(options.time_weights, str) and options.time_weights == "equal"
        ):
            raise ValueError(
                "times='integrated' sets its own weights. Leave out time_weights, or list the times."
            )
    else:
        times = check_numbers("times", options.times, f"'km', 'even', 'integrated', or {expected}")
        if horizon is not None and isinstance(options.horizon, str) and options.horizon == "auto":
            horizon = max(horizon, float(times.max()))
        _check_listed(times, horizon, marginal.last_time)
    distinct = np.array(sorted(set(times.tolist())))
    return BrierTimes(distinct, _time_weights(options.time_weights, times, distinct), horizon)


def _km_times(marginal: Curve, end: float, deepest_drop: float) -> Floats:
    """Find where the curve has made each drop, shrinking the drops to what it makes by the end."""
    reached = 1.0 - float(marginal.at(end))
    if reached == 0:
        return np.full(len(_DROPS), end)
    drops = _DROPS * (min(deepest_drop, reached) / _DROPS[-1])
    return marginal.time[(1.0 - marginal.survival).searchsorted(drops - min(ROUNDING, drops[0] / 2))]


def _check_listed(times: Floats, horizon: float | None, last_time: float) -> None:
    if len(times) > MAX_BRIER_TIMES:
        raise ValueError(
            f"times lists {len(times)} times, but the limit is {MAX_BRIER_TIMES}. "
            "List fewer, or use times='integrated'."
        )
    if times.min() <= 0:
        raise ValueError(f"times must be positive, not {times.min():g}. Pass times rather than their logs.")
    if times.max() > last_time:
        raise UnfittableError(
            f"times includes {times.max():g}, but nobody is followed that long: the last follow-up is at "
            f"{last_time:g}. List earlier times, in the unit of the follow-up times."
        )
    if horizon is not None and times.max() > horizon:
        raise UnfittableError(
            f"times includes {times.max():g}, which is past the horizon of {horizon:g}. "
            "List earlier times, or leave out horizon."
        )


def _time_weights(option: Any, times: Floats, distinct: Floats) -> Floats:
    """Weigh the distinct times. Listed weights follow the times as given, and add up where those repeat."""
    expected = "one weight per time, none negative and not all 0"
    if isinstance(option, str):
        rule = check_word("time_weights", option, ("equal", "late"), expected)
        weights = distinct if rule == "late" and len(distinct) > 1 else np.ones(len(distinct))
    else:
        listed = check_numbers("time_weights", option, f"'equal', 'late', or {expected}")
        if len(listed) != len(times) or listed.min() < 0 or listed.max() == 0:
            raise ValueError(
                f"time_weights must be {expected}. There are {len(times)} times, but it is {option!r}."
            )
        weights = sum_by(distinct.searchsorted(times), listed / listed.max())
    return weights / weights.sum()
