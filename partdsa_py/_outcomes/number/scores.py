"""How well numbers are predicted."""

import numpy as np

from partdsa_py._arrays import Floats, Integers
from partdsa_py._estimates.scores import (
    Forecasts,
    Scorer,
    mean_influence,
    r_squared,
    ratio,
    skill_influence,
    weighted_mean,
)
from partdsa_py._outcomes.number.estimates import NumericEstimates


def numeric_scores(
    values: Floats, weights: Floats, predicted: Floats, reference: Floats | float
) -> dict[str, float]:
    """Score a prediction per row. `r_squared` is the skill against `reference`, the training mean."""
    errors = values - predicted
    return {
        "r_squared": r_squared(values, weights, predicted, reference),
        "rmse": weighted_mean(errors**2, weights) ** 0.5,
        "mae": weighted_mean(np.abs(errors), weights),
    }


class NumericScorer(Scorer):
    """R², and the size of the errors."""

    def _forecast(self, trained: NumericEstimates) -> tuple[Floats, float]:
        return trained.values, weighted_mean(trained.means, trained.sizes)

    def _scores(self, forecasts: Forecasts, fit_of_row: Integers, place_of_row: Integers) -> dict[str, float]:
        predicted, reference = forecasts.of_groups[place_of_row], forecasts.references[fit_of_row]
        return numeric_scores(self.outcome.values, self.weights, predicted, reference)

    def _influences(
        self, forecasts: Forecasts, fit_of_row: Integers, place_of_row: Integers
    ) -> dict[str, Floats]:
        values, weights = self.outcome.values, self.weights
        errors, of_reference = (
            values - forecasts.of_groups[place_of_row],
            values - forecasts.references[fit_of_row],
        )
        return {
            "r_squared": skill_influence(errors**2, of_reference**2, weights),
            "rmse": mean_influence(errors**2, weights) * ratio(0.5, weighted_mean(errors**2, weights) ** 0.5),
            "mae": mean_influence(np.abs(errors), weights),
        }
