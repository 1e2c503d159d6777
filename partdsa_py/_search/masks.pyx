"""Sets of rows as bits, 64 to a word.

Refinement keeps asking which rows of one box meet the conditions of another. The same few conditions come up
each time, so each is tried once on the whole table, which gives its mask. The answer is then the bits that the
box and some masks have in common, and no value is read again.
"""

from libc.stdint cimport uint64_t
from libc.string cimport memcpy, memset

from .boxes cimport admits, fingerprint_of, same_range
from .resources cimport allocate_cached, note_work, reserve
from .rows cimport keep_rows, n_words
from .state cimport TRAINING, Box, Condition, Mask, Search, wide_void

cdef enum:
    N_BUCKETS = 512  # more than the conditions of any usual search


cdef inline uint64_t _word_of(const Condition* condition, const double* values, uint64_t n) noexcept nogil:
    cdef uint64_t word = 0, i
    for i in range(n):
        word |= <uint64_t>admits(condition, values[i]) << i
    return word


cdef inline uint64_t _word_of_interval(double low, double high, const double* values) noexcept nogil:
    """As `_word_of`, for 64 numbers and without the missing ones, in a loop that becomes vectors."""
    cdef uint64_t word = 0, i
    for i in range(64):
        word |= <uint64_t>((low < values[i]) & (values[i] <= high)) << i
    return word


cdef wide_void _try_on_every_row(const Search* s, const Condition* condition, uint64_t* bits) noexcept nogil:
    cdef const double* values = s.variables[condition.variable].values
    cdef Py_ssize_t at, last = n_words(s) - 1
    cdef bint takes_missing = condition.missing and s.variables[condition.variable].has_missing
    for at in range(last):
        if condition.levels == NULL and not takes_missing:
            bits[at] = _word_of_interval(condition.low, condition.high, values + 64 * at)
        else:
            bits[at] = _word_of(condition, values + 64 * at, 64)
    bits[last] = _word_of(condition, values + 64 * last, s.n_rows % 64)


cdef const uint64_t* mask_of(Search* s, const Condition* condition) except NULL nogil:
    """The rows of the table that meet a condition, good until the next `trim`."""
    if s.masks == NULL:
        s.masks = <Mask**>memset(allocate_cached(s, N_BUCKETS * sizeof(Mask*)), 0, N_BUCKETS * sizeof(Mask*))
    cdef Mask** bucket = s.masks + fingerprint_of(s, condition, 1) % N_BUCKETS
    cdef Mask* mask = bucket[0]
    while mask != NULL:
        if mask.condition.variable == condition.variable and same_range(s, &mask.condition, condition):
            return mask.bits
        mask = mask.next_in_bucket
    mask = <Mask*>allocate_cached(s, sizeof(Mask))
    mask.condition, mask.next_in_bucket = condition[0], bucket[0]
    mask.bits = <uint64_t*>allocate_cached(s, n_words(s) * sizeof(uint64_t))
    _try_on_every_row(s, condition, mask.bits)
    bucket[0] = mask
    note_work(s, s.n_rows)
    return mask.bits


cdef void keep_common(const Search* s, uint64_t* bits, const uint64_t* others) noexcept nogil:
    cdef Py_ssize_t at
    for at in range(n_words(s)):
        bits[at] &= others[at]


cdef int keep_meeting(Search* s, uint64_t* bits, Box* box, int ignored) except -1 nogil:
    """Keep the rows that meet the conditions of a box that has its rows, on every variable but `ignored`."""
    cdef size_t size = box.n_conditions * sizeof(uint64_t*)
    cdef int i
    if box.masks == NULL:
        box.masks = <const uint64_t**>memset(allocate_cached(s, size), 0, size)
    for i in range(box.n_conditions):
        if box.conditions[i].variable == ignored:
            continue
        if box.masks[i] == NULL:
            box.masks[i] = mask_of(s, box.conditions + i)
        keep_common(s, bits, box.masks[i])
    return 0


cdef int find_rows(Search* s, Box* box) except -1 nogil:
    """Give a box its rows from its conditions alone, unless it has them."""
    cdef size_t size = n_words(s) * sizeof(uint64_t)
    cdef uint64_t* bits = <uint64_t*>reserve(&s.drafted_bits, size)
    cdef int role, i
    if box.rows[<int>TRAINING] != NULL:
        return 0
    for role in range(2):
        memcpy(bits, s.role_bits[role], size)
        for i in range(box.n_conditions):
            keep_common(s, bits, mask_of(s, box.conditions + i))
        keep_rows(s, box, role, s.gathered_rows, list_bits(bits, n_words(s), s.gathered_rows))
    return 0
