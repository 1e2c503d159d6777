"""Deletion, substitution and addition, on rows whose stand-ins change as the search goes on."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from partdsa_py._for_r import (
    Box,
    Floats,
    Group,
    Integers,
    Partition,
    Response,
    Settings,
    Variable,
    assign_groups,
    checkpoint,
)
from r_compat._mirror.gaps.boxes import halves, joined
from r_compat._mirror.gaps.cuts import Cut, Cutter
from r_compat._mirror.gaps.risks import Risks
from r_compat._mirror.gaps.rules import RULES
from r_compat._mirror.gaps.stand_ins import Gaps

Move = TypeVar("Move")

# A substitution cuts one box of group i into a and b, and one of group j into c and d. It makes two groups of
# these pieces, and puts each in the place of i, in the place of j, or last.
_A, _B, _C, _D = range(4)
_AT_I, _AT_J, _LAST = range(3)
_REGROUPINGS = (
    {_AT_I: (_A, _C), _LAST: (_B, _D)},
    {_AT_I: (_A, _D), _LAST: (_B, _C)},
    {_AT_I: (_A, _B, _C), _LAST: (_D,)},
    {_AT_I: (_A, _B, _D), _AT_J: (_C,)},
    {_AT_J: (_C, _D, _A), _LAST: (_B,)},
    {_AT_I: (_A,), _AT_J: (_C, _D, _B)},
)
# Regroupings × their two groups × pieces: whether the group holds the piece.
_HOLDS = np.array(
    [[np.isin(range(4), pieces) for pieces in way.values()] for way in _REGROUPINGS], dtype=float
)


class Found(NamedTuple):
    """The best partition of each size with its stored risk, and the columns with their last stand-ins."""

    risks: list[float]
    partitions: list[Partition]
    filled: Floats
    n_failed_cuts: int


class _Split(NamedTuple):
    """A group with its best cut. The left side stays with the group's other boxes, and the right leaves."""

    whole: Group
    staying: Group
    leaving: Group
    cut: Cut


def search_with_gaps(
    columns: Floats, variables: Sequence[Variable], response: Response, settings: Settings
) -> Found:
    """Search from one group, as R does."""
    return _Search(columns, variables, response, settings).run()


