"""An uncensored number as the outcome."""

from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self, cast

import numpy as np
import pandas as pd

from partdsa_py._arrays import Flags, Floats, Integers
from partdsa_py._data.covariates import is_numeric, refuse_infinite
from partdsa_py._data.dataset import Dataset
from partdsa_py._data.outcome_coding import RawOutcome, Uncensored, not_as_fitted, refuse_extreme, rows_kept
from partdsa_py._data.outcomes import GroupValues, Outcome, OutcomeCoding
from partdsa_py._data.values import as_numbers
from partdsa_py._estimates.averaging import Averaging
from partdsa_py._losses.absolute import absolute_response
from partdsa_py._losses.loss import Loss
from partdsa_py._losses.options import LossChoice, LossOptions
from partdsa_py._outcomes.number.estimates import NumericEstimates
from partdsa_py._outcomes.number.family import Numbers
from partdsa_py._outcomes.number.scores import NumericScorer, numeric_scores
from partdsa_py._search.response import Response


def _squared(name: str, dataset: Dataset, options: LossOptions) -> Loss:
    values, weights = cast(NumericOutcome, dataset.outcome).values, dataset.case_weights
    return Loss(name, Response(values[:, None], weights[:, None], np.ones(1)), ["value"], weights)


def _absolute(name: str, dataset: Dataset, options: LossOptions) -> Loss:
    values, weights = cast(NumericOutcome, dataset.outcome).values, dataset.case_weights
    response, thresholds, bins = absolute_response(values, weights)
    return Loss(name, response, thresholds, weights, qualifier=bins)


class NumericAveraging(Averaging):
    """A forest's group holds its mean or its median."""

    score_names = ("r_squared", "rmse", "mae")
    n_values = 1

    def scores(
        self, outcome: "NumericOutcome", weights: Floats, values: Floats, training: Floats
    ) -> dict[str, float]:
        """Score rows' numbers."""
        return numeric_scores(
            outcome.values, weights, values[:, 0], np.average(outcome.values, weights=training)
        )

    def error(self, scores: dict[str, float]) -> float:
        """Give the mean squared error."""
        return scores["rmse"] ** 2

    @classmethod
    def from_dict(cls, saved: Any, coding: OutcomeCoding) -> Self:
        """Need nothing."""
        return cls()


@dataclass(frozen=True)
class NumericOutcome(Outcome):
    """An uncensored number per row."""

    values: Floats

    name = "numeric"
    description = "a numeric outcome"
    spelling = "as numbers"
    losses: ClassVar = {
        "l2": LossChoice("squared error", _squared),
        "l1": LossChoice("absolute error", _absolute),
    }
    boosting_losses = ("l2",)
    estimates = NumericEstimates
    averaging = NumericAveraging
    skill = statistic = "r_squared"

    @classmethod
    def reads(cls, raw: RawOutcome) -> bool:
        """Take numbers."""
        return isinstance(raw, Uncensored) and is_numeric(raw.values, raw.term)

    @classmethod
    def learn_coding(cls, raw: Uncensored) -> OutcomeCoding:
        """Note whether the numbers are timedeltas."""
        return OutcomeCoding(cls.name, in_days=raw.values.dtype.kind == "m")

    @classmethod
    def coded(cls, raw: RawOutcome, coding: OutcomeCoding, index: pd.Index) -> tuple[Self, Flags | None]:
        """Check the rows that have a number."""
        if not isinstance(raw, Uncensored):
            raise not_as_fitted("uncensored")
        name = raw.term.name
        numbers = as_numbers(raw.values, name)
        refuse_infinite(numbers, name, index)
        refuse_extreme(numbers, f"The values of {name!r}")
        kept = rows_kept(np.isnan(numbers), f"a missing {name!r}", index)
        return cls(numbers.copy() if kept is None else numbers[kept]), kept

    def take(self, rows: Integers) -> Self:
        """Give the outcome of these rows."""
        return replace(self, values=self.values[rows])

    @property
    def sort_keys(self) -> tuple[np.ndarray, ...]:
        """The numbers."""
        return (self.values,)

    @classmethod
    def count_candidates(cls, n_variables: int) -> float:
        """Take a third of the variables, as regression forests do."""
        return n_variables / 3

    def estimate(
        self, weights: Floats, group_of_row: Integers, n_groups: int, loss: Loss
    ) -> NumericEstimates:
        """Describe each group, which predicts its median under absolute error and otherwise its mean."""
        return NumericEstimates.fit(
            self, weights, group_of_row, n_groups, "median" if loss.name == "l1" else "mean"
        )

    def averaged(self, case_weights: Floats, loss: Loss) -> tuple[Averaging, GroupValues]:
        """Hold each group's mean or median."""
        return NumericAveraging(), self._medians if loss.name == "l1" else self._means

    def _means(self, weights: Floats, group_of_row: Integers, n_groups: int) -> Floats:
        return (np.bincount(group_of_row, weights * self.values) / np.bincount(group_of_row, weights))[
            :, None
        ]

    def _medians(self, weights: Floats, group_of_row: Integers, n_groups: int) -> Floats:
        return NumericEstimates.fit(self, weights, group_of_row, n_groups, "median").predictions()[:, None]

    def family(self, weights: Floats) -> Numbers:
        """Give normal errors."""
        return Numbers(self.values, weights)

    def scorer(self, weights: Floats) -> NumericScorer:
        """Prepare R² and the size of the errors."""
        return NumericScorer(self, weights)
