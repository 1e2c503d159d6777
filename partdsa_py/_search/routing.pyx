"""Sending rows to their groups.

A variable's cuts, or its levels, divide its values into cells, and each cell has a bit for every box that
admits it. A row's box is the bit that is left after an AND over the variables, so there is no branch.
"""

from libc.math cimport INFINITY
from libc.stdint cimport uint64_t

import numpy as np

from partdsa_py._data.variable import UNSEEN_LEVEL

cdef double UNSEEN = UNSEEN_LEVEL

cdef enum:
    BOXES_PER_WORD = 64
    # The powers of two up to 2⁶³ all leave different remainders.
    MODULUS = 67


cdef void _admit_numbers(
    const double[::1] values, const double[::1] ends, const uint64_t[::1] cells, uint64_t[::1] boxes
) noexcept nogil:
    """`ends` are the upper ends of the cells, the last infinite. One more cell is for missing values."""
    cdef Py_ssize_t row, i, cell, n_cuts = ends.shape[0] - 1
    cdef double value, first = ends[0]
    for row in range(values.shape[0]):
        value = values[row]
        cell = (value > first) + (value != value) * (n_cuts + 1)
        for i in range(1, n_cuts):
            cell += value > ends[i]
        boxes[row] &= cells[cell]


cdef void _admit_levels(const double[::1] codes, const uint64_t[::1] cells, uint64_t[::1] boxes) noexcept nogil:
    """The cells are the unseen level, each known one, and missing values."""
    cdef Py_ssize_t row, missing = cells.shape[0] - 1
    for row in range(codes.shape[0]):
        boxes[row] &= cells[missing if codes[row] != codes[row] else <Py_ssize_t>(codes[row] - UNSEEN)]


cdef int _admit(variable, list conditions, const double[::1] values, uint64_t[::1] boxes) except -1:
    """Clear in `boxes` the bit of each (bit, condition) that a row's value fails."""
    cdef bint is_number = variable.kind == "numeric", admitted
    if values.shape[0] != boxes.shape[0]:
        raise ValueError("Every column must have one value per row.")
    if is_number:
        ends = {end for _, condition in conditions for end in (condition.low, condition.high, INFINITY)}
        stand_ins = np.array(sorted(ends - {-INFINITY}), dtype=np.float64)
    else:
        stand_ins = np.arange(UNSEEN, len(variable.levels))
    cdef const double[::1] stand_in = stand_ins
    cdef Py_ssize_t cell, n = stand_in.shape[0]
    cdef uint64_t[::1] cells = np.zeros(n + 1, dtype=np.uint64)
    cdef uint64_t bit, unasked = <uint64_t>-1
    cdef double low, high
    for bit, condition in conditions:
        unasked &= ~bit
        low, high, levels = condition.low, condition.high, condition.levels
        for cell in range(n):
            if not is_number and stand_in[cell] == UNSEEN:
                admitted = condition.unseen
            else:
                admitted = low < stand_in[cell] <= high if levels is None else <int>stand_in[cell] in levels
            cells[cell] |= bit * admitted
        cells[n] |= bit * <bint>condition.missing
    with nogil:
        for cell in range(n + 1):
            cells[cell] |= unasked
        if is_number:
            _admit_numbers(values, stand_in, cells, boxes)
        else:
            _admit_levels(values, cells, boxes)
    return 0


def assign_groups(partition, variables, columns, Py_ssize_t n_rows):
    """The position of each row's group. `columns[j]` holds the coded values of variable j."""
    cdef list listed = [(position, box) for position, group in enumerate(partition) for box in group]
    cdef Py_ssize_t[<int>MODULUS] group_of_bit
    cdef Py_ssize_t row
    cdef uint64_t bit
    result, words = np.zeros(n_rows, dtype=np.intp), np.empty(n_rows, dtype=np.uint64)
    cdef Py_ssize_t[::1] groups = result
    cdef uint64_t[::1] boxes = words
    for first in range(0, len(listed), BOXES_PER_WORD):
        by_variable, bit = {}, 1
        group_of_bit[0] = 0  # for the rows whose box is in another word
        for position, box in listed[first:first + BOXES_PER_WORD]:
            for condition in box:
                by_variable.setdefault(condition.variable, []).append((bit, condition))
            group_of_bit[bit % MODULUS] = position
            bit <<= 1
        words.fill(<uint64_t>(bit - 1))
        for variable, conditions in by_variable.items():
            _admit(variables[variable], conditions, columns[variable], boxes)
        with nogil:
            for row in range(n_rows):
                bit = boxes[row] & -boxes[row]
                groups[row] = max(groups[row], group_of_bit[bit % MODULUS])
    return result
