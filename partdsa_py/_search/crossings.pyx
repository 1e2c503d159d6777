# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Which box each row would enter if a cut slid past it, and moving the rows when it does."""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, uint8_t
from libc.string cimport memset

from .boxes cimport admits, copy_box, find_condition, overlap
from .partitions cimport add_up
from .resources cimport reserve
from .rows cimport count_up_to, keep_labelled, label_rows, members_of, place_by_label
from .state cimport LEFT, LISTED, RIGHT, TRAINING, UNDECIDED, Box, Condition, Partition, Row, Search

cdef enum:
    MIN_ROWS_FOR_SHORTLIST = 256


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


cdef void _add_crossings(
    const Search* s, const Partition* partition, Border* border, int source, int source_group
) noexcept nogil:
    """List the ways out of one box, with the way to its largest neighbour first."""
    cdef Box** boxes = partition.boxes
    cdef Crossing* first = border.crossings + border.n_crossings
    cdef Crossing* last
    cdef int group, b, other_side = 1 - _side_of(boxes[source], border)
    for group in range(partition.n_groups):
        for b in range(partition.group_start[group], partition.group_start[group + 1]):
            if _side_of(boxes[b], border) == other_side and _face(s, boxes[source], boxes[b], border.variable):
                last = border.crossings + border.n_crossings
                last[0] = Crossing(source, b, source_group, group)
                if boxes[b].n_counted > boxes[first.target].n_counted:
                    first[0], last[0] = last[0], first[0]
                border.n_crossings += 1


cdef inline bint _implies(const Condition* known, const Condition* asked) noexcept nogil:
    return (
        known.levels == asked.levels
        and asked.low <= known.low
        and known.high <= asked.high
        and known.missing <= asked.missing
    )


cdef Py_ssize_t _keep_crossing(
    Search* s, const Partition* partition, const Border* border, int crossing, const Row** rows, Py_ssize_t n
) noexcept nogil:
    """Narrow `rows` of the source to those that meet the target's conditions on the other variables."""
    cdef const Box* source = partition.boxes[border.crossings[crossing].source]
    cdef const Box* target = partition.boxes[border.crossings[crossing].target]
    cdef const Condition* known
    cdef Condition asked
    cdef int c
    for c in range(target.n_conditions):
        asked = target.conditions[c]
        known = find_condition(source, asked.variable)
        if asked.variable != border.variable and (known == NULL or not _implies(known, &asked)):
            n = _keep_admitted(s, asked, rows[0], n)
            rows[0] = s.spare_rows
    return n


cdef Py_ssize_t _keep_admitted(Search* s, Condition condition, const Row* rows, Py_ssize_t n) noexcept nogil:
    """Put the rows that meet a condition in `spare_rows`, which `rows` may be; return their number."""
    cdef const double* values = s.variables[condition.variable].values
    cdef Row* kept = s.spare_rows
    cdef Py_ssize_t i
    cdef Row row
    for i in range(n):
        row = rows[i]
        kept[0] = row
        kept += admits(&condition, values[row])
    return kept - s.spare_rows


cdef Py_ssize_t _shortlist(
    Search* s, const Box* target, int variable, int label, const Row** rows, Py_ssize_t n
) noexcept nogil:
    """Narrow `rows`, which have `label`, by the target's narrowest interval, if sorted order is quicker."""
    cdef const Condition* asked
    cdef const Row* narrowest = NULL
    cdef Py_ssize_t i, start, width, least = 2 * n
    if n < MIN_ROWS_FOR_SHORTLIST:
        return n
    for i in range(target.n_conditions):
        asked = target.conditions + i
        if asked.variable == variable or asked.levels != NULL:
            continue
        if asked.missing and s.variables[asked.variable].has_missing:
            continue
        start = count_up_to(s, asked.variable, asked.low)
        width = count_up_to(s, asked.variable, asked.high) - start
        if width < least:
            narrowest, least = s.variables[asked.variable].order + start, width
    if narrowest == NULL or 2 * least > s.n_rows:
        return n
    rows[0] = s.spare_rows
    return keep_labelled(s, narrowest, 1, least, label, label)


cdef void _label_crossings(Search* s, const Partition* partition, const Border* border) noexcept nogil:
    cdef int32_t* labels = s.row_label
    cdef const uint8_t* flags = s.row_flags
    cdef const Box* source
    cdef const Row* rows
    cdef Py_ssize_t i, n
    cdef int c, first = 0
    memset(labels, 0, s.n_rows * sizeof(int32_t))
    for c in range(1, border.n_crossings):
        source = partition.boxes[border.crossings[c].source]
        rows = members_of(s, source, TRAINING)
        n = source.members[<int>TRAINING].count
        # A box's first crossing gets all its rows; later ones claim theirs.
        if first == 0 or border.crossings[first].source != border.crossings[c].source:
            first = c
        else:
            n = _shortlist(s, partition.boxes[border.crossings[c].target], border.variable, first, &rows, n)
            n = _keep_crossing(s, partition, border, c, &rows, n)
        for i in range(n):
            labels[rows[i]] = c * (flags[rows[i]] & LISTED)


cdef int survey(Search* s, const Partition* partition, Border* border) except -1 nogil:
    """Fill in a border from its variable and value, and label each listed row beside it with its crossing."""
    cdef size_t[3] n_on_side = [0, 0, 0]
    cdef const Condition* condition
    cdef int group, b, side
    for b in range(partition.n_boxes):
        n_on_side[_side_of(partition.boxes[b], border)] += 1
    border.crossings = <Crossing*>reserve(&s.found, (2 * n_on_side[0] * n_on_side[1] + 1) * sizeof(Crossing))
    border.n_crossings = 1
    border.low, border.high = -INFINITY, INFINITY
    for group in range(partition.n_groups):
        for b in range(partition.group_start[group], partition.group_start[group + 1]):
            side = _side_of(partition.boxes[b], border)
            if side == UNDECIDED:
                continue
            condition = find_condition(partition.boxes[b], border.variable)
            if side == LEFT:
                border.low = max(border.low, condition.low)
            else:
                border.high = min(border.high, condition.high)
            _add_crossings(s, partition, border, b, group)
    _label_crossings(s, partition, border)
    return 0


cdef int move_border(Search* s, Partition* partition, const Border* border, double value) except -1 nogil:
    """Give the border a new value. Its boxes are replaced, since other partitions may share them."""
    cdef Condition passed = Condition(
        border.variable, False, False, min(border.value, value), max(border.value, value), NULL
    )
    cdef int b, c, role, side, shrinking = LEFT if value < border.value else RIGHT
    cdef const Row* rows
    cdef Box* box
    cdef Py_ssize_t i, n
    for b in range(partition.n_boxes):
        label_rows(s, partition.boxes[b], b)
    for c in range(1, border.n_crossings):
        box = partition.boxes[border.crossings[c].source]
        if _side_of(box, border) != shrinking:
            continue
        for role in range(2):
            n = _keep_admitted(s, passed, members_of(s, box, role), box.members[role].count)
            rows = s.spare_rows
            for i in range(_keep_crossing(s, partition, border, c, &rows, n)):
                s.row_label[rows[i]] = border.crossings[c].target
    for b in range(partition.n_boxes):
        side = _side_of(partition.boxes[b], border)
        if side != UNDECIDED:
            box = partition.boxes[b] = copy_box(s, partition.boxes[b])
            if side == LEFT:
                find_condition(box, border.variable).high = value
            else:
                find_condition(box, border.variable).low = value
    place_by_label(s, partition)
    add_up(s, partition)
    return 0
