"""The groups' curves as lifelines objects."""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from partdsa_py._curves import Curve


def to_lifelines(curves: Sequence[Curve]) -> dict[int, Any]:
    """Fit a KaplanMeierFitter to each group's life table."""
    try:
        from lifelines import KaplanMeierFitter
        from lifelines.exceptions import StatisticalWarning
    except ImportError as error:
        raise ImportError("to_lifelines needs lifelines: pip install lifelines") from error

    fitters = {}
    for group, curve in enumerate(curves, 1):
        if not len(curve.time):
            raise ValueError(f"Group {group} has no rows among those set aside, so it has no curve.")
        weights = np.concatenate([curve.events, curve.censored])
        is_event = np.arange(len(weights)) < len(curve.time)
        kept = weights > 0
        with warnings.catch_warnings():
            # lifelines warns that it reads fractional weights as frequencies, which is what they are here.
            warnings.simplefilter("ignore", StatisticalWarning)
            fitters[group] = KaplanMeierFitter(label=f"Group {group}").fit(
                np.tile(curve.time, 2)[kept], is_event[kept], weights=weights[kept]
            )
    return fitters
