# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Sliding one cut: every box side that shares its value moves, and one sweep prices all positions."""

from libc.math cimport INFINITY
from libc.stdint cimport int32_t
from libc.string cimport memcpy, memset

from .boxes cimport admits, copy_box, find_condition, overlap, shortest_decimal
from .costs cimport add_sums, copy_sums, is_lower, scaled_cost, subtract_sums, with_column
from .partitions cimport add_up
from .resources cimport note_work, reserve
from .rows cimport label_rows, members_of, place_by_label
from .state cimport (
    COUNTED, LEFT, LISTED, RIGHT, TRAINING, UNDECIDED, Box, Condition, KnownCut, Partition, Row, Search, Sum,
)

# The way from a box to one that faces it across the cut.
cdef struct Crossing:
    int source
    int target
    int source_group
    int target_group

cdef struct Slide:
    int variable
    double value
    double low  # the cut stays above this ...
    double high  # ... and below this, so that no box turns inside out
    Crossing* crossings  # from 1; in row_label, 0 marks a row that stays
    int n_crossings
    Py_ssize_t* spare_counts  # per box, the rows that it can lose
    Sum* sums  # per group
    double* costs
    double* column_risks
    double best_risk
    double best_value


cdef int _side_of(const Box* box, const Slide* slide) noexcept nogil:
    cdef const Condition* condition = find_condition(box, slide.variable)
    if condition == NULL:
        return UNDECIDED
    return LEFT if condition.high == slide.value else RIGHT if condition.low == slide.value else UNDECIDED


cdef bint _face(const Search* s, const Box* one, const Box* other, int variable) noexcept nogil:
    cdef const Condition* counterpart
    cdef int i
    for i in range(one.n_conditions):
        counterpart = find_condition(other, one.conditions[i].variable)
        if counterpart != NULL and counterpart.variable != variable:
            if not overlap(s, one.conditions + i, counterpart):
                return False
    return True


cdef int _find_crossings(Search* s, const Partition* partition, Slide* slide) except -1 nogil:
    cdef int n_boxes = partition.n_boxes, group, b, other_group, other, side
    cdef int[3] n_on_side = [0, 0, 0]
    cdef const Condition* condition
    for b in range(n_boxes):
        n_on_side[_side_of(partition.boxes[b], slide)] += 1
    cdef size_t n_sums = partition.n_groups * s.n_columns
    slide.sums = <Sum*>reserve(
        &s.scratch,
        n_sums * (sizeof(Sum) + sizeof(double)) + s.n_columns * sizeof(double) + n_boxes * sizeof(Py_ssize_t)
        + (2 * <size_t>n_on_side[0] * n_on_side[1] + 1) * sizeof(Crossing),
    )
    slide.costs = <double*>(slide.sums + n_sums)
    slide.column_risks = slide.costs + n_sums
    slide.spare_counts = <Py_ssize_t*>(slide.column_risks + s.n_columns)
    slide.crossings = <Crossing*>(slide.spare_counts + n_boxes)
    slide.n_crossings = 1
    slide.low, slide.high = -INFINITY, INFINITY
    for group in range(partition.n_groups):
        for b in range(partition.group_start[group], partition.group_start[group + 1]):
            side = _side_of(partition.boxes[b], slide)
            if side == UNDECIDED:
                continue
            condition = find_condition(partition.boxes[b], slide.variable)
            if side == LEFT:
                slide.low = max(slide.low, condition.low)
            else:
                slide.high = min(slide.high, condition.high)
            for other_group in range(partition.n_groups):
                for other in range(partition.group_start[other_group], partition.group_start[other_group + 1]):
                    if _side_of(partition.boxes[other], slide) != 1 - side:
                        continue
                    if _face(s, partition.boxes[b], partition.boxes[other], slide.variable):
                        slide.crossings[slide.n_crossings] = Crossing(b, other, group, other_group)
                        slide.n_crossings += 1
    return 0


