# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Which rows each box holds.

A box owns a span of the training rows, a span of the held-out rows and, for each variable, a span of its
listed rows in sorted order. A split parts these spans in place. Joins and refinement move rows between
distant spans, so they label the rows and lay everything out again.
"""

from libc.math cimport isnan
from libc.stdint cimport int32_t, uint8_t
from libc.string cimport memcpy, memset

from .boxes cimport admits, find_condition, make_sides, new_box
from .costs cimport add_rows, clear_sums
from .resources cimport allocate, note_work, reserve
from .state cimport (
    COUNTED, HELD_OUT, LEFT, LISTED, R_SURVIVAL, RIGHT, TIE, TRAINING, UNDECIDED, Box, Condition, Cut,
    Partition, Row, Search, Span, Sum,
)


cdef void _tally(Search* s, Box* box) noexcept nogil:
    """Sum and count the rows in the box's spans."""
    cdef const Row* rows = members_of(s, box, TRAINING)
    cdef int role
    for role in range(2):
        clear_sums(box.sums[role], s.n_columns)
        add_rows(s, box.sums[role], members_of(s, box, role), box.members[role].count)
    box.listed.count = count_flagged(s, rows, box.members[<int>TRAINING].count, LISTED)
    box.n_counted = count_flagged(s, rows, box.members[<int>TRAINING].count, COUNTED)
    box.has_rows = True


cdef uint8_t _flags_of(const Search* s, Py_ssize_t row) noexcept nogil:
    cdef const Sum* sums = s.row_sums + row * s.n_columns
    cdef bint listed = s.settings.rules >= R_SURVIVAL  # R scans rows without weight too
    cdef int k
    for k in range(s.n_columns):
        listed |= sums[k].w > 0
    return listed * LISTED + (sums[s.n_columns - 1].w > 0) * COUNTED


cdef Box* place_all_rows(Search* s, const uint8_t* held_out) except NULL nogil:
    """Set up the row arrays and return the box that holds everyone. A case weight of 0 leaves a row out."""
    cdef Box* root = new_box(s, 0)
    cdef Py_ssize_t row
    cdef int role
    for role in range(2):
        s.members[role] = <Row*>allocate(s, s.n_rows * sizeof(Row))
    s.row_flags = <uint8_t*>memset(allocate(s, s.n_rows), 0, s.n_rows)
    s.row_side = <uint8_t*>allocate(s, s.n_rows)
    s.row_label = <int32_t*>allocate(s, s.n_rows * sizeof(int32_t))
    s.spare_rows = <Row*>allocate(s, (s.n_rows + 1) * sizeof(Row))
    for row in range(s.n_rows):
        if s.case_weights[row] > 0:
            role = held_out != NULL and held_out[row]
            s.members[role][root.members[role].count] = <Row>row
            root.members[role].count += 1
            s.row_flags[row] = _flags_of(s, row) * (role == TRAINING)
    for role in range(2):
        s.n_members[role] = root.members[role].count
    _tally(s, root)
    s.n_listed = root.listed.count
    # One spare place per variable lets the loops below write before they decide.
    s.lists = <Row*>allocate(s, s.n_variables * (s.n_listed + 1) * sizeof(Row))
    s.lists_stale = True
    return root


cdef int prepare_sides(Search* s, Box* box) except -1 nogil:
    """Make the two sides of the box's cut, after finding which of them holds more patients."""
    if box.sides[0] != NULL:
        return 0
    cdef Cut* cut = &box.cut
    cdef const double* values = s.variables[cut.variable].values
    cdef const Row* rows = members_of(s, box, TRAINING)
    cdef double left = 0, right = 0, value, weight
    cdef Py_ssize_t i
    cdef int side
    for i in range(box.members[<int>TRAINING].count):
        value = values[rows[i]]
        weight = s.case_weights[rows[i]]
        if isnan(value):
            side = cut.missing_side
        elif cut.level_sides != NULL:
            side = cut.level_sides[<int>value]
        else:
            side = value > cut.value
        if side != UNDECIDED:
            left += weight * (1 - side)
            right += weight * side
    cut.larger_side = LEFT if left >= right * (1 - TIE) else RIGHT
    return make_sides(s, box)


cdef Py_ssize_t _part(Row* rows, Py_ssize_t n, const uint8_t* row_side, Row* spare) noexcept nogil:
    """Move the left rows to the front, keeping the order on both sides; return their number."""
    cdef Py_ssize_t i, n_right = 0
    cdef Row row
    for i in range(n):
        # Writing to both sides costs less than a branch that cannot be predicted.
        row = rows[i]
        rows[i - n_right] = row
        spare[n_right] = row
        n_right += row_side[row]
    memcpy(rows + n - n_right, spare, n_right * sizeof(Row))
    return n - n_right


