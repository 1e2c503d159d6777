"""Checks of single arguments."""

from numbers import Integral, Real
from typing import Any

import numpy as np


class UnfittableError(ValueError):
    """These rows cannot be fitted, though the arguments are valid. A resample may meet this; a bug must not."""


def is_whole(value: Any) -> bool:
    """Tell whether a value is an integer, and not True or False."""
    return isinstance(value, Integral) and not isinstance(value, bool)


def check_whole(name: str, value: Any, least: int, most: int = 2**31 - 1) -> int:
    """Refuse anything but a whole number in a range."""
    if not is_whole(value):
        raise TypeError(f"{name} must be a whole number, not {value!r}.")
    if value < least:
        raise ValueError(f"{name} must be at least {least}, not {value}.")
    if value > most:
        raise ValueError(f"{name} can be at most {most:,}, not {value}.")
    return int(value)


def check_share(
    name: str, value: Any, *, zero: bool = False, one: bool = False, otherwise: str = ""
) -> float:
    """Refuse anything but a number between 0 and 1. `zero` and `one` admit the ends."""
    expected = f"a number {'from' if zero else 'above'} 0 and {'up to' if one else 'below'} 1{otherwise}"
    if not isinstance(value, Real) or isinstance(value, bool):
        raise (ValueError if isinstance(value, str) else TypeError)(
            f"{name} must be {expected}, not {value!r}."
        )
    share = float(value)
    if not (0 < share < 1 or (zero and share == 0) or (one and share == 1)):
        raise ValueError(f"{name} must be {expected}, not {value!r}.")
    return share


def check_switch(name: str, value: Any) -> bool | None:
    """Refuse anything but True, False or None."""
    if value is not None and not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True, False or None, not {value!r}.")
    return None if value is None else bool(value)


def check_seed(seed: Any) -> int:
    """Refuse a seed that could not be written down and used again."""
    return check_whole("seed", seed, 0, 2**63 - 1)


def check_jobs(n_jobs: Any) -> int | None:
    """Refuse anything but None, a number of workers, or -1 for all cores, -2 for all but one, and so on."""
    if n_jobs is not None and check_whole("n_jobs", n_jobs, -(2**31)) == 0:
        raise ValueError("n_jobs must be a number of workers, -1 for all cores, or None; not 0.")
    return None if n_jobs is None else int(n_jobs)
