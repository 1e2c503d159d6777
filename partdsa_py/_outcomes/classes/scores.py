"""How well classes are predicted."""

import numpy as np

from partdsa_py._arrays import Floats, Integers
from partdsa_py._estimates.scores import (
    Forecasts,
    Scorer,
    mean_influence,
    ratio,
    skill_influence,
    weighted_mean,
)
from partdsa_py._outcomes.classes.estimates import ClassEstimates


def class_scores(codes: Integers, weights: Floats, shares: Floats, reference: Floats) -> dict[str, float]:
    """Score rows × classes. `brier_skill` is against `reference`, the training shares, for all or per row."""
    brier, one_group = (weighted_mean(_squared_errors(codes, p), weights) for p in (shares, reference))
    accuracy = weighted_mean(_hits(codes, shares), weights)
    return {"accuracy": np.nan if np.isnan(brier) else accuracy, "brier_skill": 1 - ratio(brier, one_group)}


def _squared_errors(codes: Integers, shares: Floats) -> Floats:
    return (((codes[:, None] == np.arange(shares.shape[-1])) - shares) ** 2).sum(axis=1)


def _hits(codes: Integers, shares: Floats) -> Floats:
    return (shares.round(12).argmax(axis=1) == codes).astype(float)


class ClassScorer(Scorer):
    """The accuracy and the Brier skill."""

    def _forecast(self, trained: ClassEstimates) -> tuple[Floats, Floats]:
        return trained.shares, trained.counts.sum(axis=0) / trained.counts.sum()

    def _scores(self, forecasts: Forecasts, fit_of_row: Integers, place_of_row: Integers) -> dict[str, float]:
        predicted, reference = forecasts.of_groups[place_of_row], forecasts.references[fit_of_row]
        return class_scores(self.outcome.codes, self.weights, predicted, reference)

    def _influences(
        self, forecasts: Forecasts, fit_of_row: Integers, place_of_row: Integers
    ) -> dict[str, Floats]:
        codes, predicted = self.outcome.codes, forecasts.of_groups[place_of_row]
        errors, of_reference = (
            _squared_errors(codes, p) for p in (predicted, forecasts.references[fit_of_row])
        )
        return {
            "accuracy": mean_influence(_hits(codes, predicted), self.weights),
            "brier_skill": skill_influence(errors, of_reference, self.weights),
        }
