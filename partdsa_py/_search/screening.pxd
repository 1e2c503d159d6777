from libc.math cimport fabs

from .costs cimport TINY
from .state cimport Box, ScreenColumn, Search, Sum

# The bins that a box fills on one variable. Edge i comes before the i-th of them, and edge `n` after the last.
cdef struct Screen:
    int n
    int* bins
    Py_ssize_t stride
    double* w  # the sums on the left of each edge: (columns + 1) × stride, as in a histogram's entry
    double* wy
    double* at_edge  # a bound on the gain of the cut at each edge
    double* within  # and of those within each bin, if the variable has mixed bins
    double* excess  # room for one column
    double* balance


cdef void prepare_screen(Search* s, const Box* box) noexcept nogil
cdef int screen_bins(Search* s, const Box* box, int variable, const Sum* left, Screen* screen) except -1 nogil


cdef inline double balance_of(const ScreenColumn* column, double w) noexcept nogil:
    return 1 / max(w * (column.weight - w), TINY)


cdef inline double gain_bound(const ScreenColumn* column, double excess, double balance) noexcept nogil:
    cdef double share = column.least_share + column.share_slope * fabs(excess) * balance
    return column.factor * excess * excess * balance * min(share, 1.0)
