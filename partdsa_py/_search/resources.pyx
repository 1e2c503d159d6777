"""The memory of a search, and the only point where it takes the GIL.

Small things come from an arena that is freed in one go, so no code has to clean up after an error or Ctrl-C.
What can be made again, such as a box's list of rows, comes from a second arena, the cache. A box that has left
the partition often comes back, so the cache grows until it fills an allowance. Then it starts afresh, with only
the rows of the boxes in use.

A search leaves its chunks to the next. Freed, they would go back to the system, and having their pages cleared
again would take a quarter of the time of a fit.
"""

from cpython.exc cimport PyErr_CheckSignals
from libc.stdlib cimport free, malloc
from libc.string cimport memcpy, memset

from .state cimport TRAINING, Box, Buffer, Chunk, Partition, Row, Search, Spares, Sum

cdef extern from *:
    """
    #ifndef PARTDSA_CHUNK_SIZE
    #define PARTDSA_CHUNK_SIZE 32768
    #endif
    """
    const size_t CHUNK_SIZE "PARTDSA_CHUNK_SIZE"  # .ci/sanitize sets it to 0

cdef enum:
    ALIGNMENT = 32  # so that no vector of a histogram straddles two cache lines
    # The allowance holds five lists of all the rows: most of what a long search comes back to.
    ALLOWANCE_PER_ROW = 20
    ALLOWANCE_PER_ROW_TO_REFINE = 120  # slides also come back to masks and profiles
    # And all that a usual search of a few thousand rows makes. Under the sanitizer this is 0, so it sees many trims.
    LEAST_ALLOWANCE_IN_CHUNKS = 128


cdef void* _checked_malloc(size_t size) except NULL nogil:
    cdef void* memory = malloc(size + 1)
    if memory == NULL:
        with gil:
            raise MemoryError(f"The search could not get {size} more bytes of memory.")
    return memory


cdef Chunk* _get_chunk(Spares* spares, size_t room) except NULL nogil:
    cdef Chunk** link = &spares.usual if room == 2 * ALIGNMENT + CHUNK_SIZE else &spares.large
    while link[0] != NULL and link[0].size != room:
        link = &link[0].previous
    cdef Chunk* chunk = link[0]
    if chunk == NULL:
        return <Chunk*>_checked_malloc(room)
    link[0] = chunk.previous
    return chunk


cdef inline void* _take_from(Search* s, Chunk** arena, size_t size) except NULL nogil:
    cdef Chunk* chunk = arena[0]
    cdef size_t room
    size = (size + ALIGNMENT - 1) // ALIGNMENT * ALIGNMENT
    if chunk == NULL or chunk.used + size > chunk.size:
        room = 2 * ALIGNMENT + max(size, CHUNK_SIZE)
        chunk = _get_chunk(&s.spares, room)
        chunk.previous = arena[0]
        chunk.used = 2 * ALIGNMENT - <size_t>chunk % ALIGNMENT
        chunk.size = room
        arena[0] = chunk
    chunk.used += size
    return <char*>chunk + chunk.used - size


cdef void _free_arena(Chunk* chunk) noexcept nogil:
    cdef Chunk* previous
    while chunk != NULL:
        previous = chunk.previous
        free(chunk)
        chunk = previous


cdef void _put_by(Spares* spares, Chunk* chunk, bint keeps_large) noexcept nogil:
    """Make spares of an arena's chunks. Large ones are worth keeping only if their sizes will come up again."""
    cdef Chunk* previous
    while chunk != NULL:
        previous = chunk.previous
        if CHUNK_SIZE > 0 and chunk.size == 2 * ALIGNMENT + CHUNK_SIZE:
            chunk.previous, spares.usual = spares.usual, chunk
        elif CHUNK_SIZE > 0 and keeps_large:
            chunk.previous, spares.large = spares.large, chunk
        else:
            free(chunk)
        chunk = previous


cdef void free_spares(Spares spares) noexcept nogil:
    _free_arena(spares.usual)
    _free_arena(spares.large)


cdef void* allocate(Search* s, size_t size) except NULL nogil:
    """Uninitialised memory, freed by `release`."""
    return _take_from(s, &s.arena, size)


cdef void* allocate_cached(Search* s, size_t size) except NULL nogil:
    """Uninitialised memory, good until the next `trim`."""
    s.cached_since_trim += size
    return _take_from(s, &s.cache, size)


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


cdef void drop_histograms(Search* s, Box* box) noexcept nogil:
    cdef int i
    for i in range(s.n_shelves if box.histograms != NULL else 0):
        if s.shelves[i].owner == box:
            s.shelves[i].owner = NULL
    box.histograms = NULL


cdef int _keep_only(Search* s, const Partition* partition) except -1 nogil:
    """Copy the rows of the partition's boxes to the cache, and let all other boxes forget theirs."""
    cdef Row** kept = <Row**>reserve(&s.scratch, 2 * partition.n_boxes * sizeof(Row*))
    cdef Box* box
    cdef size_t size
    cdef int b, role
    for b in range(partition.n_boxes):
        for role in range(2):
            size = partition.boxes[b].n_rows[role] * sizeof(Row)
            kept[2 * b + role] = <Row*>memcpy(allocate_cached(s, size), partition.boxes[b].rows[role], size)
    while s.with_rows != NULL:
        box, s.with_rows = s.with_rows, s.with_rows.next_with_rows
        box.rows[0] = box.rows[1] = NULL
        box.bits, box.masks = NULL, NULL
    for b in range(partition.n_boxes):
        box = partition.boxes[b]
        box.rows[0], box.rows[1] = kept[2 * b], kept[2 * b + 1]
        box.next_with_rows, s.with_rows = s.with_rows, box
    for b in range(s.n_shelves):
        if s.shelves[b].owner != NULL and s.shelves[b].owner.rows[<int>TRAINING] == NULL:
            drop_histograms(s, s.shelves[b].owner)
    return 0


cdef int trim(Search* s, const Partition* partition) except -1 nogil:
    """If the allowance is used up, start the cache afresh."""
    cdef Chunk* old = s.cache
    cdef size_t per_row = ALLOWANCE_PER_ROW_TO_REFINE if s.settings.refine and CHUNK_SIZE else ALLOWANCE_PER_ROW
    if s.cached_since_trim < LEAST_ALLOWANCE_IN_CHUNKS * CHUNK_SIZE + per_row * s.n_rows:
        return 0
    s.cache, s.masks, s.profiles = NULL, NULL, NULL
    try:
        _keep_only(s, partition)
    finally:
        _put_by(&s.spares, old, False)
    s.cached_since_trim = 0
    return 0


cdef Spares release(Search* s) noexcept nogil:
    """End a search. The caller frees the spares, or gives them to another."""
    cdef Spares spares = Spares(s.spares.usual, NULL)
    _free_arena(s.spares.large)
    _put_by(&spares, s.arena, True)
    _put_by(&spares, s.cache, False)
    free(s.scratch.data)
    free(s.packed.data)
    free(s.found.data)
    free(s.drafted_bits.data)
    free(s.draft.data)
    return spares


cdef int poll(Search* s) except -1 nogil:
    s.work_since_poll = 0
    with gil:
        PyErr_CheckSignals()
        (<object>s.poll)()
    return 0
