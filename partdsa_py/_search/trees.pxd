from .state cimport Box, Search

cdef struct Node:
    Box* box
    int parent  # -1 for the root
    int depth
    double risk


cdef int grow(Search* s, Box* root, Node** grown) except -1 nogil
