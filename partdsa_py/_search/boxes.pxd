from libc.math cimport isnan
from libc.stdint cimport uint64_t

from .state cimport Box, Condition, Partition, Search


cdef Box* new_box(Search* s, int n_conditions) except NULL nogil
cdef Box* with_side_moved(Search* s, const Box* box, int variable, int side, double value) except NULL nogil
cdef uint64_t fingerprint_of(const Search* s, const Condition* conditions, int n) noexcept nogil
cdef bint same_range(const Search* s, const Condition* one, const Condition* other) noexcept nogil
cdef int make_sides(Search* s, Box* box) except -1 nogil
cdef int join_touching(Search* s, Box** boxes, int n_boxes) except -1 nogil
cdef bint overlap(const Search* s, const Condition* one, const Condition* other) noexcept nogil
cdef int count_cuts(Search* s, const Partition* partition) except -1 nogil
cdef double shortest_decimal(double low, double high) noexcept nogil


cdef inline Condition* find_condition(const Box* box, int variable) noexcept nogil:
    cdef int i
    for i in range(box.n_conditions):
        if box.conditions[i].variable == variable:
            return box.conditions + i
    return NULL


cdef inline bint admits(const Condition* condition, double value) noexcept nogil:
    """Whether a training value meets the condition. For a number this compiles without branches."""
    if condition.levels != NULL:
        return condition.missing if isnan(value) else condition.levels[<int>value]
    return ((condition.low < value) & (value <= condition.high)) | ((value != value) & condition.missing)
