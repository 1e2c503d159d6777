"""The estimates of groups with competing risks."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd

from partdsa_py._arrays import Flags, Floats
from partdsa_py._data.messages import listing
from partdsa_py._data.values import NUMBER, is_json_label, label, match_levels
from partdsa_py._data.words import Words
from partdsa_py._display.charts import Chart
from partdsa_py._display.text import counted, in_a_row, number
from partdsa_py._estimates.comparisons import hazard_ratios, robust_score_p
from partdsa_py._estimates.curves import Curve
from partdsa_py._estimates.prediction import table_by_time
from partdsa_py._estimates.saved import entry, read_amounts, require
from partdsa_py._estimates.tables import as_counts, group_table, with_interval
from partdsa_py._outcomes.censored.chart import chart_of
from partdsa_py._outcomes.censored.estimates import SurvivalEstimates, read_life_table
from partdsa_py._outcomes.competing.curves import IncidenceCurve


def no_survival(member: str) -> TypeError:
    """Refuse a public member that would report one minus the incidence as survival."""
    return TypeError(
        f"{member} does not apply to competing risks: those who escape the cause may have had a competing "
        "event. Use predict_incidence, or for groups incidence_at."
    )


def position_of_cause(cause: Any, causes: Sequence[Any]) -> int:
    """Find the cause that a user names; None is the one of interest."""
    (position,) = [0] if cause is None else match_levels([cause], [*map(label, causes)])
    if position < 0:
        raise ValueError(f"cause must be one of {listing(causes, 20)}, not {cause!r}.")
    return position


@dataclass(frozen=True, eq=False)
class IncidenceEstimates(SurvivalEstimates):
    """Each group's life table, with a column for each of the `causes`. The one of interest comes first."""

    curves: tuple[IncidenceCurve, ...]
    causes: tuple[Any, ...]

    test_titles: ClassVar = {"logrank_p": "Robust score test"}
    mean_meaning = "the horizon less the average time lost to the cause of interest"

    def survival_curves(self, member: str) -> Sequence[Curve]:
        """Refuse."""
        raise no_survival(member)

    def incidence_curves(self, member: str, cause: Any) -> Sequence[Curve]:
        """Give each group's curve of one cause."""
        position = position_of_cause(cause, self.causes)
        return [curve.of_cause(position) for curve in self.curves]

    def at_times(self, times: Floats, member: str = "at_times") -> pd.DataFrame:
        """Tabulate the cause's incidence by group and time."""
        return table_by_time(self.curves, times, as_incidence=True)

    def every_curve_at(self, times: Floats, words: Words) -> list[tuple[str, pd.DataFrame]]:
        """Tabulate every cause's incidence by group and time."""
        return [
            (
                f"Incidence of {name}",
                table_by_time(self.incidence_curves("", cause), times, as_incidence=True),
            )
            for cause, name in zip(self.causes, self.cause_names(words), strict=True)
        ]

    def tally(self, words: Words) -> str:
        """Count the first events of each cause."""
        censored, *events = np.sum(
            [[column.sum() for column in curve.columns] for curve in self.curves], axis=0
        )
        counts = [f"{name} in {counted(n)}" for name, n in zip(self.cause_names(words), events, strict=True)]
        return (
            f"The first event was {in_a_row(counts)}; {counted(censored)} had none while they were followed."
        )

    def curve_title(self, words: Words) -> str:
        """Say what the curves show."""
        return f"Incidence of {self.cause_names(words)[0]}"

    def cox_rows(self, outcome: Any, cause_specific: bool) -> tuple[Floats | None, Floats, Flags]:
        """Let the competing events censor, if the user has asked for that."""
        if not cause_specific:
            raise TypeError(
                "With competing risks, adjusted cannot give the subdistribution hazard ratios that groups has: "
                "statsmodels' PHReg has no Fine and Gray model. Pass cause_specific=True for cause-specific "
                "hazard ratios, in which a competing event ends the time at risk."
            )
        return super().cox_rows(outcome, cause_specific)

    def sentences(self) -> list[str]:
        """Name the estimators."""
        curves = (
            "Cumulative incidence was estimated by the Aalen–Johansen method, with the other events as competing "
            "risks and log-log 95% confidence intervals."
        )
        ratios = (
            "Subdistribution hazard ratios against the first group came from Fine and Gray's model, with robust "
            "standard errors."
        )
        return [curves, ratios][: len(self.curves)]

    def statuses(self, member: str) -> list[str]:
        """List the causes."""
        return [*map(label, self.causes)]

    def cause_names(self, words: Words) -> list[str]:
        """Name each cause. The endpoint is the one of interest, and a bare code reads as "event 2"."""
        names = words.names_of_causes(self.causes)
        return [f"event {name}" if NUMBER.fullmatch(name) else name for name in names]

    def status_called(self, cause: Any, words: Words) -> Any:
        """Read a cause's printed name as its status. A status always stands for itself."""
        if not isinstance(cause, str) or match_levels([cause], self.statuses("cause"))[0] >= 0:
            return cause
        return dict(zip(self.cause_names(words), self.causes, strict=True)).get(cause, cause)

    def like(self, outcome: Any, weights: Floats, group_of_row: Any) -> Self:
        """Tabulate other rows in the same groups. They may have further competing causes."""
        return type(self)(
            outcome.group_curves(weights, group_of_row, len(self.curves)), self.limit, outcome.causes
        )

    @cached_property
    def logrank_p(self) -> float:
        """The robust score test of Fine and Gray's model, which stands in for the log-rank test."""
        return robust_score_p(self.cells, len(self.curves))

    @cached_property
    def _hazard_ratios(self) -> Floats:
        return hazard_ratios(self.cells, len(self.curves), robust=True)

    def _at_horizon(self, cause: int) -> Floats:
        """Give groups × [incidence, lower, upper]."""
        limits = np.array(
            [curve.of_cause(cause).with_limits_at(np.array([self.limit]))[0] for curve in self.curves]
        )
        return 1 - limits[:, [0, 2, 1]]

    @property
    def _incidence_columns(self) -> list[str]:
        return ["incidence", *(f"incidence_of_{label(cause)}" for cause in self.causes[1:])]

    def headings(self, words: Words) -> dict[str, str]:
        """Name the causes, and the kind of hazard ratio."""
        names = zip(self._incidence_columns, self.cause_names(words), strict=True)
        horizon = words.duration(number(self.limit))
        incidences = {column: f"Incidence of {cause} by {horizon}" for column, cause in names}
        return {"competing_events": "Competing", "hazard_ratio": "Subdistribution HR", **incidences}

    def table(self) -> pd.DataFrame:
        """Tabulate events, every cause's incidence by the horizon and the hazard ratios, with 95% intervals."""
        columns = {
            "events": as_counts(np.array([curve.events.sum() for curve in self.curves])),
            "competing_events": as_counts(np.array([curve.competing.sum() for curve in self.curves])),
        }
        for cause, name in enumerate(self._incidence_columns):
            columns |= with_interval(name, self._at_horizon(cause))
        sizes = np.array([curve.total for curve in self.curves])
        return group_table(sizes, columns | with_interval("hazard_ratio", self._hazard_ratios))

    def headlines(self, words: Words) -> list[str]:
        """Give each group's incidence of the cause by the horizon."""
        by_horizon = f"by {words.duration(number(self.limit))}"
        return [
            f"incidence {share:.0%} {by_horizon}" if share >= 0 else f"incidence {by_horizon} unknown"
            for share in self._at_horizon(0)[:, 0]
        ]

    def notes(self, words: Words) -> list[str]:
        """Say what the incidences and the hazard ratios are."""
        unknown = (
            " It is blank for a group that was not followed so long."
            * np.isnan(self._at_horizon(0)).any().item()
        )
        horizon = words.duration(number(self.limit))
        notes = [f"Incidence: the share who have had that event by {horizon} (Aalen–Johansen).{unknown}"]
        if len(self.curves) > 1:
            notes.append(
                f"HR: Fine and Gray's subdistribution hazard ratio of {self.cause_names(words)[0]}, with a robust "
                "interval. It compares cumulative incidences; it is not the cause-specific hazard ratio."
            )
        return notes

    def figures(self, words: Words) -> list[tuple[str, dict[str, Any]]]:
        """List a figure for each cause."""
        roles = ["the cause of interest", *["a competing event"] * (len(self.causes) - 1)]
        return [
            (f"Cumulative incidence of {name}, {role}, with pointwise 95% bands.", {"cause": cause})
            for cause, name, role in zip(self.causes, self.cause_names(words), roles, strict=True)
        ]

    def chart(self, words: Words, until: float | None = None, cause: Any = None) -> Chart:
        """Trace the groups' cumulative incidence of one cause."""
        title = f"Cumulative incidence of {self.cause_names(words)[position_of_cause(cause, self.causes)]}"
        return chart_of(
            self.incidence_curves("plot_incidence", cause), self._starts, title, until, rising=True
        )

    def to_dict(self) -> dict[str, Any]:
        """Give the life tables as JSON values."""
        saved = super().to_dict() | {"kind": "competing", "causes": list(self.causes)}
        for table, curve in zip(saved["curves"], self.curves, strict=True):
            table["competing"] = curve.competing.ravel().tolist()
        return saved

    @classmethod
    def from_dict(cls, saved: dict[str, Any]) -> Self:
        """Check and read what `to_dict` gave."""
        causes, tables = entry(saved, "causes"), entry(saved, "curves")
        require(
            isinstance(causes, list) and causes and all(map(is_json_label, causes)),
            "causes",
            "a list of labels",
        )
        require(isinstance(tables, list) and tables, "curves", "a list of life tables")
        curves = tuple(_read_curve(table, len(causes) - 1) for table in tables)
        return cls(curves, float(read_amounts(saved, "limit", ())), tuple(causes))


def _read_curve(saved: Any, n_competing: int) -> IncidenceCurve:
    n_times = len(read_amounts(saved, "time", (None,)))
    competing = read_amounts(saved, "competing", (n_competing * n_times,)).reshape(n_competing, n_times)
    return IncidenceCurve(*read_life_table(saved, competing.sum(axis=0)), competing)
