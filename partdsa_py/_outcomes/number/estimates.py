"""The estimates of groups with a numeric outcome."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Literal, Self

import numpy as np
import pandas as pd

from partdsa_py._arrays import Floats, Integers
from partdsa_py._data.words import Words
from partdsa_py._display.text import number
from partdsa_py._estimates.curves import ROUNDING, Z_95, rows_by_group
from partdsa_py._estimates.groups import Estimates
from partdsa_py._estimates.quantiles import quantiles
from partdsa_py._estimates.saved import entry, read_amounts, read_numbers, require, to_json
from partdsa_py._estimates.tables import group_table, with_interval

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from partdsa_py._outcomes.number.outcome import NumericOutcome

Statistic = Literal["mean", "median"]

_LEVELS = np.array([0.05, 0.25, 0.5, 0.75, 0.95])
_SHAPES = {"means": (), "deviations": (), "quantiles": (len(_LEVELS),), "median_intervals": (2,)}


@dataclass(frozen=True, eq=False)
class NumericEstimates(Estimates):
    """Each group's distribution in brief, and the `statistic` that it predicts. NaN is what is unknown."""

    statistic: Statistic
    sizes: Floats
    means: Floats
    deviations: Floats
    quantiles: Floats
    """Groups × [5, 25, 50, 75, 95]%."""
    median_intervals: Floats

    caption = "The outcome in each group."

    @classmethod
    def fit(
        cls,
        outcome: "NumericOutcome",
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

    def like(self, outcome: "NumericOutcome", weights: Floats, group_of_row: Integers) -> Self:
        """Describe the same groups on other rows."""
        return self.fit(outcome, weights, group_of_row, len(self.sizes), self.statistic)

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

    def headlines(self, words: Words) -> list[str]:
        """Give each group's mean or median in words."""
        return [f"{self.statistic} {number(value)}" for value in self.values]

    def draw(self, ax: "Axes | None", names: Sequence[str], outcome_name: str, words: Words) -> "Axes":
        """Draw the spread of each group."""
        from partdsa_py._outcomes.number.figure import plot_spreads

        return plot_spreads(ax, self.quantiles, self.values, names, outcome_name)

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
