"""The form in which a forest holds what its groups predict: a few numbers each, which can be averaged."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar, Self

import numpy as np

from partdsa_py._arrays import Floats
from partdsa_py._data.outcomes import OutcomeCoding
from partdsa_py._estimates.groups import Predictor


class Averaging(Predictor, ABC):
    """Reads rows × `n_values`, the averages of one kind of outcome. It is saved with the forest."""

    score_names: ClassVar[tuple[str, ...]]

    @property
    @abstractmethod
    def n_values(self) -> int:
        """How many numbers each group has."""

    def condensed(self, values: Floats) -> Floats:
        """Keep of groups' values only what `predictions` needs the average of."""
        return values

    def predictions(self, condensed: Floats) -> np.ndarray:
        """Give what ``predict`` returns."""
        return condensed[:, 0]

    @abstractmethod
    def scores(self, outcome: Any, weights: Floats, values: Floats, training: Floats) -> dict[str, float]:
        """Score rows' values. Skill is against all rows as one group, with the case weights `training`."""

    @abstractmethod
    def error(self, scores: dict[str, float]) -> float:
        """Turn the scores into the one error that forests usually report."""

    def to_dict(self) -> dict[str, Any] | None:
        """Give what is needed to read the values again, as JSON values."""
        return None

    @classmethod
    @abstractmethod
    def from_dict(cls, saved: Any, coding: OutcomeCoding) -> Self:
        """Check and read what `to_dict` gave."""

    def check_saved(self, values: Floats) -> None:
        """Refuse values that no groups could have."""

    def survival_grid(self, member: str) -> Any:
        """Give what reads the values as survival curves, or refuse the public `member` that needs it."""
        raise self.refusal(member, "a censored outcome")

    def incidence_grid(self, member: str, cause: Any) -> Any:
        """Give what reads the values as one minus a cause's incidence, or refuse the public `member`."""
        raise self.refusal(member, "competing risks, as in Surv(time, status, cause=…)")

    def class_labels(self, member: str) -> list[Any]:
        """Name the class of each value, or refuse the public `member` that needs them."""
        raise self.refusal(member, "a class outcome")
