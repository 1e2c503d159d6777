from .state cimport Box, Search


cdef int improve_with_number(Search* s, Box* box, int variable, double bar) except -1 nogil
