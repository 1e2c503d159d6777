from .state cimport Cut, Partition, Search


cdef int note_cut(Search* s, const Cut* cut) except -1 nogil
cdef int refine(Search* s, Partition* partition, Partition* spare) except -1 nogil
