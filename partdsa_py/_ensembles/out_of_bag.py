"""Scoring each training row by the members of a forest that did not draw it."""

from collections.abc import Sequence

import numpy as np

from partdsa_py._arrays import Floats
from partdsa_py._ensembles.bagging import Bagging
from partdsa_py._ensembles.members import Member
from partdsa_py._ensembles.unseen import Unseen


class OutOfBag(Unseen):
    """`weights` are the case weights, but 0 for a row that every member drew."""

    def __init__(self, bagging: Bagging, members: Sequence[Member]) -> None:
        super().__init__(bagging.dataset, members, [*map(bagging.out_of_bag, range(len(members)))])
        self.outcome = bagging.dataset.outcome
        self._averaging = bagging.averaging
        self._counts = np.sum(self._unseen, axis=0)
        self.weights = bagging.dataset.case_weights * (self._counts > 0)

    def scores(self) -> dict[str, float]:
        """Score the rows that some member left out. Skill is against all training rows as one group."""
        return self._score(self._total)

    def _skill(self, total: Floats) -> float:
        return self._score(total)[self.outcome.skill]

    def _score(self, total: Floats) -> dict[str, float]:
        predicted = total / self._counts.clip(min=1)[:, None]
        return self._averaging.scores(self.outcome, self.weights, predicted, self._dataset.case_weights)
