from libc.stdint cimport uint8_t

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
