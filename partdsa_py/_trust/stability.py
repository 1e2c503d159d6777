"""What resamples say about the groups."""

from collections import Counter
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from partdsa_py._arrays import Floats
from partdsa_py._data.schema import Schema
from partdsa_py._display.text import Table, number
from partdsa_py._estimates.tables import group_table, without_rank
from partdsa_py._report.html import Section
from partdsa_py._report.names import position_of
from partdsa_py._search.partition import Partition
from partdsa_py._trust.display import MOST_VARIABLES, Displayed, only_the_first, titled

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Cuts = dict[int, set[Any]]
"""For each variable in use, its cuts: numbers, or for a category their names."""

_MOST_CUT_FIGURES = 4


class Resampled(NamedTuple):
    """The sizes and cuts of the resamples that were fitted, and the patients with their case weights."""

    sizes: Counter[int]
    cuts: list[Cuts]
    patients: pd.DataFrame
    weights: Floats


class Stability(Displayed):
    """How the groups change over bootstrap resamples. `Results.stability` makes this.

    Every share is of the resamples that could be fitted.
    """

    def __init__(
        self,
        schema: Schema,
        partition: Partition,
        cuts: Cuts,
        resampled: Resampled,
        notes: Sequence[str],
    ) -> None:
        self._variables, self._words = schema.variables, schema.words
        self._partition = partition
        self._size = len(partition)
        self._reported_cuts = cuts
        self._resampled = resampled
        self._notes = notes

    @property
    def n_resamples(self) -> int:
        """The number of resamples that could be fitted."""
        return len(self._resampled.cuts)

    @property
    def table(self) -> pd.DataFrame:
        """By covariate, the commonest first: the ``share`` of resamples whose rules use it.

        ``reported`` tells whether the reported rules do. ``cut_25``, ``cut_50`` and ``cut_75`` are the
        quartiles of a number's cuts.
        """
        uses = Counter(position for cuts in self._resampled.cuts for position in cuts)
        positions = range(len(self._variables))
        quartiles = np.full((len(positions), 3), np.nan)
        for position in uses:
            if self._variables[position].kind == "numeric" and (cuts := self._all_cuts(position)):
                quartiles[position] = np.quantile(cuts, [0.25, 0.5, 0.75], method="inverted_cdf")
        columns = {
            "share": [uses[position] / self.n_resamples for position in positions],
            "reported": [position in self._reported_cuts for position in positions],
            **dict(zip(("cut_25", "cut_50", "cut_75"), quartiles.T, strict=True)),
        }
        table = pd.DataFrame(
            columns, pd.Index([variable.name for variable in self._variables], name="variable")
        )
        return table.sort_values("share", ascending=False, kind="stable")

    @property
    def sizes(self) -> pd.Series:
        """By number of groups, the share of resamples that chose it."""
        counts = self._resampled.sizes
        index = pd.RangeIndex(1, max(*counts, self._size) + 1, name="size")
        return pd.Series([counts[size] / self.n_resamples for size in index], index, name="share")

    @property
    def patients(self) -> pd.DataFrame:
        """By row of the data: its reported ``group``, and the share of resamples in which it ``keeps_rank``.

        Where a resample has another number of groups, line the patients up by risk: each of its groups gets
        the rank that its middle patient has in the reported line. A resample with one group ranks nobody.
        """
        return self._resampled.patients.copy()

    @property
    def groups(self) -> pd.DataFrame:
        """By reported group: its ``label``, its size ``n`` and its patients' mean of ``keeps_rank``."""
        _, _, patients, weights = self._resampled
        groups, kept = patients["group"].to_numpy() - 1, patients["keeps_rank"].to_numpy()
        sizes = np.bincount(groups, weights, self._size).astype(float)
        return self._words.named(
            group_table(sizes, {"keeps_rank": np.bincount(groups, weights * kept, self._size) / sizes})
        )

    def cuts(self, variable: str) -> pd.Series:
        """Tell where the cuts on one covariate fall.

        Parameters
        ----------
        variable : str
            The covariate's name.

        Returns
        -------
        pandas.Series
            By cut, the share of resamples that make it. A category's cut is named by the levels on its two
            sides, as in "I | II".
        """
        counts = sorted(Counter(self._all_cuts(position_of(variable, self._variables))).items())
        index = pd.Index([cut for cut, _ in counts], name="cut")
        return pd.Series([count / self.n_resamples for _, count in counts], index, float, "share")

    def _all_cuts(self, position: int) -> list[Any]:
        return [cut for cuts in self._resampled.cuts for cut in cuts.get(position, ())]

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw how often each of the 20 commonest covariates is used.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default in a new figure.

        Returns
        -------
        matplotlib.axes.Axes
        """
        from partdsa_py._trust.plots import plot_variables

        return plot_variables(titled(self.table.head(MOST_VARIABLES), self._variables), ax)

    def plot_sizes(self, ax: "Axes | None" = None) -> "Axes":
        """Draw how often each number of groups is chosen.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default in a new figure.

        Returns
        -------
        matplotlib.axes.Axes
        """
        from partdsa_py._trust.plots import plot_sizes

        return plot_sizes(self.sizes, self._size, ax)

    def plot_cuts(self, variable: str, ax: "Axes | None" = None) -> "Axes":
        """Draw where the cuts on one covariate fall, with the reported ones marked.

        Parameters
        ----------
        variable : str
            The covariate's name.
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default in a new figure.

        Returns
        -------
        matplotlib.axes.Axes
        """
        from partdsa_py._trust.plots import plot_cuts

        position = position_of(variable, self._variables)
        reported = self._reported_cuts.get(position, set())
        return plot_cuts(self.cuts(variable), self._variables[position], reported, ax)

    def plot_ranks(self, ax: "Axes | None" = None) -> "Axes":
        """Draw how often the patients of each group keep their risk rank.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default in a new figure.

        Returns
        -------
        matplotlib.axes.Axes
        """
        from partdsa_py._trust.plots import plot_ranks

        return plot_ranks(self._resampled.patients, self._resampled.weights, self._size, ax)

    def _sentences(self) -> list[str]:
        return [
            f"Stability was assessed by repeating the whole procedure on {self.n_resamples:,} bootstrap resamples."
        ]

    def _sections(self) -> list[Section]:
        table = titled(self.table, self._variables)
        text = (
            f"The model was fitted again to {self.n_resamples:,} bootstrap resamples of the patients. The table "
            "shows how often the rules used each covariate, and where they cut it. A covariate or a cut that is "
            "rare here may not turn up in another cohort."
        )
        text = " ".join([text + only_the_first(table), *self._notes])
        sizes = f"How often the resamples gave each number of groups. The reported fit has {self._size}."
        ranks = (
            "How often a patient stayed in the same group, counted from the lowest risk, in the resamples."
        )
        common = table.index[table["reported"]][:_MOST_CUT_FIGURES]
        by_size = [(str(size), _percent(share)) for size, share in self.sizes.items()]
        by_group = [
            (
                str(group),
                label if self._words.names_of(self._size) else without_rank(label),
                number(n),
                _percent(kept),
            )
            for group, label, n, kept in self.groups.itertuples()
        ]
        return [
            Section(
                "Stability of the covariates", text, _uses_in_words(table.head(MOST_VARIABLES)), self.plot
            ),
            Section(
                "Stability of the size",
                sizes,
                Table("", ("Groups", "Resamples"), by_size, "rr"),
                self.plot_sizes,
            ),
            Section(
                "Stability of the risk ranks",
                ranks,
                Table("", ("Group", "Label", "n", "Same rank"), by_group, "rlrr"),
                self.plot_ranks,
            ),
            *(
                Section(f"Stability of the cuts on {name}", draw=partial(self.plot_cuts, name))
                for name in common
            ),
        ]


def _uses_in_words(table: pd.DataFrame) -> Table:
    rows = []
    for name, share, is_reported, low, middle, high in table.itertuples():
        cuts = ("", "") if np.isnan(middle) else (number(middle), f"({number(low)}, {number(high)})")
        rows.append((name, _percent(share), "yes" if is_reported else "", *cuts))
    return Table("", ("Covariate", "Resamples", "Reported", "Median cut", "Quartiles"), rows, "lrlrl")


def _percent(share: float) -> str:
    """Round to whole percents, but keep 0% and 100% for none and all."""
    return "< 1%" if 0 < share <= 0.005 else "> 99%" if 0.995 <= share < 1 else f"{share:.0%}"
