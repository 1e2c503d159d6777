from .state cimport Box, Search


cdef int find_cut(Search* s, Box* box) except -1 nogil
cdef int begin_scan(Search* s, Box* box) except -1 nogil
