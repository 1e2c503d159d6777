from .state cimport Box, Row, Search, Sum


cdef int build_histograms(Search* s, Box* box, int n_candidates) except -1 nogil
cdef int adjust_histograms(Search* s, Box* box, const Row* rows, Py_ssize_t n, int sign) except -1 nogil
cdef int share_histograms(Search* s, Box* box, Box* larger, Box* smaller) except -1 nogil
cdef void drop_histograms(Search* s, Box* box) noexcept nogil


cdef inline bint is_worth_histograms(const Search* s, const Box* box) noexcept nogil:
    """Whether keeping them saves more than they take up."""
    return box.n_listed >= 2 * s.n_bins


cdef inline void succeed(Box* heir, Box* box) noexcept nogil:
    """Let `heir` take over the label and the histograms of a box with nearly the same rows."""
    heir.label = box.label
    heir.histograms, box.histograms = box.histograms, NULL


cdef inline Sum* histogram_of(const Search* s, const Box* box, Py_ssize_t variable) noexcept nogil:
    return box.histograms + variable * (s.n_bins + 1) * (s.n_columns + 1)
