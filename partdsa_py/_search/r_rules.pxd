from .state cimport Box, Search, Sum


cdef int r_find_cut(Search* s, Box* box) except -1 nogil
cdef double r_substitution_risk(
    const Search* s, const Sum* everyone, const Sum* first, const Sum* second
) noexcept nogil
cdef double r_rounded(double risk) noexcept nogil
cdef bint r_wins(const Search* s, double risk, double remembered) noexcept nogil
