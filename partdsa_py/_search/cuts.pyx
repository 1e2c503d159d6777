# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The best cut of each box, over the variables."""

from libc.stdint cimport uint64_t

from .level_cuts cimport improve_with_levels
from .numeric_cuts cimport improve_with_number, prepare_screen
from .r_rules cimport r_improve_cut
from .resources cimport allocate_sums, note_work
from .rows cimport refresh_lists
from .state cimport R_SURVIVAL, TIE, TRAINING, UNORDERED, Box, Search, scramble


cdef inline double _uniform(Search* s) noexcept nogil:
    """The next number of a SplitMix64 stream, in [0, 1)."""
    s.random_state += <uint64_t>0x9E3779B97F4A7C15
    return (scramble(s.random_state) >> 11) / 9007199254740992.0


cdef bint _can_be_cut(Search* s, const Box* box) noexcept nogil:
    return (
        box.members[<int>TRAINING].count >= s.settings.min_split
        and box.n_counted >= 2 * s.settings.min_bucket
    )


cdef int _scan(Search* s, Box* box) except -1 nogil:
    cdef bint r_rules = s.settings.rules >= R_SURVIVAL
    cdef int variable, still_to_draw = s.settings.n_candidates
    cdef double bar
    prepare_screen(s, box)
    box.cut.left = allocate_sums(s, 1)
    for variable in range(s.n_variables):
        # Selection sampling: a uniform subset, met in the order of the variables.
        if still_to_draw < s.n_variables - variable:
            if _uniform(s) * (s.n_variables - variable) >= still_to_draw:
                continue
        still_to_draw -= 1
        note_work(s, box.listed.count * s.n_columns)
        if r_rules:
            r_improve_cut(s, box, variable)
            continue
        bar = s.noise if box.cut.variable < 0 else box.cut.gain * (1 + TIE)
        if s.variables[variable].kind == UNORDERED:
            improve_with_levels(s, box, variable, bar)
        else:
            improve_with_number(s, box, variable, bar)
        box.cut.score = box.cut.gain
    return 0


cdef int find_cuts(Search* s, Box** boxes, int n_boxes) except -1 nogil:
    """Find the best cut of each box that has not been scanned. If rows have moved, pass all the boxes."""
    cdef int b
    for b in range(n_boxes):
        if not boxes[b].scanned and _can_be_cut(s, boxes[b]):
            refresh_lists(s, boxes, n_boxes)
            _scan(s, boxes[b])
        boxes[b].scanned = True
    return 0
