from .state cimport Partition, Profile, Search

# The way from a box to one that faces it across a cut.
cdef struct Crossing:
    int source
    int target
    int source_group
    int target_group
    const Profile* profile  # of the rows that may go

# A cut value and the boxes that have it as a side.
cdef struct Border:
    int variable
    double value
    double limits[2]  # by Side, the nearest other side of one of those boxes; the cut stays short of it
    Crossing* crossings[2]  # by the Side of their source; those of one source are together
    int n_crossings[2]
    bint parts_groups  # whether any crossing leads to another group


cdef int survey(Search* s, const Partition* partition, Border* border) except -1 nogil
cdef int profile_crossings(Search* s, const Partition* partition, Border* border, int side) except -1 nogil
cdef int move_border(Search* s, Partition* partition, const Border* border, double value) except -1 nogil
