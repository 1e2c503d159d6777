from .state cimport Box, Search


cdef int find_cuts(Search* s, Box** boxes, int n_boxes) except -1 nogil
