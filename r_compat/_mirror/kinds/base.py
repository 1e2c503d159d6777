"""What a kind of outcome must be able to do in the mirror. The defaults are those of a predicted mean."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, ClassVar, Generic

import numpy as np
import pandas as pd

from partdsa_py._for_r import (
    Dataset,
    Flags,
    Floats,
    Integers,
    LossOptions,
    Outcome,
    OutcomeCoding,
    Response,
    Rules,
    Variable,
    code_outcome,
)
from r_compat._mirror.control import Control
from r_compat._mirror.least_squares import group_coefficients
from r_compat._mirror.loss import Loss, OutcomeT
from r_compat._mirror.r_text import format_number, rounded

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Kind(ABC, Generic[OutcomeT]):
    """One of R's outcome classes, coded as in the training data."""

    r_class: ClassVar[str]
    """What R calls it in the field `options`."""
    rules: ClassVar[Rules]
    loss_names: ClassVar[tuple[str, str]]
    """The default comes first."""
    loss_type: ClassVar[type[Loss[Any]]]
    own_options: ClassVar[tuple[str, ...]] = ()
    """The arguments that R ignores for the other kinds."""
    has_unit: ClassVar[bool] = True
    """Whether a change of unit could keep the risks from rounding to 0."""
    draws_per_failed_cut: ClassVar[int] = 0
    """How many random numbers R uses up whenever a box has no cut on a variable."""
    has_datalist: ClassVar[bool] = True
    results_loss: ClassVar[LossOptions] = LossOptions()
    """The loss with which `to_results` estimates the groups."""

    def __init__(self, coding: OutcomeCoding) -> None:
        self.coding = coding

    # Reading

    def coded(self, raw: Any, index: pd.Index) -> Outcome:
        """Code the outcome that a user gave."""
        return code_outcome(raw, self.coding, index)[0]

    @abstractmethod
    def read_stored(self, y: Any) -> OutcomeT:
        """Read the field `y` of a model that was fitted in R."""

    def stored_predictions(self, coefficients: Floats, levels: Sequence[str]) -> Floats | Integers:
        """Work out what each group predicts, from the coefficients and `y.levels` that R stored."""
        return _added_up(coefficients)

    # Fitting

    def loss(self, control: Control, training: OutcomeT, variables: Sequence[Variable]) -> Loss[Any]:
        """Give the loss that `control` asks for."""
        default, other = self.loss_names
        name = default if control.loss_function == "default" else control.loss_function
        if name not in self.loss_names:
            raise ValueError(
                f"loss.function={name!r} does not suit a {self.r_class} outcome. Choose {default!r} or {other!r}."
            )
        return self.loss_type(name, control, training, variables)

    @abstractmethod
    def strata(self, outcome: OutcomeT) -> Integers:
        """Give the strata within which folds are drawn, numbered from 0."""

    def values_to_boost(self, outcome: OutcomeT) -> Floats:
        """Give the numbers whose residuals are boosted."""
        raise ValueError("boost=1 needs a numeric outcome, as in R. For a censored one, use PartDSABoost.")

    @abstractmethod
    def bagging(self) -> "Bagging[OutcomeT]":
        """Give the way in which a bagged model's members are combined and scored."""

    # Showing

    @abstractmethod
    def as_given(self, outcome: OutcomeT) -> Any:
        """Give the field `y`."""

    def labelled(self, predicted: Any) -> Any:
        """Give predictions as users see them."""
        return predicted

    def coefficients(self, predicted: Any, groups: Integers, response: Response) -> Any:
        """Give one size's entry in the field of that name."""
        return group_coefficients(groups, len(predicted), response.y[:, -1].astype(float), response.w[:, -1])

    def printed_lines(self, predicted: Any, coefficients: Any) -> list[str]:
        """Write what the groups of one size predict."""
        return [
            f"Best of {len(predicted)} partitions:",
            "".join(f"   Part.{group} " for group in range(1, len(predicted) + 1)),
            "".join(f"    {format_number(rounded(mean, 3))}" for mean in _added_up(coefficients)),
        ]

    def dumped_values(self, predicted: Any, coefficients: Any) -> list[str]:
        """Write the same for `dumpDSA`."""
        return [f"{mean:f}" for mean in _added_up(coefficients)]

    @abstractmethod
    def draw(self, ax: "Axes", predicted: Any, datalist: Any, group: int) -> None:
        """Draw one group for `dumpDSA`, among those of the size that predicts `predicted`."""

    def on_time_scale(
        self, dataset: Dataset, outcome: OutcomeT, log_times: bool | None
    ) -> tuple[Dataset, list[tuple[str, str]]]:
        """Undo the log of the times, if there are times and they are logs, and say what was done."""
        if log_times:
            raise ValueError("log_times needs a censored outcome.")
        return dataset, []


class Bagging(ABC, Generic[OutcomeT]):
    """The part of a kind that R can bag."""

    measures_importance: ClassVar[bool] = False
    """Whether R adds Breiman's importance and the partial derivatives."""

    @abstractmethod
    def combined(self, predictions: Any, counted: Flags) -> Any:
        """Combine the predictions (members × rows) that are `counted`. A row without any gets none."""

    @abstractmethod
    def error(self, predicted: Any, outcome: OutcomeT, wt: Floats) -> float:
        """Score the rows that have a prediction."""

    def tables(self, predicted: Any, outcome: OutcomeT) -> dict[str, pd.DataFrame]:
        """Give the fields that go with the error."""
        return {}


def mean_loss(losses: Any, weights: Floats) -> float:
    """Average the rows' losses. Without any weight that is NaN."""
    return float(weights @ losses / weights.sum()) if weights.any() else np.nan


def _added_up(coefficients: Floats) -> Floats:
    """Give the groups' means as R does. The sums differ from the means themselves by rounding alone."""
    return coefficients[0] + coefficients[1:]
