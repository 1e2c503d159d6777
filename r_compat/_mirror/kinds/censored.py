"""R's survival outcome."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np
import pandas as pd

from partdsa_py import Surv
from partdsa_py._for_r import (
    Dataset,
    Floats,
    Integers,
    LossOptions,
    Outcome,
    Response,
    SurvivalOutcome,
    Variable,
)
from r_compat._mirror.control import Control
from r_compat._mirror.kinds.base import Kind
from r_compat._mirror.log_times import on_time_scale
from r_compat._mirror.loss import Loss
from r_compat._mirror.r_vectors import as_floats
from r_compat._mirror.weights import cox_design, cox_weights, km_weights

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class _CensoringWeighted(Loss[SurvivalOutcome]):
    """The squared error of the time (IPCW), or of being alive at some times (Brier)."""

    def __init__(
        self, name: str, control: Control, training: SurvivalOutcome, variables: Sequence[Variable]
    ) -> None:
        super().__init__(name, control, training, variables)
        self._times: list[float] | None = None
        if name == "Brier":
            self._times = control.brier_vec or [float(np.median(training.time))]
        self._time_weights = np.ones(len(self._times or [0]))
        if self._times and control.IBS_wt:
            self._time_weights *= control.IBS_wt

    def options(self) -> dict[str, Any]:
        options: dict[str, Any] = {"wt.method": self._control.wt_method}
        if self._times:
            options |= {"brier.vec": self._times, "IBS.wt": self._time_weights.tolist()}
        return options

    def response(self, outcome: SurvivalOutcome, wt: Floats, columns: Floats) -> Response:
        if self._control.wt_method == "KM":
            weights = km_weights(outcome, self._times)
        else:
            weights = cox_weights(
                outcome, self._times, cox_design(columns, self._variables, self._control.cox_vec)
            )
        time = outcome.time[:, None]
        return Response(
            time if self._times is None else (time > self._times).astype(float), weights, self._time_weights
        )


class Censored(Kind[SurvivalOutcome]):
    """Times as they are given. They are usually logs, so they may be negative."""

    r_class = "survival"
    rules = "r_survival"
    loss_names = ("IPCW", "Brier")
    loss_type = _CensoringWeighted
    own_options = ("wt.method",)
    has_datalist = False
    # The groups' estimates ask a loss only for its horizon, and R's have none.
    results_loss = LossOptions("deviance", horizon=None)

    def coded(self, raw: Any, index: pd.Index) -> Outcome:
        """Take any times. Anything but a Surv is refused as `partdsa_py` refuses it."""
        return (
            SurvivalOutcome(raw.time, raw.event) if SurvivalOutcome.reads(raw) else super().coded(raw, index)
        )

    def read_stored(self, y: Any) -> SurvivalOutcome:
        """Read the matrix of a Surv."""
        time, status, *third = as_floats(y).T
        if third or (status > 1).any():
            feature = "delayed entry" if third else "competing risks"
            raise ValueError(f"This model's outcome has {feature}, for which R's partDSA has no method.")
        return SurvivalOutcome(time, status == 1)

    def strata(self, outcome: SurvivalOutcome) -> Integers:
        """Take the censored rows first."""
        return outcome.event.astype(np.intp)

    def bagging(self) -> NoReturn:
        """Refuse, as R does."""
        raise ValueError("leafy=1 takes no censored outcome, as in R. Use partdsa_py's PartDSAForest.")

    def as_given(self, outcome: SurvivalOutcome) -> Surv:
        """Give a Surv."""
        return Surv(outcome.time, outcome.event)

    def draw(self, ax: "Axes", predicted: Floats, datalist: None, group: int) -> None:
        """Draw all groups' means, since R does not list their outcomes."""
        numbers = range(1, len(predicted) + 1)
        ax.bar(numbers, predicted, color=np.where(np.arange(len(predicted)) == group, "C0", "0.8"))
        ax.set(xlim=(0.4, len(predicted) + 0.6), xticks=numbers)

    def on_time_scale(
        self, dataset: Dataset, outcome: SurvivalOutcome, log_times: bool | None
    ) -> tuple[Dataset, list[tuple[str, str]]]:
        """Undo the log if `log_times` says so, or by default if the times look like logs."""
        return on_time_scale(dataset, outcome, log_times)
