from .state cimport Box, Search, Sum


cdef int r_improve_cut(Search* s, Box* box, int variable) except -1 nogil
cdef double r_substitution_risk(
    const Search* s, const Sum* everyone, const Sum* first, const Sum* second
) noexcept nogil
cdef double r_rounded(double risk) noexcept nogil
cdef bint r_wins(const Search* s, double risk, double remembered) noexcept nogil
