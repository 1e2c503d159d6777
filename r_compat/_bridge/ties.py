"""Finding exact ties between cuts, which rpart decides by rounding and we by order.

Every cut of a node is priced here afresh, without the compiled search.
"""

from collections.abc import Iterator

import numpy as np

from partdsa_py._arrays import Flags, Floats, Integers
from partdsa_py._data.dataset import Dataset
from partdsa_py._search.response import Response
from partdsa_py._trees.method import PruningSequence

_TIE = 1e-10


def describe_tie(sequence: PruningSequence, dataset: Dataset, held_out: Flags | None = None) -> str | None:
    """Describe a node of the largest tree in use whose best cuts gain the same but part the rows differently."""
    weighed, prices = (sequence.full, sequence.prices) if held_out is None else sequence.in_fold(held_out)
    tree, response = weighed.tree, sequence.criterion.response
    weights = response.w[:, 0] if held_out is None else response.w[:, 0] * ~held_out
    was_cut = set(tree.parents.tolist())
    for node in was_cut.intersection(weighed.nodes_at(prices[-1])):
        is_under = np.arange(len(tree.parents) + 1) == node  # one more place, for rows in no leaf
        for child, parent in enumerate(tree.parents[node + 1 :].tolist(), node + 1):
            is_under[child] = is_under[parent]
        rows = is_under[tree.leaf_of_row].nonzero()[0]
        best = _best_cuts(dataset, response, rows, weights[rows], sequence.settings.min_bucket)
        if len(best) > 1:
            names = " and ".join(map(repr, dict.fromkeys(best.values())))
            return f"{len(best)} different cuts of {len(rows):,} rows, on {names}, are exactly tied"
    return None


def _best_cuts(
    dataset: Dataset, response: Response, rows: Integers, w: Floats, min_bucket: int
) -> dict[bytes, str]:
    """Map each way of parting the rows that some order of tied levels makes the best to its variable."""
    y, best = response.y[rows, 0], {}
    for tied_order in (1, -1):
        scans = []
        for column, variable in zip(dataset.columns[:, rows], dataset.schema.variables, strict=True):
            values = _ranked_by_mean(column, y, w, tied_order) if variable.kind == "unordered" else column
            scans.append((variable.name, values, *_gains(values, y, w, response.cost, min_bucket)))
        bar = max(gains.max(initial=0) for *_, gains in scans) * (1 - _TIE)
        for name, left in _sides_above(scans, bar):
            best[(left ^ left[0]).tobytes()] = name
    return best


def _sides_above(scans: list[tuple[str, Floats, Floats, Floats]], bar: float) -> Iterator[tuple[str, Flags]]:
    for name, values, cuts, gains in scans:
        for cut in cuts[gains >= bar]:
            yield name, values < cut


def _ranked_by_mean(codes: Floats, y: Floats, w: Floats, tied_order: int) -> Floats:
    """Rank the levels on their means. One that carries no weight gets NaN."""
    levels = codes.astype(np.intp)
    weights = np.bincount(levels, w)
    means = np.divide(np.bincount(levels, w * y), weights, out=np.full(len(weights), np.nan), where=weights > 0)
    rounded = (means / (np.nanmax(np.abs(means)) or 1)).round(11)
    ranks = np.lexsort((tied_order * np.arange(len(means)), rounded)).argsort()
    return np.where(weights > 0, ranks, np.nan)[levels]


def _gains(values: Floats, y: Floats, w: Floats, cost: str, min_bucket: int) -> tuple[Floats, Floats]:
    """Give each permitted cut, midway between two rows that carry weight, and its gain."""
    order = values.argsort()
    order = order[w[order] > 0]
    values, y, w = values[order], y[order], w[order]
    if cost == "squared":
        y = y - np.average(y, weights=w)
    n_left = np.arange(min_bucket, len(values) - min_bucket + 1)
    n_left = n_left[values[n_left - 1] < values[n_left]]

    def fit(weight: Floats, total: Floats) -> Floats:
        mean = total / weight
        return total * (mean if cost == "squared" else np.log(np.where(mean > 0, mean, 1)))

    left = w.cumsum()[n_left - 1], (w * y).cumsum()[n_left - 1]
    right = w[::-1].cumsum()[::-1][n_left], (w * y)[::-1].cumsum()[::-1][n_left]
    return (values[n_left - 1] + values[n_left]) / 2, fit(*left) + fit(*right) - fit(w.sum(), (w * y).sum())
