"""The best partition of each size with its risks, and the choice among them."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from partdsa_py._arrays import Floats
from partdsa_py._checks import check_whole
from partdsa_py._rules.card import Card
from partdsa_py._search.partition import Partition
from partdsa_py._search.response import Response
from partdsa_py._search.search import HeldOutCosts

SELECTION_RULES = {
    "first_min": "first minimum of the cross-validated loss",
    "min": "least cross-validated loss",
    "1se": "fewest groups within one standard error of the least cross-validated loss",
}
SELECTION_IN_A_PAPER = {
    "first_min": "the first at which a further group no longer lowered the prediction error",
    "min": "the one with the least prediction error",
    "1se": "the smallest within one standard error of the least prediction error",
}
BY_THE_GUIDE = "auto"
"""The rule of the guided models, which have no folds."""

_TIE = 1e-11


class Guidance(NamedTuple):
    """What a guide adds to a fresh fit: the size that it supports, and its account of itself."""

    size: int
    facts: tuple[tuple[str, str], ...]
    rule: str
    rule_in_a_paper: str
    """How the size was chosen: in a few words, and as a sentence."""
    notes: tuple[str, ...]
    sentences: tuple[str, ...]
    """For the methods of a paper."""


class Sizes(NamedTuple):
    """Partitions from the smallest up, with a risk each. Without folds `cv_risk` and `cv_se` are NaN."""

    partitions: Sequence[Partition]
    train_risk: Floats
    cv_risk: Floats
    cv_se: Floats
    explained: Floats | None = None
    """The share of a guide's variance that lies between the groups."""
    cards: Sequence[Card] | None = None
    """For a point score. Its groups stay in the order of their totals."""
    guidance: Guidance | None = None

    def position_of(self, size: int) -> int:
        """Find the largest partition with at most `size` groups."""
        return sum(len(partition) <= size for partition in self.partitions) - 1

    def table(self, clauses: Sequence[int]) -> pd.DataFrame:
        """Tabulate the risks beside each size's number of clauses."""
        columns = {"train_risk": self.train_risk, "cv_risk": self.cv_risk, "cv_se": self.cv_se}
        index = pd.Index([len(partition) for partition in self.partitions], name="size")
        table = pd.DataFrame({**columns, "clauses": clauses}, index=index)
        return table if self.explained is None else table.assign(explained=self.explained)


def pool_folds(scored: Sequence[HeldOutCosts], n_sizes: int, response: Response) -> tuple[Floats, Floats]:
    """Give each size's risk over all held-out rows, and its standard error between folds.

    A size that a fold did not reach is scored with that fold's largest. With folds of equal weight these
    are the mean of the folds' risks and its usual standard error; pooling also copes with a fold of none.
    """
    if not scored:
        return np.full(n_sizes, np.nan), np.full(n_sizes, np.nan)
    positions = np.arange(n_sizes)
    costs = np.array([fold.costs.take(positions, axis=0, mode="clip") for fold in scored])
    weights = np.array([fold.weights for fold in scored])[:, None, :]
    total = np.maximum(weights.sum(axis=0), 1e-300)
    risks = costs.sum(axis=0) / total
    deviations = (costs - risks * weights) / total
    a = response.a
    if response.worst_column:
        a = a / a.max() * np.eye(len(a))[(risks * a).argmax(axis=1)]
    squares = ((deviations * a).sum(axis=2) ** 2).sum(axis=0)
    cv_risk = (risks * a).sum(axis=1)
    cv_risk[abs(cv_risk) < 1e-13 * cv_risk[0]] = 0.0  # a perfect fit, but for rounding
    return cv_risk, np.sqrt(squares * (len(scored) / (len(scored) - 1)))


def check_select(select: Any, max_groups: int, has_folds: bool) -> str | int:
    """Refuse anything but a rule that can be applied, or a size that can be reached."""
    if not isinstance(select, str):
        if check_whole("select", select, 1) > max_groups:
            raise ValueError(f"select={select} is more than max_groups={max_groups}. Raise max_groups.")
        return int(select)
    if select not in SELECTION_RULES:
        raise ValueError(f"select must be 'first_min', 'min', '1se' or a number of groups, not {select!r}.")
    if not has_folds:
        raise ValueError(f"select={select!r} needs folds. With cv=None, give a number of groups as select.")
    return select


def choose_size(sizes: Sizes, select: str | int) -> int:
    """Apply a selection rule. Risks that differ by rounding alone are tied, and the smaller size wins."""
    if isinstance(select, int):
        return len(sizes.partitions[sizes.position_of(select)])
    if sizes.guidance is not None:
        return sizes.guidance.size
    risks = sizes.cv_risk
    tie = _TIE * abs(risks[0])
    if select == "first_min":
        acceptable = np.append(risks[1:] >= risks[:-1] - tie, True)
    else:
        best = (risks <= risks.min() + tie).argmax()
        acceptable = risks <= risks[best] + tie + (sizes.cv_se[best] if select == "1se" else 0)
    return len(sizes.partitions[int(acceptable.argmax())])
