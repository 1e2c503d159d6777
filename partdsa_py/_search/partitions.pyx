"""Assembling a partition from boxes, and its risk.

A candidate is put together box by box and group by group, from conditions alone, so that its cuts can be
counted before any row is read. Only if it is taken is it settled: boxes that were joined get their rows, and
the risk is added up from the boxes' sums.
"""

from libc.string cimport memcpy

from .boxes cimport join_touching
from .costs cimport add_sums, clear_sums, scaled_cost, with_column
from .resources cimport allocate, allocate_sums
from .rows cimport fill_box
from .state cimport TRAINING, Box, Partition, Search, Sum


cdef int start_partition(Search* s, Partition* partition) except -1 nogil:
    """Empty a partition. One that is all zero bytes gets its memory here."""
    cdef int max_groups = s.settings.max_groups
    if partition.group_start == NULL:
        partition.group_start = <int*>allocate(s, (max_groups + 1) * sizeof(int))
        partition.sums = allocate_sums(s, max_groups)
        partition.costs = <double*>allocate(s, max_groups * s.n_columns * sizeof(double))
        partition.column_risks = <double*>allocate(s, s.n_columns * sizeof(double))
    partition.n_boxes = partition.n_groups = partition.group_start[0] = 0
    return 0


cdef int append_box(Search* s, Partition* partition, Box* box) except -1 nogil:
    """Add a box to the group that is being assembled."""
    cdef Box** old = partition.boxes
    if partition.n_boxes == partition.capacity:
        partition.capacity = 2 * partition.capacity + 16
        partition.boxes = <Box**>allocate(s, partition.capacity * sizeof(Box*))
        if old != NULL:
            memcpy(partition.boxes, old, partition.n_boxes * sizeof(Box*))
    partition.boxes[partition.n_boxes] = box
    partition.n_boxes += 1
    return 0


cdef int close_group(Search* s, Partition* partition, bint join) except -1 nogil:
    cdef int start = partition.group_start[partition.n_groups]
    if join:
        partition.n_boxes = start + join_touching(s, partition.boxes + start, partition.n_boxes - start)
    partition.n_groups += 1
    partition.group_start[partition.n_groups] = partition.n_boxes
    return 0


cdef int copy_partition(Search* s, Partition* target, const Partition* source, bint join) except -1 nogil:
    cdef int group, b
    start_partition(s, target)
    for group in range(source.n_groups):
        for b in range(source.group_start[group], source.group_start[group + 1]):
            append_box(s, target, source.boxes[b])
        close_group(s, target, join)
    return settle(s, target)


cdef int _fill_joined(Search* s, Box* box) except -1 nogil:
    cdef Box** parts = box.joined_from
    if box.has_sums and box.rows[<int>TRAINING] != NULL:
        return 0
    _fill_joined(s, parts[0])
    _fill_joined(s, parts[1])
    if parts[0].n_listed < parts[1].n_listed:
        parts[0], parts[1] = parts[1], parts[0]
    return fill_box(s, box, parts, 2, -1)


cdef int settle(Search* s, Partition* partition) except -1 nogil:
    """Give newly joined boxes their rows, then work out the risk."""
    cdef int b
    for b in range(partition.n_boxes):
        _fill_joined(s, partition.boxes[b])
    _add_up(s, partition)
    return 0


cdef void _add_up(const Search* s, Partition* partition) noexcept nogil:
    """Work out the groups' sums and costs, and the risk, from the boxes' sums."""
    cdef int group, b, k, n_columns = s.n_columns
    cdef Sum* sums
    for k in range(n_columns):
        partition.column_risks[k] = s.columns[k].base_risk
    for group in range(partition.n_groups):
        sums = partition.sums + group * n_columns
        clear_sums(sums, n_columns)
        for b in range(partition.group_start[group], partition.group_start[group + 1]):
            add_sums(sums, partition.boxes[b].sums[<int>TRAINING], n_columns)
        for k in range(n_columns):
            partition.costs[group * n_columns + k] = scaled_cost(s, k, sums[k].w, sums[k].wy)
            partition.column_risks[k] += partition.costs[group * n_columns + k]
    partition.risk = 0
    for k in range(n_columns):
        partition.risk = with_column(s, partition.risk, partition.column_risks[k])
