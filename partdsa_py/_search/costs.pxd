# Every loss as a function of sums. A set of rows costs `group_cost` of its sums, less the
# `group_cost` of each of its rows alone; the second part is the same for every partition. So a
# cut or a move is priced by adding and subtracting sums, without a look at any row.

from libc.math cimport log

from .state cimport ABSOLUTE, LOG, SQUARED, TIE, Cost, Row, Search, Sum, prefetch

cdef extern from *:
    """
    /* Left to itself, GCC adds the two halves of a Sum one after the other. */
    #ifdef __GNUC__
    typedef double partdsa_pair __attribute__((vector_size(16), aligned(8), may_alias));
    typedef double partdsa_quad __attribute__((vector_size(32), aligned(8), may_alias));
    #define PARTDSA_ADD(total, more) (*(partdsa_pair*)(total) += *(const partdsa_pair*)(more))
    #define PARTDSA_ADD_TWO(total, more) (*(partdsa_quad*)(total) += *(const partdsa_quad*)(more))
    #else
    #define PARTDSA_ADD(total, more) ((total)->w += (more)->w, (total)->wy += (more)->wy)
    #define PARTDSA_ADD_TWO(total, more) (PARTDSA_ADD(total, more), PARTDSA_ADD((total) + 1, (more) + 1))
    #endif
    #define PARTDSA_NO_WEIGHT 1e-14
    #define PARTDSA_TINY 1e-300
    """
    const double NO_WEIGHT "PARTDSA_NO_WEIGHT"  # a share of a sum that a subtraction can leave by rounding
    const double TINY "PARTDSA_TINY"  # stands in for a divisor of 0
    void add_two_sums "PARTDSA_ADD_TWO"(Sum* total, const Sum* more) noexcept nogil
    void add_sum "PARTDSA_ADD"(Sum* total, const Sum* more) noexcept nogil

cdef enum:
    AHEAD = 48  # rows between a prefetch and its use
    USUAL_COLUMNS = 5  # the default Brier times; loops are also compiled for just this many, which unrolls them


cdef inline double group_cost(Cost cost, double w, double wy) noexcept nogil:
    if cost == SQUARED:
        return -wy * wy / w if w > 0 else 0.0
    if cost == LOG:
        return -wy * log(wy / w) if w > 0 and wy > 0 else 0.0
    return wy if wy < w - wy else w - wy


cdef inline double scaled_cost(const Search* s, int column, double w, double wy) noexcept nogil:
    return s.columns[column].scale * group_cost(s.cost, w, wy)


cdef inline double held_out_cost(const Search* s, int column, Sum trained, Sum held) noexcept nogil:
    """The counterpart of `group_cost` for rows that are predicted from other rows."""
    cdef double overall = s.columns[column].mean
    cdef double mean = trained.wy / trained.w if trained.w > 0 else overall
    if s.cost == SQUARED:
        return mean * (mean * held.w - 2 * held.wy)
    if s.cost == ABSOLUTE:
        return held.w - held.wy if mean > 0.5 + TIE else held.wy
    mean = (trained.wy + s.prior_weight * overall) / (trained.w + s.prior_weight)
    return mean * held.w - held.wy * (1 + log(mean)) if mean > 0 else 0.0


cdef inline double with_column(const Search* s, double risk, double column_risk) noexcept nogil:
    """Fold one more column into a partition's risk, which starts at 0."""
    if not s.worst_column:
        return risk + column_risk
    column_risk /= s.largest_a
    return column_risk if column_risk > risk else risk


cdef inline bint is_lower(const Search* s, double risk, double other) noexcept nogil:
    return risk < other - TIE * (other if other > 0 else -other) - s.noise


cdef inline double cut_gain(const Search* s, const Sum* whole, const Sum* left) noexcept nogil:
    """The drop in the summed risk when `left` is parted from the rest of `whole`."""
    cdef double gain = 0, right_w, excess
    cdef int k
    for k in range(s.n_columns):
        right_w = whole[k].w - left[k].w
        if left[k].w <= 0 or right_w <= NO_WEIGHT * whole[k].w:
            continue
        if s.cost == SQUARED:
            # The same as the difference of costs below, without its cancellation.
            excess = left[k].wy - left[k].w * (whole[k].wy / whole[k].w)
            gain += s.columns[k].scale * (excess / left[k].w) * (excess / right_w) * whole[k].w
        else:
            gain += s.columns[k].scale * (
                group_cost(s.cost, whole[k].w, whole[k].wy)
                - group_cost(s.cost, left[k].w, left[k].wy)
                - group_cost(s.cost, right_w, whole[k].wy - left[k].wy)
            )
    return gain


cdef inline void prefetch_sums(const Sum* sums, int n) noexcept nogil:
    """Start fetching sums that are soon needed: on large tables, waiting for memory is the main cost."""
    prefetch(sums)
    if n > 2:
        prefetch(sums + n - 1)


cdef inline void clear_sums(Sum* sums, int n) noexcept nogil:
    cdef int k
    for k in range(n):
        sums[k].w = 0
        sums[k].wy = 0


cdef inline void copy_sums(Sum* target, const Sum* source, int n) noexcept nogil:
    cdef int k
    for k in range(n):
        target[k] = source[k]


cdef inline void add_sums(Sum* total, const Sum* more, int n) noexcept nogil:
    cdef int k
    for k in range(n):
        add_sum(total + k, more + k)


cdef inline void add_entry(Sum* total, const Sum* more, int n) noexcept nogil:
    """As `add_sums`, two at a time."""
    cdef int k
    for k in range(n // 2):
        add_two_sums(total + 2 * k, more + 2 * k)
    if n % 2:
        add_sum(total + n - 1, more + n - 1)


cdef inline void subtract_sums(Sum* total, const Sum* less, int n) noexcept nogil:
    cdef int k
    for k in range(n):
        total[k] = Sum(total[k].w - less[k].w, total[k].wy - less[k].wy)


cdef inline void _add_strip(
    Sum* total, const Sum* row_sums, Py_ssize_t stride, const Row* rows, Py_ssize_t n, int width
) noexcept nogil:
    # `width` is a constant at every call, so the partial sums stay in vector registers.
    cdef Sum partial[<int>USUAL_COLUMNS]
    cdef Py_ssize_t i
    clear_sums(partial, width)
    for i in range(n):
        if width > 1 and i + AHEAD < n:
            prefetch_sums(row_sums + rows[i + AHEAD] * stride, width)
        add_sums(partial, row_sums + rows[i] * stride, width)
    add_sums(total, partial, width)


cdef inline void add_rows(const Search* s, Sum* total, const Row* rows, Py_ssize_t n) noexcept nogil:
    """Add the sums of `rows` to `total`."""
    cdef int k = 0, n_columns = s.n_columns
    while n_columns - k >= USUAL_COLUMNS:
        _add_strip(total + k, s.row_sums + k, n_columns, rows, n, USUAL_COLUMNS)
        k += USUAL_COLUMNS
    while n_columns - k >= 2:
        _add_strip(total + k, s.row_sums + k, n_columns, rows, n, 2)
        k += 2
    if k < n_columns:
        _add_strip(total + k, s.row_sums + k, n_columns, rows, n, 1)
