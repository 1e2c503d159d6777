"""A model's groups on independent data."""

from abc import abstractmethod
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from partdsa_py._arrays import Floats, Integers
from partdsa_py._data.messages import listing
from partdsa_py._data.outcomes import Outcome
from partdsa_py._display.text import number
from partdsa_py._estimates.prediction import read_time
from partdsa_py._report.findings import Findings
from partdsa_py._report.html import Section
from partdsa_py._report.tables import estimate_notes, groups_table
from partdsa_py._trust.calibration import Calibration, calibration_in_words, curve_at
from partdsa_py._trust.display import Displayed
from partdsa_py._trust.scoring import Predicted
from partdsa_py._trust.wording import SCORES_IN_A_PAPER, differences_in_words, meanings, scores_in_words
from partdsa_py._warn import warn

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_NOT_INDEPENDENT = (
    "These are the patients that the model was fitted to, so this is no validation: the scores and the calibration "
    "are likely to be too good. Use other patients, or cross_validate."
)


class ScoredGroups(Displayed):
    """Groups and scores from rows that the search did not see."""

    def __init__(
        self, findings: Findings, predicted: Predicted, calibration: Calibration, in_days: bool
    ) -> None:
        self._findings = replace(findings, estimates=calibration.observed)
        self._partition = findings.partition
        self._with_limits = predicted.table()
        self._scores: dict[str, float] = self._with_limits["value"].to_dict()
        self._calibration = calibration
        self._in_days = in_days

    @cached_property
    def _default_time(self) -> float | None:
        return self._calibration.default_time(self._findings.outcome_name)

    def _score(self, name: str) -> float:
        if name not in self._scores:
            raise AttributeError(f"This kind of outcome has no {name}, but {', '.join(self._scores)}.")
        return self._scores[name]

    def _interval(self, name: str) -> tuple[float, float]:
        self._score(name)
        lower, upper = self._with_limits.loc[name, ["lower", "upper"]].tolist()
        return lower, upper

    @property
    @abstractmethod
    def table(self) -> pd.DataFrame:
        """The scores."""

    @property
    def groups(self) -> pd.DataFrame:
        """The table of `Results.groups`, from these rows."""
        return self._findings.groups.copy()

    @property
    def concordance(self) -> float:
        """For a censored outcome, Harrell's C of the group numbers. A pair from one group counts one half."""
        return self._score("concordance")

    @property
    def brier_skill(self) -> float:
        """For a censored or class outcome, 1 − the Brier score ÷ that of the training rows as one group."""
        return self._score("brier_skill")

    @property
    def concordance_interval(self) -> tuple[float, float]:
        """The lower and upper 95% limits of `concordance`, with the standard error of R's ``concordance``."""
        return self._interval("concordance")

    @property
    def brier_skill_interval(self) -> tuple[float, float]:
        """The lower and upper 95% limits of `brier_skill`. They allow for the estimated censoring weights."""
        return self._interval("brier_skill")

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

    def calibration(self, time: Any = None) -> pd.DataFrame:
        """Put each group's predicted survival at a time beside the survival that was observed in these rows.

        With competing risks both are the cumulative incidence of the cause.

        Parameters
        ----------
        time : float, optional
            In the outcome's unit. By default a round time in the middle of the follow-up.

        Returns
        -------
        pandas.DataFrame
            By group: ``predicted``, ``observed``, the 95% limits ``lower`` and ``upper`` of the observed value,
            the number ``at_risk``, the size ``n`` and the ``time``. Past a group's last follow-up, in training or
            here, the value is NaN, with a warning.
        """
        observed = self._findings.estimates
        if time is None and self._default_time is None:
            observed.at_times(np.empty(0), "calibration")
            raise ValueError("These rows were not followed for long enough to suggest a time. Give one.")
        time = self._default_time if time is None else read_time(time, self._in_days)
        table = self._calibration.table(time)
        for column, where in (("predicted", "in training"), ("observed", "in these rows")):
            if unknown := table.index[table[column].isna() & (table["n"] > 0)].tolist():
                warn(
                    f"Group {listing(unknown, 20)} was not followed to {time:g} {where}, so its {column} value is NaN."
                )
        for caution in observed.cautions():
            warn(caution)
        return table

    def plot_calibration(self, time: Any = None, ax: "Axes | None" = None) -> "Axes":
        """Draw `calibration`: each group's observed value, with its interval, against the predicted one.

        Parameters
        ----------
        time : float, optional
            As for `calibration`.
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default in a new figure.

        Returns
        -------
        matplotlib.axes.Axes
        """
        from partdsa_py._trust.plots import plot_calibration

        return plot_calibration(self.calibration(time), self._findings, ax)

    def _show_calibration_at(self, time: float) -> None:
        """Print and report the calibration at this time, in place of the default."""
        self._default_time = float(self.calibration(time)["time"].iloc[0])

    def _tables(self) -> dict[str, pd.DataFrame]:
        """Give what is printed, as numbers."""
        tables = {"scores": self.table, "groups": self.groups}
        return tables if self._default_time is None else tables | {"calibration": self.calibration()}

    def _calibration_sections(self) -> list[Section]:
        if self._default_time is None:
            return []
        table = self._calibration.table(self._default_time)

        def draw(ax: "Axes") -> "Axes":
            from partdsa_py._trust.plots import plot_calibration

            return plot_calibration(table, self._findings, ax)

        text = (
            f"{curve_at(self._findings, self._default_time)}: what the model predicted for these patients, and what "
            "happened to them. If the model is well calibrated, the two are close."
        )
        if table[["predicted", "observed"]].isna().any(axis=None):
            text += " A blank means that the group has no patients, or was not followed so long."
        return [Section("Calibration", text, calibration_in_words(table), draw)]

    def _sentences_on_scores(self, where: str) -> list[str]:
        names = " and ".join(
            SCORES_IN_A_PAPER[name] for name in self._with_limits.index if name in SCORES_IN_A_PAPER
        )
        sentences = [
            f"Performance {where} was measured by {names}, with 95% confidence intervals by the infinitesimal "
            "jackknife."
        ]
        calibration = "Calibration was assessed by comparing each group's predicted and observed outcome."
        return sentences + [calibration] * (self._default_time is not None)


