from libc.stdint cimport uint64_t

from .state cimport Box, Condition, Row, Search, lowest_bit

cdef enum:
    STEPS_PER_TEST = 4  # most words of a small box have no more bits


cdef const uint64_t* mask_of(Search* s, const Condition* condition) except NULL nogil
cdef int keep_meeting(Search* s, uint64_t* bits, Box* box, int ignored) except -1 nogil
cdef void keep_common(const Search* s, uint64_t* bits, const uint64_t* others) noexcept nogil
cdef int find_rows(Search* s, Box* box) except -1 nogil


cdef inline Py_ssize_t list_bits(const uint64_t* bits, Py_ssize_t n_words, Row* rows) noexcept nogil:
    """Put the rows whose bits are set in `rows`, and return their number."""
    cdef Py_ssize_t at, n = 0
    cdef uint64_t word
    cdef int _step
    for at in range(n_words):
        word = bits[at]
        while True:
            # Steps past the word's last bit write a row that is not kept: that costs less than a branch.
            for _step in range(STEPS_PER_TEST):
                rows[n] = <Row>(64 * at + lowest_bit(word | <uint64_t>1 << 63))
                n += word != 0
                word &= word - 1
            if word == 0:
                break
    return n
