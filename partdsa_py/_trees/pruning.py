"""Cost-complexity pruning: the price per leaf at which each split of a grown tree stops paying."""

from typing import NamedTuple

import numpy as np

from partdsa_py._arrays import Floats, Integers
from partdsa_py._search.partition import Partition
from partdsa_py._search.search import Tree

_TIE = 1e-11


class Splits(NamedTuple):
    """A tree's splits, parents first. Split s parts `nodes[s]` into the nodes 2s + 1 and 2s + 2."""

    nodes: Integers
    gains: Floats
    complexities: Floats
    """A split is kept at any price below this. It never exceeds its parent's, and is 0 if never kept."""

    def prices(self, least: float) -> Floats:
        """Give the least price per leaf at which each tree of the sequence is best, from the root alone up."""
        descending = np.sort(self.complexities[self.complexities > 0])[::-1]
        # Splits whose complexities differ by rounding alone come and go together.
        is_new = np.diff(descending, prepend=np.inf) < -_TIE * descending
        return np.append(descending[is_new], least)

    def total_at(self, prices: Floats, values: Floats) -> Floats:
        """Add up a value per split over the splits that are kept at each price."""
        return (self.complexities > prices[:, None]) @ values


def split_gains(nodes: Integers, costs: Floats) -> Floats:
    """Give each split's drop in cost, from the cost of each node as a leaf."""
    return costs[nodes] - costs[1::2] - costs[2::2]


def weigh_splits(tree: Tree, costs: Floats, least_price: float) -> Splits:
    """Find each split's complexity, in one pass from the leaves up and one down.

    A split's branch takes in a child's whole branch, the stronger first, if that raises its gain per split.
    Weakest-link pruning would also look again at the deeper splits that the child left out. rpart's tables
    show that it does not, so its complexities can be a little lower, and these are the same.
    """
    nodes = tree.parents[1::2]
    gains = split_gains(nodes, costs)
    least_price += _TIE * costs[0]
    branches = [(0.0, 0.0, 0)] * len(costs)  # per node: gain per split, gain, splits
    left = len(costs)
    for node, gain in zip(nodes[::-1].tolist(), gains[::-1].tolist(), strict=True):
        left -= 2
        n_splits = 1
        for strength, more_gain, more_splits in sorted(branches[left : left + 2], reverse=True):
            if strength > gain / n_splits:
                gain, n_splits = gain + more_gain, n_splits + more_splits
        if gain / n_splits > least_price:
            branches[node] = (gain / n_splits, gain, n_splits)
    strengths = [branch[0] for branch in branches]
    for node, parent in zip(nodes[1:].tolist(), tree.parents[nodes[1:]].tolist(), strict=True):
        strengths[node] = min(strengths[node], strengths[parent])
    return Splits(nodes, gains, np.array(strengths)[nodes])


def pruned(tree: Tree, splits: Splits, price: float) -> Partition:
    """Give the leaves that are left at a price, each as a group."""
    kept = (splits.complexities > price).nonzero()[0].tolist()
    reached = {0, *(2 * split + 1 for split in kept), *(2 * split + 2 for split in kept)}
    return tuple((tree.boxes[node],) for node in sorted(reached.difference(splits.nodes[kept].tolist())))
