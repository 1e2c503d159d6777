"""Harrell's concordance."""

import numpy as np

from partdsa_py._arrays import Floats, Integers
from partdsa_py._estimates.risk_sets import RiskSets
from partdsa_py._estimates.scores import ratio
from partdsa_py._estimates.sums import sum_by


def concordance(sets: RiskSets, weights: Floats, risk: Floats | Integers) -> float:
    """Give Harrell's C: the share of comparable pairs in which the higher `risk` has its event first.

    An event is comparable with any later time and with a censoring at its own. Equal risks count one half.
    The cost is a sort and one pass per bit of the number of distinct risks.
    """
    rows, position, event, w = sets.spells(weights)
    if not len(rows) or np.isnan(risk[rows]).any():
        return np.nan
    levels, rank = np.unique(risk[rows], return_inverse=True)
    place = 2 * position + ~event
    # Tied events come in ascending risk, so that none is ever counted as concordant with another.
    order = (place * len(levels) + rank).argsort()
    rank, place, w = rank[order], place[order], w[order]
    event_w = w * (place % 2 == 0)
    pairs = _pairs_apart(np.zeros_like(rank), place, event_w, w)
    concordant = 0.0
    for bit in reversed(range((len(levels) - 1).bit_length())):
        # Rows whose ranks agree above this bit are adjacent and in order of time.
        is_high = rank >> bit & 1 == 1
        concordant += (event_w * is_high * _later_in_run(rank >> bit + 1, w * ~is_high)).sum()
        order = is_high.argsort(kind="stable")
        rank, place, event_w, w = rank[order], place[order], event_w[order], w[order]
    return ratio(concordant + _pairs_apart(rank, place, event_w, w) / 2, pairs)


def _pairs_apart(run: Integers, place: Integers, event_w: Floats, w: Floats) -> float:
    """Weigh the pairs of an event and a row of the same run that has a later place."""
    totals = w.cumsum()
    is_last = run[1:] != run[:-1]
    later = totals[_run_ends(is_last)] - totals[_run_ends(is_last | (place[1:] != place[:-1]))]
    return float((event_w * later).sum())


def _later_in_run(run: Integers, w: Floats) -> Floats:
    totals = w.cumsum()
    return totals[_run_ends(run[1:] != run[:-1])] - totals


def _run_ends(is_last: np.ndarray) -> Integers:
    """Give each row the last row of its run, from flags on all rows but the final one."""
    ends = np.append(is_last.nonzero()[0], len(is_last))
    return ends.repeat(np.diff(ends, prepend=-1))


def concordance_influence(sets: RiskSets, weights: Floats, risk: Floats | Integers) -> Floats:
    """Give the derivative of `concordance` by each row's weight. R's ``concordance`` has its variance from these."""
    rows, position, event, w = sets.spells(weights)
    if not len(rows):
        return np.full(len(weights), np.nan)
    rank, place = np.unique(risk[rows], return_inverse=True)[1], 2 * position + ~event
    # A row is in pairs with the events before it and, if it is an event, with all the rows after it.
    earlier, lead_over_earlier = _earlier_rows(place, rank, w * event)
    later, lead_over_later = _earlier_rows(place.max() - place, rank, w)
    pairs, net = earlier + event * later, event * lead_over_later - lead_over_earlier
    total = (w * pairs).sum()
    if total <= 0:
        return np.full(len(weights), np.nan)
    return sum_by(rows, np.sign(w) * (net - (w * net).sum() / total * pairs) / total, len(weights))


def _earlier_rows(place: Integers, rank: Integers, w: Floats) -> tuple[Floats, Floats]:
    """Weigh the rows of an earlier place: all of them, and those of a lower rank less those of a higher."""
    by_place = sum_by(place, w)
    lead = np.zeros(len(w))
    for bit in range(int(rank.max()).bit_length()):
        # Two ranks are compared at the highest bit in which they differ.
        is_high, run = rank >> bit & 1, (rank >> bit + 1) * len(by_place)
        cells, cell = np.unique(run + place, return_inverse=True)
        before = np.zeros((2, len(cells) + 1))
        before[:, 1:] = sum_by(is_high * len(cells) + cell, w, 2 * len(cells)).reshape(2, -1).cumsum(axis=1)
        lead += (2 * is_high - 1) * (before[1 - is_high, cell] - before[1 - is_high, cells.searchsorted(run)])
    return np.append(0.0, by_place.cumsum())[place], lead
