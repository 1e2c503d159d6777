"""The best cut of a box, over the variables.

Each variable in turn must beat the best cut so far, so the first of equals wins, and the later variables of a
box with a strong cut are dismissed from their histograms alone. A forest looks only at a random set of
variables. A box is scanned once, and keeps its cut.
"""

from libc.math cimport INFINITY
from libc.stdint cimport uint64_t

from .histograms cimport is_worth_keeping, provide_histograms
from .level_cuts cimport improve_with_levels
from .numeric_cuts cimport improve_with_number, preview_number
from .resources cimport allocate_sums, drop_histograms, note_work, reserve
from .screening cimport prepare_screen
from .state cimport ABSOLUTE, TIE, TRAINING, UNORDERED, Box, Search, scramble

cdef enum:
    # The histograms of a short, wide table do not fit in the cache, and its rows are quicker to walk through.
    MOST_ROWS_IF_WIDE = 1024
    LEAST_VARIABLES_IF_WIDE = 100
    # From here on, reading the bins of a variable that a later one beats costs more than a preview of them all.
    LEAST_ROWS_TO_PREVIEW = 4096


cdef inline double _uniform(Search* s) noexcept nogil:
    """The next number of a SplitMix64 stream, in [0, 1)."""
    s.random_state += <uint64_t>0x9E3779B97F4A7C15
    return (scramble(s.random_state) >> 11) / <double>(<uint64_t>1 << 53)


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
    if s.cost == ABSOLUTE:  # it has no bound to screen with
        return False
    return s.n_rows > MOST_ROWS_IF_WIDE or s.n_variables < LEAST_VARIABLES_IF_WIDE


cdef int begin_scan(Search* s, Box* box) except -1 nogil:
    """Draw the candidate variables and return their number: 0 if the box has been scanned or is too small."""
    if box.scanned or box.n_rows[<int>TRAINING] < s.settings.min_split or box.n_counted < 2 * s.settings.min_bucket:
        return 0
    box.cut.left = allocate_sums(s, 1)
    return _draw_candidates(s)


cdef int find_cut(Search* s, Box* box) except -1 nogil:
    """Find the box's best cut, unless that has been done."""
    cdef int i, variable, n_candidates = begin_scan(s, box)
    cdef double bar, least = s.noise
    if n_candidates == 0:
        return 0
    if _screening_pays(s):
        provide_histograms(s, box, n_candidates)
    prepare_screen(s, box)
    cdef double* bounds = <double*>reserve(&s.packed, n_candidates * sizeof(double))
    cdef bint previews = box.histograms != NULL and s.n_rows >= LEAST_ROWS_TO_PREVIEW
    for i in range(n_candidates):
        variable = s.candidates[i]
        bounds[i] = INFINITY
        if previews and s.variables[variable].has_mixed_bins:
            bounds[i] = preview_number(s, box, variable, &least)
    for i in range(n_candidates):
        variable = s.candidates[i]
        note_work(s, s.n_rows // 4 + box.n_listed * s.n_columns)
        bar = least if box.cut.variable < 0 else box.cut.gain * (1 + TIE)
        if bounds[i] < bar:
            continue
        if s.variables[variable].kind == UNORDERED:
            improve_with_levels(s, box, variable, bar)
        else:
            improve_with_number(s, box, variable, bar)
    box.cut.score = box.cut.gain
    box.scanned = True
    if n_candidates < s.n_variables or not is_worth_keeping(s, box):
        drop_histograms(s, box)
    return 0
