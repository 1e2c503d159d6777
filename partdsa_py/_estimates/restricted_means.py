"""The groups' restricted mean survival times, and their differences."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from partdsa_py._estimates.curves import Z_95, Curve


def shared_horizon(curves: Sequence[Curve], limit: float) -> float:
    """Give `limit`, or else the latest time at which every group's curve is known."""
    return min([limit, *(curve.last_time for curve in curves if curve.is_unknown_at(np.array([limit]))[0])])


def restricted_means(curves: Sequence[Curve], horizon: float) -> pd.DataFrame:
    """Tabulate the means with Wald limits. A group that was not followed to `horizon` has NaN."""
    means = np.array([curve.restricted_mean(horizon) for curve in curves])
    means[[curve.is_unknown_at(np.array([horizon]))[0] for curve in curves]] = np.nan
    variances = np.array([curve.restricted_mean_variance(horizon) for curve in curves])
    margins, differences = Z_95 * np.sqrt(variances), means - means[0]
    of_differences = np.append(np.nan, np.hypot(margins[1:], margins[0]))
    columns = {
        "mean": means,
        "lower": means - margins,
        "upper": means + margins,
        "difference": differences,
        "difference_lower": differences - of_differences,
        "difference_upper": differences + of_differences,
        "horizon": horizon,
    }
    return pd.DataFrame(columns, pd.RangeIndex(1, len(curves) + 1, name="group"))
