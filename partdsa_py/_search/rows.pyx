"""Which rows each box holds.

A box has an ascending list of its training rows and one of its held-out rows. A new box comes from boxes that
have their lists already, its donors: a side from the box that was cut, and a union from its two parts. So one
routine serves both. It keeps those of each donor's rows that meet the new box's conditions, and merges what it
kept. Only a box whose side has slid gets its rows otherwise, from masks.pyx.
"""

from libc.math cimport isnan
from libc.stdint cimport uint8_t, uint64_t
from libc.string cimport memcpy, memset

from .boxes cimport admits, find_condition, make_sides, new_box
from .costs cimport add_rows
from .resources cimport allocate, allocate_cached, note_work
from .state cimport (
    COUNTED, HELD_OUT, LEFT, LISTED, RIGHT, TIE, TRAINING, UNDECIDED, Box, Condition, Cut, Row, Search, Sum,
)


cdef void _tally(Search* s, Box* box) noexcept nogil:
    """Sum and count the box's rows."""
    cdef const Row* rows = box.rows[<int>TRAINING]
    cdef Py_ssize_t i, n_listed = 0, n_counted = 0
    cdef int role
    for role in range(2):
        add_rows(s, box.sums[role], box.rows[role], box.n_rows[role])
    for i in range(box.n_rows[<int>TRAINING]):
        n_listed += s.row_flags[rows[i]] & LISTED
        n_counted += s.row_flags[rows[i]] & COUNTED
    box.n_listed, box.n_counted = n_listed // LISTED, n_counted // COUNTED
    box.has_sums = True


cdef inline uint8_t _flags_of(const Search* s, Py_ssize_t row) noexcept nogil:
    cdef const Sum* sums = s.row_sums + row * s.n_columns
    cdef bint listed = s.settings.lists_every_row
    cdef int k
    for k in range(s.n_columns):
        listed |= sums[k].w > 0
    return listed * LISTED + (sums[s.n_columns - 1].w > 0) * COUNTED


cdef inline size_t _size_of_bits(const Search* s) noexcept nogil:
    return n_words(s) * sizeof(uint64_t)


cdef int keep_rows(Search* s, Box* box, int role, const Row* rows, Py_ssize_t n) except -1 nogil:
    box.rows[role] = <Row*>memcpy(allocate_cached(s, n * sizeof(Row)), rows, n * sizeof(Row))
    box.n_rows[role] = n
    if role == TRAINING:
        box.next_with_rows, s.with_rows = s.with_rows, box
    return 0


cdef Box* place_all_rows(Search* s, const uint8_t* held_out) except NULL nogil:
    """Set up the row arrays and return the box that holds everyone. A case weight of 0 leaves a row out."""
    cdef Box* root = new_box(s, 0)
    cdef Py_ssize_t row, i, n_training = 0
    cdef int role
    cdef bint is_present, is_held_out
    s.row_flags = <uint8_t*>allocate(s, s.n_rows)
    s.marks = <uint64_t*>allocate(s, _size_of_bits(s))
    # One place more lets a loop write a row before it decides whether to keep it.
    s.spare_rows = <Row*>allocate(s, (s.n_rows + 1) * sizeof(Row))
    s.gathered_rows = <Row*>allocate(s, (s.n_rows + 1) * sizeof(Row))
    s.merged_rows = <Row*>allocate(s, (s.n_rows + 1) * sizeof(Row))
    for row in range(s.n_rows):
        is_present, is_held_out = s.case_weights[row] > 0, held_out != NULL and held_out[row] != 0
        s.row_flags[row] = _flags_of(s, row)
        s.gathered_rows[n_training] = s.spare_rows[s.n_held_out] = <Row>row
        n_training += is_present & (not is_held_out)
        s.n_held_out += is_present & is_held_out
    keep_rows(s, root, TRAINING, s.gathered_rows, n_training)
    keep_rows(s, root, HELD_OUT, s.spare_rows, s.n_held_out)
    for role in range(2 if s.settings.refine else 0):
        s.role_bits[role] = <uint64_t*>memset(allocate(s, _size_of_bits(s)), 0, _size_of_bits(s))
        for i in range(root.n_rows[role]):
            s.role_bits[role][root.rows[role][i] >> 6] |= <uint64_t>1 << (root.rows[role][i] & 63)
    _tally(s, root)
    return root


cdef bint _implies(const Search* s, const Condition* known, const Condition* asked) noexcept nogil:
    cdef int level
    if known == NULL or (known.missing > asked.missing and s.variables[asked.variable].has_missing):
        return False
    for level in range(s.variables[asked.variable].n_levels if known.levels != asked.levels else 0):
        if known.levels[level] > asked.levels[level]:
            return False
    return asked.low <= known.low and known.high <= asked.high


cdef Py_ssize_t _keep_admitted(
    const Search* s, Condition condition, const Row* rows, Py_ssize_t n, Row* kept
) noexcept nogil:
    """Put the rows that meet a condition in `kept`, which `rows` may be; return their number."""
    cdef const double* values = s.variables[condition.variable].values
    cdef Py_ssize_t i, n_kept = 0
    cdef Row row
    cdef double low = condition.low, high = condition.high
    cdef bint is_interval = condition.levels == NULL and not s.variables[condition.variable].has_missing
    for i in range(n):
        row = rows[i]
        kept[n_kept] = row
        n_kept += (low < values[row]) & (values[row] <= high) if is_interval else admits(&condition, values[row])
    return n_kept


