"""The best cut of a box on an unordered variable. Being missing counts as one more level.

A cut sends a set of levels left, and the sets are too many to try if the levels are. With one response column
the best set is some first part of the levels in the order of their means, unless min_bucket refuses that set.
Then, and with several columns, all sets are tried if the levels are few. Otherwise each column's order is
tried, which is a heuristic.
"""

from libc.math cimport isnan
from libc.stdint cimport uint8_t
from libc.string cimport memcpy, memset

from .costs cimport add_sums, clear_sums, copy_sums, cut_gain, scaled_cost
from .histograms cimport histogram_of
from .resources cimport allocate, note_work, reserve
from .state cimport (
    COUNTED, LEFT, LISTED, LOG, RIGHT, TIE, TRAINING, TREE_RULES, UNDECIDED, Box, Row, Search, Side, Sum, Variable,
)

cdef enum:
    MAX_LEVELS_FOR_ALL_SETS = 10  # 511 sets, which cost about as much as a scan of as many rows

# The levels that carry weight in the box, in the order of their codes.
cdef struct Levels:
    int n
    Sum* sums
    Sum* partial  # room for a set of levels at each depth of the search through all sets
    double* means
    Py_ssize_t* counts
    int* codes
    int* order
    uint8_t* sides
    uint8_t* best_sides
    double bar
    double gain
    double refused_gain  # the highest in the order of the means that min_bucket did not permit


cdef int _make_room(Search* s, int variable, Levels* levels) except -1 nogil:
    cdef int room = s.variables[variable].n_levels + 1
    cdef size_t per_level = (
        2 * s.n_columns * sizeof(Sum) + sizeof(double) + sizeof(Py_ssize_t) + 2 * sizeof(int) + 2
    )
    levels.sums = <Sum*>memset(reserve(&s.scratch, room * per_level), 0, room * per_level)
    levels.partial = levels.sums + room * s.n_columns
    levels.means = <double*>(levels.partial + room * s.n_columns)
    levels.counts = <Py_ssize_t*>(levels.means + room)
    levels.codes = <int*>(levels.counts + room)
    levels.order = levels.codes + room
    levels.sides = <uint8_t*>(levels.order + room)
    levels.best_sides = levels.sides + room
    levels.n = 0
    return 0


cdef int _read_levels(Search* s, const Box* box, int variable, Levels* levels) except -1 nogil:
    """Take the levels' sums from the box's histogram, in which each level has a bin."""
    cdef const Variable* described = s.variables + variable
    cdef const Sum* entry
    cdef int bin
    _make_room(s, variable, levels)
    for bin in range(described.n_bins + 1):
        entry = histogram_of(s, box, variable) + bin * (s.n_columns + 1)
        if entry[s.n_columns].w > 0:
            copy_sums(levels.sums + levels.n * s.n_columns, entry, s.n_columns)
            levels.counts[levels.n] = <Py_ssize_t>entry[s.n_columns].wy
            levels.codes[levels.n] = described.n_levels if bin == described.n_bins else <int>described.bin_values[bin]
            levels.n += 1
    return 0


cdef int _sum_levels(Search* s, const Box* box, int variable, Levels* levels) except -1 nogil:
    """Add up the levels' sums from the box's rows."""
    cdef int missing_code = s.variables[variable].n_levels, code
    _make_room(s, variable, levels)
    cdef const Row* rows = box.rows[<int>TRAINING]
    cdef const double* values = s.variables[variable].values
    cdef Py_ssize_t i, row
    for i in range(box.n_rows[<int>TRAINING]):
        row = rows[i]
        code = missing_code if isnan(values[row]) else <int>values[row]
        add_sums(levels.sums + code * s.n_columns, s.row_sums + row * s.n_columns, s.n_columns)
        levels.counts[code] += (s.row_flags[row] & COUNTED) != 0
        levels.sides[code] |= s.row_flags[row] & LISTED
    for code in range(missing_code + 1):
        if levels.sides[code]:
            copy_sums(levels.sums + levels.n * s.n_columns, levels.sums + code * s.n_columns, s.n_columns)
            levels.counts[levels.n] = levels.counts[code]
            levels.codes[levels.n] = code
            levels.n += 1
    return 0


