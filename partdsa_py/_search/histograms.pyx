"""A box's sums in each bin of each variable.

A bin's entry is the sums of the response columns, then one more `Sum` that counts: its `w` the listed rows and
its `wy` those that count towards min_bucket. Filling histograms is the main cost on a large table, so a box
takes over its forerunner's where it can. Of two sides only the smaller is read, and the larger is what is
left of the whole. After a join or a slide, only the rows that came or went are read.
"""

from libc.stdint cimport uint16_t, uint64_t
from libc.string cimport memset

from .costs cimport USUAL_COLUMNS, add_entry, prefetch_sums, subtract_sums
from .resources cimport allocate, note_work, reserve
from .rows cimport has_bit, marks_of
from .state cimport COUNTED, LISTED, TRAINING, Box, Row, Search, Shelf, Sum, prefetch, wide_void

cdef enum:
    BATCH = 64  # rows whose entries are made side by side, to stay in the fastest cache
    STRIP_SIZE = 3 << 18  # bytes of histograms that are filled at a time, to stay in the second cache
    # Histograms are kept for the largest boxes, in an eighth of the memory of a table of 20 columns.
    KEPT_BYTES_PER_ROW = 20
    LEAST_KEPT_BYTES = 1 << 22
    MOST_SHELVES = 64
    # What is left after a subtraction has the rounding error of the whole, so it must not be much lighter.
    MOST_SHRINKAGE = 1000

# The histograms of some variables, on their way through a list of rows.
cdef struct Strip:
    Sum* histograms
    const int* variables
    int n_variables
    double sign
    Sum* entries  # room for a batch


cdef inline void _enter_batch(
    const Search* s, Strip strip, const Row* rows, Py_ssize_t n, const Row* later, Py_ssize_t n_later, int n_columns
) noexcept nogil:
    cdef const int* variables = strip.variables
    cdef Sum* entries = strip.entries
    cdef double sign = strip.sign
    cdef const Py_ssize_t* first_entries = s.first_entries
    cdef const uint16_t* bins
    cdef const Sum* sums
    cdef Py_ssize_t i, place, width = n_columns + 1
    cdef int j, k
    for i in range(n):
        sums = s.row_sums + <Py_ssize_t>rows[i] * n_columns
        for k in range(n_columns):
            entries[i * width + k] = Sum(sign * sums[k].w, sign * sums[k].wy)
        entries[i * width + n_columns] = Sum(sign, sign * ((s.row_flags[rows[i]] & COUNTED) != 0))
    for i in range(n):
        if i < n_later:  # the next batch arrives from memory while this one is entered
            prefetch_sums(s.row_sums + <Py_ssize_t>later[i] * n_columns, n_columns)
            prefetch(s.bins + <Py_ssize_t>later[i] * s.n_variables + variables[0])
            prefetch(s.bins + <Py_ssize_t>later[i] * s.n_variables + variables[strip.n_variables - 1])
        bins = s.bins + <Py_ssize_t>rows[i] * s.n_variables
        for j in range(strip.n_variables):
            place = first_entries[variables[j]] + bins[variables[j]]
            add_entry(strip.histograms + place * width, entries + i * width, width)


cdef wide_void _enter_strip(const Search* s, Strip strip, const Row* rows, Py_ssize_t n) noexcept nogil:
    cdef Row[<int>BATCH] listed
    cdef Py_ssize_t start = 0, end, i, n_listed
    while start < n:
        end, n_listed = min(start + BATCH, n), 0
        for i in range(start, end):
            listed[n_listed] = rows[i]
            n_listed += s.row_flags[rows[i]] & LISTED
        if s.n_columns == 1:
            _enter_batch(s, strip, listed, n_listed, rows + end, n - end, 1)
        elif s.n_columns == USUAL_COLUMNS:
            _enter_batch(s, strip, listed, n_listed, rows + end, n - end, USUAL_COLUMNS)
        else:
            _enter_batch(s, strip, listed, n_listed, rows + end, n - end, s.n_columns)
        start = end


