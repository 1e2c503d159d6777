"""What is reported and predicted for the groups of a partition, whatever the outcome."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np
import pandas as pd

from partdsa_py._arrays import Flags, Floats, Integers
from partdsa_py._data.words import Words
from partdsa_py._display.charts import Chart
from partdsa_py._display.text import capitalised
from partdsa_py._estimates.curves import Curve

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Predictor:
    """Something that a public method asks for more than every kind of outcome has."""

    def refusal(self, member: str, needed: str) -> TypeError:
        """Say why the public `member` does not apply."""
        return TypeError(f"{member} needs {needed}, and this model has another kind.")


class Estimates(Predictor, ABC):
    """One kind of outcome's estimates for each group. They hold no covariates, and are saved."""

    caption: ClassVar[str]
    """Of the figure that `draw` makes."""
    test_titles: ClassVar[Mapping[str, str]] = {}
    mean_meaning: ClassVar[str] = ""
    """What a restricted mean is, if the groups have one."""

    @abstractmethod
    def like(self, outcome: Any, weights: Floats, group_of_row: Integers) -> Self:
        """Estimate the same groups in the same way on other rows, without the loss, which is not saved."""

    @abstractmethod
    def predictions(self) -> np.ndarray:
        """Give what each group predicts."""

    @abstractmethod
    def risk_order(self) -> Integers:
        """List the groups from the lowest risk up."""

    @abstractmethod
    def reordered(self, order: Integers) -> Self:
        """List the groups in another order."""

    @abstractmethod
    def table(self) -> pd.DataFrame:
        """Tabulate the estimates, a row per group."""

    @abstractmethod
    def headlines(self, words: Words) -> list[str]:
        """Say in a few words what each group predicts."""

    def tests(self) -> dict[str, float]:
        """Give the p-values of the tests that all groups are alike, by the names of their scores."""
        return {}

    def headings(self, words: Words) -> Mapping[str, str]:
        """For the columns of `table` that need other words than their names."""
        return {}

    def check_words(self, words: Words) -> None:
        """Refuse words that mean nothing for this kind."""
        if words.time_unit:
            raise self.refusal("time_unit=", "a censored outcome")

    def outcome_title(self, name: str, words: Words) -> str:
        """Give the label of the outcome's axis, from the name that it has in the data."""
        return capitalised(words.endpoint) if words.endpoint else name

    def statuses(self, member: str) -> list[str]:
        """List the kinds of event as the data spell them, or refuse the public `member`."""
        raise self.refusal(member, "competing risks, as in Surv(time, status, cause=…)")

    def status_called(self, cause: Any, words: Words) -> Any:
        """Give the status that a user means by `cause`."""
        return cause

    def cautions(self) -> list[str]:
        """Say what makes these estimates misleading. A fit warns of it."""
        return []

    def figures(self, words: Words) -> list[tuple[str, dict[str, Any]]]:
        """List the report's figures of the outcome: a caption, and the options for `draw`."""
        return [(self.caption, {})]

    def notes(self, words: Words) -> list[str]:
        """Explain the table, in sentences to print under it."""
        return []

    def chart(self, words: Words, until: float | None = None) -> Chart | None:
        """Give what `draw` shows as curves over time, if it does. Then `draw` takes their options too."""
        return None

    @abstractmethod
    def draw(self, ax: "Axes | None", names: Sequence[str], outcome_name: str, words: Words) -> "Axes":
        """Draw the outcome of each group."""

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """Give the estimates as JSON values."""

    @classmethod
    @abstractmethod
    def from_dict(cls, saved: dict[str, Any]) -> Self:
        """Check and read what `to_dict` gave."""

    def survival_curves(self, member: str) -> Sequence[Curve]:
        """Give each group's survival curve, or refuse the public `member` that needs them."""
        raise self.refusal(member, "a censored outcome")

    def incidence_curves(self, member: str, cause: Any) -> Sequence[Curve]:
        """Give each group's curve of one minus a cause's incidence, or refuse the public `member`."""
        raise self.refusal(member, "competing risks, as in Surv(time, status, cause=…)")

    def conditional_on(self, start: float) -> Self:
        """Keep only what happens after `start`, or refuse."""
        raise self.refusal("conditional_on", "delayed entry, as in Surv(entry, exit, status)")

    def rows_on_same_terms(self, outcome: Any, weights: Floats) -> tuple[Any, Floats]:
        """Give the outcome and weights of rows to be scored, with any condition that these have been put under."""
        return outcome, weights

    def on_same_terms(self, other: Self) -> Self:
        """Give another fit's estimates with any condition that these have been put under."""
        return other

    def default_times(self, time_name: str) -> Floats:
        """Choose a few round times at which to report the curves, if there are any."""
        return np.empty(0)

    def at_times(self, times: Floats, member: str = "at_times") -> pd.DataFrame:
        """Tabulate what `curve_title` names by group and time, or refuse the public `member`."""
        raise self.refusal(member, "a censored outcome")

    def every_curve_at(self, times: Floats, words: Words) -> list[tuple[str, pd.DataFrame]]:
        """Give the title and the table of `at_times`, and those of the other curves that the kind has."""
        return [(self.curve_title(words), self.at_times(times))]

    def tally(self, words: Words) -> str:
        """Say in a sentence what became of the patients, if they can be counted."""
        return ""

    def curve_title(self, words: Words) -> str:
        """Say what the curves show, such as "Survival"."""
        return ""

    def restricted_means(self, horizon: float | None = None) -> pd.DataFrame:
        """Tabulate the restricted means and their differences, or refuse."""
        raise self.refusal("restricted_means", "a censored outcome")

    def cautions_on_means(self) -> list[str]:
        """Say what makes the restricted means of the groups hard to compare."""
        return []

    def median_follow_up(self) -> float | None:
        """Give the median follow-up of these rows, if their estimates tell it."""
        return None

    def cox_rows(self, outcome: Any, cause_specific: bool) -> tuple[Floats | None, Floats, Flags]:
        """Give the entries, times and events of a Cox model of other rows, or refuse."""
        raise self.refusal("adjusted", "a censored outcome")

    def sentences(self) -> list[str]:
        """Say how the groups were estimated, for the methods of a paper."""
        return []

    def class_shares(self, member: str) -> pd.DataFrame:
        """Give groups × the shares of the classes, or refuse the public `member` that needs them."""
        raise self.refusal(member, "a class outcome")
