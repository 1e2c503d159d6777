"""Which box each row would enter if a cut slid past it, and moving the rows when it does.

A cut's border is all the boxes that have its value as a side. Later cuts may have divided the two sides
differently, so one box can face several. The rows that would go from one box to another make a box themselves:
the part of the first that meets the second's conditions on the other variables.
"""

from .boxes cimport find_condition, overlap, part_facing, with_side_moved
from .partitions cimport settle
from .profiles cimport profile_of
from .resources cimport reserve
from .rows cimport fill_box, gather_rows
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
    cdef int group, b, side, i, j
    for group in range(partition.n_groups):
        for b in range(partition.group_start[group], partition.group_start[group + 1]):
            side = _side_of(partition.boxes[b], border)
            if side != UNDECIDED:
                neighbours[2 * n[side] + side] = Neighbour(b, group)
                n[side] += 1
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
                        source.box, target.box, source.group, target.group, NULL, NULL
                    )
                    border.n_crossings[side] += 1
                    border.parts_groups |= source.group != target.group
    return 0


cdef int profile_crossings(Search* s, const Partition* partition, Border* border, int side) except -1 nogil:
    """Give each crossing from one side its part and its profile."""
    cdef Crossing* crossings = border.crossings[side]
    cdef int c, source, n = border.n_crossings[side]
    cdef Box* part
    for c in range(n):
        source = crossings[c].source
        part = partition.boxes[source]
        if (c > 0 and crossings[c - 1].source == source) or (c + 1 < n and crossings[c + 1].source == source):
            part = part_facing(s, part, partition.boxes[crossings[c].target], border.variable)
            gather_rows(s, part, partition.boxes + source, 1, -1)
        crossings[c].part, crossings[c].profile = part, profile_of(s, part, border.variable)
    return 0


cdef int move_border(Search* s, Partition* partition, const Border* border, double value) except -1 nogil:
    """Give the border a new value. Its boxes are replaced, since other partitions may share them."""
    cdef int b, c, side, n_donors, shrinking = LEFT if value < border.value else RIGHT
    cdef Box** donors = <Box**>reserve(&s.scratch, (border.n_crossings[shrinking] + 1) * sizeof(Box*))
    cdef const Crossing* crossings = border.crossings[shrinking]
    for b in range(partition.n_boxes):
        side = _side_of(partition.boxes[b], border)
        if side == UNDECIDED:
            continue
        donors[0], n_donors = partition.boxes[b], 1
        for c in range(border.n_crossings[shrinking]):
            if crossings[c].target == b:
                donors[n_donors] = crossings[c].part
                n_donors += 1
        partition.boxes[b] = with_side_moved(s, donors[0], border.variable, side, value)
        fill_box(s, partition.boxes[b], donors, n_donors, border.variable)
    return settle(s, partition)
