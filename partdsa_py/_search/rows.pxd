from libc.stdint cimport uint8_t, uint64_t

from .state cimport Box, Row, Search


cdef Box* place_all_rows(Search* s, const uint8_t* held_out) except NULL nogil
cdef int keep_rows(Search* s, Box* box, int role, const Row* rows, Py_ssize_t n) except -1 nogil
cdef int fill_box(Search* s, Box* box, Box** donors, int n_donors, int telling) except -1 nogil
cdef int prepare_sides(Search* s, Box* box) except -1 nogil
cdef int split_rows(Search* s, Box* box) except -1 nogil
cdef const uint64_t* marks_of(Search* s, const Box* box) noexcept nogil
cdef const uint64_t* bits_of(Search* s, Box* box) except NULL nogil


cdef inline Py_ssize_t n_words(const Search* s) noexcept nogil:
    """The length of an array with a bit for each row."""
    return s.n_rows // 64 + 1


cdef inline uint64_t has_bit(const uint64_t* bits, Row row) noexcept nogil:
    return (bits[row >> 6] >> (row & 63)) & 1


cdef inline Py_ssize_t keep_inside(Search* s, const Box* box, const Row* rows, Py_ssize_t n) noexcept nogil:
    """Put those of `rows` that are listed in the box in `spare_rows`, and return their number."""
    cdef const uint64_t* bits = marks_of(s, box)
    cdef Row* kept = s.spare_rows
    cdef Py_ssize_t i
    cdef Row row
    for i in range(n):
        # Writing every row costs less than a branch that cannot be predicted.
        row = rows[i]
        kept[0] = row
        kept += has_bit(bits, row)
    return kept - s.spare_rows


cdef inline Py_ssize_t count_up_to(const Search* s, int variable, double value) noexcept nogil:
    """How many of all the rows have at most this value."""
    cdef Py_ssize_t low = 0, high = s.n_rows, middle
    while low < high:
        middle = (low + high) // 2
        if s.variables[variable].values[s.variables[variable].order[middle]] <= value:
            low = middle + 1
        else:
            high = middle
    return low


cdef inline Py_ssize_t count_flagged(const Search* s, const Row* rows, Py_ssize_t n, int flag) noexcept nogil:
    cdef Py_ssize_t i, total = 0
    for i in range(n):
        total += s.row_flags[rows[i]] & flag
    return total // flag