cdef int split_rows(Search* s, Box* box) except -1 nogil:
    """Hand the rows of `box` to its two sides."""
    cdef Box* left = box.sides[<int>LEFT]
    cdef Box* right = box.sides[<int>RIGHT]
    cdef Condition on_right = find_condition(right, box.cut.variable)[0]
    cdef const double* values = s.variables[box.cut.variable].values
    cdef uint8_t* row_side = s.row_side
    cdef Row* rows
    cdef Span span
    cdef Py_ssize_t i, n_left
    cdef int role, variable
    for role in range(2):
        rows = members_of(s, box, role)
        span = box.members[role]
        for i in range(span.count):
            row_side[rows[i]] = admits(&on_right, values[rows[i]])
        n_left = _part(rows, span.count, row_side, s.spare_rows)
        left.members[role] = Span(span.start, n_left)
        right.members[role] = Span(span.start + n_left, span.count - n_left)
    _tally(s, left)
    _tally(s, right)
    left.listed.start = box.listed.start
    right.listed.start = box.listed.start + left.listed.count
    if not s.lists_stale:
        for variable in range(s.n_variables):
            _part(sorted_rows(s, box, variable), box.listed.count, row_side, s.spare_rows)
            note_work(s, box.listed.count)
    return 0


cdef void label_rows(Search* s, const Box* box, int label) noexcept nogil:
    """Label the rows of a box, or of the boxes that it was joined from."""
    cdef const Row* rows
    cdef Py_ssize_t i
    cdef int role
    if not box.has_rows:
        label_rows(s, box.joined_from[0], label)
        label_rows(s, box.joined_from[1], label)
        return
    for role in range(2):
        rows = members_of(s, box, role)
        for i in range(box.members[role].count):
            s.row_label[rows[i]] = label


cdef int place_by_label(Search* s, Partition* partition) except -1 nogil:
    """Give each box the rows that are labelled with its position."""
    cdef Py_ssize_t* next_place = <Py_ssize_t*>reserve(&s.scratch, partition.n_boxes * sizeof(Py_ssize_t))
    cdef Py_ssize_t i, start
    cdef int role, b
    cdef Row* rows
    for role in range(2):
        rows = s.members[role]
        memset(next_place, 0, partition.n_boxes * sizeof(Py_ssize_t))
        for i in range(s.n_members[role]):
            next_place[s.row_label[rows[i]]] += 1
        start = 0
        for b in range(partition.n_boxes):
            partition.boxes[b].members[role] = Span(start, next_place[b])
            next_place[b] = start
            start += partition.boxes[b].members[role].count
        for i in range(s.n_members[role]):
            b = s.row_label[rows[i]]
            s.spare_rows[next_place[b]] = rows[i]
            next_place[b] += 1
        memcpy(rows, s.spare_rows, s.n_members[role] * sizeof(Row))
    for b in range(partition.n_boxes):
        if not partition.boxes[b].has_rows:
            _tally(s, partition.boxes[b])
    s.lists_stale = True
    return note_work(s, 4 * s.n_rows)


cdef void _keep_listed(const Search* s, const Row* order, Row* kept) noexcept nogil:
    cdef const uint8_t* flags = s.row_flags
    cdef Py_ssize_t i
    cdef Row row
    for i in range(s.n_rows):
        row = order[i]
        kept[0] = row
        kept += flags[row] & LISTED


cdef int refresh_lists(Search* s, Box** boxes, int n_boxes) except -1 nogil:
    """If rows have moved, deal each variable's sorted rows out to the boxes again."""
    if not s.lists_stale:
        return 0
    cdef Row** next_place = <Row**>reserve(&s.scratch, n_boxes * sizeof(Row*))
    cdef const int32_t* labels = s.row_label
    cdef const Row* listed = s.spare_rows
    cdef Py_ssize_t i, start = 0
    cdef int b, variable
    cdef Row row
    for b in range(n_boxes):
        boxes[b].listed.start = start
        start += boxes[b].listed.count
        if n_boxes > 1:
            label_rows(s, boxes[b], b)
    for variable in range(s.n_variables):
        note_work(s, s.n_rows)
        if n_boxes == 1:
            _keep_listed(s, s.variables[variable].order, sorted_rows(s, boxes[0], variable))
            continue
        _keep_listed(s, s.variables[variable].order, s.spare_rows)
        for b in range(n_boxes):
            next_place[b] = sorted_rows(s, boxes[b], variable)
        for i in range(s.n_listed):
            row = listed[i]
            b = labels[row]
            next_place[b][0] = row
            next_place[b] += 1
    s.lists_stale = False
    return 0
