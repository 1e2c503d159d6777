"""Scoring each training row by the members of a forest that did not draw it."""

from collections.abc import Sequence

import numpy as np

from partdsa_py._arrays import Floats
from partdsa_py._data.outcomes import ClassOutcome, NumericOutcome
from partdsa_py._ensembles.bagging import Bagging
from partdsa_py._ensembles.members import Member
from partdsa_py._ensembles.unseen import Unseen
from partdsa_py._estimates.scores import BrierScore, class_scores, concordance, numeric_scores
from partdsa_py._trust.scoring import skill_name


class OutOfBag(Unseen):
    """`weights` are the case weights, but 0 for a row that every member drew."""

    def __init__(self, bagging: Bagging, members: Sequence[Member]) -> None:
        super().__init__(bagging.dataset, members, [*map(bagging.out_of_bag, range(len(members)))])
        self.outcome = bagging.dataset.outcome
        self._grid = bagging.grid
        self._counts = np.sum(self._unseen, axis=0)
        self.weights = bagging.dataset.case_weights * (self._counts > 0)

    def scores(self) -> dict[str, float]:
        """Score the rows that some member left out. Skill is against all training rows as one group."""
        return self._score(self._total)

    def _skill(self, total: Floats) -> float:
        return self._score(total)[skill_name(self.outcome)]

    def _score(self, total: Floats) -> dict[str, float]:
        outcome, case_weights = self.outcome, self._dataset.case_weights
        predicted = total / self._counts.clip(min=1)[:, None]
        if isinstance(outcome, NumericOutcome):
            mean = np.average(outcome.values, weights=case_weights)
            return numeric_scores(outcome, self.weights, predicted[:, 0], mean)
        if isinstance(outcome, ClassOutcome):
            shares = np.bincount(outcome.codes, case_weights, len(outcome.classes)) / case_weights.sum()
            return class_scores(outcome, self.weights, predicted, shares)
        assert self._grid is not None
        if not self.weights.any():
            return {"concordance": np.nan, "brier_skill": np.nan}
        brier = BrierScore(outcome, self.weights)
        survival = self._grid.survival_at(predicted, brier.times)
        return {
            "concordance": concordance(outcome, self.weights, -self._grid.restricted_means(predicted)),
            "brier_skill": brier.skill(survival, self._grid.marginal.at(brier.times)),
        }
