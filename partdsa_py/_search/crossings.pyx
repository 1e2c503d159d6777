"""Which box each row would enter if a cut slid past it, and moving the rows when it does.

A cut's border is all the boxes that have its value as a side. Later cuts may have divided the two sides
differently, so one box can face several. The rows that would go from one box to another are those of the first
that meet the second's conditions on the other variables.
"""

from libc.math cimport INFINITY
from libc.stdint cimport uint64_t
from libc.string cimport memcpy

from .boxes cimport find_condition, overlap, with_side_moved
from .masks cimport find_rows, keep_common, keep_meeting, mask_of
from .partitions cimport settle
from .profiles cimport profile_of
from .resources cimport reserve
from .rows cimport bits_of, fill_box, n_words
from .state cimport LEFT, RIGHT, UNDECIDED, Box, Condition, Partition, Search

# A box at the border.
cdef struct Neighbour:
    int box
    int group


cdef int _side_of(const Box* box, const Border* border) noexcept nogil:
    cdef const Condition* condition = find_condition(box, border.variable)
    if condition == NULL:
        return UNDECIDED
    return LEFT if condition.high == border.value else RIGHT if condition.low == border.value else UNDECIDED


cdef bint _face(const Search* s, const Box* one, const Box* other, int variable) noexcept nogil:
    cdef const Condition* counterpart
    cdef int i
    for i in range(one.n_conditions):
        counterpart = find_condition(other, one.conditions[i].variable)
        if counterpart != NULL and counterpart.variable != variable:
            if not overlap(s, one.conditions + i, counterpart):
                return False
    return True


cdef int survey(Search* s, const Partition* partition, Border* border) except -1 nogil:
    """List the crossings of a border, from its variable and value."""
    cdef Neighbour* neighbours = <Neighbour*>reserve(&s.scratch, 2 * partition.n_boxes * sizeof(Neighbour))
    cdef Neighbour source, target
    cdef int[2] n = [0, 0]
    cdef const Condition* condition
    cdef int group, b, side, i, j
    border.limits[0], border.limits[1] = -INFINITY, INFINITY
    for group in range(partition.n_groups):
        for b in range(partition.group_start[group], partition.group_start[group + 1]):
            side = _side_of(partition.boxes[b], border)
            if side == UNDECIDED:
                continue
            neighbours[2 * n[side] + side] = Neighbour(b, group)
            n[side] += 1
            condition = find_condition(partition.boxes[b], border.variable)
            if side == LEFT:
                border.limits[side] = max(border.limits[side], condition.low)
            else:
                border.limits[side] = min(border.limits[side], condition.high)
    border.crossings[0] = <Crossing*>reserve(&s.found, 2 * sizeof(Crossing) * n[0] * n[1])
    border.crossings[1] = border.crossings[0] + <Py_ssize_t>n[0] * n[1]
    border.parts_groups = False
    for side in range(2):
        border.n_crossings[side] = 0
        for i in range(n[side]):
            for j in range(n[1 - side]):
                source, target = neighbours[2 * i + side], neighbours[2 * j + 1 - side]
                if _face(s, partition.boxes[source.box], partition.boxes[target.box], border.variable):
                    border.crossings[side][border.n_crossings[side]] = Crossing(
                        source.box, target.box, source.group, target.group, NULL
                    )
                    border.n_crossings[side] += 1
                    border.parts_groups |= source.group != target.group
    return 0


cdef int profile_crossings(Search* s, const Partition* partition, Border* border, int side) except -1 nogil:
    """Give each crossing from one side its profile, and drop those that have no rows."""
    cdef Crossing* crossings = border.crossings[side]
    cdef size_t size = n_words(s) * sizeof(uint64_t)
    cdef uint64_t* bits = <uint64_t*>reserve(&s.drafted_bits, size)
    cdef Condition reach = Condition(border.variable, False, False, border.limits[0], border.limits[1], NULL)
    cdef int c, source, previous = -1, n = border.n_crossings[side]
    cdef Box* whole
    border.n_crossings[side] = 0
    for c in range(n):
        source = crossings[c].source
        whole = partition.boxes[source]
        memcpy(bits, bits_of(s, whole), size)
        if source == previous or (c + 1 < n and crossings[c + 1].source == source):
            keep_meeting(s, bits, partition.boxes[crossings[c].target], border.variable)
            whole = NULL
        # min_bucket stops the cut short of its limits, unless a box can meet it with missing values alone.
        if s.variables[border.variable].has_missing:
            keep_common(s, bits, mask_of(s, &reach))
            whole = NULL
        previous, crossings[c].profile = source, profile_of(s, bits, whole, border.variable)
        crossings[border.n_crossings[side]] = crossings[c]
        border.n_crossings[side] += crossings[c].profile.last_bin >= 0
    return 0


cdef int move_border(Search* s, Partition* partition, const Border* border, double value) except -1 nogil:
    """Give the border a new value. Its boxes are replaced, since other partitions may share them."""
    cdef Box* old
    cdef int b, side
    for b in range(partition.n_boxes):
        old = partition.boxes[b]
        side = _side_of(old, border)
        if side != UNDECIDED:
            partition.boxes[b] = with_side_moved(s, old, border.variable, side, value)
            find_rows(s, partition.boxes[b])
            fill_box(s, partition.boxes[b], &old, 1, -1)
    return settle(s, partition)
