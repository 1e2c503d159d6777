"""The method itself: a walk from partition to partition that remembers the best of each size.

It starts with one group. It takes the best deletion if that beats the best partition known of the smaller
size; else the best substitution if that beats the best of this size; else the best addition. To beat is to
lower the risk by the share `mpd`, or to lower log(risk) plus a price for each cut. The bars only ever fall, so
the walk ends: when nothing wins, and no group can or may be added.
"""

from libc.math cimport fabs, log

from .boxes cimport count_cuts
from .costs cimport is_lower
from .cuts cimport find_cut
from .moves cimport (
    Best, Move, Walk, assemble, best_addition, best_box, best_deletion, best_substitution, remember, rival_of,
    set_leaving_side, start_walk, take,
)
from .state cimport LEFT, RIGHT, TIE, Box, Partition, Search


cdef int _find_splits(Search* s, Walk* walk) except -1 nogil:
    """Find each group's best cut, and the side of it that had better leave."""
    cdef double if_left
    cdef int group, b
    for b in range(walk.current.n_boxes):
        find_cut(s, walk.current.boxes[b])
    for group in range(walk.current.n_groups):
        walk.splits[group].box = best_box(walk, group, TIE)
        if walk.splits[group].box != NULL:
            if_left = set_leaving_side(s, walk, group, LEFT)
            if is_lower(s, if_left, set_leaving_side(s, walk, group, RIGHT)):
                set_leaving_side(s, walk, group, LEFT)
    return 0


cdef int _measure(Search* s, const Partition* partition, double risk, double* measure) except -1 nogil:
    """What partitions of one size are compared on."""
    measure[0] = risk
    if s.settings.price_per_cut > 0:
        measure[0] = log(max(risk, s.noise)) + s.settings.price_per_cut * count_cuts(s, partition)
    return 0


cdef bint _beats(const Search* s, double measure, double bar) noexcept nogil:
    if s.settings.price_per_cut > 0:
        return measure < bar - TIE
    return is_lower(s, measure, bar) and measure <= bar - (s.settings.mpd - TIE) * fabs(bar)


cdef int _take_if_it_wins(Search* s, Walk* walk, Move move) except -1 nogil:
    cdef bint priced = s.settings.price_per_cut > 0  # only a price needs the candidate's boxes
    cdef double promised, reached
    if move.kind < 0:
        return False
    if priced:
        assemble(s, walk, move)
    _measure(s, &walk.candidate, move.risk, &promised)
    if not _beats(s, promised, rival_of(walk, move).bar):
        return False
    if not priced:
        assemble(s, walk, move)
    take(s, walk, move)
    _measure(s, &walk.current, walk.current.risk, &reached)
    # Never above what was promised, whatever rounding does.
    remember(s, walk, walk.current.risk, min(promised, reached))
    return True


cdef int _remember_if_best(Search* s, Walk* walk) except -1 nogil:
    cdef const Best* best = walk.best + walk.current.n_groups
    cdef double measure
    _measure(s, &walk.current, walk.current.risk, &measure)
    if best.partition.n_groups == 0 or _beats(s, measure, best.bar):
        remember(s, walk, walk.current.risk, measure)
    return 0


cdef Best* walk_from(Search* s, Box* root) except NULL nogil:
    """Search from one group. Returns the best partitions by size from 1; an empty one ends the list."""
    cdef Walk walk
    cdef Move addition
    start_walk(s, &walk, root)
    walk.joins_lone_pieces = True
    _remember_if_best(s, &walk)
    while s.settings.max_groups > 1:
        if _take_if_it_wins(s, &walk, best_deletion(s, &walk)):
            continue
        _find_splits(s, &walk)
        if _take_if_it_wins(s, &walk, best_substitution(s, &walk)):
            continue
        addition = best_addition(s, &walk)
        if addition.kind < 0 or walk.current.n_groups == s.settings.max_groups:
            break
        assemble(s, &walk, addition)
        take(s, &walk, addition)
        _remember_if_best(s, &walk)
    return walk.best
