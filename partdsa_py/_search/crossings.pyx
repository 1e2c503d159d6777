"""Which box each row would enter if a cut slid past it, and moving the rows when it does."""

from libc.math cimport INFINITY
from libc.string cimport memcpy, memset

from .boxes cimport admits, copy_box, find_condition, overlap
from .histograms cimport adjust_histograms, succeed
from .partitions cimport add_up
from .resources cimport reserve
from .rows cimport count_up_to, keep_inside, label_rows, place_by_label
from .state cimport LEFT, RIGHT, TRAINING, UNDECIDED, Box, Condition, Partition, Row, Search, Span, members_of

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
                last[0] = Crossing(source, b, source_group, group, Span(0, 0))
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
    cdef double low = condition.low, high = condition.high
    cdef bint is_interval = condition.levels == NULL and not s.variables[condition.variable].has_missing
    for i in range(n):
        row = rows[i]
        kept[0] = row
        kept += (low < values[row]) & (values[row] <= high) if is_interval else admits(&condition, values[row])
    return kept - s.spare_rows


cdef Py_ssize_t _shortlist(
    Search* s, const Box* source, const Box* target, int variable, const Row** rows
) noexcept nogil:
    """The source's listed `rows` that may face the target: those in its narrowest interval, if that is quick."""
    cdef const Condition* asked
    cdef const Row* narrowest = NULL
    cdef Py_ssize_t n = source.members[<int>TRAINING].count, i, start, width, least = min(n, s.n_rows // 2)
    for i in range(target.n_conditions if n >= MIN_ROWS_FOR_SHORTLIST else 0):
        asked = target.conditions + i
        if asked.variable == variable or asked.levels != NULL:
            continue
        if asked.missing and s.variables[asked.variable].has_missing:
            continue
        start = count_up_to(s, asked.variable, asked.low)
        width = count_up_to(s, asked.variable, asked.high) - start
        if width < least:
            narrowest, least = s.variables[asked.variable].order + start, width
    if narrowest == NULL:
        rows[0] = members_of(s, source, TRAINING)
        return n
    rows[0] = s.spare_rows
    return keep_inside(s, source, narrowest, least)


cdef void _claim_rows(Search* s, const Partition* partition, Border* border) noexcept nogil:
    """Lend a label of its own to the rows of each crossing that is not the first of its source."""
    cdef Crossing* crossing
    cdef const Box* source
    cdef const Row* rows
    cdef Py_ssize_t n, n_claimed = 0
    cdef int c
    for c in range(border.n_crossings):
        crossing = border.crossings + c
        source = partition.boxes[crossing.source]
        if is_first_of_source(border, c):
            border.crossing_of_label[source.label] = c
            continue
        n = _shortlist(s, source, partition.boxes[crossing.target], border.variable, &rows)
        n = _keep_crossing(s, partition, border, c, &rows, n)
        memcpy(s.claimed_rows + n_claimed, rows, n * sizeof(Row))
        crossing.claimed = Span(n_claimed, n)
        n_claimed += n
        label_rows(s, rows, n, s.n_labels + 2 * c)
        border.crossing_of_label[s.n_labels + 2 * c] = c


cdef void restore_labels(Search* s, const Partition* partition, const Border* border) noexcept nogil:
    cdef Crossing crossing
    cdef int c
    for c in range(border.n_crossings):
        crossing = border.crossings[c]
        label_rows(
            s, s.claimed_rows + crossing.claimed.start, crossing.claimed.count, partition.boxes[crossing.source].label
        )


cdef int survey(Search* s, const Partition* partition, Border* border) except -1 nogil:
    """Fill in a border from its variable and value, and relabel rows until `restore_labels`."""
    cdef size_t[3] n_on_side = [0, 0, 0]
    cdef const Condition* condition
    cdef int group, b, side
    for b in range(partition.n_boxes):
        n_on_side[_side_of(partition.boxes[b], border)] += 1
    cdef size_t most = 2 * n_on_side[0] * n_on_side[1], table_size = (s.n_labels + 2 * most) * sizeof(int)
    border.crossings = <Crossing*>reserve(&s.found, most * sizeof(Crossing) + table_size)
    border.crossing_of_label = <int*>memset(border.crossings + most, -1, table_size)
    border.n_crossings = 0
    border.n_rows = 0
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
            border.n_rows += partition.boxes[b].n_listed
            _add_crossings(s, partition, border, b, group)
    _claim_rows(s, partition, border)
    return 0


cdef int move_border(Search* s, Partition* partition, const Border* border, double value) except -1 nogil:
    """Give the border a new value. Its boxes are replaced, since other partitions may share them."""
    cdef Condition passed = Condition(
        border.variable, False, False, min(border.value, value), max(border.value, value), NULL
    )
    cdef int b, c, role, side, shrinking = LEFT if value < border.value else RIGHT
    cdef const Row* rows
    cdef Box* box
    cdef Box* target
    cdef Py_ssize_t n
    for c in range(border.n_crossings):
        box, target = partition.boxes[border.crossings[c].source], partition.boxes[border.crossings[c].target]
        if _side_of(box, border) != shrinking:
            continue
        for role in range(2):
            n = _keep_admitted(s, passed, members_of(s, box, role), box.members[role].count)
            rows = s.spare_rows
            n = _keep_crossing(s, partition, border, c, &rows, n)
            label_rows(s, rows, n, target.label)
            if role == TRAINING:
                adjust_histograms(s, box, rows, n, -1)
                adjust_histograms(s, target, rows, n, 1)
    for b in range(partition.n_boxes):
        side = _side_of(partition.boxes[b], border)
        if side != UNDECIDED:
            box = copy_box(s, partition.boxes[b])
            succeed(box, partition.boxes[b])
            partition.boxes[b] = box
            if side == LEFT:
                find_condition(box, border.variable).high = value
            else:
                find_condition(box, border.variable).low = value
    place_by_label(s, partition)
    add_up(s, partition)
    return 0
