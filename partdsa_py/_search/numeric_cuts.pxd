from .state cimport Box, Search


cdef int improve_with_number(Search* s, Box* box, int variable, double bar) except -1 nogil
cdef double preview_number(Search* s, const Box* box, int variable, double* bar) except -1 nogil
