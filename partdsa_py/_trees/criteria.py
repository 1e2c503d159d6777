"""What a node predicts and costs, under each of the two baselines."""

from typing import Protocol

import numpy as np

from partdsa_py._arrays import Flags, Floats
from partdsa_py._fitting.methods import Training
from partdsa_py._search.response import Response
from partdsa_py._search.search import Tree


class Criterion(Protocol):
    """A loss for trees. Its costs are sums over rows, as `Response` defines them."""

    response: Response
    scale: float
    """Times this, and over the weight of the first column, a cost is a mean loss."""
    row_weights: Floats
    """What rpart would be given as weights. A fold's prices shrink with its share of them."""

    def training_costs(self, tree: Tree) -> Floats:
        """Give each node's cost on the rows that grew it."""

    def held_out_costs(self, tree: Tree, held_out: Flags) -> Floats:
        """Give each node's cost on its held-out rows."""


def criterion_for(training: Training) -> Criterion:
    """Choose by the cost of the outcome's response."""
    response = training.dataset.outcome.tree_response(training.loss)
    if response.cost == "log":
        return ShrunkenDeviance(response, training.dataset.case_weights)
    return SquaredError(response)


class SquaredError:
    """rpart's ``method="anova"``: a node predicts its weighted mean. Costs are on the scale of the first column."""

    scale = 1.0

    def __init__(self, response: Response) -> None:
        if response.worst_column:
            raise ValueError(
                "aggregate='max' does not apply to a tree, whose pruning adds up its leaves' losses."
            )
        self.response = response
        self.row_weights = response.w[:, 0]
        totals = [w.sum() for w in response.w.T]
        self._columns = []
        for y, w, a, total in zip(response.y.T, response.w.T, response.a, totals, strict=True):
            centre = (w * y).sum() / total
            centred = y - centre
            self._columns.append(
                (a * (totals[0] / total), centre, np.array([w, w * centred, w * centred * centred]))
            )

    def training_costs(self, tree: Tree) -> Floats:
        """Give each node's cost on the rows that grew it."""
        return tree.risks * tree.weights[0, 0]

    def held_out_costs(self, tree: Tree, held_out: Flags) -> Floats:
        """Give each node's cost on its held-out rows."""
        costs = np.zeros(len(tree.parents))
        for means, (share, centre, terms) in zip(tree.means.T, self._columns, strict=True):
            w, wy, wyy = _sums_by_node(tree, terms, held_out)
            mean = means - centre
            costs += share * (wyy + mean * (mean * w - 2 * wy))
        return costs


class ShrunkenDeviance:
    """rpart's ``method="exp"`` with ``shrink=1``: each rate is shrunk by one event at the overall rate."""

    def __init__(self, response: Response, case_weights: Floats) -> None:
        self.response = response
        self.scale = response.a[0]
        self.row_weights = case_weights
        w, rates = response.w[:, 0], response.y[:, 0]
        events = case_weights * (rates > 0)
        logs = np.log(rates, out=np.zeros(len(w)), where=rates > 0)
        self._terms = np.array([w, events, events * (logs - 1)])
        self._overall_rate = events.sum() / w.sum()

    def _rates(self, tree: Tree) -> Floats:
        exposure, rate = tree.weights[:, 0], tree.means[:, 0]
        overall = rate[0] or self._overall_rate  # a fold may hold out every event
        return (1 + exposure * rate) / (1 / overall + exposure)

    def training_costs(self, tree: Tree) -> Floats:
        """Give each node's cost on the rows that grew it: that at its own rate, and what shrinking adds."""
        exposure, own, shrunken = tree.weights[:, 0], tree.means[:, 0], self._rates(tree)
        logs = np.log(own / shrunken, out=np.zeros(len(own)), where=own > 0)
        return tree.risks * (exposure[0] / self.response.a[0]) + exposure * (own * (logs - 1) + shrunken)

    def held_out_costs(self, tree: Tree, held_out: Flags) -> Floats:
        """Give each node's cost on its held-out rows."""
        exposure, events, fixed = _sums_by_node(tree, self._terms, held_out)
        rate = self._rates(tree)
        return fixed + rate * exposure - events * np.log(rate)


def _sums_by_node(tree: Tree, terms: Floats, rows: Flags) -> Floats:
    """Add up terms × rows over those of `rows` that lie under each node."""
    chosen = (rows & (tree.leaf_of_row >= 0)).nonzero()[0]
    leaves, parents = tree.leaf_of_row[chosen], tree.parents.tolist()
    totals = [np.bincount(leaves, term[chosen], len(parents)).tolist() for term in terms]
    for total in totals:
        for node in range(len(parents) - 1, 0, -1):
            total[parents[node]] += total[node]
    return np.array(totals)
