"""What the group tables of all outcomes share."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from partdsa_py._arrays import Floats


def risk_labels(n_groups: int) -> list[str]:
    """Name the groups from the lowest risk to the highest."""
    if n_groups == 1:
        return ["All"]
    if n_groups == 3:
        return ["Low", "Intermediate", "High"]
    return ["Low", *(f"Intermediate {rank}" for rank in range(1, n_groups - 1)), "High"]


def without_rank(label: str) -> str:
    """Turn "Intermediate 2" into "Intermediate", to stand beside the group's own number."""
    return label.rstrip(" 0123456789")


def as_counts(weights: Floats) -> np.ndarray:
    """Give sums of case weights as integers if all are whole."""
    whole = weights.round()
    if np.allclose(weights, whole, rtol=1e-12, atol=0) and whole.max(initial=0) < 2**53:
        return whole.astype(np.int64)
    return weights


def with_interval(name: str, values: Floats) -> dict[str, Floats]:
    """Name the columns of groups × [estimate, lower, upper]."""
    return dict(zip((name, f"{name}_lower", f"{name}_upper"), values.T, strict=True))


def group_table(sizes: Floats, columns: Mapping[str, Any]) -> pd.DataFrame:
    """Put each group's number, label and size before the given columns."""
    return pd.DataFrame(
        {"label": risk_labels(len(sizes)), "n": as_counts(sizes), **columns},
        index=pd.RangeIndex(1, len(sizes) + 1, name="group"),
    )