cdef bint _might_reach(const Search* s, const Box* box, const Levels* levels, double bar) noexcept nogil:
    """No cut gains more than setting every level apart would."""
    cdef const Sum* whole = box.sums[<int>TRAINING]
    cdef const Sum* sums
    cdef double gain = 0
    cdef int level, k
    for k in range(s.n_columns):
        gain += scaled_cost(s, k, whole[k].w, whole[k].wy)
        for level in range(levels.n):
            sums = levels.sums + level * s.n_columns + k
            gain -= scaled_cost(s, k, sums.w, sums.wy)
    return gain + s.noise >= bar * (1 - TIE)


cdef inline bint _is_permitted(const Search* s, const Box* box, Py_ssize_t n_left) noexcept nogil:
    return min(n_left, box.n_counted - n_left) >= s.settings.min_bucket


cdef void _consider(
    const Search* s, const Box* box, Levels* levels, const Sum* left, Py_ssize_t n_left
) noexcept nogil:
    if not _is_permitted(s, box, n_left):
        return
    cdef double gain = cut_gain(s, box.sums[<int>TRAINING], left)
    if gain >= levels.bar:
        levels.gain = gain
        levels.bar = gain * (1 + TIE)
        memcpy(levels.best_sides, levels.sides, levels.n)


cdef void _try_sets(
    const Search* s, const Box* box, Levels* levels, int level, Sum* left, Py_ssize_t n_left
) noexcept nogil:
    """Try both sides for each level from `level` down to 1."""
    if box.n_counted - n_left < s.settings.min_bucket:
        return
    if level == 0:
        _consider(s, box, levels, left, n_left)
        return
    cdef Sum* with_level = levels.partial + level * s.n_columns
    copy_sums(with_level, left, s.n_columns)
    add_sums(with_level, levels.sums + level * s.n_columns, s.n_columns)
    levels.sides[level] = LEFT
    _try_sets(s, box, levels, level - 1, with_level, n_left + levels.counts[level])
    levels.sides[level] = RIGHT
    _try_sets(s, box, levels, level - 1, left, n_left)


cdef void _try_all_sets(const Search* s, const Box* box, Levels* levels) noexcept nogil:
    levels.sides[0] = LEFT
    _try_sets(s, box, levels, levels.n - 1, levels.sums, levels.counts[0])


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
        if not _is_permitted(s, box, n_left):
            levels.refused_gain = max(levels.refused_gain, cut_gain(s, box.sums[<int>TRAINING], s.running))


cdef int _try_orders(Search* s, const Box* box, int variable, Levels* levels) except -1 nogil:
    cdef int column
    if box.histograms != NULL:  # it may come from a subtraction, whose rounding would break ties between means
        _sum_levels(s, box, variable, levels)
    for column in range(s.n_columns):
        _try_in_order_of_means(s, box, levels, column)
        note_work(s, levels.n * (levels.n + s.n_columns))
    if s.settings.rules == TREE_RULES:  # rpart stops here
        return 0
    if levels.refused_gain >= levels.bar and levels.n <= MAX_LEVELS_FOR_ALL_SETS:
        _try_all_sets(s, box, levels)
    return 0


cdef int improve_with_levels(Search* s, Box* box, int variable, double bar) except -1 nogil:
    """Make the best cut on `variable` the box's cut, if its gain reaches `bar`."""
    cdef Levels levels
    cdef int level, n_levels = s.variables[variable].n_levels
    if box.histograms != NULL:
        _read_levels(s, box, variable, &levels)
    else:
        _sum_levels(s, box, variable, &levels)
    if levels.n < 2 or (levels.n > 2 and not _might_reach(s, box, &levels, bar)):
        return 0
    levels.bar = bar
    levels.gain = levels.refused_gain = 0
    if levels.n == 2 or (s.n_columns > 1 and levels.n <= MAX_LEVELS_FOR_ALL_SETS):
        _try_all_sets(s, box, &levels)
    else:
        _try_orders(s, box, variable, &levels)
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
