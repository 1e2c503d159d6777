from .state cimport Box, Search, Sum


cdef int provide_histograms(Search* s, Box* box, int n_candidates) except -1 nogil


cdef inline bint is_worth_keeping(const Search* s, const Box* box) noexcept nogil:
    """Whether the box's histograms can save work: with under two rows a bin, its sides are quicker made anew."""
    return box.n_listed * s.n_variables >= 2 * s.first_entries[s.n_variables]


cdef inline Sum* histogram_of(const Search* s, const Box* box, Py_ssize_t variable) noexcept nogil:
    return box.histograms + s.first_entries[variable] * (s.n_columns + 1)
