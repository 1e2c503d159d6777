"""The estimates of groups with a numeric or a class outcome."""

from dataclasses import dataclass, replace
from typing import Any, Literal, Self

import numpy as np
import pandas as pd

from partdsa_py._arrays import Floats, Integers
from partdsa_py._data.outcomes import ClassOutcome, NumericOutcome
from partdsa_py._data.values import is_json_label
from partdsa_py._estimates.curves import ROUNDING, Z_95, rows_by_group
from partdsa_py._estimates.quantiles import quantiles
from partdsa_py._estimates.saved import entry, read_amounts, read_numbers, require, to_json
from partdsa_py._estimates.sums import sum_by
from partdsa_py._estimates.tables import group_table, with_interval

Statistic = Literal["mean", "median"]

_LEVELS = np.array([0.05, 0.25, 0.5, 0.75, 0.95])
_SHAPES = {"means": (), "deviations": (), "quantiles": (len(_LEVELS),), "median_intervals": (2,)}


@dataclass(frozen=True, eq=False)
class NumericEstimates:
    """Each group's distribution in brief, and the `statistic` that it predicts. NaN is what is unknown."""

    statistic: Statistic
    sizes: Floats
    means: Floats
    deviations: Floats
    quantiles: Floats
    """Groups × [5, 25, 50, 75, 95]%."""
    median_intervals: Floats

    @classmethod
    def fit(
        cls,
        outcome: NumericOutcome,
        weights: Floats,
        group_of_row: Integers,
        n_groups: int,
        statistic: Statistic,
    ) -> Self:
        """Describe every group."""
        rows, bounds = rows_by_group(outcome.values.argsort(), weights, group_of_row, n_groups)
        values, weights = outcome.values[rows], weights[rows]
        sizes = np.zeros(n_groups)
        means, deviations, levels, intervals = (np.full((n_groups, *s), np.nan) for s in _SHAPES.values())
        for group in np.diff(bounds).nonzero()[0]:
            span = slice(bounds[group], bounds[group + 1])
            x, w = values[span], weights[span]
            sizes[group] = n = w.sum()
            means[group] = x[0] + (w * (x - x[0])).sum() / n
            if n > 1 + ROUNDING:
                deviations[group] = np.sqrt((w * (x - means[group]) ** 2).sum() / (n - 1))
            levels[group] = quantiles(x, w, _LEVELS)
            # The sign test's interval: this many rows in from each end, by the normal approximation.
            rank = np.floor((n + 1 - Z_95 * np.sqrt(n)) / 2)
            if rank >= 1:
                intervals[group] = quantiles(x, w, [(rank - 0.5) / n, 1 - (rank - 0.5) / n])
        return cls(statistic, sizes, means, deviations, levels, intervals)

    @property
    def values(self) -> Floats:
        """Each group's mean or median."""
        return self.means if self.statistic == "mean" else self.quantiles[:, 2]

    def predictions(self) -> Floats:
        """Give each group's mean or median."""
        return self.values.copy()

    def risk_order(self) -> Integers:
        """Put the smallest value first. The mean settles a tie of medians."""
        return np.lexsort((self.means, self.values))

    def reordered(self, order: Integers) -> Self:
        """List the groups in another order."""
        return replace(self, **{name: getattr(self, name)[order] for name in ("sizes", *_SHAPES)})

    def table(self) -> pd.DataFrame:
        """Tabulate the means or medians, with their 95% intervals."""
        intervals = self._mean_intervals() if self.statistic == "mean" else self.median_intervals
        return group_table(
            self.sizes, with_interval(self.statistic, np.column_stack((self.values, intervals)))
        )

    def _mean_intervals(self) -> Floats:
        from scipy.special import stdtrit

        n = np.where(self.sizes > 1, self.sizes, np.nan)
        return self.means[:, None] + np.outer(stdtrit(n - 1, 0.975) * self.deviations / np.sqrt(n), [-1, 1])

    def to_dict(self) -> dict[str, Any]:
        """Give the estimates as JSON values."""
        arrays = {name: to_json(getattr(self, name)) for name in ("sizes", *_SHAPES)}
        return {"kind": "numeric", "statistic": self.statistic, **arrays}

    @classmethod
    def from_dict(cls, saved: dict[str, Any]) -> Self:
        """Check and read what `to_dict` gave."""
        statistic = entry(saved, "statistic")
        require(statistic in ("mean", "median"), "statistic", "'mean' or 'median'")
        sizes = read_amounts(saved, "sizes", (None,))
        require(len(sizes), "sizes", "a number per group")
        arrays = {name: read_numbers(saved, name, (len(sizes), *s), gaps=True) for name, s in _SHAPES.items()}
        for name in ("means", "quantiles"):
            require(((sizes == 0) == np.isnan(arrays[name]).T).all(), name, "given for the groups with rows")
        require(not (arrays["deviations"] < 0).any(), "deviations", "0 or more")
        for name in ("quantiles", "median_intervals"):
            require(not (arrays[name][:, 1:] < arrays[name][:, :-1]).any(), name, "ascending")
        return cls(statistic, sizes, **arrays)


@dataclass(frozen=True, eq=False)
class ClassEstimates:
    """The weight of each class in each group, as groups × classes."""

    classes: tuple[Any, ...]
    counts: Floats

    @classmethod
    def fit(cls, outcome: ClassOutcome, weights: Floats, group_of_row: Integers, n_groups: int) -> Self:
        """Count the classes in every group."""
        n_classes = len(outcome.classes)
        cells = group_of_row.astype(np.intp) * n_classes + outcome.codes
        counts = sum_by(cells, weights, n_groups * n_classes)
        return cls(outcome.classes, counts.reshape(n_groups, n_classes))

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
