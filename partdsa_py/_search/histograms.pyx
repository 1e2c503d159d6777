"""A box's sums in each bin of each variable that has an order.

A bin's entry is the sums of the response columns, then one more `Sum` that counts: its `w` the listed
rows and its `wy` those that count towards min_bucket. Most moves leave a large box nearly as it was, so its
successor takes over the histograms and only the rows that come or go are read.
"""

from libc.stdint cimport uint16_t
from libc.string cimport memset

from .costs cimport AHEAD, add_sums, prefetch_sums, subtract_sums
from .resources cimport allocate, note_work, reserve
from .state cimport COUNTED, LISTED, TRAINING, UNORDERED, Box, Row, Search, Sum, members_of

cdef enum:
    STRETCH = 128  # rows whose bins are looked up, and fetched, before any is added to


cdef inline void _add_entries(
    Sum* histogram, const uint16_t* bins, const Row* rows, const Sum* entries, Py_ssize_t n, int width
) noexcept nogil:
    cdef uint16_t[<int>STRETCH] places
    cdef Py_ssize_t start = 0, i, length
    while start < n:
        length = min(n - start, <Py_ssize_t>STRETCH)
        for i in range(length):
            places[i] = bins[rows[start + i]]
            prefetch_sums(histogram + <Py_ssize_t>places[i] * width, width)
        for i in range(length):
            add_sums(histogram + <Py_ssize_t>places[i] * width, entries + (start + i) * width, width)
        start += length


cdef Py_ssize_t _pack(
    const Search* s, const Row* rows, Py_ssize_t n, double sign, Row* listed, Sum* entries
) noexcept nogil:
    """Copy the listed rows, and their entries, side by side; return their number."""
    cdef int k, n_columns = s.n_columns
    cdef Py_ssize_t i, n_listed = 0
    cdef const Sum* sums
    for i in range(n):
        listed[n_listed] = rows[i]
        n_listed += s.row_flags[rows[i]] & LISTED
    for i in range(n_listed):
        prefetch_sums(s.row_sums + <Py_ssize_t>listed[min(i + AHEAD, n_listed - 1)] * n_columns, n_columns)
        sums = s.row_sums + <Py_ssize_t>listed[i] * n_columns
        for k in range(n_columns):
            entries[k] = Sum(sign * sums[k].w, sign * sums[k].wy)
        entries[n_columns] = Sum(sign, sign * ((s.row_flags[listed[i]] & COUNTED) != 0))
        entries += n_columns + 1
    return n_listed


cdef int _add_rows(Search* s, Box* box, const Row* rows, Py_ssize_t n, int sign, int n_candidates) except -1 nogil:
    # A batch is long enough to use each histogram several times while it is in the cache.
    cdef Py_ssize_t batch = min(n, 1024 + 4 * s.n_bins), start = 0, n_listed
    cdef int i, width = s.n_columns + 1
    cdef Sum* entries = <Sum*>reserve(&s.packed, batch * (width * sizeof(Sum) + sizeof(Row)))
    cdef Row* listed = <Row*>(entries + batch * width)
    cdef const uint16_t* bins
    cdef Sum* histogram
    while start < n:
        n_listed = _pack(s, rows + start, min(batch, n - start), sign, listed, entries)
        for i in range(n_candidates):
            if s.variables[s.candidates[i]].kind == UNORDERED:
                continue
            histogram, bins = histogram_of(s, box, s.candidates[i]), s.variables[s.candidates[i]].bins
            # A constant width unrolls into vector additions.
            if width == 2:
                _add_entries(histogram, bins, listed, entries, n_listed, 2)
            elif width == 6:
                _add_entries(histogram, bins, listed, entries, n_listed, 6)
            else:
                _add_entries(histogram, bins, listed, entries, n_listed, width)
            note_work(s, n_listed * width)
        start += batch
    return 0


cdef int build_histograms(Search* s, Box* box, int n_candidates) except -1 nogil:
    """Give a box histograms of the candidate variables."""
    cdef size_t size = (s.n_bins + 1) * (s.n_columns + 1) * sizeof(Sum)
    cdef int i
    if s.free_histograms == NULL:
        box.histograms = <Sum*>allocate(s, s.n_variables * size)
    else:
        box.histograms, s.free_histograms = s.free_histograms, (<Sum**>s.free_histograms)[0]
    for i in range(n_candidates):
        memset(histogram_of(s, box, s.candidates[i]), 0, size)
    return _add_rows(s, box, members_of(s, box, TRAINING), box.members[<int>TRAINING].count, 1, n_candidates)


cdef int adjust_histograms(Search* s, Box* box, const Row* rows, Py_ssize_t n, int sign) except -1 nogil:
    """Add rows to a box's histograms, or with a `sign` of -1 take them out, if it has any."""
    return 0 if box.histograms == NULL else _add_rows(s, box, rows, n, sign, s.n_variables)


cdef int share_histograms(Search* s, Box* box, Box* larger, Box* smaller) except -1 nogil:
    """Let the larger side of a split succeed the box, less the rows of the smaller."""
    cdef int variable
    succeed(larger, box)
    if larger.histograms == NULL or not is_worth_histograms(s, smaller):
        return adjust_histograms(
            s, larger, members_of(s, smaller, TRAINING), smaller.members[<int>TRAINING].count, -1
        )
    build_histograms(s, smaller, s.n_variables)
    for variable in range(s.n_variables):
        subtract_sums(
            histogram_of(s, larger, variable), histogram_of(s, smaller, variable),
            (s.n_bins + 1) * (s.n_columns + 1),
        )
    return 0


cdef void drop_histograms(Search* s, Box* box) noexcept nogil:
    if box.histograms != NULL:
        (<Sum**>box.histograms)[0] = s.free_histograms
        s.free_histograms, box.histograms = box.histograms, NULL
