"""How well predictions fit some rows. A score that those rows cannot give is NaN.

A score's influence is its derivative by each row's case weight. The sum of their squares is the score's variance
(the infinitesimal jackknife), and the differences between two models' influences give a paired interval.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from partdsa_py._arrays import Floats, Integers
from partdsa_py._estimates.groups import Estimates


class Forecasts(NamedTuple):
    """What the groups of one fit or several predict, and each fit's training rows as one group."""

    of_groups: Floats
    first_group: Integers
    """Where each fit's groups begin in `of_groups`."""
    references: Floats


class Scorer(ABC):
    """Scores predictions of the rows of one outcome, with their case weights."""

    rank_score_names: tuple[str, ...] = ()

    def __init__(self, outcome: Any, weights: Floats) -> None:
        self.outcome = outcome
        self.weights = weights

    def rank_scores(self, weights: Floats, risk: Floats | Integers) -> dict[str, float]:
        """Give the scores that compare pairs of rows, among the rows that have these `weights`."""
        return {}

    def prediction_scores(
        self, forecasts: Forecasts, fit_of_row: Integers, group_of_row: Integers
    ) -> dict[str, float]:
        """Give the scores that are means over rows, each row being in a group of one of the fits."""
        return self._scores(forecasts, fit_of_row, forecasts.first_group[fit_of_row] + group_of_row)

    def rank_influences(self, weights: Floats, risk: Floats | Integers) -> dict[str, Floats]:
        """Give each row's influence on the `rank_scores`."""
        return {}

    def prediction_influences(
        self, forecasts: Forecasts, fit_of_row: Integers, group_of_row: Integers
    ) -> dict[str, Floats]:
        """Give each row's influence on the `prediction_scores`."""
        return self._influences(forecasts, fit_of_row, forecasts.first_group[fit_of_row] + group_of_row)

    def forecasts(self, fits: Sequence[Estimates]) -> Forecasts:
        """Stack the predictions of several fits."""
        groups, overall = zip(*map(self._forecast, fits), strict=True)
        return Forecasts(np.concatenate(groups), np.cumsum([0, *map(len, groups)]), np.array(overall))

    def group_scores(self, trained: Estimates, group_of_row: Integers) -> dict[str, float]:
        """Give all scores of one fit's groups, labelled from 0 in risk order."""
        one_fit = np.zeros(len(group_of_row), dtype=np.intp)
        predicted = self.prediction_scores(self.forecasts([trained]), one_fit, group_of_row)
        return self.rank_scores(self.weights, group_of_row) | predicted

    @abstractmethod
    def _forecast(self, trained: Any) -> tuple[Floats, Floats | float]:
        """Give what each group predicts, and what all together do."""

    @abstractmethod
    def _scores(self, forecasts: Forecasts, fit_of_row: Integers, place_of_row: Integers) -> dict[str, float]:
        """Score each row by the forecast at its place. Skill is against the reference of its fit."""

    @abstractmethod
    def _influences(
        self, forecasts: Forecasts, fit_of_row: Integers, place_of_row: Integers
    ) -> dict[str, Floats]:
        """Give each row's influence on the `_scores`."""


def r_squared(values: Floats, weights: Floats, predicted: Floats, reference: Floats | float) -> float:
    """Give the share of the squared error of `reference` that `predicted` saves."""
    errors, of_reference = (weighted_mean((values - guess) ** 2, weights) for guess in (predicted, reference))
    return 1 - ratio(errors, of_reference)


def weighted_mean(values: Floats, weights: Floats) -> float:
    """Average the values that have weight; the others may be NaN."""
    return ratio((values * weights)[weights > 0].sum(), weights.sum())


def mean_influence(values: Floats, weights: Floats) -> Floats:
    """Give each row's influence on a `weighted_mean`."""
    return (values - weighted_mean(values, weights)) / weights.sum()


def skill_influence(errors: Floats, of_reference: Floats, weights: Floats) -> Floats:
    """Give each row's influence on 1 − the mean of `errors` ÷ the mean `of_reference`."""
    total = weighted_mean(of_reference, weights) * weights.sum()
    share = ratio(weighted_mean(errors, weights), weighted_mean(of_reference, weights))
    return (share * of_reference - errors) * ratio(1.0, total)


def ratio(numerator: float, denominator: float) -> float:
    """Divide by a positive number, or else give NaN."""
    return float(numerator / denominator) if denominator > 0 else np.nan
