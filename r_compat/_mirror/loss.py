"""R's losses: the response that the search gets, and the risk of a prediction."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from partdsa_py._for_r import (
    ClassOutcome,
    Floats,
    Integers,
    NumericOutcome,
    Response,
    Rules,
    SurvivalOutcome,
    Variable,
)
from r_compat._mirror.control import Control
from r_compat._mirror.inputs import Sample
from r_compat._mirror.weights import cox_design, cox_weights, km_weights


class _Kind(NamedTuple):
    outcome_class: str
    rules: Rules
    losses: tuple[str, ...]
    """The default comes first."""


_KINDS = {
    SurvivalOutcome: _Kind("survival", "r_survival", ("IPCW", "Brier")),
    NumericOutcome: _Kind("numeric", "r_numeric", ("L2", "L1")),
    ClassOutcome: _Kind("factor", "r_classes", ("entropy", "gini")),
}


class Loss:
    """A loss with its defaults filled in from the training rows."""

    def __init__(self, control: Control, training: Sample, variables: Sequence[Variable]) -> None:
        self.outcome_class, self.rules, losses = _KINDS[type(training.outcome)]
        self.name: str = losses[0] if control.loss_function == "default" else control.loss_function
        if self.name not in losses:
            raise ValueError(
                f"loss.function={self.name!r} does not suit a {self.outcome_class} outcome. "
                f"Choose {losses[0]!r} or {losses[1]!r}."
            )
        self._control, self._variables = control, variables
        self._times: list[float] | None = None
        if self.name == "Brier" and isinstance(training.outcome, SurvivalOutcome):
            self._times = control.brier_vec or [float(np.median(training.outcome.time))]
        self._time_weights = np.ones(len(self._times or [0]))
        if self._times and control.IBS_wt:
            self._time_weights *= control.IBS_wt

    def options(self) -> dict[str, Any]:
        """Describe the loss as the field `options` does."""
        options: dict[str, Any] = {"loss.fx": self.name, "outcome.class": self.outcome_class}
        if self.outcome_class == "survival":
            options["wt.method"] = self._control.wt_method
        if self._times:
            options |= {"brier.vec": self._times, "IBS.wt": self._time_weights.tolist()}
        return options

    def response(self, sample: Sample) -> Response:
        """Give the response of some rows, with censoring weights estimated on them alone."""
        outcome = sample.outcome
        if isinstance(outcome, NumericOutcome):
            return Response(outcome.values[:, None], sample.wt[:, None], np.ones(1))
        if isinstance(outcome, ClassOutcome):
            indicators = np.eye(len(outcome.classes))[outcome.codes]
            a = np.ones(len(outcome.classes))
            return Response(
                indicators, np.ones_like(indicators), a, "squared" if self.name == "gini" else "log"
            )
        assert isinstance(outcome, SurvivalOutcome)
        if self._control.wt_method == "KM":
            weights = km_weights(outcome, self._times)
        else:
            design = cox_design(sample.columns, self._variables, self._control.cox_vec)
            weights = cox_weights(outcome, self._times, design)
        time = outcome.time[:, None]
        return Response(
            time if self._times is None else (time > self._times).astype(float), weights, self._time_weights
        )

    def group_means(self, response: Response, groups: Integers, size: int) -> Floats:
        """Give groups × columns. A group without weight gets the first class, or the last mean that there is."""
        members = groups == np.arange(size)[:, None]
        weights = members @ response.w
        means = members @ (response.w * response.y) / np.where(weights > 0, weights, np.nan)
        if self.outcome_class == "factor":
            return np.nan_to_num(means)
        last = size - 1 - (weights[::-1] > 0).argmax(axis=0)
        return np.where(weights > 0, means, means[last, np.arange(len(last))])

    def predictions(self, means: Floats) -> Floats | Integers:
        """Give what each group predicts: its first commonest class, or its mean at the last time."""
        return means.argmax(axis=1) if self.outcome_class == "factor" else means[:, -1]

    def risks(self, response: Response, means: Sequence[Floats], groups: Sequence[Integers]) -> Floats:
        """Score each size, given its groups' means and each row's group. Without any weight that is NaN."""
        predicted = np.array([mean[group] for mean, group in zip(means, groups, strict=True)])
        if self.outcome_class == "factor":
            return (predicted.argmax(axis=2) != response.y.argmax(axis=1)).mean(axis=1)
        totals = response.w.sum(axis=0)
        if not totals.all():
            return np.full(len(means), np.nan)
        return np.einsum("sik,ik->s", (predicted - response.y) ** 2, response.w * (response.a / totals))
