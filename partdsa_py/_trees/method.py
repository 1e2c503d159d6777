"""Growing, pruning and cross-validating a tree, as one way to find the partition of each size."""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from partdsa_py._arrays import Flags, Floats
from partdsa_py._fitting.methods import Training, limits_in_words
from partdsa_py._fitting.sizes import Sizes, pool_folds
from partdsa_py._progress import Progress
from partdsa_py._search.search import HeldOutCosts, Problem, Settings
from partdsa_py._tasks import run_on_threads
from partdsa_py._trees.criteria import Criterion, criterion_for
from partdsa_py._trees.pruning import pruned, split_gains, weigh_splits


class PruningSequence(NamedTuple):
    """The pruned trees, and for each the least `cp` that gives it."""

    sizes: Sizes
    cp: Floats


@dataclass(frozen=True)
class Pruning:
    """Additions only, then cost-complexity pruning."""

    settings: Settings
    cp: float
    name = "CART"

    def facts(self) -> list[tuple[str, str]]:
        """List the settings, for the summary."""
        return [("Search", f"a pruned tree, cp={self.cp:g}, {limits_in_words(self.settings)}")]

    def find_sizes(self, training: Training, n_threads: int, progress: bool | None) -> Sizes:
        """Grow a tree on the full data and in each fold."""
        return self.sequence(training, n_threads, progress).sizes

    def sequence(self, training: Training, n_threads: int, progress: bool | None) -> PruningSequence:
        """Give the pruned trees of at most `max_groups` leaves."""
        criterion = criterion_for(training)
        response, folds = criterion.response, training.held_out_rows()
        problem = Problem(training.sorted_columns, response, training.dataset.case_weights)
        with Progress(1 + len(folds), "Growing trees", progress) as bar:
            tree = problem.grow_tree(self.settings)
            bar.advance()
            costs = criterion.training_costs(tree)
            least = self.cp * costs[0]
            splits = weigh_splits(tree, costs, least)
            prices = splits.prices(least)[: self.settings.max_groups]
            prices = prices[splits.total_at(prices, np.ones(len(splits.nodes))) < self.settings.max_groups]
            score = partial(self._score_fold, problem, criterion, least, _typical(prices))
            scored = run_on_threads([partial(score, held_out) for held_out in folds], n_threads, bar)
        left = np.maximum(costs[0] - splits.total_at(prices, splits.gains), 0)
        sizes = Sizes(
            [pruned(tree, splits, price) for price in prices],
            left * (response.a[0] / tree.weights[0, 0]),
            *pool_folds(scored, len(prices), response),
        )
        return PruningSequence(sizes, prices / costs[0] if costs[0] > 0 else np.array([self.cp]))

    def _score_fold(
        self, problem: Problem, criterion: Criterion, least: float, prices: Floats, held_out: Flags
    ) -> HeldOutCosts:
        tree = problem.grow_tree(self.settings, held_out)
        share = criterion.row_weights[~held_out].sum() / criterion.row_weights.sum()
        splits = weigh_splits(tree, criterion.training_costs(tree), least * share)
        costs = criterion.held_out_costs(tree, held_out)
        left = costs[0] - splits.total_at(prices * share, split_gains(splits.nodes, costs))
        return HeldOutCosts(left[:, None], criterion.response.w[held_out].sum(axis=0))


def _typical(prices: Floats) -> Floats:
    """Give the geometric middle of the prices at which each tree is best; for the root, rpart's stand-in."""
    roots = np.sqrt(prices)
    return np.concatenate(([10 * prices[0] or np.finfo(float).max], roots[1:] * roots[:-1]))
