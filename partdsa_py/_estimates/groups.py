"""What is reported and predicted for the groups of a partition, whatever the outcome."""

from typing import Any, Protocol

from partdsa_py._arrays import Floats, Integers
from partdsa_py._data.outcomes import ClassOutcome, NumericOutcome, Outcome, SurvivalOutcome
from partdsa_py._estimates.curves import group_curves
from partdsa_py._estimates.saved import entry, require
from partdsa_py._estimates.survival import SurvivalEstimates
from partdsa_py._estimates.uncensored import ClassEstimates, NumericEstimates, Statistic

Estimates = SurvivalEstimates | NumericEstimates | ClassEstimates

_KINDS: dict[str, type[Estimates]] = {
    "survival": SurvivalEstimates,
    "numeric": NumericEstimates,
    "class": ClassEstimates,
}


class _Loss(Protocol):
    """All that the estimates need to know of a loss."""

    @property
    def name(self) -> str: ...

    @property
    def horizon(self) -> float | None: ...


def estimate(
    outcome: Outcome, case_weights: Floats, group_of_row: Integers, n_groups: int, loss: _Loss
) -> Estimates:
    """Estimate the groups, labelled from 0. A row of case weight 0 is absent, and a group may be empty."""
    if isinstance(outcome, SurvivalOutcome):
        limit = float(outcome.time[case_weights > 0].max()) if loss.horizon is None else loss.horizon
        return SurvivalEstimates(group_curves(outcome, case_weights, group_of_row, n_groups), limit)
    if isinstance(outcome, NumericOutcome):
        statistic: Statistic = "median" if loss.name == "l1" else "mean"
        return NumericEstimates.fit(outcome, case_weights, group_of_row, n_groups, statistic)
    return ClassEstimates.fit(outcome, case_weights, group_of_row, n_groups)


def estimate_like(
    trained: Estimates, outcome: Outcome, case_weights: Floats, group_of_row: Integers
) -> Estimates:
    """Estimate the same groups in the same way on other rows, without the loss, which is not saved."""
    if isinstance(trained, SurvivalEstimates):
        assert isinstance(outcome, SurvivalOutcome)
        curves = group_curves(outcome, case_weights, group_of_row, len(trained.curves))
        return SurvivalEstimates(curves, trained.limit)
    if isinstance(trained, NumericEstimates):
        assert isinstance(outcome, NumericOutcome)
        return NumericEstimates.fit(
            outcome, case_weights, group_of_row, len(trained.sizes), trained.statistic
        )
    assert isinstance(outcome, ClassOutcome)
    return ClassEstimates.fit(outcome, case_weights, group_of_row, len(trained.counts))


def estimates_from_dict(saved: Any) -> Estimates:
    """Read what `to_dict` gave, raising ValueError if it is damaged."""
    kind = entry(saved, "kind")
    require(isinstance(kind, str) and kind in _KINDS, "kind", "one of " + ", ".join(_KINDS))
    return _KINDS[kind].from_dict(saved)
