from .state cimport Box, Buffer, Partition, Search, Spares, Sum

cdef enum:
    STEPS_BETWEEN_POLLS = 1 << 24  # a few hundredths of a second


cdef void* allocate(Search* s, size_t size) except NULL nogil
cdef Sum* allocate_sums(Search* s, Py_ssize_t n_sets) except NULL nogil
cdef void* reserve(Buffer* buffer, size_t size) except NULL nogil
cdef void* allocate_cached(Search* s, size_t size) except NULL nogil
cdef void drop_histograms(Search* s, Box* box) noexcept nogil
cdef int trim(Search* s, const Partition* partition) except -1 nogil
cdef Spares release(Search* s) noexcept nogil
cdef void free_spares(Spares spares) noexcept nogil
cdef int poll(Search* s) except -1 nogil


cdef inline int note_work(Search* s, Py_ssize_t steps) except -1 nogil:
    """Let an interrupt through every few hundredths of a second."""
    s.work_since_poll += steps
    return poll(s) if s.work_since_poll > STEPS_BETWEEN_POLLS else 0
