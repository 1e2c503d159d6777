from .state cimport Buffer, Search, Sum


cdef void* allocate(Search* s, size_t size) except NULL nogil
cdef Sum* allocate_sums(Search* s, Py_ssize_t n_sets) except NULL nogil
cdef void* reserve(Buffer* buffer, size_t size) except NULL nogil
cdef void release(Search* s) noexcept nogil
cdef int poll(Search* s) except -1 nogil


cdef inline int note_work(Search* s, Py_ssize_t steps) except -1 nogil:
    """Let an interrupt through every few hundredths of a second."""
    s.work_since_poll += steps
    return poll(s) if s.work_since_poll > 1 << 24 else 0
