"""A model's groups on independent data."""

from dataclasses import replace
from typing import TYPE_CHECKING

import pandas as pd

from partdsa_py._arrays import Floats, Integers
from partdsa_py._data.outcomes import Outcome
from partdsa_py._estimates.groups import Estimates
from partdsa_py._report.findings import Findings
from partdsa_py._report.html import Section
from partdsa_py._report.tables import groups_table, scores_table
from partdsa_py._trust.display import Displayed

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class ScoredGroups(Displayed):
    """Groups and scores from rows that the search did not see."""

    def __init__(self, findings: Findings, estimates: Estimates, scores: dict[str, float]) -> None:
        self._findings = replace(findings, estimates=estimates)
        self._partition = findings.partition
        self._scores = scores

    def _score(self, name: str) -> float:
        if name not in self._scores:
            raise AttributeError(f"This kind of outcome has no {name}, but {', '.join(self._scores)}.")
        return self._scores[name]

    @property
    def groups(self) -> pd.DataFrame:
        """The table of `Results.groups`, from these rows."""
        return self._findings.estimates.table()

    @property
    def concordance(self) -> float:
        """For a censored outcome, Harrell's C of the group numbers. A pair from one group counts one half."""
        return self._score("concordance")

    @property
    def brier_skill(self) -> float:
        """For a censored or class outcome, 1 − the Brier score ÷ that of the training rows as one group."""
        return self._score("brier_skill")

    @property
    def r_squared(self) -> float:
        """For a numeric outcome, 1 − the squared error ÷ that of the training mean."""
        return self._score("r_squared")

    @property
    def accuracy(self) -> float:
        """For a class outcome, the share of rows whose class is predicted."""
        return self._score("accuracy")

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the groups' Kaplan–Meier curves on these rows, or their numbers or classes.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default in a new figure.

        Returns
        -------
        matplotlib.axes.Axes
        """
        from partdsa_py._report.plots import plot_survival

        return plot_survival(self._findings, ax)


class Evaluation(ScoredGroups):
    """How the groups fare on independent data. `Results.evaluate` makes this.

    The groups keep their numbers from training, whatever their order in these data.
    """

    @property
    def table(self) -> pd.DataFrame:
        """By score, its ``value``."""
        return pd.DataFrame({"value": self._scores}).rename_axis("score")

    @property
    def logrank_p(self) -> float:
        """For a censored outcome, the log-rank test that all groups share one curve; NaN for one group."""
        return self._score("logrank_p")

    def _sections(self) -> list[Section]:
        text = (
            "The groups were found on other data. The intervals and tests are valid if no patient is in both."
        )
        return [
            Section("Scores on independent data", text, scores_table("", {"Value": self._scores})),
            Section("Groups on independent data", "", groups_table(self._findings), self.plot),
        ]


def evaluate(findings: Findings, outcome: Outcome, weights: Floats, group_of_row: Integers) -> Evaluation:
    """Estimate and score the trained groups on other rows."""
    if not weights.any():
        raise ValueError("There are no rows to evaluate: none has an outcome and a positive weight.")
    estimates = findings.estimates.like(outcome, weights, group_of_row)
    scores = outcome.scorer(weights).group_scores(findings.estimates, group_of_row)
    return Evaluation(findings, estimates, scores | estimates.tests())
