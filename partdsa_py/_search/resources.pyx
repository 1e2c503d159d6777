"""Memory that lives as long as a search, and the only point where a search takes the GIL."""

from cpython.exc cimport PyErr_CheckSignals
from libc.stdlib cimport free, malloc
from libc.string cimport memset

from .state cimport Buffer, Chunk, Search, Sum

cdef extern from *:
    """
    #ifndef PARTDSA_CHUNK_SIZE
    #define PARTDSA_CHUNK_SIZE 32768
    #endif
    """
    const size_t CHUNK_SIZE "PARTDSA_CHUNK_SIZE"  # .ci/sanitize sets it to 0

cdef enum:
    ALIGNMENT = 32


cdef void* _checked_malloc(size_t size) except NULL nogil:
    cdef void* memory = malloc(size + 1)
    if memory == NULL:
        with gil:
            raise MemoryError(f"The search could not get {size} more bytes of memory.")
    return memory


cdef void* allocate(Search* s, size_t size) except NULL nogil:
    """Uninitialised memory, freed by `release`."""
    cdef Chunk* chunk = s.arena
    cdef size_t room
    size = (size + ALIGNMENT - 1) // ALIGNMENT * ALIGNMENT
    if chunk == NULL or chunk.used + size > chunk.size:
        room = ALIGNMENT + max(size, CHUNK_SIZE)
        chunk = <Chunk*>_checked_malloc(room)
        chunk.previous = s.arena
        chunk.used = ALIGNMENT
        chunk.size = room
        s.arena = chunk
    chunk.used += size
    return <char*>chunk + chunk.used - size


cdef Sum* allocate_sums(Search* s, Py_ssize_t n_sets) except NULL nogil:
    """Zeroed sums for `n_sets` sets of rows."""
    cdef size_t size = n_sets * s.n_columns * sizeof(Sum)
    return <Sum*>memset(allocate(s, size), 0, size)


cdef void* reserve(Buffer* buffer, size_t size) except NULL nogil:
    """At least `size` bytes in `buffer`. What it held is lost."""
    if buffer.data == NULL or size > buffer.size:
        free(buffer.data)
        buffer.data = NULL
        buffer.data = _checked_malloc(size)
        buffer.size = size
    return buffer.data


cdef void release(Search* s) noexcept nogil:
    cdef Chunk* previous
    while s.arena != NULL:
        previous = s.arena.previous
        free(s.arena)
        s.arena = previous
    free(s.scratch.data)
    free(s.packed.data)
    free(s.found.data)


cdef int poll(Search* s) except -1 nogil:
    s.work_since_poll = 0
    with gil:
        PyErr_CheckSignals()
        (<object>s.poll)()
    return 0