class _Search:
    def __init__(
        self, columns: Floats, variables: Sequence[Variable], response: Response, settings: Settings
    ) -> None:
        self._variables, self._settings, self._n_rows = variables, settings, columns.shape[1]
        everyone = np.arange(self._n_rows)
        self._rules = rules = RULES[settings.rules]
        classes = response.y.argmax(axis=1) if rules.fills_by_class else np.zeros_like(everyone)
        self._gaps, self._risks = Gaps(columns, variables, classes), Risks(response, rules)
        self._cutter = Cutter(self._gaps, response, settings, rules)
        self._rng = np.random.default_rng(settings.seed)
        # By the rows of a box, which decide both: its best cut, and on how many variables it has none.
        self._cuts: dict[bytes, tuple[Cut | None, int]] = {}
        self._n_failed_cuts = 0
        self._partition: Partition = (((),),)
        self._filled = self._gaps.refilled(columns, everyone)
        self._best: dict[int, tuple[float, Partition]] = {
            1: (self._risks.of_groups(np.zeros_like(everyone), 1), self._partition)
        }

    def run(self) -> Found:
        while len(self._partition) < self._settings.max_groups:
            checkpoint()
            if self._delete():
                continue
            splits = self._splits()
            if not self._substitute(splits) and not self._add(splits):
                break
        risks, partitions = zip(*self._best.values(), strict=True)
        return Found(list(risks), list(partitions), self._filled, self._n_failed_cuts)

    def _assign(self, partition: Partition, filled: Floats) -> Integers:
        return assign_groups(partition, self._variables, filled, self._n_rows)

    def _is_new_best(self, size: int, risk: float) -> bool:
        """Apply R's test, on rounded risks. Asking for a strict drop as well makes every search end."""
        if size not in self._best:
            return True
        bar = self._best[size][0]
        return _rounded(risk) < bar and _rounded(risk) <= bar * (1 - self._settings.mpd)

    def _record(self, partition: Partition, risk: float, filled: Floats) -> None:
        self._partition, self._filled = partition, filled
        self._best[len(partition)] = _rounded(risk), partition

    def _first_lowest(self, moves: Iterable[tuple[float, Move]]) -> tuple[float, Move] | None:
        best = None
        for move in moves:
            if best is None or self._risks.is_lower(move[0], best[0]):
                best = move
        return best

    def _delete(self) -> bool:
        size = len(self._partition)
        groups, pairs = self._assign(self._partition, self._filled), _pairs(range(size))
        if not pairs:
            return False
        best = self._first_lowest(zip(self._risks.after_unions(groups, size, pairs), pairs, strict=True))
        if best is None or not self._is_new_best(size - 1, best[0]):
            return False
        risk, (i, j) = best
        partition = _replaced(self._partition, {i: joined(self._partition[i] + self._partition[j]), j: ()})
        united = np.flatnonzero((groups == i) | (groups == j))
        self._record(partition, risk, self._gaps.refilled(self._filled, united))
        return True

    def _splits(self) -> dict[int, _Split]:
        """Find the best cut of each group that has one."""
        boxes = [(position, box) for position, group in enumerate(self._partition) for box in group]
        box_of_row = self._assign(tuple((box,) for _, box in boxes), self._filled)
        best: dict[int, tuple[Box, Cut]] = {}
        for number, (position, box) in enumerate(boxes):
            cut = self._cut_of(np.flatnonzero(box_of_row == number))
            if cut and (position not in best or cut.score > best[position][1].score):
                best[position] = box, cut
        return {position: _split(self._partition[position], *found) for position, found in best.items()}

    def _cut_of(self, rows: Integers) -> Cut | None:
        """Give the first of the best cuts of the box that holds these rows."""
        key = rows.tobytes()
        if key not in self._cuts:
            variables, n_drawn = list(range(len(self._variables))), self._settings.n_candidates
            if n_drawn is not None:
                variables = sorted(self._rng.permutation(variables)[:n_drawn].tolist())
            cuts = [cut for variable in variables if (cut := self._cutter.cut(rows, variable))]
            self._cuts[key] = max(cuts, key=lambda cut: cut.score, default=None), len(variables) - len(cuts)
        best, n_failed = self._cuts[key]
        self._n_failed_cuts += n_failed
        return best

    def _substitute(self, splits: dict[int, _Split]) -> bool:
        pairs = _pairs(list(splits))
        if not pairs:
            return False
        sums = {i: [self._risks.sums(s.cut.left), self._risks.sums(s.cut.right)] for i, s in splits.items()}
        pieces = np.array([sums[i] + sums[j] for i, j in pairs])
        scores = self._risks.of_regroupings(np.einsum("wgp,np...->nwg...", _HOLDS, pieces))
        moves = [(i, j, way) for i, j in pairs for way in _REGROUPINGS]
        best = self._first_lowest(zip(scores.ravel().tolist(), moves, strict=True))
        if best is None or not self._is_new_best(len(self._partition), best[0]):
            return False
        score, (i, j, way) = best
        places = i, j, len(self._partition)
        regrouped = {places[place]: _group_of(held, splits[i], splits[j]) for place, held in way.items()}
        rows = splits[i].cut.left, splits[i].cut.right, splits[j].cut.left, splits[j].cut.right
        unions = (np.concatenate([rows[piece] for piece in held]) for held in way.values())
        partition = _replaced(self._partition, {i: (), j: ()} | regrouped)
        self._record(partition, score, self._gaps.refilled(self._filled, *unions))
        return True

    def _add(self, splits: dict[int, _Split]) -> bool:
        size, candidates = len(self._partition) + 1, []
        for position, split in splits.items():
            partition = _replaced(self._partition, {position: split.staying, size - 1: split.leaving})
            filled = self._gaps.refilled(self._filled, split.cut.left, split.cut.right)
            groups = self._assign(partition, filled)
            if self._rules.allows_empty_groups or np.bincount(groups, minlength=size).all():
                candidates.append((self._risks.of_groups(groups, size), (partition, filled)))
        best = self._first_lowest(candidates)
        if best is None:
            return False
        risk, (self._partition, filled) = best
        if self._is_new_best(size, risk):  # otherwise R goes on with the new partition and the old stand-ins
            self._record(self._partition, risk, filled)
        return True


def _rounded(risk: float) -> float:
    return round(risk * 1e5) / 1e5


def _pairs(positions: Sequence[int]) -> list[tuple[int, int]]:
    """List the pairs i < j in the order in which R tries them."""
    return [(i, j) for j in positions for i in positions if i < j]


def _split(group: Group, box: Box, cut: Cut) -> _Split:
    left, right = halves(box, cut.variable, cut.value)
    return _Split(group, tuple(left if other == box else other for other in group), (right,), cut)


def _group_of(pieces: tuple[int, ...], first: _Split, second: _Split) -> Group:
    """Put pieces together. A group that keeps both of its own pieces is not cut at all."""
    boxes = first.staying, first.leaving, second.staying, second.leaving
    if len(pieces) == 1:
        return boxes[pieces[0]]
    start = boxes[pieces[0]] if len(pieces) == 2 else (first if pieces[0] == _A else second).whole
    return joined(start + boxes[pieces[-1]])


def _replaced(partition: Partition, changes: dict[int, Group]) -> Partition:
    """Put groups at these positions, of which one may be new. An empty group takes its position away."""
    return tuple(group for group in (dict(enumerate(partition)) | changes).values() if group)
