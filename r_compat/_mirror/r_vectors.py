"""Vectors as they come out of R's files."""

from typing import Any

import numpy as np


def as_floats(value: Any) -> Any:
    """Copy numbers. R's NA is a NaN that would raise warnings in arithmetic."""
    numbers: Any = np.ma.filled(np.ma.asarray(value, dtype=float), np.nan)
    return np.where(np.isnan(numbers), np.nan, numbers)


def as_texts(value: Any) -> tuple[str, ...]:
    return () if value is None else tuple(map(str, np.asarray(value)))
