"""A guide's likelihood for two classes."""

import numpy as np

from partdsa_py._arrays import Flags, Floats
from partdsa_py._estimates.families import Likelihood


class TwoClasses:
    """Logistic regression on being in the second class."""

    model = "logistic model"

    def __init__(self, is_second: Flags, weights: Floats) -> None:
        self._weights = weights
        self._successes = weights * is_second

    def _log_odds(self, index: Floats) -> Floats:
        """Add the intercept that makes the chances sum to the successes."""
        # The margin keeps the intercept finite where a resample holds one class only.
        share = np.clip(self._successes.sum() / self._weights.sum(), 1e-12, 1 - 1e-12)
        log_odds = index + np.log(share / (1 - share))
        for _ in range(100):
            chance = _expit(log_odds)
            step = (self._weights * (share - chance)).sum() / (self._weights * chance * (1 - chance)).sum()
            log_odds += min(max(step, -1.0), 1.0)
            if abs(step) < 1e-4:
                break
        return log_odds

    def at(self, index: Floats) -> Likelihood:
        """Fit the intercept."""
        log_odds = self._log_odds(index)
        successes, weights, chance = self._successes, self._weights, _expit(log_odds)
        curvature = weights * chance * (1 - chance)
        return Likelihood(
            (successes * log_odds - weights * np.logaddexp(0, log_odds)).sum(),
            successes - weights * chance,
            curvature,
            (curvature * (1 - 2 * chance)).sum() / curvature.sum(),
            lambda shift: successes * shift - weights * np.log1p(chance * np.expm1(shift)),
        )

    def prediction(self, index: Floats) -> Floats:
        """Give the chance of the second class."""
        return _expit(self._log_odds(index))

    def early(self) -> None:
        """Give nothing: a class has no course in time."""


def _expit(log_odds: Floats) -> Floats:
    return 1 / (1 + np.exp(-log_odds.clip(-30, 30)))  # never quite 0 or 1
