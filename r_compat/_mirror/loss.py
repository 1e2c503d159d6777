"""R's losses: the response that the search gets, and the risk of a prediction."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, Generic, TypeVar

import numpy as np

from partdsa_py._for_r import Floats, Integers, Outcome, Response, Variable
from r_compat._mirror.control import Control

OutcomeT = TypeVar("OutcomeT", bound=Outcome)


class Loss(ABC, Generic[OutcomeT]):
    """Weighted squared error, unless a kind says otherwise. Its defaults come from the `training` outcome."""

    def __init__(
        self, name: str, control: Control, training: OutcomeT, variables: Sequence[Variable]
    ) -> None:
        self.name, self._control, self._variables = name, control, variables

    def options(self) -> dict[str, Any]:
        """Give the settings that the field `options` lists after the loss and the outcome's class."""
        return {}

    @abstractmethod
    def response(self, outcome: OutcomeT, wt: Floats, columns: Floats) -> Response:
        """Give the response of some rows, with any censoring weights estimated on them alone."""

    def group_means(self, response: Response, groups: Integers, size: int) -> Floats:
        """Give groups × columns."""
        members = groups == np.arange(size)[:, None]
        weights = members @ response.w
        means = members @ (response.w * response.y) / np.where(weights > 0, weights, np.nan)
        return np.where(weights > 0, means, self._means_without_weight(means, weights))

    def _means_without_weight(self, means: Floats, weights: Floats) -> Floats:
        """Give a group without weight the last mean that there is."""
        last = len(means) - 1 - (weights[::-1] > 0).argmax(axis=0)
        return means[last, np.arange(len(last))]

    def predictions(self, means: Floats) -> Floats | Integers:
        """Give what each group predicts: its mean, at the last time if there are several."""
        return means[:, -1]

    def risks(self, response: Response, predicted: Floats) -> Floats:
        """Score each size, given the means that it predicts (sizes × rows × columns). Without weight that is NaN."""
        totals = response.w.sum(axis=0)
        if not totals.all():
            return np.full(len(predicted), np.nan)
        return np.einsum("sik,ik->s", (predicted - response.y) ** 2, response.w * (response.a / totals))
