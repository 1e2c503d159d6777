from .state cimport Box, Partition, Search


cdef int start_partition(Search* s, Partition* partition) except -1 nogil
cdef int append_box(Search* s, Partition* partition, Box* box) except -1 nogil
cdef int close_group(Search* s, Partition* partition, bint join) except -1 nogil
cdef int copy_partition(Search* s, Partition* target, const Partition* source, bint join) except -1 nogil
cdef int settle(Search* s, Partition* partition) except -1 nogil