cdef Py_ssize_t _keep_facing(
    const Search* s, const Box* source, const Box* target, int variable, Row* rows, Py_ssize_t n
) noexcept nogil:
    """Keep those of the source's `rows` that meet the target's conditions on the other variables."""
    cdef Condition condition
    cdef const Condition* known
    cdef const double* values
    cdef Py_ssize_t i, n_kept
    cdef int c
    for c in range(target.n_conditions):
        condition = target.conditions[c]
        known = find_condition(source, condition.variable)
        if condition.variable == variable or (known != NULL and _implies(known, &condition)):
            continue
        values = s.variables[condition.variable].values
        n_kept = 0
        for i in range(n):
            rows[n_kept] = rows[i]
            n_kept += admits(&condition, values[rows[i]])
        n = n_kept
    return n


cdef inline bint _implies(const Condition* known, const Condition* asked) noexcept nogil:
    return (
        known.levels == asked.levels
        and asked.low <= known.low
        and known.high <= asked.high
        and known.missing <= asked.missing
    )


cdef void _label_crossings(Search* s, const Partition* partition, const Slide* slide) noexcept nogil:
    """Label each listed row beside the cut with the crossing that it would take."""
    cdef const Box* source
    cdef const Row* members
    cdef Row* rows = s.spare_rows
    cdef Py_ssize_t i, n
    cdef int c
    memset(s.row_label, 0, s.n_rows * sizeof(int32_t))
    for c in range(1, slide.n_crossings):
        source = partition.boxes[slide.crossings[c].source]
        members = members_of(s, source, TRAINING)
        n = source.members[<int>TRAINING].count
        # A box's first crossing gets all its rows; later ones claim theirs.
        if c > 1 and slide.crossings[c - 1].source == slide.crossings[c].source:
            memcpy(rows, members, n * sizeof(Row))
            n = _keep_facing(s, source, partition.boxes[slide.crossings[c].target], slide.variable, rows, n)
            members = rows
        for i in range(n):
            s.row_label[members[i]] = c * (s.row_flags[members[i]] & LISTED)


cdef Py_ssize_t _count_up_to(const Search* s, int variable, double value) noexcept nogil:
    cdef Py_ssize_t low = 0, high = s.n_rows, middle
    while low < high:
        middle = (low + high) // 2
        if s.variables[variable].values[s.variables[variable].order[middle]] <= value:
            low = middle + 1
        else:
            high = middle
    return low


cdef Py_ssize_t _rows_outwards(Search* s, const Slide* slide, int side) noexcept nogil:
    """Put the labelled rows on one side in `spare_rows`, nearest to the cut first; return their number."""
    cdef Py_ssize_t at_cut = _count_up_to(s, slide.variable, slide.value), n = 0, _i
    cdef Py_ssize_t at_limit = _count_up_to(s, slide.variable, slide.low if side == LEFT else slide.high)
    cdef Py_ssize_t step = -1 if side == LEFT else 1, position = at_cut - (side == LEFT)
    cdef const Row* order = s.variables[slide.variable].order
    cdef const int32_t* labels = s.row_label
    cdef Row* rows = s.spare_rows
    for _i in range((at_limit - at_cut) * step):
        rows[n] = order[position]
        n += labels[order[position]] != 0
        position += step
    return n


cdef inline double _reprice(const Search* s, Slide* slide, int group, int other, int n_columns) noexcept nogil:
    """The risk after the sums of two groups have changed."""
    cdef double risk = 0, cost, other_cost
    cdef int k, at, other_at
    for k in range(n_columns):
        at, other_at = group * n_columns + k, other * n_columns + k
        cost = scaled_cost(s, k, slide.sums[at].w, slide.sums[at].wy)
        other_cost = scaled_cost(s, k, slide.sums[other_at].w, slide.sums[other_at].wy)
        slide.column_risks[k] += (cost - slide.costs[at]) + (other_cost - slide.costs[other_at])
        slide.costs[at], slide.costs[other_at] = cost, other_cost
        risk = with_column(s, risk, slide.column_risks[k])
    return risk


