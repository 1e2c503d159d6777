from .state cimport Box, Partition, Search

# The best partition seen of one size.
cdef struct Best:
    Partition partition
    double risk  # as reported
    double bar  # what a candidate is measured against


cdef Best* run_moves(Search* s, Box* root) except NULL nogil
