"""Upper bounds on the gain of cuts, which let a scan pass over nearly all of them and still be exact.

Take one response column of a box with weight W and mean m, and a cut with the sums (w, wy) on its left. Its
excess is d = wy − w·m, and its balance is b = 1 ÷ (w·(W − w)). The squared-error gain is W·d²·b. The log-cost
gain is at most a share of that ÷ m: a half for a small excess, and never more than ½ + ½·|d|·W·b ÷ m, or 1.

A histogram gives d and b at the edges between bins. Within a bin the order of the rows is unknown, but d strays
furthest if all the weight lies at the two ends of y's range and one end comes first. That bounds the gain of
every cut within the bin. The sums are laid out column by column, so that the loops over bins become vectors.
"""

from libc.math cimport fabs

from .costs cimport USUAL_COLUMNS
from .histograms cimport histogram_of
from .resources cimport reserve
from .state cimport LOG, TRAINING, Box, ScreenColumn, Search, Sum, Variable, wide_void

cdef double MARGIN = 1 + 1e-6  # rounding in a bound must not hide a tie


cdef void prepare_screen(Search* s, const Box* box) noexcept nogil:
    cdef ScreenColumn* column
    cdef Sum whole
    cdef double mean, above, below
    cdef int k
    for k in range(s.n_columns):
        whole = box.sums[<int>TRAINING][k]
        mean = whole.wy / whole.w if whole.w > 0 else 0
        column = s.screen + k
        column[0] = ScreenColumn(whole.w, mean, s.columns[k].scale * whole.w * MARGIN, 1, 0, 0, 0)
        if s.cost == LOG:
            column.factor = column.factor / mean if mean > 0 else 0
            column.least_share, column.share_slope = 0.5, 0.5 * whole.w / mean if mean > 0 else 0
        above, below = s.columns[k].high - mean, mean - s.columns[k].low
        if above + below > 0:
            column.stray_per_weight = max(above * below, 0) / (above + below)
            column.stray_per_excess = (above - below) / (above + below) / 2


cdef inline void _accumulate(Screen* screen, const Sum* histogram, int n_bins, Sum* total, int width) noexcept nogil:
    cdef double* w = screen.w
    cdef double* wy = screen.wy
    cdef int* bins = screen.bins
    cdef Py_ssize_t n = 0, stride = screen.stride
    cdef int bin, k
    for k in range(width):
        w[k * stride], wy[k * stride] = total[k].w, total[k].wy
    for bin in range(n_bins):
        # An empty bin is written too, and then written over: that costs less than a branch.
        bins[n] = bin
        for k in range(width):
            total[k] = Sum(total[k].w + histogram[k].w, total[k].wy + histogram[k].wy)
            w[k * stride + n + 1], wy[k * stride + n + 1] = total[k].w, total[k].wy
        n += histogram[width - 1].w > 0
        histogram += width
    screen.n = n


cdef inline void _accumulate_few(
    Screen* screen, const Sum* histogram, int n_bins, const Sum* left, int width
) noexcept nogil:
    cdef Sum[<int>USUAL_COLUMNS + 1] total  # in registers
    cdef int k
    for k in range(width):
        total[k] = left[k]
    _accumulate(screen, histogram, n_bins, total, width)


cdef inline void _add_bounds(Screen* screen, ScreenColumn column, int k, bint has_mixed_bins) noexcept nogil:
    cdef const double* w = screen.w + k * screen.stride
    cdef const double* wy = screen.wy + k * screen.stride
    cdef double* excess = screen.excess
    cdef double* balance = screen.balance
    cdef double* bounds = screen.at_edge
    cdef double furthest
    cdef Py_ssize_t i, n = screen.n
    for i in range(n + 1):
        excess[i], balance[i] = wy[i] - w[i] * column.mean, balance_of(&column, w[i])
    for i in range(n + 1):
        bounds[i] += gain_bound(&column, excess[i], balance[i])
    bounds = screen.within
    for i in range(n if has_mixed_bins else 0):
        furthest = (
            fabs(excess[i] + excess[i + 1]) / 2
            + column.stray_per_weight * (w[i + 1] - w[i])
            + column.stray_per_excess * (excess[i + 1] - excess[i])
        )
        bounds[i] += gain_bound(&column, furthest, max(balance[i], balance[i + 1]))


cdef wide_void _screen(
    const Search* s, const Variable* variable, const Sum* histogram, const Sum* left, Screen* screen
) noexcept nogil:
    cdef Sum* total = s.running + 2 * (s.n_columns + 1)
    cdef int k
    if s.n_columns == 1:
        _accumulate_few(screen, histogram, variable.n_bins, left, 2)
    elif s.n_columns == USUAL_COLUMNS:
        _accumulate_few(screen, histogram, variable.n_bins, left, USUAL_COLUMNS + 1)
    else:
        for k in range(s.n_columns + 1):
            total[k] = left[k]
        _accumulate(screen, histogram, variable.n_bins, total, s.n_columns + 1)
    for k in range(screen.n + 1):
        screen.at_edge[k] = screen.within[k] = 0
    for k in range(s.n_columns):
        _add_bounds(screen, s.screen[k], k, variable.has_mixed_bins)


cdef int screen_bins(Search* s, const Box* box, int variable, const Sum* left, Screen* screen) except -1 nogil:
    """Bound the gains on one variable, with the rows of the entry `left` on the left side of every cut."""
    cdef Py_ssize_t stride = s.variables[variable].n_bins + 1, width = s.n_columns + 1
    screen.stride = stride
    screen.w = <double*>reserve(&s.scratch, stride * ((2 * width + 4) * sizeof(double) + sizeof(int)))
    screen.wy = screen.w + width * stride
    screen.at_edge = screen.wy + width * stride
    screen.within = screen.at_edge + stride
    screen.excess = screen.within + stride
    screen.balance = screen.excess + stride
    screen.bins = <int*>(screen.balance + stride)
    _screen(s, s.variables + variable, histogram_of(s, box, variable), left, screen)
    return 0
