"""The estimates of groups with a class outcome."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd

from partdsa_py._arrays import Floats, Integers
from partdsa_py._data.values import is_json_label
from partdsa_py._data.words import Words
from partdsa_py._estimates.groups import Estimates
from partdsa_py._estimates.saved import entry, read_amounts, require
from partdsa_py._estimates.sums import sum_by
from partdsa_py._estimates.tables import group_table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from partdsa_py._outcomes.classes.outcome import ClassOutcome


@dataclass(frozen=True, eq=False)
class ClassEstimates(Estimates):
    """The weight of each class in each group, as groups × classes."""

    classes: tuple[Any, ...]
    counts: Floats

    caption = "The share of each class in each group."

    @classmethod
    def fit(cls, outcome: "ClassOutcome", weights: Floats, group_of_row: Integers, n_groups: int) -> Self:
        """Count the classes in every group."""
        n_classes = len(outcome.classes)
        cells = group_of_row.astype(np.intp) * n_classes + outcome.codes
        counts = sum_by(cells, weights, n_groups * n_classes)
        return cls(outcome.classes, counts.reshape(n_groups, n_classes))

    def like(self, outcome: "ClassOutcome", weights: Floats, group_of_row: Integers) -> Self:
        """Count the classes of other rows in the same groups."""
        return self.fit(outcome, weights, group_of_row, len(self.counts))

    def class_shares(self, member: str) -> pd.DataFrame:
        """Give groups × the shares of the classes."""
        return pd.DataFrame(self.shares, columns=list(self.classes))

    @property
    def shares(self) -> Floats:
        """Groups × classes; NaN for a group without rows."""
        sizes = self.counts.sum(axis=1, keepdims=True)
        return self.counts / np.where(sizes > 0, sizes, np.nan)

    def predictions(self) -> np.ndarray:
        """Give each group's commonest class, the first of several; None for a group without rows."""
        labels = pd.Series(self.classes).to_numpy()[self.shares.round(12).argmax(axis=1)]
        has_rows = self.counts.any(axis=1)
        return labels if has_rows.all() else np.where(has_rows, labels, np.array(None))

    def risk_order(self) -> Integers:
        """Order by the mean position of the class: with two classes, by the share of the second."""
        return (self.shares * np.arange(len(self.classes))).sum(axis=1).round(12).argsort(kind="stable")

    def reordered(self, order: Integers) -> Self:
        """List the groups in another order."""
        return replace(self, counts=self.counts[order])

    def table(self) -> pd.DataFrame:
        """Tabulate the share of each class."""
        columns = {f"share_{name}": shares for name, shares in zip(self.classes, self.shares.T, strict=True)}
        return group_table(self.counts.sum(axis=1), columns)

    def headlines(self, words: Words) -> list[str]:
        """Give the shares of each group's three commonest classes, in the order of the classes."""
        names = [textwrap.shorten(str(name), 24, placeholder="…") for name in self.classes]
        return [
            ", ".join(
                f"{names[code]}: {shares[code]:.0%}" for code in sorted((-shares).argsort(kind="stable")[:3])
            )
            for shares in self.shares
        ]

    def draw(self, ax: "Axes | None", names: Sequence[str], outcome_name: str, words: Words) -> "Axes":
        """Draw the shares of each group."""
        from partdsa_py._outcomes.classes.figure import plot_shares

        return plot_shares(ax, self.shares, self.classes, names, outcome_name)

    def to_dict(self) -> dict[str, Any]:
        """Give the estimates as JSON values. A class that JSON cannot hold becomes its text."""
        plain = (name.item() if isinstance(name, np.generic) else name for name in self.classes)
        classes = [name if is_json_label(name) else str(name) for name in plain]
        return {"kind": "class", "classes": classes, "counts": self.counts.tolist()}

    @classmethod
    def from_dict(cls, saved: dict[str, Any]) -> Self:
        """Check and read what `to_dict` gave."""
        classes = entry(saved, "classes")
        are_labels = isinstance(classes, list) and classes and all(map(is_json_label, classes))
        require(are_labels and len(set(classes)) == len(classes), "classes", "a list of distinct labels")
        return cls(tuple(classes), read_amounts(saved, "counts", (None, len(classes))))
