"""The importance of each covariate, however it was measured."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import pandas as pd

from partdsa_py._arrays import Floats
from partdsa_py._data.variable import Variable
from partdsa_py._display.text import Table, common_style, in_style
from partdsa_py._report.html import Section
from partdsa_py._trust.display import MOST_VARIABLES, Displayed, only_the_first, titled

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Importance(Displayed):
    """How much worse unseen rows are predicted when one covariate is shuffled. ``importance`` makes this.

    A covariate that is never used has 0. Covariates that can stand in for each other share their importance.
    """

    def __init__(self, variables: Sequence[Variable], losses: Floats, measure: str, text: str) -> None:
        # `losses` is repeats × covariates, `measure` their axis label, and `text` says how they were found.
        frame = pd.DataFrame(
            losses, columns=pd.Index([variable.name for variable in variables], name="variable")
        )
        table = pd.DataFrame({"importance": frame.mean(skipna=False), "sd": frame.std(skipna=False)})
        self._table = table.sort_values("importance", ascending=False, kind="stable")
        self._shown = titled(self._table.head(MOST_VARIABLES), variables)
        self._measure = measure
        self._text = text

    @property
    def table(self) -> pd.DataFrame:
        """By covariate, the most important first: its mean ``importance`` and the ``sd`` between repeats."""
        return self._table.copy()

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the 20 most important covariates, each with its standard deviation between repeats.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default in a new figure.

        Returns
        -------
        matplotlib.axes.Axes
        """
        from partdsa_py._trust.plots import plot_importance

        return plot_importance(self._shown, self._measure, ax)

    def _sentences(self) -> list[str]:
        return ["The importance of each covariate was measured by permuting it among held-out patients."]

    def _sections(self) -> list[Section]:
        text = self._text + only_the_first(self._table)
        shown = self._shown
        style = common_style(shown["importance"], digits=3)
        rows = zip(
            shown.index, in_style(shown["importance"], style), in_style(shown["sd"], style), strict=True
        )
        return [
            Section(
                "Importance", text, Table("", ("Covariate", "Importance", "SD"), [*rows], "lrr"), self.plot
            )
        ]
