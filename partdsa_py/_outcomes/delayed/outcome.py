"""Right-censored times of rows that are at risk only from their entry on."""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd

from partdsa_py._arrays import Flags, Floats, Integers
from partdsa_py._data.messages import name_rows
from partdsa_py._data.outcome_coding import RawOutcome, not_as_fitted, rows_kept
from partdsa_py._data.outcomes import GroupValues, OutcomeCoding
from partdsa_py._data.surv import Surv
from partdsa_py._display.text import number
from partdsa_py._estimates.curves import Curve, life_tables
from partdsa_py._estimates.risk_sets import Timeline
from partdsa_py._estimates.scores import Forecasts
from partdsa_py._losses.loss import Loss
from partdsa_py._outcomes.censored.exposure import deviance_response
from partdsa_py._outcomes.censored.losses import LOSSES
from partdsa_py._outcomes.censored.outcome import SurvivalOutcome, check_times, events_of
from partdsa_py._outcomes.censored.scores import SurvivalScorer
from partdsa_py._outcomes.censored.time_grid import TimeGrid
from partdsa_py._outcomes.delayed.curves import EnteredCurve
from partdsa_py._outcomes.delayed.episodes import refuse_episodes
from partdsa_py._outcomes.delayed.estimates import DelayedEstimates, thin_events
from partdsa_py._outcomes.delayed.forest import DelayedGrid, steadied_curves
from partdsa_py._outcomes.delayed.risk_sets import DelayedSets
from partdsa_py._search.response import Response
from partdsa_py._warn import warn


class DelayedScorer(SurvivalScorer):
    """Concordance alone. The Brier score would need everyone followed from one origin."""

    def forecasts(self, fits: Any) -> Forecasts:
        """Need none."""
        return Forecasts(np.empty(0), np.empty(0, dtype=np.intp), np.empty(0))

    def prediction_scores(
        self, forecasts: Forecasts, fit_of_row: Integers, group_of_row: Integers
    ) -> dict[str, float]:
        """Give none."""
        return {}

    def prediction_influences(
        self, forecasts: Forecasts, fit_of_row: Integers, group_of_row: Integers
    ) -> dict[str, Floats]:
        """Give none."""
        return {}


