"""The best cut of a box whose rows have gaps.

A variable's cuts are placed and scored on the rows that have it. The other rows then follow their stand-ins.
R compares scores without a tolerance, so rounding decides between equally good cuts. The scores therefore use
long doubles and the order of operations of the compiled search's R rules. Do not simplify the algebra.
"""

from typing import NamedTuple

import numpy as np

from partdsa_py._for_r import Flags, Floats, Integers, Response, Settings
from r_compat._mirror.gaps.rules import SearchRules
from r_compat._mirror.gaps.stand_ins import Gaps

_ABOVE = 1e-10  # how far above the last value on its left R puts a cut
_LARGE = 1e5  # from here on, dropping a value's digits after the 15th can put it above its own cut


class Cut(NamedTuple):
    """A cut, and the rows that it sends to each side."""

    score: float
    variable: int
    value: float
    left: Integers
    right: Integers


class Cutter:
    """Finds cuts for one search."""

    def __init__(self, gaps: Gaps, response: Response, settings: Settings, rules: SearchRules) -> None:
        self._gaps, self._response, self._settings = gaps, response, settings
        self._by_impurity = rules.cuts_by_impurity
        self._counted = response.w[:, -1] > 0

    def cut(self, rows: Integers, variable: int) -> Cut | None:
        """Give the best permitted cut, on one variable, of the box that holds these rows."""
        column, settings = self._gaps.columns[variable], self._settings
        observed = rows[~self._gaps.missing[variable][rows]]
        if len(observed) < settings.min_split:
            return None
        observed = observed[column[observed].argsort(kind="stable")]
        values = column[observed]
        ends = np.flatnonzero(values[1:] != values[:-1])  # the last row on the left of each cut
        if not len(ends) or self._is_skipped(ends, len(observed)):
            return None
        places = values[ends] + _ABOVE
        if max(-values[0], values[-1]) >= _LARGE:
            places = np.array([self._place(last) for last in values[ends].tolist()])
        places = np.where(places < values[-1], places, values[ends])
        filled = self._gaps.filled_values(variable, rows)
        on_left = np.sort(filled[self._counted[rows]]).searchsorted(places, side="right")
        # R takes the left count, which includes the rows with gaps, from a total that does not.
        on_right = np.count_nonzero(self._counted[observed]) - on_left
        permitted = np.minimum(on_left, on_right) >= settings.min_bucket
        if not permitted.any():
            return None
        scores, scored = (self._impurity_drops if self._by_impurity else self._shares)(observed, ends)
        chosen = _choose(scores, permitted, scored)
        if chosen is None or (self._by_impurity and scores.max() == 0):
            return None
        last = float(values[ends[chosen]])
        place = self._place(last)
        place = place if values[0] <= place < values[-1] else last
        return Cut(scores[chosen], variable, place, rows[filled <= place], rows[filled > place])

    def _place(self, last: float) -> float:
        """Cut above the last left value. Except for classes R keeps only 15 digits of that value."""
        return (last if self._by_impurity else float(f"{last:.15g}")) + _ABOVE

    def _is_skipped(self, ends: Integers, n_observed: int) -> bool:
        """Apply R's test for a variable that is nearly constant."""
        commonest = max(ends[0] + 1, n_observed - 1 - ends[-1], (ends[1:] - ends[:-1]).max(initial=0))
        distance = max(abs(commonest - self._settings.min_split), n_observed - commonest)
        return not self._by_impurity and distance < self._settings.min_bucket

    def _shares(self, rows: Integers, ends: Integers) -> tuple[Floats, Flags]:
        """Score cuts by their gain as a share of the sum of squares, averaged over the columns that vary."""
        y, w = self._response.y[rows], self._response.w[rows]
        weighted = w > 0
        varies = y.min(axis=0, where=weighted, initial=np.inf) < y.max(
            axis=0, where=weighted, initial=-np.inf
        )
        with np.errstate(divide="ignore", invalid="ignore"):
            running_w = _running_sums(w)
            centred = y - _running_sums(w * y)[-1] / running_w[-1]
            squares = _running_sums(w * (centred * centred))[-1]
            excess, left_w = _running_sums(centred * w)[ends], running_w[ends]
            right_w = running_w[-1] - left_w
            left, right = excess / left_w, excess / right_w
            shares = self._response.a * ((left_w * (left * left) + right_w * (right * right)) / squares)
        defined = varies & (squares > 0) & (left_w > 0) & (right_w > 0)
        n_scores = defined.sum(axis=1)
        return np.where(defined, shares, 0).cumsum(axis=1)[:, -1] / np.maximum(n_scores, 1), n_scores > 0

    def _impurity_drops(self, rows: Integers, ends: Integers) -> tuple[Floats, Flags]:
        running, n, n_left = self._response.y[rows].cumsum(axis=0), len(rows), ends + 1
        whole, left = running[-1:], running[ends]
        after = n_left / n * self._impurity(left) + (n - n_left) / n * self._impurity(whole - left)
        return self._impurity(whole) - after, np.ones(len(ends), dtype=bool)

    def _impurity(self, counts: Floats) -> Floats:
        """Give Gini's index or the entropy of each row of class counts."""
        shares = counts / counts.sum(axis=1, keepdims=True)
        if self._response.cost == "squared":
            return 1 - _running_sums((shares * shares).T)[-1]
        return -_running_sums((shares * np.log(np.where(shares > 0, shares, 1))).T)[-1]


def _running_sums(values: Floats) -> Floats:
    return values.cumsum(axis=0, dtype=np.longdouble).astype(float)


def _choose(scores: Floats, permitted: Flags, scored: Flags) -> int | None:
    """Take the first best cut if it is permitted. Else go down the scores, trying the most central of equals."""
    best, untried = int(scores.argmax()), permitted
    while not (permitted[best] and scored[best]):
        if not untried.any():
            return None
        score = scores[untried].max()
        equals = np.flatnonzero(scores == score)
        best = int(equals[np.abs(equals + 1 - (len(scores) + 1) / 2).argmin()])
        untried = untried & (scores < score)
    return best
