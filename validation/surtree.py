"""SurTree (Huisman, van der Linden and Demirović, 2024), the optimal survival tree of pystreed."""

from typing import Any

import numpy as np
import pandas as pd


def fit_surtree(X: pd.DataFrame, time: pd.Series, event: pd.Series, depth: int) -> Any:
    """Fit at a fixed depth, with pystreed's own cuts at five quantiles. Its own tuning crashes in 1.4.0."""
    from pystreed import STreeDSurvivalAnalysis

    # Under NumPy 2.4 its baseline hazard needs the events as integers.
    outcome = np.array(list(zip(event, time, strict=True)), dtype=[("event", "i8"), ("time", "f8")])
    return STreeDSurvivalAnalysis(max_depth=depth, min_leaf_node_size=15).fit(X, outcome)
