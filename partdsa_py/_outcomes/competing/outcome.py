"""Follow-up times that end in the cause of interest, in a competing event, or in censoring."""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd

from partdsa_py._arrays import Flags, Floats, Integers
from partdsa_py._data.messages import listing
from partdsa_py._data.outcome_coding import RawOutcome, not_as_fitted, rows_kept
from partdsa_py._data.outcomes import GroupValues, OutcomeCoding
from partdsa_py._data.surv import Surv
from partdsa_py._data.values import label, match_levels, recode
from partdsa_py._data.words import Words
from partdsa_py._estimates.curves import life_tables
from partdsa_py._estimates.risk_sets import Timeline
from partdsa_py._losses.loss import Loss
from partdsa_py._outcomes.censored.family import Hazards
from partdsa_py._outcomes.censored.losses import LOSSES
from partdsa_py._outcomes.censored.outcome import SurvivalOutcome, check_times
from partdsa_py._outcomes.censored.time_grid import DECIMALS, TimeGrid
from partdsa_py._outcomes.competing.curves import IncidenceCurve
from partdsa_py._outcomes.competing.estimates import IncidenceEstimates, no_survival, position_of_cause
from partdsa_py._outcomes.competing.risk_sets import FineGraySets
from partdsa_py._search.response import Response
from partdsa_py._warn import warn

_CENSORED, _CAUSE = 0, 1


@dataclass(frozen=True, eq=False)
class IncidenceGrid(TimeGrid):
    """A forest's groups hold one minus the incidence of the cause of interest."""

    def survival_grid(self, member: str) -> Self:
        """Refuse."""
        raise no_survival(member)

    def incidence_grid(self, member: str, cause: Any) -> Self:
        """Give what reads the values, refusing any other cause."""
        causes = self.overall.causes  # type: ignore[attr-defined]
        if position_of_cause(cause, causes):
            raise ValueError(
                f"A forest holds only the incidence of its own cause, {listing(causes[:1])}. "
                f"Fit another with cause={cause!r}."
            )
        return self


