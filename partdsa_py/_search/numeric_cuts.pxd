from .state cimport Box, Search


cdef void prepare_screen(Search* s, const Box* box) noexcept nogil
cdef int improve_with_number(Search* s, Box* box, int variable, double bar) except -1 nogil
