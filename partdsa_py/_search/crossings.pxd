from .state cimport Box, Partition, Profile, Search

# The way from a box to one that faces it across a cut.
cdef struct Crossing:
    int source
    int target
    int source_group
    int target_group
    Box* part  # of the source, that faces the target
    const Profile* profile  # of that part

# A cut value and the boxes that have it as a side.
cdef struct Border:
    int variable
    double value
    Crossing* crossings[2]  # by the Side of their source; those of one source are together
    int n_crossings[2]
    bint parts_groups  # whether any crossing leads to another group


cdef int survey(Search* s, const Partition* partition, Border* border) except -1 nogil
cdef int profile_crossings(Search* s, const Partition* partition, Border* border, int side) except -1 nogil
cdef int move_border(Search* s, Partition* partition, const Border* border, double value) except -1 nogil