@dataclass(frozen=True)
class CompetingOutcome(SurvivalOutcome):
    """Follow-up times with the `state` in which each ended. `event` flags the cause of interest."""

    state: Integers
    """0 for censored, or else 1 + the position in `causes`."""
    causes: tuple[Any, ...]

    name = "competing"
    description = "an outcome with competing risks"
    spelling = "as Surv(time, status, cause=…)"
    losses: ClassVar = {
        "brier": LOSSES["brier"]._replace(title="Brier score of the cumulative incidence"),
        "deviance": LOSSES["deviance"]._replace(title="deviance on Fine and Gray's risk sets"),
    }
    why_fewer_losses = "a row with a competing event has no time to the cause"
    tree_losses: ClassVar = {"brier": "CART_Brier", "deviance": "CART_FineGray"}
    boosting_losses = ()
    not_boosted = "has competing risks. Use PartDSAForest"
    estimates = IncidenceEstimates
    averaging = IncidenceGrid
    printed = ("label", "predict")
    printed_at_times = "incidence"
    deepest_brier_drop = 1.0

    @classmethod
    def reads(cls, raw: RawOutcome) -> bool:
        """Take a Surv with a cause."""
        return isinstance(raw, Surv) and raw.cause is not None

    @classmethod
    def learn_coding(cls, raw: Surv) -> OutcomeCoding:
        """Note the states: the censored one, the cause, and those that compete."""
        name, (censored, cause, *others) = raw._status_name, raw._states
        if not (raw.status == _CAUSE).any():
            found = [state for code, state in enumerate(raw._states) if (raw.status == code).any()]
            raise ValueError(f"No row has cause={cause!r}: the status {name!r} has {listing(found, 20)}.")
        if others and not (raw.status == _CENSORED).any():
            warn(
                f"No row counts as censored, for {name!r} is never {censored!r}: {listing(others, 20)} all count as "
                "competing events. If one of them marks censoring, name it with censored= in Surv."
            )
        text = f"{name} = {label(cause)}; competing: {', '.join(map(label, others)) or 'none'}"
        return OutcomeCoding(
            cls.name, _CAUSE, f"{text}; censored: {label(censored)}", raw._in_days, raw._states
        )

    @classmethod
    def coded(cls, raw: Surv, coding: OutcomeCoding, index: pd.Index) -> tuple[Self, Flags | None]:
        """Code the states as training did. A competing cause that training never saw gets the next code."""
        if not cls.reads(raw):
            raise not_as_fitted(f"Surv(time, status, cause={coding.classes[_CAUSE]!r})")
        check_times(raw.time, raw._time_name, index)
        codes = match_levels(raw._states, [*map(label, coding.classes)])
        if codes[:2] != [_CENSORED, _CAUSE]:
            raise not_as_fitted("Surv(time, status, cause={1!r}, censored={0!r})".format(*coding.classes))
        unseen = [state for state, code in zip(raw._states, codes, strict=True) if code < 0]
        if unseen:
            warn(
                f"{raw._status_name!r} has {listing(unseen)}, which training never saw. They count as competing."
            )
        states = (*coding.classes, *unseen)
        kept = rows_kept(np.isnan(raw.time + raw.status), "a missing time or status", index)
        rows = slice(None) if kept is None else kept
        state = recode(raw.status[rows].astype(np.intp), match_levels(raw._states, [*map(label, states)]))
        return cls(raw.time[rows].copy(), state == _CAUSE, state.astype(np.int8), states[1:]), kept

    @classmethod
    def is_coding(cls, coding: OutcomeCoding) -> bool:
        """Ask for the censored state and the cause."""
        return coding.event_value == _CAUSE and len(coding.classes) >= 2

    def check_trainable(self, case_weights: Floats, coding: OutcomeCoding) -> None:
        """Refuse rows of which none has the cause."""
        if not case_weights[self.event].any():
            raise ValueError(
                f"No row with a time and a positive weight has the cause, {listing(self.causes[:1])}."
            )

    def facts(self, present: Flags) -> list[tuple[str, str]]:
        """Count the events of each kind."""
        censored, events, competing = np.bincount(self.state[present].clip(max=2), minlength=3)
        share = censored / present.sum()
        return [("Events", f"{events:,}, and {competing:,} competing ({share:.1%} of the rows are censored)")]

    def events_by_name(self, words: Words) -> dict[str, Flags]:
        """Flag the events of each cause."""
        return dict(zip(words.names_of_causes(self.causes), self._ways_out[1:], strict=True))

    def take(self, rows: Integers) -> Self:
        """Give the outcome of these rows."""
        return replace(super().take(rows), state=self.state[rows])

    @property
    def strata(self) -> np.ndarray:
        """The state."""
        return self.state

    @property
    def sort_keys(self) -> tuple[np.ndarray, ...]:
        """The time and the state."""
        return self.time, self.state

    @cached_property
    def followed(self) -> SurvivalOutcome:
        """The outcome in which any cause is the event."""
        return SurvivalOutcome(self.time, self.state != _CENSORED)

    @cached_property
    def timeline(self) -> Timeline:
        """The times, sorted once."""
        return self.followed.timeline

    def alive_after(self, times: Floats) -> Flags:
        """Tell who is known not to have had the cause by each time, as rows × times."""
        return super().alive_after(times) | (self.state > _CAUSE)[:, None]

    def risk_sets(self, case_weights: Floats) -> FineGraySets:
        """Give Fine and Gray's risk sets, with the censoring curve of the rows that have weight."""
        _, times, position = self.timeline
        followed = self.followed.curve(case_weights)
        uncensored = followed.uncensored_at(times) if len(followed.time) else np.ones(len(times))
        return FineGraySets(times, position, self.event, self.state > _CAUSE, uncensored)

    def curve(self, weights: Floats) -> IncidenceCurve:
        """Tabulate all rows as one group."""
        sets = self.followed.risk_sets(weights)
        columns = [sets.leaving(weights * way) for way in self._ways_out]
        occupied = slice(None) if weights.all() else sets.leaving(weights) > 0
        return IncidenceCurve.from_columns(*(column[occupied] for column in (sets.times, *columns)))

    def group_curves(
        self, weights: Floats, group_of_row: Integers, n_groups: int
    ) -> tuple[IncidenceCurve, ...]:
        """Tabulate every group."""
        tables = life_tables(self.time, self.timeline.order, self._ways_out, weights, group_of_row, n_groups)
        return tuple(IncidenceCurve.from_columns(*table) for table in tables)

    @property
    def _ways_out(self) -> list[Flags]:
        return [self.state == code for code in range(1 + len(self.causes))]

    def tree_response(self, loss: Loss) -> Response:
        """Give the loss's response: rpart has none for competing risks."""
        return loss.response(None)

    def family(self, weights: Floats) -> Hazards:
        """Give proportional subdistribution hazards."""
        return Hazards(self.risk_sets(weights), weights, "Fine–Gray model")

    def estimates_of(self, curves: Any, limit: float) -> IncidenceEstimates:
        """Name the causes of some groups' life tables."""
        return IncidenceEstimates(curves, limit, self.causes)

    def averaged(self, case_weights: Floats, loss: Loss) -> tuple[TimeGrid, GroupValues]:
        """Hold each group's curve of the cause at a few shared times."""
        grid = IncidenceGrid.fit(self, case_weights, loss.horizon)
        return grid, partial(self._curves_at, grid.times)

    def _curves_at(self, times: Floats, weights: Floats, group_of_row: Integers, n_groups: int) -> Floats:
        curves = self.group_curves(weights, group_of_row, n_groups)
        return np.array([curve.at(times) for curve in curves]).round(DECIMALS)
