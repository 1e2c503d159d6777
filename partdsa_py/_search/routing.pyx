# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Sending rows to their groups."""

from cpython.mem cimport PyMem_Free, PyMem_Malloc
from libc.math cimport INFINITY, isnan
from libc.stdint cimport uint8_t

import numpy as np

from partdsa_py._data.variable import UNSEEN_LEVEL

cdef double UNSEEN = UNSEEN_LEVEL

cdef enum:
    BLOCK = 1024  # rows whose working arrays stay in the fastest cache

cdef struct Test:
    const double* values
    const uint8_t* levels  # for a category: whether each code is admitted, the unseen one first
    double low
    double high
    bint missing
    int completes  # the group whose box this test is the last of, or -1


cdef Py_ssize_t _keep_passing(const Test* test, const double* values, int* rows, Py_ssize_t n) noexcept nogil:
    cdef double value, low = test.low, high = test.high
    cdef const uint8_t* levels = test.levels
    cdef int row, missing = test.missing, unbounded = test.low == -INFINITY
    cdef Py_ssize_t i, n_kept = 0
    for i in range(n):
        row = rows[n_kept] = rows[i]
        value = values[row]
        if levels != NULL:
            n_kept += missing if isnan(value) else levels[<int>(value - UNSEEN)]
        else:
            n_kept += (((low < value) | unbounded) & (value <= high)) | ((value != value) & missing)
    return n_kept


cdef void _route(const Test* tests, Py_ssize_t n_tests, Py_ssize_t* groups, Py_ssize_t n_rows) noexcept nogil:
    cdef int rows[<int>BLOCK]
    cdef Py_ssize_t start = 0, t, i, n = 0
    while start < n_rows:
        for t in range(n_tests):
            if t == 0 or tests[t - 1].completes >= 0:
                n = min(<Py_ssize_t>BLOCK, n_rows - start)
                for i in range(n):
                    rows[i] = <int>i
            n = _keep_passing(tests + t, tests[t].values + start, rows, n)
            if tests[t].completes >= 0:
                for i in range(n):
                    groups[start + rows[i]] = tests[t].completes
        start += BLOCK


cdef bytes _admitted_codes(condition, int n_levels):
    cdef int level
    if condition.levels is None:
        return bytes([condition.unseen] + [condition.low < level <= condition.high for level in range(n_levels)])
    return bytes([condition.unseen] + [level in condition.levels for level in range(n_levels)])


def assign_groups(partition, variables, columns, Py_ssize_t n_rows):
    """The position of each row's group. `columns[j]` holds the coded values of variable j."""
    # Whoever fails every other group's boxes is in the group with the most, which needs no test.
    counts = [sum(map(len, group)) for group in partition]
    cdef int default = counts.index(max(counts)), position, last
    result = np.full(n_rows, default, dtype=np.intp)
    if n_rows == 0:
        return result
    cdef Py_ssize_t[::1] groups = result
    cdef const double[::1] values
    cdef Py_ssize_t n_tests = 0
    cdef dict views = {}
    cdef list masks = []
    cdef Test* tests = <Test*>PyMem_Malloc((sum(counts) + 1) * sizeof(Test))
    if tests == NULL:
        raise MemoryError()
    try:
        for position, group in enumerate(partition):
            for box in group if position != default else ():
                for last, condition in enumerate(box, 1):
                    if condition.variable not in views:
                        values = columns[condition.variable]
                        if values.shape[0] != n_rows:
                            raise ValueError("Every column must have one value per row.")
                        views[condition.variable] = (values, <size_t>&values[0])
                    tests[n_tests] = Test(
                        <const double*><size_t>views[condition.variable][1], NULL, condition.low, condition.high,
                        condition.missing, position if last == len(box) else -1,
                    )
                    if variables[condition.variable].kind != "numeric":
                        mask = _admitted_codes(condition, len(variables[condition.variable].levels))
                        masks.append(mask)
                        tests[n_tests].levels = <const uint8_t*><char*>mask
                    n_tests += 1
        with nogil:
            _route(tests, n_tests, &groups[0], n_rows)
    finally:
        PyMem_Free(tests)
    return result