cdef int _enter_rows(Search* s, Box* box, const Row* rows, Py_ssize_t n, int sign, int n_candidates) except -1 nogil:
    """Add rows to the histograms of the candidate variables, or with a `sign` of -1 take them out."""
    cdef size_t entry_size = (s.n_columns + 1) * sizeof(Sum)
    cdef Sum* entries = <Sum*>reserve(&s.packed, BATCH * entry_size)
    cdef int first = 0, strip = max(<int>(STRIP_SIZE // ((s.most_bins + 1) * entry_size)), 1)
    cdef int n_strips = (n_candidates + strip - 1) // strip
    strip = (n_candidates + n_strips - 1) // n_strips
    while first < n_candidates:
        strip = min(strip, n_candidates - first)
        _enter_strip(s, Strip(box.histograms, s.candidates + first, strip, sign, entries), rows, n)
        note_work(s, n * strip * s.n_columns)
        first += strip
    return 0


cdef int _shelve(Search* s, Box* box, const Box* spared) except -1 nogil:
    """Give a box a free shelf, or else that of the smallest box but `spared`."""
    cdef size_t size = s.first_entries[s.n_variables] * (s.n_columns + 1) * sizeof(Sum)
    cdef Shelf* shelf = NULL
    cdef int i
    if s.shelves == NULL:
        i = min(2 + (LEAST_KEPT_BYTES + KEPT_BYTES_PER_ROW * s.n_rows) // size, <size_t>MOST_SHELVES)
        s.shelves = <Shelf*>memset(allocate(s, i * sizeof(Shelf)), 0, i * sizeof(Shelf))
        s.n_shelves = i
    for i in range(s.n_shelves):
        if s.shelves[i].owner == NULL:
            shelf = s.shelves + i
            break
        if s.shelves[i].owner != spared and (shelf == NULL or s.shelves[i].owner.n_listed < shelf.owner.n_listed):
            shelf = s.shelves + i
    if shelf.histograms == NULL:
        shelf.histograms = <Sum*>allocate(s, size)
    _hand_over(shelf, box)
    return 0


cdef void _hand_over(Shelf* shelf, Box* box) noexcept nogil:
    if shelf.owner != NULL:
        shelf.owner.histograms = NULL
    shelf.owner, box.histograms = box, shelf.histograms


cdef void _take_over(Search* s, Box* box, const Box* forerunner) noexcept nogil:
    cdef int i
    for i in range(s.n_shelves):
        if s.shelves[i].owner == forerunner:
            _hand_over(s.shelves + i, box)


cdef int _build(Search* s, Box* box, int n_candidates, const Box* spared) except -1 nogil:
    cdef int i, variable
    _shelve(s, box, spared)
    for i in range(n_candidates):
        variable = s.candidates[i]
        memset(
            histogram_of(s, box, variable), 0, (s.variables[variable].n_bins + 1) * (s.n_columns + 1) * sizeof(Sum)
        )
    return _enter_rows(s, box, box.rows[<int>TRAINING], box.n_rows[<int>TRAINING], 1, n_candidates)


cdef bint _can_follow(const Search* s, const Box* box, const Box* forerunner) noexcept nogil:
    """Whether taking over can be quicker than building, and is as precise."""
    cdef int k
    for k in range(s.n_columns):
        if MOST_SHRINKAGE * box.sums[<int>TRAINING][k].w < forerunner.sums[<int>TRAINING][k].w:
            return False
    return 2 * box.n_listed >= forerunner.n_listed and is_worth_keeping(s, box)


cdef inline bint _awaits_histograms(const Box* box) noexcept nogil:
    return box.has_sums and box.rows[<int>TRAINING] != NULL and box.histograms == NULL and not box.scanned


cdef int _share(Search* s, Box* whole) except -1 nogil:
    """Give both sides of a box their histograms, if both need them."""
    cdef Box* larger = whole.sides[0]
    cdef Box* smaller = whole.sides[1]
    if not (_awaits_histograms(larger) and _awaits_histograms(smaller)):
        return 0
    if larger.n_listed < smaller.n_listed:
        larger, smaller = smaller, larger
    if _can_follow(s, larger, whole):
        _build(s, smaller, s.n_variables, whole)
        _take_over(s, larger, whole)
        subtract_sums(larger.histograms, smaller.histograms, s.first_entries[s.n_variables] * (s.n_columns + 1))
    return 0


cdef Py_ssize_t _rows_not_in(Search* s, const Box* box, const Box* other, Row* kept) noexcept nogil:
    cdef const uint64_t* bits = marks_of(s, other)
    cdef const Row* rows = box.rows[<int>TRAINING]
    cdef Py_ssize_t i, n = 0
    for i in range(box.n_rows[<int>TRAINING]):
        kept[n] = rows[i]
        n += s.row_flags[rows[i]] & LISTED & ~has_bit(bits, rows[i])
    return n


cdef int _follow(Search* s, Box* box, const Box* forerunner) except -1 nogil:
    """Take over the forerunner's histograms, if fewer rows differ than the box has."""
    cdef Py_ssize_t n_gone = _rows_not_in(s, forerunner, box, s.spare_rows)
    cdef Py_ssize_t n_come = box.n_listed - forerunner.n_listed + n_gone
    if n_gone + n_come >= box.n_listed:
        return 0
    _take_over(s, box, forerunner)
    _enter_rows(s, box, s.spare_rows, n_gone, -1, s.n_variables)
    if n_come > 0:
        _enter_rows(s, box, s.spare_rows, _rows_not_in(s, box, forerunner, s.spare_rows), 1, s.n_variables)
    return 0


cdef int provide_histograms(Search* s, Box* box, int n_candidates) except -1 nogil:
    """Give a box that is about to be scanned histograms of the candidate variables."""
    cdef Box* forerunner = box.forerunner
    if box.histograms == NULL and forerunner != NULL and forerunner.histograms != NULL:
        if box == forerunner.sides[0] or box == forerunner.sides[1]:
            _share(s, forerunner)
        if forerunner.histograms != NULL and _can_follow(s, box, forerunner):
            _follow(s, box, forerunner)
    return _build(s, box, n_candidates, NULL) if box.histograms == NULL else 0
