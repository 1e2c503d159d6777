"""Cost-complexity pruning: the price per leaf at which each split of a grown tree stops paying."""

from typing import NamedTuple

import numpy as np

from partdsa_py._arrays import Floats
from partdsa_py._search.partition import Partition
from partdsa_py._search.search import Tree

_TIE = 1e-11


class WeighedTree(NamedTuple):
    """A tree with a complexity per split. Split s makes the nodes 2s + 1 and 2s + 2."""

    tree: Tree
    complexities: Floats
    """A split is kept at any price below this. It never exceeds its parent's, and is 0 if never kept."""

    def prices(self, least: float, max_leaves: int) -> Floats:
        """Give the least price per leaf at which each pruned tree is best, from the root alone up."""
        descending = np.append(np.sort(self.complexities[self.complexities > 0])[::-1], least)[:max_leaves]
        # Splits whose complexities differ by rounding alone come and go together.
        is_new = np.ones(len(descending), dtype=bool)
        is_new[1:] = descending[1:] < descending[:-1] * (1 - _TIE)
        return descending[is_new]

    def costs_at(self, prices: Floats, node_costs: Floats) -> Floats:
        """Add up the costs of the leaves that are left at each price."""
        return node_costs[0] - ((self.complexities > prices[:, None]) * _gains(self.tree, node_costs)).sum(
            axis=1
        )

    def nodes_at(self, price: float) -> list[int]:
        """List the nodes that are left at a price."""
        return [0, *((self.complexities > price).repeat(2).nonzero()[0] + 1).tolist()]

    def pruned(self, price: float) -> Partition:
        """Give the leaves that are left at a price, each as a group."""
        nodes = self.nodes_at(price)
        split = set(self.tree.parents[nodes].tolist())
        return tuple((self.tree.boxes[node],) for node in nodes if node not in split)


def weigh_splits(tree: Tree, node_costs: Floats, least_price: float) -> WeighedTree:
    """Find each split's complexity, in one pass from the leaves up and one down.

    A split's branch takes in a child's whole branch, the stronger first, if that raises its gain per split.
    Weakest-link pruning would also look again at the deeper splits that the child left out. rpart's tables
    show that it does not, so its complexities can be a little lower, and these are the same.
    """
    parents = tree.parents.tolist()
    split_nodes, gains = parents[1::2], _gains(tree, node_costs).tolist()
    least_price = float(least_price + _TIE * node_costs[0])
    branches = [(0.0, 0.0, 0)] * len(parents)  # gain per split, gain, splits
    for split in reversed(range(len(gains))):
        gain, n_splits = gains[split], 1
        for strength, more_gain, more_splits in sorted(branches[2 * split + 1 : 2 * split + 3], reverse=True):
            if strength > gain / n_splits:
                gain, n_splits = gain + more_gain, n_splits + more_splits
        if gain / n_splits > least_price:
            branches[split_nodes[split]] = (gain / n_splits, gain, n_splits)
    strengths = [branch[0] for branch in branches]
    for node in split_nodes[1:]:
        strengths[node] = min(strengths[node], strengths[parents[node]])
    return WeighedTree(tree, np.array([strengths[node] for node in split_nodes]))


def _gains(tree: Tree, node_costs: Floats) -> Floats:
    return node_costs[tree.parents[1::2]] - node_costs[1::2] - node_costs[2::2]
