"""SurTree (Huisman, van der Linden and Demirović, 2024), the optimal survival tree of pystreed."""

from typing import Any

import numpy as np
import pandas as pd


def fit_surtree(X: pd.DataFrame, time: pd.Series, event: pd.Series, depth: int) -> Any:
    """Fit at a fixed depth, with pystreed's own cuts at five quantiles. Its own tuning crashes in 1.4.0."""
    from pystreed import STreeDSurvivalAnalysis

    class SurTree(STreeDSurvivalAnalysis):
        def _compute_baseline_cumulative_hazard_function(self, events: np.ndarray, times: np.ndarray) -> Any:
            # It indexes a list by the events, which NumPy 2.4 allows only for integers.
            return super()._compute_baseline_cumulative_hazard_function(events.astype(int), times)

    outcome = np.array(list(zip(event, time, strict=True)), dtype=[("event", "?"), ("time", "f8")])
    return SurTree(max_depth=depth, min_leaf_node_size=15).fit(X, outcome)
