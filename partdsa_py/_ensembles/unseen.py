"""Predicting training rows by the members that never saw them, and what shuffling a covariate costs there."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np

from partdsa_py._arrays import Flags, Floats
from partdsa_py._checks import check_seed, check_whole
from partdsa_py._data.dataset import Dataset
from partdsa_py._draws import draw_donors, generator
from partdsa_py._ensembles.members import Columns, Member
from partdsa_py._search.partition import variables_in
from partdsa_py._workers import run_on_workers

if TYPE_CHECKING:
    from partdsa_py._trust.importance import Importance


class Unseen(ABC):
    """Members, each with flags on the rows that were kept from it."""

    def __init__(self, dataset: Dataset, members: Sequence[Member], unseen: Sequence[Flags]) -> None:
        self._dataset = dataset
        self._members = members
        self._unseen = unseen

    @abstractmethod
    def _skill(self, total: Floats) -> float:
        """Score the members' summed values, as 0 for one group and 1 for perfect predictions."""

    def importance(
        self, measure: str, text: str, n_repeats: int, seed: int, n_jobs: int | None, progress: bool | None
    ) -> "Importance":
        """Find the skill that each covariate's shuffling loses. `measure` names it, and `text` explains."""
        from partdsa_py._trust.importance import Importance

        users: dict[int, list[int]] = {}
        for position, member in enumerate(self._members):
            for variable in variables_in(member.partition):
                users.setdefault(variable, []).append(position)
        work = partial(self._shuffled_skills, check_whole("n_repeats", n_repeats, 1), check_seed(seed))
        skill, variables = self._skill(self._total), self._dataset.schema.variables
        losses = np.zeros((n_repeats, len(variables)))
        found = run_on_workers(work, users.items(), n_jobs, progress, "Importance")
        for variable, skills in zip(users, found, strict=True):
            losses[:, variable] = skill - skills
        text += " The SD is between the shuffles: it is not a sampling error."
        return Importance(variables, losses, measure, text)

    @cached_property
    def _total(self) -> Floats:
        return self._add_up(range(len(self._members)), self._dataset.columns)

    def _add_up(self, positions: Iterable[int], columns: Columns) -> Floats:
        variables, n_rows = self._dataset.schema.variables, len(self._dataset.index)
        total = np.zeros((n_rows, self._members[0].values.shape[1]))
        for position in positions:
            total += (
                self._members[position].predict(variables, columns, n_rows) * self._unseen[position][:, None]
            )
        return total

    def _shuffled_skills(self, n_repeats: int, seed: int, use: tuple[int, list[int]]) -> Floats:
        variable, users = use
        columns = dict(enumerate(self._dataset.columns))
        others = self._total - self._add_up(users, columns)
        rng = generator(seed, variable)
        skills = []
        for _ in range(n_repeats):
            columns[variable] = self._dataset.columns[variable, draw_donors(self._dataset.case_weights, rng)]
            skills.append(self._skill(others + self._add_up(users, columns)))
        return np.array(skills)