cdef inline void _sweep(
    Search* s, const Partition* partition, Slide* slide, int side, int n_columns
) noexcept nogil:
    """Move the rows of one side across, one by one, and note the best place to stop."""
    cdef Py_ssize_t n = _rows_outwards(s, slide, side), i, row, best = -1
    cdef const double* values = s.variables[slide.variable].values
    cdef const Row* rows = s.spare_rows
    cdef const Crossing* crossing
    cdef double risk = partition.risk
    copy_sums(slide.sums, partition.sums, partition.n_groups * n_columns)
    memcpy(slide.costs, partition.costs, partition.n_groups * n_columns * sizeof(double))
    memcpy(slide.column_risks, partition.column_risks, n_columns * sizeof(double))
    for i in range(partition.n_boxes):
        slide.spare_counts[i] = partition.boxes[i].n_counted - s.settings.min_bucket
    for i in range(n - 1):
        row = rows[i]
        crossing = slide.crossings + s.row_label[row]
        slide.spare_counts[crossing.source] -= (s.row_flags[row] & COUNTED) != 0
        if slide.spare_counts[crossing.source] < 0:
            break
        if crossing.source_group != crossing.target_group:
            subtract_sums(slide.sums + crossing.source_group * n_columns, s.row_sums + row * n_columns, n_columns)
            add_sums(slide.sums + crossing.target_group * n_columns, s.row_sums + row * n_columns, n_columns)
            risk = _reprice(s, slide, crossing.source_group, crossing.target_group, n_columns)
        if is_lower(s, risk, slide.best_risk) and values[row] != values[rows[i + 1]]:
            slide.best_risk = risk
            best = i
    if best >= 0:
        slide.best_value = shortest_decimal(
            min(values[rows[best]], values[rows[best + 1]]), max(values[rows[best]], values[rows[best + 1]])
        )


cdef int _move_cut(Search* s, Partition* partition, const Slide* slide) except -1 nogil:
    cdef double low = min(slide.value, slide.best_value), high = max(slide.value, slide.best_value)
    cdef int shrinking = LEFT if slide.best_value < slide.value else RIGHT
    cdef const double* values = s.variables[slide.variable].values
    cdef const Row* members
    cdef Box* box
    cdef Py_ssize_t i, n
    cdef int b, c, role, side
    for b in range(partition.n_boxes):
        label_rows(s, partition.boxes[b], b)
    for c in range(1, slide.n_crossings):
        box = partition.boxes[slide.crossings[c].source]
        if _side_of(box, slide) != shrinking:
            continue
        for role in range(2):
            members = members_of(s, box, role)
            n = 0
            for i in range(box.members[role].count):
                s.spare_rows[n] = members[i]
                n += (low < values[members[i]]) & (values[members[i]] <= high)
            n = _keep_facing(s, box, partition.boxes[slide.crossings[c].target], slide.variable, s.spare_rows, n)
            for i in range(n):
                s.row_label[s.spare_rows[i]] = slide.crossings[c].target
    for b in range(partition.n_boxes):
        side = _side_of(partition.boxes[b], slide)
        if side != UNDECIDED:
            box = partition.boxes[b] = copy_box(s, partition.boxes[b])
            if side == LEFT:
                find_condition(box, slide.variable).high = slide.best_value
            else:
                find_condition(box, slide.variable).low = slide.best_value
    place_by_label(s, partition)
    add_up(s, partition)
    return 0


cdef int slide_cut(Search* s, Partition* partition, KnownCut* cut) except -1 nogil:
    """Slide a cut if that lowers the risk, and say whether it moved. Of equal places the nearest wins."""
    cdef Slide slide
    cdef int side
    slide.variable = cut.variable
    slide.value = slide.best_value = cut.value
    slide.best_risk = partition.risk
    _find_crossings(s, partition, &slide)
    _label_crossings(s, partition, &slide)
    for side in range(2):
        if s.n_columns == 1:  # a constant lets the compiler drop the loops over columns
            _sweep(s, partition, &slide, side, 1)
        else:
            _sweep(s, partition, &slide, side, s.n_columns)
        note_work(s, 2 * s.n_rows * s.n_columns)
    if slide.best_value == slide.value:
        return False
    _move_cut(s, partition, &slide)
    cut.value = slide.best_value
    return True
