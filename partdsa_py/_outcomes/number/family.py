"""A guide's likelihood for numbers."""

import numpy as np

from partdsa_py._arrays import Floats
from partdsa_py._estimates.families import Likelihood

_LEAST_VARIANCE = 1e-6  # of a number's own, so that a perfect fit has a finite likelihood


class Numbers:
    """Normal errors of one unknown variance."""

    model = "linear model"

    def __init__(self, values: Floats, weights: Floats) -> None:
        centred = values - np.average(values, weights=weights) if np.ptp(values) else np.zeros(len(values))
        self._values = centred / (np.sqrt(np.average(centred**2, weights=weights)) or 1.0)
        self._weights = weights

    def at(self, index: Floats) -> Likelihood:
        """Fit the intercept and the variance."""
        weights, total = self._weights, self._weights.sum()
        errors = self._values - index
        errors -= (weights * errors).sum() / total
        variance = (weights * errors**2).sum() / total + _LEAST_VARIANCE
        slope, curvature = weights * errors / variance, weights / variance
        return Likelihood(
            -total / 2 * np.log(variance),
            slope,
            curvature,
            (slope * errors**2).sum() / total / variance,
            lambda shift: (slope - curvature * shift / 2) * shift,
        )

    def prediction(self, index: Floats) -> Floats:
        """Give the index itself."""
        return index

    def early(self) -> None:
        """Give nothing: a number has no course in time."""
