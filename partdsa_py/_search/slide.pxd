from .state cimport KnownCut, Partition, Search


cdef int slide_cut(Search* s, Partition* partition, KnownCut* cut) except -1 nogil
