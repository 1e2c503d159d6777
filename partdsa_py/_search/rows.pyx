"""Which rows each box holds.

A box owns a span of the training rows and a span of the held-out rows, both ascending, and its rows carry
its label. A split parts the spans in place. Joins and refinement move rows between distant spans, so they
change labels and lay the spans out again.
"""

from libc.math cimport isnan
from libc.stdint cimport int32_t, uint8_t
from libc.string cimport memcpy, memset

from .boxes cimport admits, find_condition, make_sides, new_box
from .costs cimport add_rows, clear_sums
from .histograms cimport share_histograms
from .resources cimport allocate, note_work, reserve
from .state cimport (
    COUNTED, IS_HELD_OUT, LEFT, LISTED, R_SURVIVAL, RIGHT, TIE, TRAINING, UNDECIDED, Box, Condition, Cut,
    Partition, Row, Search, Span, Sum, members_of,
)

cdef enum:
    ABSENT = 1  # the label of a row of case weight 0


cdef void _tally(Search* s, Box* box) noexcept nogil:
    """Sum and count the rows in the box's spans."""
    cdef const Row* rows = members_of(s, box, TRAINING)
    cdef int role
    for role in range(2):
        clear_sums(box.sums[role], s.n_columns)
        add_rows(s, box.sums[role], members_of(s, box, role), box.members[role].count)
    box.n_listed = count_flagged(s, rows, box.members[<int>TRAINING].count, LISTED)
    box.n_counted = count_flagged(s, rows, box.members[<int>TRAINING].count, COUNTED)
    box.has_rows = True


cdef uint8_t _flags_of(const Search* s, Py_ssize_t row) noexcept nogil:
    cdef const Sum* sums = s.row_sums + row * s.n_columns
    cdef bint listed = s.settings.rules >= R_SURVIVAL  # R scans rows without weight too
    cdef int k
    for k in range(s.n_columns):
        listed |= sums[k].w > 0
    return listed * LISTED + (sums[s.n_columns - 1].w > 0) * COUNTED


cdef inline int _new_label(Search* s) noexcept nogil:
    s.n_labels = max(s.n_labels, 2) + 2
    return s.n_labels - 2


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
    # One place more lets a loop write a row before it decides whether to keep it.
    s.spare_rows = <Row*>allocate(s, (s.n_rows + 1) * sizeof(Row))
    s.claimed_rows = <Row*>allocate(s, s.n_rows * sizeof(Row))
    root.label = _new_label(s)
    for row in range(s.n_rows):
        s.row_label[row] = ABSENT
        if s.case_weights[row] > 0:
            role = held_out != NULL and held_out[row]
            s.members[role][root.members[role].count] = <Row>row
            root.members[role].count += 1
            s.row_flags[row] = _flags_of(s, row) if role == TRAINING else <uint8_t>IS_HELD_OUT
            s.row_label[row] = root.label + 1 - (s.row_flags[row] & LISTED)
    for role in range(2):
        s.n_members[role] = root.members[role].count
    _tally(s, root)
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
    cdef int role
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
    cdef Box* larger = left if left.n_listed >= right.n_listed else right
    cdef Box* smaller = right if larger == left else left
    smaller.label = _new_label(s)
    label_members(s, smaller, smaller.label)
    return share_histograms(s, box, larger, smaller)


cdef int place_by_label(Search* s, Partition* partition) except -1 nogil:
    """Give each box the rows that have its label."""
    # Indexed by an even label plus the role.
    cdef Py_ssize_t* counts = <Py_ssize_t*>reserve(&s.scratch, s.n_labels * (sizeof(Py_ssize_t) + sizeof(Row*)))
    cdef Row** next_place = <Row**>(counts + s.n_labels)
    cdef const int32_t* labels = s.row_label
    cdef const uint8_t* flags = s.row_flags
    cdef Py_ssize_t row, start
    cdef int role, b, at
    cdef Box* box
    memset(counts, 0, s.n_labels * sizeof(Py_ssize_t))
    for row in range(s.n_rows):
        counts[(labels[row] & ~1) + (flags[row] == IS_HELD_OUT)] += 1
    next_place[0] = s.spare_rows  # for the absent rows
    for role in range(2):
        start = 0
        for b in range(partition.n_boxes):
            box = partition.boxes[b]
            box.members[role] = Span(start, counts[box.label + role])
            next_place[box.label + role] = members_of(s, box, role)
            start += box.members[role].count
    for row in range(s.n_rows):
        at = (labels[row] & ~1) + (flags[row] == IS_HELD_OUT)
        next_place[at][0] = <Row>row
        next_place[at] += 1
    for b in range(partition.n_boxes):
        if not partition.boxes[b].has_rows:
            _tally(s, partition.boxes[b])
    return note_work(s, 4 * s.n_rows)
