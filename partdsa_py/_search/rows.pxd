from libc.stdint cimport int32_t, uint8_t

from .state cimport Box, Partition, Row, Search, members_of


cdef Box* place_all_rows(Search* s, const uint8_t* held_out) except NULL nogil
cdef int prepare_sides(Search* s, Box* box) except -1 nogil
cdef int split_rows(Search* s, Box* box) except -1 nogil
cdef int place_by_label(Search* s, Partition* partition) except -1 nogil


cdef inline void label_rows(Search* s, const Row* rows, Py_ssize_t n, int label) noexcept nogil:
    cdef int32_t* labels = s.row_label
    cdef Py_ssize_t i
    for i in range(n):
        labels[rows[i]] = label + (labels[rows[i]] & 1)


cdef inline void label_members(Search* s, const Box* box, int label) noexcept nogil:
    cdef int role
    for role in range(2):
        label_rows(s, members_of(s, box, role), box.members[role].count, label)


cdef inline Py_ssize_t keep_inside(Search* s, const Box* box, const Row* rows, Py_ssize_t n) noexcept nogil:
    """Put those of `rows` that are listed in the box in `spare_rows`, and return their number."""
    cdef const int32_t* labels = s.row_label
    cdef Row* kept = s.spare_rows
    cdef int label = box.label
    cdef Py_ssize_t i
    cdef Row row
    for i in range(n):
        row = rows[i]
        kept[0] = row
        kept += labels[row] == label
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
