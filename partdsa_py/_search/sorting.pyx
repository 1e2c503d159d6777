"""Sorting columns, and dividing them into bins.

NumPy sorts integers several times faster than it finds the order of floats. So each value's leading bits
and its row are packed into one integer, and the rare runs that the dropped bits leave unsorted are mended.

Equal values always share a bin, so every edge between bins is a possible cut. Most clinical variables have so
few values that each gets a bin of its own; a search then never has to read their rows in order.
"""

from libc.math cimport NAN, isnan
from libc.stdint cimport int32_t, uint16_t, uint64_t
from libc.stdlib cimport qsort
from libc.string cimport memcpy

import numpy as np


cdef inline uint64_t _key(double value) noexcept nogil:
    """An integer that sorts as the float does, with NaN last."""
    cdef uint64_t bits
    value += 0.0  # -0.0 equals 0.0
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
            for i in range(start, stop):
                row = packed[i] & row_mask
                packed[i] = _key(values[row]) & ~row_mask | row
        start = stop


cdef inline bint _differ(const double* values, uint64_t one, uint64_t other, uint64_t row_mask) noexcept nogil:
    """Keys nearly always tell, which spares a look at two distant rows."""
    return one ^ other > row_mask or values[one & row_mask] != values[other & row_mask]


cdef Py_ssize_t _find_runs(uint64_t* packed, const double* values, Py_ssize_t n, uint64_t row_mask) noexcept nogil:
    """Write over `packed` where each run of equal values starts, and where the last ends; return their number."""
    cdef Py_ssize_t i, n_runs = 0
    cdef uint64_t previous = 0, key
    while n > 0 and isnan(values[packed[n - 1] & row_mask]):
        n -= 1
    for i in range(n):
        key = packed[i]
        packed[n_runs] = i
        n_runs += i == 0 or _differ(values, previous, key, row_mask)
        previous = key
    packed[n_runs] = n
    return n_runs


cdef int _make_bins(const uint64_t* runs, Py_ssize_t n_runs, int wanted, int32_t* starts) noexcept nogil:
    """Put runs together into about as many bins as are `wanted`, and at most twice as many; return their number."""
    cdef Py_ssize_t run, size = 0 if n_runs <= wanted else (<Py_ssize_t>runs[n_runs] - 1) // wanted + 1
    cdef int n_bins = 0
    for run in range(n_runs):
        if run == 0 or <Py_ssize_t>runs[run + 1] - starts[n_bins - 1] > size:
            starts[n_bins] = <int32_t>runs[run]
            n_bins += 1
    starts[n_bins] = <int32_t>runs[n_runs]
    return n_bins


def sort_columns(
    const double[:, ::1] columns, int32_t[:, ::1] order, uint16_t[:, ::1] bins, int32_t[::1] n_bins,
    int32_t[:, ::1] bin_starts, double[:, ::1] bin_values,
):
    """Fill in the other arrays for each of `columns`: see `Variable` in state.pxd. `n_bins` are those wanted."""
    cdef Py_ssize_t n = columns.shape[1], column, i, start, end
    cdef int row_bits = int(n).bit_length(), bin
    cdef uint64_t row_mask = (<uint64_t>1 << row_bits) - 1
    cdef const double* values
    cdef int32_t* rows
    cdef double lowest
    keys = np.empty((columns.shape[0], n + 1), dtype=np.uint64)
    cdef uint64_t[:, ::1] packed = keys
    with nogil:
        for column in range(columns.shape[0]):
            for i in range(n):
                packed[column, i] = _key(columns[column, i]) & ~row_mask | <uint64_t>i
    keys[:, :n].sort(axis=1)
    with nogil:
        for column in range(columns.shape[0]):
            values, rows = &columns[column, 0], &order[column, 0]
            _mend_runs(&packed[column, 0], values, n, row_bits)
            for i in range(n):
                rows[i] = <int32_t>(packed[column, i] & row_mask)
            i = _find_runs(&packed[column, 0], values, n, row_mask)
            n_bins[column] = _make_bins(&packed[column, 0], i, n_bins[column], &bin_starts[column, 0])
            for bin in range(n_bins[column] + 1):
                start, end = bin_starts[column, bin], bin_starts[column, bin + 1] if bin < n_bins[column] else n
                for i in range(start, end):
                    bins[column, rows[i]] = bin
                if bin < n_bins[column]:
                    lowest = values[rows[start]]
                    bin_values[column, bin] = NAN if lowest < values[rows[end - 1]] else lowest