cdef Py_ssize_t _donate(Search* s, const Box* donor, const Box* box, int role, int telling, Row* kept) noexcept nogil:
    """Put the donor's rows that the box admits in `kept`, and return their number."""
    cdef const Row* rows = donor.rows[role]
    cdef const Condition* asked
    cdef Py_ssize_t n = donor.n_rows[role]
    cdef int turn, i
    for turn in range(2):
        for i in range(box.n_conditions):
            asked = box.conditions + i
            if (asked.variable != telling) == turn and not _implies(s, find_condition(donor, asked.variable), asked):
                n, rows = _keep_admitted(s, asked[0], rows, n, kept), kept
    if rows != kept:
        memcpy(kept, rows, n * sizeof(Row))
    return n


cdef void _merge(Row* one, Py_ssize_t n_one, Row* other, Py_ssize_t n_other, Row* both) noexcept nogil:
    cdef Py_ssize_t i, at = 0
    cdef Row first, second
    one[n_one] = other[n_other] = 0x7FFFFFFF  # after every row, so neither list runs out
    for i in range(n_one + n_other):
        first, second = one[at], other[i - at]
        both[i] = min(first, second)
        at += first < second


cdef int _gather_rows(Search* s, Box* box, Box** donors, int n_donors, int telling) except -1 nogil:
    """Give a box its rows, unless it has them. The variable `telling`, if any, rules out the most rows."""
    cdef Py_ssize_t n, n_more
    cdef int role, i
    for role in range(2 if box.rows[<int>TRAINING] == NULL else 0):
        n = _donate(s, donors[0], box, role, telling, s.gathered_rows)
        for i in range(1, n_donors):
            n_more = _donate(s, donors[i], box, role, telling, s.spare_rows)
            if n_more > 0:
                _merge(s.gathered_rows, n, s.spare_rows, n_more, s.merged_rows)
                s.gathered_rows, s.merged_rows = s.merged_rows, s.gathered_rows
                n += n_more
        keep_rows(s, box, role, s.gathered_rows, n)
        note_work(s, 4 * n)
    return 0


cdef int fill_box(Search* s, Box* box, Box** donors, int n_donors, int telling) except -1 nogil:
    """Give a box that enters the partition its rows and sums. The first donor is the one most like it."""
    _gather_rows(s, box, donors, n_donors, telling)
    if not box.has_sums:
        _tally(s, box)
    box.forerunner = donors[0] if donors[0].histograms != NULL else donors[0].forerunner
    return 0


cdef int prepare_sides(Search* s, Box* box) except -1 nogil:
    """Make the two sides of the box's cut, after finding which of them holds more patients."""
    if box.sides[0] != NULL:
        return 0
    cdef Cut* cut = &box.cut
    cdef const double* values = s.variables[cut.variable].values
    cdef const Row* rows = box.rows[<int>TRAINING]
    cdef double left = 0, right = 0, value, weight
    cdef Py_ssize_t i, n_right = 0
    cdef int side
    if s.has_unit_weights and cut.level_sides == NULL and not s.variables[cut.variable].has_missing:
        value = cut.value
        for i in range(box.n_rows[<int>TRAINING]):
            n_right += values[rows[i]] > value
        cut.larger_side = LEFT if 2 * n_right <= box.n_rows[<int>TRAINING] else RIGHT
        return make_sides(s, box)
    for i in range(box.n_rows[<int>TRAINING]):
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


cdef int split_rows(Search* s, Box* box) except -1 nogil:
    """Hand the rows of `box` to its two sides."""
    cdef int side
    for side in range(2):
        fill_box(s, box.sides[side], &box, 1, box.cut.variable)
    return 0


cdef const uint64_t* _write_bits(const Search* s, const Box* box, uint64_t* bits) noexcept nogil:
    cdef const Row* rows = box.rows[<int>TRAINING]
    cdef const uint8_t* flags = s.row_flags
    cdef uint64_t word = 0
    cdef Py_ssize_t i
    cdef Row row, previous = 0
    memset(bits, 0, _size_of_bits(s))
    for i in range(box.n_rows[<int>TRAINING]):
        # The word is built up in a register: reading it back from memory would make each row wait for the last.
        row = rows[i]
        word = (word & -<uint64_t>((row ^ previous) < 64)) | <uint64_t>(flags[row] & LISTED) << (row & 63)
        bits[row >> 6] = word
        previous = row
    return bits


cdef const uint64_t* marks_of(Search* s, const Box* box) noexcept nogil:
    """The box's `bits`, good until another box is marked."""
    if box.bits != NULL:
        return box.bits
    if s.marked != box:
        s.marked = box
        _write_bits(s, box, s.marks)
    return s.marks


cdef const uint64_t* bits_of(Search* s, Box* box) except NULL nogil:
    """The box's `bits`, kept for as long as its rows."""
    if box.bits == NULL:
        box.bits = <uint64_t*>_write_bits(s, box, <uint64_t*>allocate_cached(s, _size_of_bits(s)))
    return box.bits
