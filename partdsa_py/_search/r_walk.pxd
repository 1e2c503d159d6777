from .moves cimport Best
from .state cimport Box, Search


cdef Best* walk_as_r_does(Search* s, Box* root) except NULL nogil
