"""R's factor outcome."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd

from partdsa_py._for_r import (
    ClassOutcome,
    Flags,
    Floats,
    Integers,
    Response,
    label,
)
from r_compat._mirror.kinds.base import Bagging, Kind, mean_loss
from r_compat._mirror.loss import Loss
from r_compat._mirror.r_text import vector_lines

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class _Impurity(Loss[ClassOutcome]):
    """Fitted by entropy or Gini's index, and scored by the error rate."""

    def response(self, outcome: ClassOutcome, wt: Floats, columns: Floats) -> Response:
        indicators = np.eye(len(outcome.classes))[outcome.codes]
        cost: Literal["squared", "log"] = "squared" if self.name == "gini" else "log"
        return Response(indicators, np.ones_like(indicators), np.ones(len(outcome.classes)), cost)

    def _means_without_weight(self, means: Floats, weights: Floats) -> Floats:
        """Give an empty group no share of any class, so that it predicts the first."""
        return np.zeros(means.shape[1])

    def predictions(self, means: Floats) -> Integers:
        return means.argmax(axis=1)

    def risks(self, response: Response, predicted: Floats) -> Floats:
        return (predicted.argmax(axis=2) != response.y.argmax(axis=1)).mean(axis=1)


class _Voting(Bagging[ClassOutcome]):
    def __init__(self, classes: Sequence[Any]) -> None:
        self._classes = list(classes)

    def combined(self, predictions: Integers, counted: Flags) -> Any:
        votes = np.array(
            [((predictions == code) & counted).sum(axis=0) for code in range(len(self._classes))]
        )
        return pd.Categorical.from_codes(
            np.where(counted.any(axis=0), votes.argmax(axis=0), -1), self._classes
        )

    def error(self, predicted: Any, outcome: ClassOutcome, wt: Floats) -> float:
        return mean_loss(predicted.codes != outcome.codes, 1.0 * pd.notna(predicted))

    def tables(self, predicted: Any, outcome: ClassOutcome) -> dict[str, pd.DataFrame]:
        return {"Confusion.Matrix": _confusion(outcome, predicted.codes)}


def _confusion(outcome: ClassOutcome, predicted: Integers) -> pd.DataFrame:
    """Count true classes (rows) against predicted ones. No prediction counts as an error, as in R."""
    classes = list(outcome.classes)
    counts = np.zeros((len(classes), len(classes) + 1), dtype=np.int64)
    np.add.at(counts, (outcome.codes, predicted), 1)
    table = pd.DataFrame(counts, classes, [*classes, "<NA>"])
    table["class.error"] = 1 - counts.diagonal() / table.sum(axis=1)
    return table if counts[:, -1].any() else table.drop(columns="<NA>")


class Classes(Kind[ClassOutcome]):
    """A group predicts its first commonest class, which is held as a position."""

    r_class = "factor"
    rules = "r_classes"
    loss_names = ("entropy", "gini")
    loss_type = _Impurity
    has_unit = False
    draws_per_failed_cut = 1

    def read_stored(self, y: Any) -> ClassOutcome:
        """Read a factor."""
        return ClassOutcome(y.codes.astype(np.intp), self.coding.classes)

    def stored_predictions(self, coefficients: Floats, levels: Sequence[str]) -> Integers:
        """Find each predicted level among the classes."""
        positions = np.array([self.coding.classes.index(level) for level in levels])
        return positions[coefficients.astype(np.intp) - 1]

    def strata(self, outcome: ClassOutcome) -> Integers:
        """Take the classes in order."""
        return outcome.codes

    def bagging(self) -> _Voting:
        """Let the members vote."""
        return _Voting(self.coding.classes)

    def as_given(self, outcome: ClassOutcome) -> Any:
        """Give a Categorical."""
        return self.labelled(outcome.codes)

    def labelled(self, predicted: Integers) -> Any:
        """Name the classes."""
        return pd.Categorical.from_codes(predicted, list(self.coding.classes))

    def coefficients(self, predicted: Integers, groups: Integers, response: Response) -> Integers:
        """Give the numbers of the predicted levels."""
        return predicted + 1

    def printed_lines(self, predicted: Integers, coefficients: Any) -> list[str]:
        """Print a factor."""
        return vector_lines(self.labelled(predicted))

    def dumped_values(self, predicted: Integers, coefficients: Any) -> list[str]:
        """Name the classes."""
        return [label(self.coding.classes[position]) for position in predicted]

    def draw(self, ax: "Axes", predicted: Integers, datalist: Any, group: int) -> None:
        """Draw each class's share."""
        counts = datalist[len(predicted) - 1][group].value_counts()
        ax.bar(range(len(counts)), counts / max(counts.sum(), 1), color="C0")
        ax.set_xticks(range(len(counts)), list(map(label, counts.index)), parse_math=False)
        ax.set_ylim(0, 1)
