from .state cimport Box, Partition, Search, Span

# The way from a box to one that faces it across a cut.
cdef struct Crossing:
    int source
    int target
    int source_group
    int target_group
    Span claimed  # in claimed_rows; a box's first crossing claims none, and takes what the others leave

# A cut value and the boxes that have it as a side.
cdef struct Border:
    int variable
    double value
    double low  # the cut stays above this ...
    double high  # ... and below this, so that no box turns inside out
    Crossing* crossings  # those of one source are together
    int n_crossings
    int* crossing_of_label  # -1 for the rows that stay
    Py_ssize_t n_rows  # listed, in the boxes


cdef int survey(Search* s, const Partition* partition, Border* border) except -1 nogil
cdef void restore_labels(Search* s, const Partition* partition, const Border* border) noexcept nogil
cdef int move_border(Search* s, Partition* partition, const Border* border, double value) except -1 nogil


cdef inline bint is_first_of_source(const Border* border, int crossing) noexcept nogil:
    return crossing == 0 or border.crossings[crossing].source != border.crossings[crossing - 1].source
