from .moves cimport Best
from .state cimport Box, Search


cdef Best* walk_from(Search* s, Box* root) except NULL nogil
