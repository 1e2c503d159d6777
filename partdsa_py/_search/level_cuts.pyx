"""The best cut of a box on an unordered variable. Being missing counts as one more level."""

from libc.math cimport isnan
from libc.stdint cimport uint8_t
from libc.string cimport memcpy, memset

from .costs cimport add_sums, clear_sums, copy_sums, cut_gain
from .resources cimport allocate, note_work, reserve
from .state cimport COUNTED, LEFT, LISTED, LOG, RIGHT, TIE, TRAINING, UNDECIDED, Box, Row, Search, Side, Sum, members_of

cdef enum:
    MAX_LEVELS_FOR_ALL_SETS = 10

# The levels that carry weight in the box, in the order of their codes.
cdef struct Levels:
    int n
    Sum* sums
    double* means
    Py_ssize_t* counts
    int* codes
    int* order
    uint8_t* sides
    uint8_t* best_sides
    double bar
    double gain


cdef int _sum_levels(Search* s, const Box* box, int variable, Levels* levels) except -1 nogil:
    cdef int missing_code = s.variables[variable].n_levels, room = missing_code + 1, code
    cdef size_t per_level = (
        s.n_columns * sizeof(Sum) + sizeof(double) + sizeof(Py_ssize_t) + 2 * sizeof(int) + 2
    )
    levels.sums = <Sum*>memset(reserve(&s.scratch, room * per_level), 0, room * per_level)
    levels.means = <double*>(levels.sums + room * s.n_columns)
    levels.counts = <Py_ssize_t*>(levels.means + room)
    levels.codes = <int*>(levels.counts + room)
    levels.order = levels.codes + room
    levels.sides = <uint8_t*>(levels.order + room)
    levels.best_sides = levels.sides + room
    levels.n = 0

    cdef const Row* rows = members_of(s, box, TRAINING)
    cdef const double* values = s.variables[variable].values
    cdef Py_ssize_t i, row
    for i in range(box.members[<int>TRAINING].count):
        row = rows[i]
        code = missing_code if isnan(values[row]) else <int>values[row]
        add_sums(levels.sums + code * s.n_columns, s.row_sums + row * s.n_columns, s.n_columns)
        levels.counts[code] += (s.row_flags[row] & COUNTED) != 0
        levels.sides[code] |= s.row_flags[row] & LISTED
    for code in range(room):
        if levels.sides[code]:
            copy_sums(levels.sums + levels.n * s.n_columns, levels.sums + code * s.n_columns, s.n_columns)
            levels.counts[levels.n] = levels.counts[code]
            levels.codes[levels.n] = code
            levels.n += 1
    return 0


cdef void _consider(
    const Search* s, const Box* box, Levels* levels, const Sum* left, Py_ssize_t n_left
) noexcept nogil:
    if min(n_left, box.n_counted - n_left) < s.settings.min_bucket:
        return
    cdef double gain = cut_gain(s, box.sums[<int>TRAINING], left)
    if gain >= levels.bar:
        levels.gain = gain
        levels.bar = gain * (1 + TIE)
        memcpy(levels.best_sides, levels.sides, levels.n)


cdef void _try_all_sets(Search* s, const Box* box, Levels* levels) noexcept nogil:
    cdef int on_right, level
    cdef Py_ssize_t n_left
    for on_right in range(2, 1 << levels.n, 2):  # a bit per level; the first level stays left
        clear_sums(s.running, s.n_columns)
        n_left = 0
        for level in range(levels.n):
            levels.sides[level] = (on_right >> level) & 1
            if levels.sides[level] == LEFT:
                add_sums(s.running, levels.sums + level * s.n_columns, s.n_columns)
                n_left += levels.counts[level]
        _consider(s, box, levels, s.running, n_left)


cdef void _try_in_order_of_means(Search* s, const Box* box, Levels* levels, int column) noexcept nogil:
    cdef double tie = TIE * (s.columns[column].high - s.columns[column].low)
    cdef Py_ssize_t n_left = 0
    cdef int level, i
    cdef Sum sums
    for level in range(levels.n):
        # An insertion sort, because means that differ by rounding alone must keep the order of their codes.
        sums = levels.sums[level * s.n_columns + column]
        levels.means[level] = sums.wy / sums.w if sums.w > 0 else s.columns[column].mean
        if s.cost == LOG:
            tie = TIE * levels.means[level]  # rates have no bounded range
        i = level
        while i > 0 and levels.means[levels.order[i - 1]] > levels.means[level] + tie:
            levels.order[i] = levels.order[i - 1]
            i -= 1
        levels.order[i] = level
    memset(levels.sides, RIGHT, levels.n)
    clear_sums(s.running, s.n_columns)
    for i in range(levels.n - 1):
        level = levels.order[i]
        levels.sides[level] = LEFT
        add_sums(s.running, levels.sums + level * s.n_columns, s.n_columns)
        n_left += levels.counts[level]
        _consider(s, box, levels, s.running, n_left)


cdef int improve_with_levels(Search* s, Box* box, int variable, double bar) except -1 nogil:
    """Make the best cut on `variable` the box's cut, if its gain reaches `bar`."""
    cdef Levels levels
    cdef int column, level, n_levels = s.variables[variable].n_levels
    _sum_levels(s, box, variable, &levels)
    levels.bar = bar
    levels.gain = 0
    if s.n_columns > 1 and levels.n <= MAX_LEVELS_FOR_ALL_SETS:
        _try_all_sets(s, box, &levels)
    else:
        # Optimal for one response column. For several it is a heuristic: each column's order is tried.
        for column in range(s.n_columns):
            _try_in_order_of_means(s, box, &levels, column)
            note_work(s, levels.n * (levels.n + s.n_columns))
    if levels.gain == 0:
        return 0

    cdef uint8_t* sides = <uint8_t*>memset(allocate(s, n_levels + 1), UNDECIDED, n_levels + 1)
    clear_sums(box.cut.left, s.n_columns)
    for level in range(levels.n):
        sides[levels.codes[level]] = levels.best_sides[level] ^ levels.best_sides[0]
        if sides[levels.codes[level]] == LEFT:
            add_sums(box.cut.left, levels.sums + level * s.n_columns, s.n_columns)
    box.cut.variable = variable
    box.cut.gain = levels.gain
    box.cut.level_sides = sides
    box.cut.missing_side = <Side>sides[n_levels]
    return 0
