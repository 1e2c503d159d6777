"""The groups' curves as lifelines objects."""

import warnings
from collections.abc import Sequence
from typing import Any

from partdsa_py._estimates.curves import Curve


def to_lifelines(curves: Sequence[Curve], names: Sequence[str]) -> dict[int, Any]:
    """Fit a KaplanMeierFitter to each group's life table. Without `names`, each is labelled by its number."""
    try:
        from lifelines import KaplanMeierFitter
        from lifelines.exceptions import StatisticalWarning
    except ImportError as error:
        raise ImportError("to_lifelines needs lifelines: pip install lifelines") from error

    fitters = {}
    for group, curve in enumerate(curves, 1):
        if not len(curve.time):
            raise ValueError(f"Group {group} has no rows among those set aside, so it has no curve.")
        entry, time, event, weights = curve.rows()
        with warnings.catch_warnings():
            # lifelines warns that it reads fractional weights as frequencies, which is what they are here.
            warnings.simplefilter("ignore", StatisticalWarning)
            fitters[group] = KaplanMeierFitter(label=names[group - 1] if names else f"Group {group}").fit(
                time, event, entry=entry, weights=weights
            )
    return fitters
