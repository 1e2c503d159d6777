"""R's numeric outcome."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from partdsa_py._for_r import Flags, Floats, Integers, NumericOutcome, Response
from r_compat._mirror.kinds.base import Bagging, Kind, mean_loss
from r_compat._mirror.loss import Loss
from r_compat._mirror.r_vectors import as_floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class _SquaredError(Loss[NumericOutcome]):
    def response(self, outcome: NumericOutcome, wt: Floats, columns: Floats) -> Response:
        return Response(outcome.values[:, None], wt[:, None], np.ones(1))


class _Averaging(Bagging[NumericOutcome]):
    measures_importance = True

    def combined(self, predictions: Floats, counted: Flags) -> Floats:
        n_members = counted.sum(axis=0)
        return predictions.sum(axis=0, where=counted) / np.where(n_members > 0, n_members, np.nan)

    def error(self, predicted: Floats, outcome: NumericOutcome, wt: Floats) -> float:
        return mean_loss(np.nan_to_num(predicted - outcome.values) ** 2, wt * pd.notna(predicted))


class Numbers(Kind[NumericOutcome]):
    """The only kind that R weights or boosts."""

    r_class = "numeric"
    rules = "r_numeric"
    loss_names = ("L2", "L1")
    loss_type = _SquaredError
    own_options = ("wt", "partial")

    def read_stored(self, y: Any) -> NumericOutcome:
        """Read a vector."""
        return NumericOutcome(as_floats(y).ravel())

    def strata(self, outcome: NumericOutcome) -> Integers:
        """Put all rows in one."""
        return np.zeros(len(outcome.values), dtype=np.intp)

    def values_to_boost(self, outcome: NumericOutcome) -> Floats:
        """Give the numbers themselves."""
        return outcome.values

    def bagging(self) -> _Averaging:
        """Average the members."""
        return _Averaging()

    def as_given(self, outcome: NumericOutcome) -> Floats:
        """Copy the numbers."""
        return outcome.values.copy()

    def draw(self, ax: "Axes", predicted: Floats, datalist: Any, group: int) -> None:
        """Draw a box plot, on the scale of all rows."""
        everyone = datalist[0][0]
        ax.update_datalim(np.column_stack([np.ones_like(everyone), everyone]))
        ax.boxplot(datalist[len(predicted) - 1][group], widths=0.5, manage_ticks=False)
        ax.set(xlim=(0.5, 1.5), xticks=[])