@dataclass(frozen=True)
class DelayedOutcome(SurvivalOutcome):
    """Each row is at risk after its `entry`, up to and at its `time`."""

    entry: Floats

    name = "delayed"
    description = "an outcome with delayed entry"
    spelling = "as Surv(entry, exit, status)"
    left_out_for = "a missing outcome or no time at risk"
    losses: ClassVar = {"deviance": LOSSES["deviance"]}
    why_fewer_losses = (
        "weights for censoring do not make up for the patients who had the event before they could enter"
    )
    tree_losses: ClassVar = {"deviance": "L&C_NLL"}
    boosting_losses = ()
    not_boosted = "has delayed entry. Use PartDSAForest"
    estimates = DelayedEstimates
    averaging = DelayedGrid
    skill = "concordance"

    @classmethod
    def reads(cls, raw: RawOutcome) -> bool:
        """Take a Surv with entry times."""
        return isinstance(raw, Surv) and raw.entry is not None

    @classmethod
    def learn_coding(cls, raw: Surv) -> OutcomeCoding:
        """Note which status is the event, and what the entry is."""
        coding = super().learn_coding(raw)
        return coding._replace(event_text=f"{coding.event_text}, at risk after {raw._entry_name}")

    @classmethod
    def coded(cls, raw: Surv, coding: OutcomeCoding, index: pd.Index) -> tuple[Self, Flags | None]:
        """Check and code the rows that have an outcome and some time at risk."""
        if not cls.reads(raw) or raw.entry is None:
            raise not_as_fitted("Surv(entry, exit, status)")
        entry, time = raw.entry, raw.time
        check_times(entry, raw._entry_name, index)
        check_times(time, raw._time_name, index)
        event, missing = events_of(raw, coding), np.isnan(entry + time + raw.status)
        rows_kept(missing, "a missing entry, exit or status", index)
        never = (time <= entry) & ~missing
        kept = ~(missing | never)
        if not kept.any():
            raise ValueError(
                f"{raw._time_name!r} is never after {raw._entry_name!r}. The order is Surv(entry, exit, status)."
            )
        if never.any():
            warn(
                f"Left out {name_rows(index[never])} in which {raw._time_name!r} is not after {raw._entry_name!r}, "
                "so that they are never at risk. Both must count from the same origin."
            )
        outcome = cls(time[kept], event[kept], entry[kept])
        refuse_episodes(outcome.entry, outcome.time, outcome.event, index[kept])
        return outcome, None if kept.all() else kept

    def median_follow_up(self, weights: Floats) -> float:
        """Count each row's follow-up from its own entry."""
        return Curve.fit(self.time - self.entry, self.event, weights).median_follow_up

    def take(self, rows: Integers) -> Self:
        """Give the outcome of these rows."""
        return replace(super().take(rows), entry=self.entry[rows])

    @property
    def sort_keys(self) -> tuple[np.ndarray, ...]:
        """The entry, the exit and the status."""
        return *super().sort_keys, self.entry

    @cached_property
    def _entries(self) -> Timeline:
        return Timeline.of(self.entry)

    @cached_property
    def _sets(self) -> DelayedSets:
        _, times, position = self.timeline
        first = times.searchsorted(self._entries.times, side="right")[self._entries.position]
        return DelayedSets(times, position, self.event, first)

    def risk_sets(self, case_weights: Floats) -> DelayedSets:
        """Say who has entered and not left at each time."""
        return self._sets

    def curve(self, weights: Floats) -> EnteredCurve:
        """Tabulate all rows as one group."""
        return self.group_curves(weights, np.zeros(len(weights), dtype=np.uint8), 1)[0]

    def group_curves(
        self, weights: Floats, group_of_row: Integers, n_groups: int
    ) -> tuple[EnteredCurve, ...]:
        """Tabulate every group."""
        everyone = [np.ones(len(weights), dtype=bool)]
        entries = life_tables(self.entry, self._entries.order, everyone, weights, group_of_row, n_groups)
        exits = super().group_curves(weights, group_of_row, n_groups)
        return tuple(
            EnteredCurve(c.time, c.events, c.censored, *table)
            for c, table in zip(exits, entries, strict=True)
        )

    def horizon(self, option: Any, marginal: Curve) -> float | None:
        """Take "auto" as the time that 5% of the exits exceed: there is no censoring curve to consult."""
        return super().horizon("paper" if isinstance(option, str) and option == "auto" else option, marginal)

    def tree_response(self, loss: Loss) -> Response:
        """Give rpart's deviance, without the time before entry."""
        return deviance_response(SurvivalOutcome(self.time, self.event), loss.case_weights, self.entry)

    def averaged(self, case_weights: Floats, loss: Loss) -> tuple[TimeGrid, GroupValues]:
        """Hold each group's curve at a few shared times. Between those it follows the curve of all rows."""
        overall = self.curve(case_weights)
        if len(thin := thin_events(overall)):
            last = number(overall.time[thin[-1]])
            problem = f"Up to {last}, events among the first few to enter lower every curve of the forest"
            remedy = f"Write pmax(entry, time) as the entry, with a time after {last}."
            if overall.survival[thin[-1]] == 0:
                raise ValueError(f"{problem} to 0. {remedy}")
            warn(f"{problem}. {remedy}")
        grid = DelayedGrid.fit(self, case_weights, loss.horizon)
        return grid, partial(steadied_curves, self._sets, grid.times)

    def scorer(self, weights: Floats) -> DelayedScorer:
        """Prepare concordance among the rows that are at risk together."""
        return DelayedScorer(self, weights)
