"""The walk of R's partDSA. Only `r_compat` takes it, and a reader of the method can skip it and r_rules.pyx.

It makes the same moves as walk.pyx, but chooses among them as R does. The right side of a cut always leaves.
A substitution is scored on the two cut boxes without the rest of their groups. Risks are compared after
rounding, and reported as they were tested. Boxes are joined only after a union, and the largest size is never
improved on.
"""

from .costs cimport add_sums, copy_sums
from .moves cimport (
    ADDITION, ALL_I, FIRST_REGROUPING, N_PIECES, NOTHING, Best, Move, Piece, Walk, assemble, best_addition,
    best_box, best_deletion, layout_of, offer, remember, rival_of, set_leaving_side, start_walk, take,
)
from .r_rules cimport r_find_cut, r_rounded, r_substitution_risk, r_wins
from .state cimport RIGHT, TRAINING, Box, Search, Sum


cdef int _find_splits(Search* s, Walk* walk) except -1 nogil:
    cdef int group, b
    for b in range(walk.current.n_boxes):
        r_find_cut(s, walk.current.boxes[b])
        s.n_failed_cuts += s.n_variables - walk.current.boxes[b].n_cuttable
    for group in range(walk.current.n_groups):
        walk.splits[group].box = best_box(walk, group, 0)
        if walk.splits[group].box != NULL:
            set_leaving_side(s, walk, group, RIGHT)
    return 0


cdef double _score(const Search* s, const Walk* walk, int kind, int i, int j) noexcept nogil:
    cdef const Piece* layout = layout_of(kind)
    cdef const Sum* sums[<int>N_PIECES]
    cdef const Box* box
    cdef int slot, first
    cdef Sum* new_group = s.running
    sums[<int>NOTHING] = walk.nothing
    for first in range(<int>ALL_I, <int>N_PIECES, 3):
        box = walk.splits[i if first == ALL_I else j].box
        sums[first] = box.sums[<int>TRAINING]
        sums[first + 1] = box.cut.left
        sums[first + 2] = walk.splits[i if first == ALL_I else j].leaving
    for slot in range(0, 6, 2):
        if layout[slot] != NOTHING:
            copy_sums(new_group, sums[<int>layout[slot]], s.n_columns)
            add_sums(new_group, sums[<int>layout[slot + 1]], s.n_columns)
            new_group += s.n_columns
    return r_substitution_risk(s, walk.everyone, s.running, s.running + s.n_columns)


cdef Move _best_substitution(const Search* s, const Walk* walk) noexcept nogil:
    cdef Move best = Move(-1, 0, 0, 0)
    cdef int i, j, kind
    for j in range(walk.current.n_groups):
        for i in range(j):
            if walk.splits[i].box != NULL and walk.splits[j].box != NULL:
                for kind in range(FIRST_REGROUPING, ADDITION):
                    offer(s, &best, kind, i, j, _score(s, walk, kind, i, j))
    return best


cdef int _take_if_it_wins(Search* s, Walk* walk, Move move) except -1 nogil:
    cdef double score = r_rounded(move.risk)
    if move.kind < 0 or not r_wins(s, score, rival_of(walk, move).bar):
        return False
    assemble(s, walk, move)
    take(s, walk, move)
    remember(s, walk, score, score)
    return True


cdef Best* walk_as_r_does(Search* s, Box* root) except NULL nogil:
    """As `walk_from`."""
    cdef Walk walk
    cdef Move addition
    cdef const Best* best
    cdef double score
    start_walk(s, &walk, root)
    remember(s, &walk, walk.current.risk, walk.current.risk)
    while walk.current.n_groups < s.settings.max_groups:
        if _take_if_it_wins(s, &walk, best_deletion(s, &walk)):
            continue
        _find_splits(s, &walk)
        if _take_if_it_wins(s, &walk, _best_substitution(s, &walk)):
            continue
        addition = best_addition(s, &walk)
        if addition.kind < 0:
            break
        assemble(s, &walk, addition)
        take(s, &walk, addition)
        score, best = r_rounded(walk.current.risk), walk.best + walk.current.n_groups
        if best.partition.n_groups == 0 or r_wins(s, score, best.bar):
            remember(s, &walk, score, score)
    return walk.best
