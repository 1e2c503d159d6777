"""Follow-up times that end in the event or are censored."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd

from partdsa_py._arrays import Flags, Floats, Integers
from partdsa_py._data.messages import listing, name_rows
from partdsa_py._data.outcome_coding import RawOutcome, not_as_fitted, refuse_extreme, rows_kept
from partdsa_py._data.outcomes import GroupValues, Outcome, OutcomeCoding
from partdsa_py._data.surv import Surv
from partdsa_py._data.words import Words
from partdsa_py._estimates.curves import Curve, life_tables
from partdsa_py._estimates.risk_sets import RiskSets, Timeline
from partdsa_py._losses.loss import Loss
from partdsa_py._losses.options import LossChoice
from partdsa_py._outcomes.censored.estimates import SurvivalEstimates
from partdsa_py._outcomes.censored.exposure import deviance_response
from partdsa_py._outcomes.censored.family import Hazards
from partdsa_py._outcomes.censored.losses import LOSSES
from partdsa_py._outcomes.censored.scores import SurvivalScorer
from partdsa_py._outcomes.censored.time_grid import GroupCurves, TimeGrid
from partdsa_py._outcomes.censored.times import choose_horizon
from partdsa_py._search.response import Response


@dataclass(frozen=True)
class SurvivalOutcome(Outcome):
    """Follow-up times, and whether each ended in the event."""

    time: Floats
    event: Flags

    name = "survival"
    description = "a censored outcome"
    spelling = "as Surv(time, status)"
    losses: ClassVar[Mapping[str, LossChoice]] = LOSSES
    tree_losses: ClassVar[Mapping[str, str]] = {"ipcw": "CART_IPCW", "deviance": "L&C_NLL"}
    boosting_losses: ClassVar[tuple[str, ...]] = ("ipcw",)
    forest_loss = "deviance"
    estimates: ClassVar[type[SurvivalEstimates]] = SurvivalEstimates
    averaging: ClassVar[type[TimeGrid]] = TimeGrid
    skill = "brier_skill"
    statistic = "concordance"
    printed: ClassVar[tuple[str, ...]] = ("label", "predict_median")
    printed_at_times = "survival"
    deepest_brier_drop = 0.75
    """The default Brier times stop where the curve has fallen this far: few are followed after that."""

    @classmethod
    def reads(cls, raw: RawOutcome) -> bool:
        """Take a plain Surv."""
        return isinstance(raw, Surv) and raw.entry is None and raw.cause is None

    @classmethod
    def learn_coding(cls, raw: Surv) -> OutcomeCoding:
        """Note which status is the event."""
        value = "is true" if raw._is_boolean else f"= {raw._event_value}"
        return OutcomeCoding(cls.name, raw._event_value, f"{raw._status_name} {value}", raw._in_days)

    @classmethod
    def coded(cls, raw: Surv, coding: OutcomeCoding, index: pd.Index) -> tuple[Self, Flags | None]:
        """Check and code the rows that have a time and a status."""
        if not cls.reads(raw):
            raise not_as_fitted("Surv(time, status)")
        check_times(raw.time, raw._time_name, index)
        event = events_of(raw, coding)
        kept = rows_kept(np.isnan(raw.time + raw.status), "a missing time or status", index)
        return (cls(raw.time.copy(), event) if kept is None else cls(raw.time[kept], event[kept])), kept

    def check_trainable(self, case_weights: Floats, coding: OutcomeCoding) -> None:
        """Refuse rows without an event."""
        if not case_weights[self.event].any():
            among = " among the rows with a positive weight" if self.event.any() else ""
            raise ValueError(
                f"There are no events{among}. A row counts as an event where {coding.event_text}: the status "
                "must be 0/1, 1/2 or False/True, with the second value for the event."
            )

    def facts(self, present: Flags) -> list[tuple[str, str]]:
        """Count the events."""
        events = self.event[present]
        return [("Events", f"{events.sum():,} ({1 - events.mean():.1%} of the rows are censored)")]

    def events_by_name(self, words: Words) -> dict[str, Flags]:
        """Flag the events."""
        return {"n (%)": self.event}

    def median_follow_up(self, weights: Floats) -> float:
        """Give the median by reverse Kaplan–Meier."""
        return self.curve(weights).median_follow_up

    def take(self, rows: Integers) -> Self:
        """Give the outcome of these rows."""
        return replace(self, time=self.time[rows], event=self.event[rows])

    @property
    def strata(self) -> np.ndarray:
        """The status."""
        return self.event

    @property
    def sort_keys(self) -> tuple[np.ndarray, ...]:
        """The time and the status."""
        return self.time, self.event

    @cached_property
    def timeline(self) -> Timeline:
        """The times, sorted once for every loss, curve and resample."""
        return Timeline.of(self.time)

    @property
    def followed(self) -> "SurvivalOutcome":
        """The outcome whose censorings are the end of follow-up, and nothing else."""
        return self

    def horizon(self, option: Any, marginal: Curve) -> float | None:
        """Turn the option into a time, or None for no limit."""
        return choose_horizon(option, marginal.followed)

    def risk_sets(self, case_weights: Floats) -> RiskSets:
        """Say who is at risk when."""
        return RiskSets(self.timeline.times, self.timeline.position, self.event)

    def curve(self, weights: Floats) -> Curve:
        """Tabulate all rows as one group."""
        return Curve.of(self.risk_sets(weights), weights)

    def group_curves(self, weights: Floats, group_of_row: Integers, n_groups: int) -> tuple[Curve, ...]:
        """Tabulate every group."""
        ways_out = self.event, ~self.event
        tables = life_tables(self.time, self.timeline.order, ways_out, weights, group_of_row, n_groups)
        return tuple(Curve(*table) for table in tables)

    def alive_after(self, times: Floats) -> Flags:
        """Tell who is known to outlive each time, as rows × times. A row censored exactly then does."""
        return np.where(self.event, self.time, np.nextafter(self.time, np.inf))[:, None] > times

    def tree_response(self, loss: Loss) -> Response:
        """Give the loss's response, but for the deviance rpart's own."""
        return deviance_response(self, loss.case_weights) if loss.name == "deviance" else loss.response(None)

    def estimate(
        self, weights: Floats, group_of_row: Integers, n_groups: int, loss: Loss
    ) -> SurvivalEstimates:
        """Give each group's curve, and restrict its mean to the loss's horizon."""
        limit = float(self.time[weights > 0].max()) if loss.horizon is None else loss.horizon
        return self.estimates_of(self.group_curves(weights, group_of_row, n_groups), limit)

    def estimates_of(self, curves: tuple[Curve, ...], limit: float) -> SurvivalEstimates:
        """Hold some groups' life tables."""
        return self.estimates(curves, limit)

    def averaged(self, case_weights: Floats, loss: Loss) -> tuple[TimeGrid, GroupValues]:
        """Hold each group's curve at a few shared times."""
        grid = TimeGrid.fit(self, case_weights, loss.horizon)
        return grid, GroupCurves(self, grid)

    def family(self, weights: Floats) -> Hazards:
        """Give proportional hazards on this kind's risk sets."""
        return Hazards(self.risk_sets(weights), weights, "Cox model")

    def scorer(self, weights: Floats) -> SurvivalScorer:
        """Prepare concordance and the Brier skill."""
        return SurvivalScorer(self, weights)


def check_times(time: Floats, name: str, index: pd.Index) -> None:
    """Refuse what cannot be a time."""
    wrong = (time < 0) | (time == np.inf)
    if wrong.any():
        raise ValueError(
            f"Times must not be negative or infinite, but {name!r} is {listing(time[wrong], 3)} "
            f"in {name_rows(index[wrong])}. Pass the times themselves rather than their logs."
        )
    refuse_extreme(time, f"The times in {name!r}")


def events_of(surv: Surv, coding: OutcomeCoding) -> Flags:
    """Flag the events, refusing a status that is not coded as in training."""
    status = surv.status
    event_value = 1 if surv._is_boolean else coding.event_value
    foreign = 2 if event_value == 1 else 0
    if surv._event_value > event_value or (foreign == 0 and (status == 0).any()):
        raise ValueError(
            f"The status {surv._status_name!r} has the value {foreign}, but the model was fitted with "
            f"{event_value - 1} for censored and {event_value} for the event. Code it in the same way."
        )
    return status == event_value