class Evaluation(ScoredGroups):
    """How the groups fare on independent data. `Results.evaluate` makes this.

    The groups keep their numbers from training, whatever their order in these data.
    """

    def __init__(
        self,
        findings: Findings,
        predicted: Predicted,
        other: Predicted | None,
        in_days: bool,
        was_fitted: bool,
    ) -> None:
        predicted = predicted.on_terms_of(findings.estimates)
        estimates = findings.estimates.like(predicted.outcome, predicted.weights, predicted.group_of_row)
        calibration = Calibration.of(predicted, predicted.group_of_row, estimates, estimates)
        super().__init__(findings, predicted, calibration, in_days)
        self._scores |= estimates.tests()
        self._was_fitted = was_fitted
        self._differences = None if other is None else predicted.differences(other.on_terms_of(estimates))

    @property
    def table(self) -> pd.DataFrame:
        """By score: its ``value``, and its 95% limits ``lower`` and ``upper``."""
        return self._with_limits.reindex([*self._scores]).assign(value=self._scores)

    @property
    def differences(self) -> pd.DataFrame:
        """By score, this model's ``value`` and that of the one it was evaluated ``against``, on the same rows.

        The ``difference`` is this model's less the other's, with paired 95% limits ``lower`` and ``upper`` and a
        two-sided ``p``. Both skills are against this model's training rows as one group.
        """
        if self._differences is None:
            raise AttributeError(
                "differences needs another model: call evaluate(data, against=other_results)."
            )
        return self._differences.copy()

    @property
    def logrank_p(self) -> float:
        """For a censored outcome, the log-rank test that all groups share one curve; NaN for one group."""
        return self._score("logrank_p")

    @cached_property
    def _is_training(self) -> bool:
        """Whether these are known to be the fitted rows, or give the model's very estimates, as only those would."""
        return self._was_fitted or self._findings.estimates.table().equals(self._calibration.fits[0].table())

    def _sections(self) -> list[Section]:
        where = "the fitted patients" if self._is_training else "independent data"
        text = (
            _NOT_INDEPENDENT
            if self._is_training
            else (
                "These patients were put into the groups by rules that were found on other data. The intervals and "
                "tests are valid if no patient is in both."
            )
        )
        text = " ".join([text, *meanings(self._scores)])
        tests = self._findings.estimates.test_titles
        sections = [Section(f"Scores on {where}", text, scores_in_words({"Value": self.table}, tests))]
        if self._differences is not None:
            text = (
                "Both models were scored on the same patients. A difference is this model's score less the other's. "
                "If its interval includes 0, these data do not show which model is better."
            )
            sections.append(Section("Against the other model", text, differences_in_words(self._differences)))
        notes = " ".join(estimate_notes(self._findings))
        groups = Section(f"Groups on {where}", notes, groups_table(self._findings), self.plot)
        return [*sections, groups, *self._calibration_sections()]

    def _sentences(self) -> list[str]:
        size = number(self._calibration.mixture.sum())
        paired = "The groups were compared with another model by paired differences on the same patients."
        return self._sentences_on_scores(
            "in the fitted patients" if self._is_training else f"in {size} independent patients"
        ) + [paired] * (self._differences is not None)


def predicted_by(findings: Findings, outcome: Outcome, weights: Floats, group_of_row: Integers) -> Predicted:
    """Prepare to score one fit's groups on other rows."""
    if not weights.any():
        raise ValueError("There are no rows to evaluate: none has an outcome and a positive weight.")
    return Predicted(outcome, weights, [findings.estimates], np.zeros(len(weights), np.intp), group_of_row)
