"""Finding exact ties between cuts, which rpart may decide otherwise than we do.

Every cut of a node is priced here afresh, without the compiled search.
"""

import numpy as np

from partdsa_py._for_r import Dataset, Flags, Floats, Integers, PruningSequence, Response, Tree

_TIE = 1e-10
_SHUFFLES = 20


def describe_tie(sequence: PruningSequence, dataset: Dataset, held_out: Flags | None = None) -> str | None:
    """Describe a node that can be cut in more than one best way, of those that bear on the sizes in use."""
    weighed, prices = (sequence.full, sequence.prices) if held_out is None else sequence.in_fold(held_out)
    tree, response, settings = weighed.tree, sequence.criterion.response, sequence.settings
    weights = response.w[:, 0] if held_out is None else response.w[:, 0] * ~held_out
    # A branch that is narrowly pruned may be kept once a tie in it goes the other way.
    for node in weighed.nodes_at(prices[-1] / 2):
        rows = _rows_under(tree, node)
        if (
            np.count_nonzero(weights[rows]) < 2 * settings.min_bucket
            or tree.risks[node] <= _TIE * tree.risks[0]
        ):
            continue
        n_training = len(rows) if held_out is None else np.count_nonzero(~held_out[rows])
        best = _best_cuts(dataset, response, rows, weights[rows], settings.min_bucket)
        if len(best) > 1 and n_training >= settings.min_split:
            names = " and ".join(map(repr, dict.fromkeys(filter(None, best.values()))))
            return f"cuts of {len(rows):,} rows on {names} are exactly tied"
    return None


def _rows_under(tree: Tree, node: int) -> Integers:
    is_under = np.arange(len(tree.parents) + 1) == node  # one more place, for rows in no leaf
    for child, parent in enumerate(tree.parents[node + 1 :].tolist(), node + 1):
        is_under[child] = is_under[parent]
    return is_under[tree.leaf_of_row].nonzero()[0]


def _best_cuts(
    dataset: Dataset, response: Response, rows: Integers, w: Floats, min_bucket: int
) -> dict[bytes, str]:
    """Map each best way of parting the rows to its variable.

    Levels with the same mean may stand in any order, and with `min_bucket` the order decides which cuts there
    are. So several orders are tried. One that permits no cut counts as a way too.
    """
    y, variables = response.y[rows, 0], dataset.schema.variables
    columns = dataset.columns[:, rows]
    orders = [
        _rankings(column, y, w) if variable.kind == "unordered" else [column]
        for column, variable in zip(columns, variables, strict=True)
    ]
    scans = [
        [(values, *_gains(values, y, w, response.cost, min_bucket)) for values in some] for some in orders
    ]
    best = {}
    for order in range(max(map(len, scans))):
        chosen = [some[order % len(some)] for some in scans]
        most = max(gains.max(initial=0) for _, _, gains in chosen)
        if most == 0:
            best[b""] = ""
            continue
        for variable, (values, cuts, gains) in zip(variables, chosen, strict=True):
            for cut in cuts[gains >= most * (1 - _TIE)]:
                left = values < cut
                best[(left ^ left[0]).tobytes()] = variable.name
    return best


def _rankings(codes: Floats, y: Floats, w: Floats) -> list[Floats]:
    """Give each row the rank of its level's mean, or NaN, under several orders of equal means."""
    levels = codes.astype(np.intp)
    weights = np.bincount(levels, w)
    means = np.divide(
        np.bincount(levels, w * y), weights, out=np.full(len(weights), np.nan), where=weights > 0
    )
    rounded = (means / (np.nanmax(np.abs(means)) or 1)).round(11)
    tiebreaks = [np.arange(len(means))]
    if len(np.unique(rounded[weights > 0])) < np.count_nonzero(weights):
        rng = np.random.default_rng(0)
        tiebreaks += [-tiebreaks[0], *(rng.permutation(len(means)) for _ in range(_SHUFFLES))]
    return [np.where(weights > 0, np.lexsort((key, rounded)).argsort(), np.nan)[levels] for key in tiebreaks]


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
