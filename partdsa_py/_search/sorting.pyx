"""Sorting columns.

NumPy sorts integers several times faster than it finds the order of floats. So each value's leading bits
and its row are packed into one integer, and the rare runs that the dropped bits leave unsorted are mended.
"""

from libc.math cimport isnan
from libc.stdint cimport int32_t, uint16_t, uint64_t
from libc.stdlib cimport qsort
from libc.string cimport memcpy

import numpy as np


cdef inline uint64_t _key(double value) noexcept nogil:
    """An integer that sorts as the float does, with NaN last."""
    cdef uint64_t bits
    memcpy(&bits, &value, 8)
    bits ^= -(bits >> 63) | (<uint64_t>1 << 63)
    return <uint64_t>-1 if isnan(value) else bits


cdef int _compare(const void* first, const void* second) noexcept nogil:
    cdef uint64_t one = (<const uint64_t*>first)[0], other = (<const uint64_t*>second)[0]
    return (one > other) - (one < other)


cdef void _mend_runs(uint64_t* packed, const double* values, Py_ssize_t n, int row_bits) noexcept nogil:
    cdef uint64_t row_mask = (<uint64_t>1 << row_bits) - 1, row
    cdef Py_ssize_t start = 0, stop, i
    cdef bint in_order
    while start < n:
        stop = start + 1
        in_order = True
        while stop < n and packed[stop] ^ packed[start] <= row_mask:
            in_order &= not values[packed[stop] & row_mask] < values[packed[stop - 1] & row_mask]
            stop += 1
        if not in_order:
            for i in range(start, stop):
                row = packed[i] & row_mask
                packed[i] = (_key(values[row]) & row_mask) << row_bits | row
            qsort(packed + start, stop - start, sizeof(uint64_t), _compare)
        start = stop


def sort_columns(const double[:, ::1] columns, int32_t[:, ::1] order, uint16_t[:, ::1] bins, int bin_bits):
    """Fill in the `order` that sorts each of `columns`, NaN last, and each value's bin: see state.pxd."""
    cdef Py_ssize_t n = columns.shape[1], column, i, row
    cdef uint16_t missing_bin = ((n - 1) >> bin_bits) + 1
    cdef int row_bits = int(n).bit_length()
    cdef uint64_t row_mask = (<uint64_t>1 << row_bits) - 1
    keys = np.empty((columns.shape[0], n), dtype=np.uint64)
    cdef uint64_t[:, ::1] packed = keys
    with nogil:
        for column in range(columns.shape[0]):
            for i in range(n):
                packed[column, i] = _key(columns[column, i]) & ~row_mask | <uint64_t>i
    keys.sort(axis=1)
    with nogil:
        for column in range(columns.shape[0]):
            _mend_runs(&packed[column, 0], &columns[column, 0], n, row_bits)
            for i in range(n):
                row = packed[column, i] & row_mask
                order[column, i] = <int32_t>row
                bins[column, row] = <uint16_t>(i >> bin_bits)
            i = n - 1
            while i >= 0 and isnan(columns[column, order[column, i]]):
                bins[column, order[column, i]] = missing_bin
                i -= 1
