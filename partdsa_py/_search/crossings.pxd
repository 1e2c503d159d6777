from .state cimport Box, Partition, Search

# The way from a box to one that faces it across a cut.
cdef struct Crossing:
    int source
    int target
    int source_group
    int target_group

# A cut value and the boxes that have it as a side.
cdef struct Border:
    int variable
    double value
    double low  # the cut stays above this ...
    double high  # ... and below this, so that no box turns inside out
    Crossing* crossings  # from 1; in row_label, 0 marks a row that stays
    int n_crossings


cdef int survey(Search* s, const Partition* partition, Border* border) except -1 nogil
cdef int move_border(Search* s, Partition* partition, const Border* border, double value) except -1 nogil
