"""Growing, pruning and cross-validating a tree, as one way to find the partition of each size."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from partdsa_py._arrays import Flags, Floats
from partdsa_py._fitting.methods import Training, limits_in_prose, limits_in_words
from partdsa_py._fitting.sizes import Sizes, pool_folds
from partdsa_py._losses.loss import Loss
from partdsa_py._progress import Progress
from partdsa_py._search.search import HeldOutCosts, Problem, Settings
from partdsa_py._tasks import run_on_threads
from partdsa_py._trees.criteria import criterion_for
from partdsa_py._trees.pruning import WeighedTree, weigh_splits

_ROOT_PRICE_FACTOR = 10
"""The prices that leave the root alone have no upper end, and so no middle. rpart takes ten times the least."""
_PROHIBITIVE_PRICE = 1e300
"""If the full tree has no split, that least price is 0, and no fold may keep a split either."""


@dataclass(frozen=True)
class Pruning:
    """Additions only, then cost-complexity pruning."""

    settings: Settings
    cp: float
    name = "CART"

    def facts(self) -> list[tuple[str, str]]:
        """List the settings, for the summary."""
        return [("Search", f"a pruned tree, cp={self.cp:g}, {limits_in_words(self.settings)}")]

    def sentences(self, loss: Loss) -> list[str]:
        """Say how it finds the groups."""
        return [
            "Risk groups were the leaves of a regression tree, grown by recursive partitioning and pruned by "
            f"cost-complexity (complexity parameter {self.cp:g}).",
            loss.sentence(),
            f"The tree was allowed {limits_in_prose(self.settings)}.",
        ]

    def find_sizes(self, training: Training, n_threads: int, progress: bool | None) -> Sizes:
        """Grow a tree on the full data and in each fold."""
        folds = training.held_out_rows()
        with Progress(1 + len(folds), "Growing trees", progress) as bar:
            sequence = PruningSequence(self, training)
            bar.advance()
            scored = run_on_threads([partial(sequence.score, held_out) for held_out in folds], n_threads, bar)
        return sequence.sizes(scored)


class PruningSequence:
    """The pruned trees of at most `max_groups` leaves, each with the least price per leaf that gives it."""

    def __init__(self, method: Pruning, training: Training) -> None:
        self.settings = method.settings
        self.criterion = criterion_for(training)
        self._problem = Problem(
            training.sorted_columns, self.criterion.response, training.dataset.case_weights
        )
        tree = self._problem.grow_tree(self.settings)
        costs = self.criterion.training_costs(tree)
        self._least_price = method.cp * costs[0]
        self.full = weigh_splits(tree, costs, self._least_price)
        self.prices = self.full.prices(self._least_price, self.settings.max_groups)
        self.cp = self.prices / costs[0] if costs[0] > 0 else np.array([method.cp])
        # Folds are pruned at the geometric middle of each tree's prices.
        for_root = _ROOT_PRICE_FACTOR * self.prices[0] or _PROHIBITIVE_PRICE
        roots = np.sqrt(self.prices)
        self._typical_prices = np.concatenate(([for_root], roots[1:] * roots[:-1]))

    def in_fold(self, held_out: Flags) -> tuple[WeighedTree, Floats]:
        """Grow a tree without some rows, and give the price at which it stands in for each size."""
        tree = self._problem.grow_tree(self.settings, held_out)
        weights = self.criterion.row_weights
        share = weights[~held_out].sum() / weights.sum()
        weighed = weigh_splits(tree, self.criterion.training_costs(tree), self._least_price * share)
        return weighed, self._typical_prices * share

    def score(self, held_out: Flags) -> HeldOutCosts:
        """Score each size on one fold."""
        weighed, prices = self.in_fold(held_out)
        costs = weighed.costs_at(prices, self.criterion.held_out_costs(weighed.tree, held_out))
        return HeldOutCosts(costs[:, None], self.criterion.response.w[held_out, :1].sum(axis=0))

    def sizes(self, scored: list[HeldOutCosts]) -> Sizes:
        """Put the pruned trees beside their risks."""
        tree, response = self.full.tree, replace(self.criterion.response, a=np.array([self.criterion.scale]))
        costs = self.full.costs_at(self.prices, self.criterion.training_costs(tree))
        return Sizes(
            [self.full.pruned(price) for price in self.prices],
            np.maximum(costs, 0) * (response.a[0] / tree.weights[0, 0]),
            *pool_folds(scored, len(costs), response),
        )
