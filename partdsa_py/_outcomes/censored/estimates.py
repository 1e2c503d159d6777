"""The estimates of groups with a censored outcome."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np
import pandas as pd

from partdsa_py._arrays import Flags, Floats, Integers
from partdsa_py._data.words import Words
from partdsa_py._display.charts import Chart
from partdsa_py._display.text import capitalised, counted, number
from partdsa_py._estimates.comparisons import hazard_ratios, logrank_p
from partdsa_py._estimates.curves import Cells, Curve
from partdsa_py._estimates.groups import Estimates
from partdsa_py._estimates.prediction import table_by_time
from partdsa_py._estimates.quantiles import quantiles
from partdsa_py._estimates.restricted_means import restricted_means, shared_horizon
from partdsa_py._estimates.round_times import round_times
from partdsa_py._estimates.saved import entry, read_amounts, require
from partdsa_py._estimates.tables import as_counts, group_table, with_interval
from partdsa_py._outcomes.censored.chart import chart_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from partdsa_py._outcomes.censored.outcome import SurvivalOutcome


@dataclass(frozen=True, eq=False)
class SurvivalEstimates(Estimates):
    """Each group's curve, and the `limit` of its restricted mean."""

    curves: tuple[Curve, ...]
    limit: float

    caption = "Kaplan–Meier curves with pointwise 95% bands. Ticks mark censored patients."
    test_titles: ClassVar = {"logrank_p": "Log-rank test"}
    mean_meaning = "the average time without the event"

    def like(self, outcome: "SurvivalOutcome", weights: Floats, group_of_row: Integers) -> Self:
        """Tabulate other rows in the same groups."""
        return replace(self, curves=outcome.group_curves(weights, group_of_row, len(self.curves)))

    def survival_curves(self, member: str) -> Sequence[Curve]:
        """Give each group's survival curve."""
        return self.curves

    @property
    def cells(self) -> Cells:
        """The groups' life tables as weighted rows."""
        return self.curves[0].cells(self.curves)

    def tests(self) -> dict[str, float]:
        """Give the log-rank test."""
        return {"logrank_p": self.logrank_p}

    @cached_property
    def logrank_p(self) -> float:
        """The log-rank test that all groups share one curve; NaN with nothing to compare."""
        return logrank_p(self.cells, len(self.curves))

    @cached_property
    def _hazard_ratios(self) -> Floats:
        return hazard_ratios(self.cells, len(self.curves))

    @cached_property
    def overall(self) -> Curve:
        """The curve of all groups together."""
        return self.curves[0].pooled(self.curves)

    def survival_at(self, times: Floats) -> Floats:
        """Read the curves as groups × times, carrying each flat past its end."""
        return np.array([curve.at(times) for curve in self.curves])

    def default_times(self, time_name: str) -> Floats:
        """Choose round times that at least a tenth of the rows were followed to."""
        overall = self.overall
        if not len(overall.time):
            return np.empty(0)
        (end,) = quantiles(overall.time, overall.followed.events + overall.censored, [0.9])
        return round_times(self._first_time, end, time_name)

    @property
    def _first_time(self) -> float:
        """From when every group is under observation."""
        return 0.0

    def at_times(self, times: Floats, member: str = "at_times") -> pd.DataFrame:
        """Tabulate survival by group and time."""
        return table_by_time(self.curves, times)

    def tally(self, words: Words) -> str:
        """Count the events."""
        events, censored = np.sum(
            [(curve.events.sum(), curve.censored.sum()) for curve in self.curves], axis=0
        )
        return f"The event occurred in {counted(events)}; {counted(censored)} were free of it when last seen."

    def curve_title(self, words: Words) -> str:
        """Say what the curves show. An endpoint such as "death" must not label a curve of survival."""
        if "surviv" in words.endpoint.lower():
            return capitalised(words.endpoint)
        return "Survival" + f" (endpoint: {words.endpoint})" * bool(words.endpoint)

    def restricted_means(self, horizon: float | None = None) -> pd.DataFrame:
        """Tabulate the areas under the curves, by default as far towards `limit` as all are known."""
        return restricted_means(
            self.curves, shared_horizon(self.curves, self.limit) if horizon is None else horizon
        )

    def median_follow_up(self) -> float | None:
        """Give the median follow-up of all groups together."""
        return self.overall.median_follow_up

    def cox_rows(self, outcome: Any, cause_specific: bool) -> tuple[Floats | None, Floats, Flags]:
        """Give the times and events. With one cause, its hazard is the only one."""
        return None, outcome.time, outcome.event

    def sentences(self) -> list[str]:
        """Name the estimators."""
        curves = "Survival was estimated by the Kaplan–Meier method, with log-log 95% confidence intervals."
        ratios = "Hazard ratios against the first group came from a Cox model, with Efron's method for ties."
        return [curves, ratios][: len(self.curves)]

    def predictions(self) -> Floats:
        """Give each group's restricted mean survival time."""
        return np.array([curve.restricted_mean(self.limit) for curve in self.curves])

    def risk_order(self) -> Integers:
        """Put the longest restricted mean first. The whole follow-up settles a tie."""
        lost = self._shares_lost(self.limit)
        if len(set(lost)) == len(lost):
            return np.array(lost).argsort()
        last_time = max((curve.last_time for curve in self.curves if len(curve.time)), default=self.limit)
        return np.lexsort((self._shares_lost(last_time), lost))

    def _shares_lost(self, limit: float) -> list[float]:
        """Give the share of `limit` that each group loses, rounded so that no unit breaks a tie."""
        return [round(1 - curve.restricted_mean(limit) / (limit or 1.0), 12) for curve in self.curves]

    def reordered(self, order: Integers) -> Self:
        """List the groups in another order."""
        return replace(self, curves=tuple(self.curves[group] for group in order))

    def table(self) -> pd.DataFrame:
        """Tabulate events, medians and hazard ratios, with their 95% intervals."""
        medians = np.array([(curve.median, *curve.median_interval) for curve in self.curves])
        return group_table(
            np.array([curve.total for curve in self.curves]),
            {
                "events": as_counts(np.array([curve.events.sum() for curve in self.curves])),
                **with_interval("median", medians),
                **with_interval("hazard_ratio", self._hazard_ratios),
            },
        )

    def headlines(self, words: Words) -> list[str]:
        """Give each group's median in words."""
        medians = (curve.median for curve in self.curves)
        return [
            f"median {'not reached' if median == np.inf else words.duration(number(median, 3))}"
            for median in medians
        ]

    def headings(self, words: Words) -> dict[str, str]:
        """Give the median its unit."""
        return {"median": words.with_time_unit("Median")}

    def check_words(self, words: Words) -> None:
        """Take any words."""

    def outcome_title(self, name: str, words: Words) -> str:
        """Give the label of the time axis."""
        return words.with_time_unit("Time") if words.time_unit else name

    @property
    def _starts(self) -> list[float]:
        """When each curve begins."""
        return [0.0] * len(self.curves)

    def chart(self, words: Words, until: float | None = None) -> Chart:
        """Trace the groups' curves."""
        title = self.curve_title(words) if words.endpoint else "Survival probability"
        return chart_of(self.curves, self._starts, title, until)

    def draw(
        self, ax: "Axes | None", names: Sequence[str], outcome_name: str, words: Words, **options: Any
    ) -> "Axes":
        """Draw the groups' curves. The options are those of `chart` and of `plot_curves`."""
        from partdsa_py._outcomes.censored.figure import plot_curves

        chart = self.chart(
            words, **{name: options.pop(name) for name in ("until", "cause") if name in options}
        )
        return plot_curves(ax, chart, names, outcome_name, **options)

    def to_dict(self) -> dict[str, Any]:
        """Give the life tables as JSON values."""
        curves = [
            {
                "time": curve.time.tolist(),
                "events": curve.events.tolist(),
                "censored": curve.censored.tolist(),
            }
            for curve in self.curves
        ]
        return {"kind": "survival", "limit": float(self.limit), "curves": curves}

    @classmethod
    def from_dict(cls, saved: dict[str, Any]) -> Self:
        """Check and read what `to_dict` gave."""
        curves = entry(saved, "curves")
        require(isinstance(curves, list) and curves, "curves", "a list of life tables")
        return cls(
            tuple(Curve(*read_life_table(table)) for table in curves), float(read_amounts(saved, "limit", ()))
        )


def read_life_table(saved: Any, other_exits: Floats | float = 0.0) -> tuple[Floats, Floats, Floats]:
    """Check and read the times, the events and the censorings."""
    time = read_amounts(saved, "time", (None,))
    events, censored = (read_amounts(saved, name, time.shape) for name in ("events", "censored"))
    require((np.diff(time) > 0).all(), "time", "increasing")
    require((events + censored + other_exits > 0).all(), "events", "positive where nobody is censored")
    return time, events, censored
