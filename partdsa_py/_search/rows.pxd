from libc.stdint cimport int32_t, uint8_t

from .state cimport Box, Partition, Row, Search


cdef Box* place_all_rows(Search* s, const uint8_t* held_out) except NULL nogil
cdef int prepare_sides(Search* s, Box* box) except -1 nogil
cdef int split_rows(Search* s, Box* box) except -1 nogil
cdef void label_rows(Search* s, const Box* box, int label) noexcept nogil
cdef int place_by_label(Search* s, Partition* partition) except -1 nogil
cdef int refresh_lists(Search* s, Box** boxes, int n_boxes) except -1 nogil


cdef inline Row* members_of(const Search* s, const Box* box, int role) noexcept nogil:
    return s.members[role] + box.members[role].start


cdef inline Row* sorted_rows(const Search* s, const Box* box, int variable) noexcept nogil:
    return s.lists + variable * (s.n_listed + 1) + box.listed.start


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


cdef inline Py_ssize_t keep_labelled(
    Search* s, const Row* rows, Py_ssize_t step, Py_ssize_t n, int first_label, int last_label
) noexcept nogil:
    """Go by `step` through `n` rows, and put those with a label in a range in `spare_rows`; count them."""
    cdef const int32_t* labels = s.row_label
    cdef Row* kept = s.spare_rows
    cdef Py_ssize_t i
    cdef Row row
    for i in range(n):
        row = rows[i * step]
        kept[0] = row
        kept += <unsigned int>(labels[row] - first_label) <= <unsigned int>(last_label - first_label)
    return kept - s.spare_rows
