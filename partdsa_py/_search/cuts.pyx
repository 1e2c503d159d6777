"""The best cut of a box, over the variables."""

from libc.stdint cimport uint64_t

from .histograms cimport build_histograms, drop_histograms, is_worth_histograms
from .level_cuts cimport improve_with_levels
from .numeric_cuts cimport improve_with_number, prepare_screen
from .r_rules cimport r_improve_cut
from .resources cimport allocate_sums, note_work
from .state cimport ABSOLUTE, R_SURVIVAL, TIE, TRAINING, UNORDERED, Box, Search, scramble


cdef inline double _uniform(Search* s) noexcept nogil:
    """The next number of a SplitMix64 stream, in [0, 1)."""
    s.random_state += <uint64_t>0x9E3779B97F4A7C15
    return (scramble(s.random_state) >> 11) / 9007199254740992.0


cdef int _draw_candidates(Search* s) noexcept nogil:
    """Selection sampling: a uniform subset, in the order of the variables. Returns its size."""
    cdef int variable, n = 0, wanted, left
    for variable in range(s.n_variables):
        wanted, left = s.settings.n_candidates - n, s.n_variables - variable
        if wanted >= left or _uniform(s) * left < wanted:
            s.candidates[n] = variable
            n += 1
    return n


cdef bint _screening_pays(const Search* s) noexcept nogil:
    """Few rows are quicker to walk through, and the absolute cost has no bound to screen with."""
    if s.settings.rules >= R_SURVIVAL or s.cost == ABSOLUTE:
        return False
    return s.n_rows >= (1024 if s.n_columns == 1 else 384)


cdef int _scan(Search* s, Box* box) except -1 nogil:
    cdef int i, variable, n_candidates = _draw_candidates(s)
    cdef double bar
    if box.histograms == NULL and _screening_pays(s):
        build_histograms(s, box, n_candidates)
    prepare_screen(s, box)
    box.cut.left = allocate_sums(s, 1)
    for i in range(n_candidates):
        variable = s.candidates[i]
        note_work(s, s.n_rows // 4 + box.n_listed * s.n_columns)
        if s.settings.rules >= R_SURVIVAL:
            r_improve_cut(s, box, variable)
            continue
        bar = s.noise if box.cut.variable < 0 else box.cut.gain * (1 + TIE)
        if s.variables[variable].kind == UNORDERED:
            improve_with_levels(s, box, variable, bar)
        else:
            improve_with_number(s, box, variable, bar)
        box.cut.score = box.cut.gain
    return 0


cdef int find_cut(Search* s, Box* box) except -1 nogil:
    """Find the box's best cut, unless that has been done."""
    if box.scanned:
        return 0
    box.scanned = True
    if box.members[<int>TRAINING].count >= s.settings.min_split and box.n_counted >= 2 * s.settings.min_bucket:
        _scan(s, box)
    if s.settings.n_candidates < s.n_variables or not is_worth_histograms(s, box):
        drop_histograms(s, box)
    return 0
