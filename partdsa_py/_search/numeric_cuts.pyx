"""The best cut of a box on a numeric or ordered variable, exact over all distinct values.

A sweep goes from the lowest value to the highest, adding rows to the left side. With a histogram it goes a bin
at a time: it weighs only those cuts between bins whose bound (screening.pyx) reaches the bar, and reads the
rows of a bin only if a cut within it might. Missing values are tried on the right, and then on the left. Of
cuts that tie, the middle one is taken.
"""

from libc.math cimport INFINITY, NAN, fabs, isnan, nextafter
from libc.stdint cimport uint64_t

from .boxes cimport shortest_decimal
from .costs cimport NO_WEIGHT, add_rows, add_sums, clear_sums, copy_sums, cut_gain, prefetch_sums, scaled_cost
from .histograms cimport histogram_of
from .resources cimport reserve
from .rows cimport count_flagged, count_up_to, has_bit, keep_inside, marks_of
from .screening cimport Screen, balance_of, gain_bound, screen_bins
from .state cimport (
    ABSOLUTE, COUNTED, LEFT, LOG, RIGHT, TIE, TRAINING, TREE_RULES, UNDECIDED, Box, Row, ScreenColumn, Search,
    Sum, Variable,
)

cdef enum:
    STRETCH = 16  # rows that are bounded together: adding them up costs about what one bound does

cdef double BELOW_TIES = 1 - 100 * TIE  # a bar at this share of a known gain lets all its ties through

# A place for a cut, between two neighbouring values. Above the last comes NaN.
cdef struct Gap:
    double low
    double high
    bint missing_left

cdef struct Sweep:
    const Box* box
    const Variable* variable
    const Sum* histogram  # or NULL
    bint missing_left
    double bar  # a gain below this is of no interest
    double gain
    Gap* tied  # the cuts with that gain
    Py_ssize_t n_tied
    Sum* left  # of the first of them
    bint is_preview  # then no cut is noted: the bar is lifted, and `gain` bounds the cuts that may reach it


cdef inline bint _might_reach_bar(const Search* s, const Sweep* sweep, const Sum* left) noexcept nogil:
    cdef const ScreenColumn* column
    cdef double bound = 0
    cdef int k
    for k in range(s.n_columns):
        column = s.screen + k
        bound += gain_bound(column, left[k].wy - left[k].w * column.mean, balance_of(column, left[k].w))
    return bound >= sweep.bar or s.cost == ABSOLUTE


cdef void _record(const Search* s, Sweep* sweep, double gain, const Sum* left, double low, double high) noexcept nogil:
    """Note a cut whose gain reaches the bar."""
    if gain > sweep.gain * (1 + TIE):
        sweep.gain = gain
        sweep.bar = gain * (1 - TIE)
        sweep.n_tied = 0
        copy_sums(sweep.left, left, s.n_columns)
    sweep.tied[sweep.n_tied] = Gap(low, high, sweep.missing_left)
    sweep.n_tied += 1


cdef void _consider(const Search* s, Sweep* sweep, Py_ssize_t position, const Sum* left) noexcept nogil:
    """Weigh the cut that follows the row at `position`."""
    cdef double low = sweep.variable.values[s.spare_rows[position]]
    cdef double high = sweep.variable.values[s.spare_rows[position + 1]]
    if low == high:
        return
    cdef double gain = cut_gain(s, sweep.box.sums[<int>TRAINING], left)
    if gain >= sweep.bar:
        _record(s, sweep, gain, left, low, high)


cdef void _walk_one_column(
    const Search* s, Sweep* sweep, Py_ssize_t start, Py_ssize_t stop, Sum* left
) noexcept nogil:
    """As `_walk`, with the sums in registers and no division."""
    cdef ScreenColumn column = s.screen[0]
    cdef const Sum* row_sums = s.row_sums
    cdef const Row* rows = s.spare_rows
    cdef double w = left.w, wy = left.wy, excess, bar = sweep.bar / column.factor
    cdef Py_ssize_t i
    for i in range(start, stop):
        w += row_sums[rows[i]].w
        wy += row_sums[rows[i]].wy
        excess = wy - w * column.mean
        if excess * excess >= bar * w * (column.weight - w):
            left[0] = Sum(w, wy)
            if _might_reach_bar(s, sweep, left):
                _consider(s, sweep, i, left)
                bar = sweep.bar / column.factor


cdef inline bint _stretch_might_reach_bar(
    const Search* s, const Sweep* sweep, const Sum* before, const Sum* after
) noexcept nogil:
    """The screen's bound within a bin, for the rows between two left sums."""
    cdef const ScreenColumn* column
    cdef double bound = 0, first, last, furthest
    cdef int k
    for k in range(s.n_columns):
        column = s.screen + k
        first, last = before[k].wy - before[k].w * column.mean, after[k].wy - after[k].w * column.mean
        furthest = fabs(first + last) / 2 + column.stray_per_weight * (after[k].w - before[k].w)
        furthest += column.stray_per_excess * (last - first)
        bound += gain_bound(column, furthest, max(balance_of(column, before[k].w), balance_of(column, after[k].w)))
    return not bound < sweep.bar or s.cost == ABSOLUTE


cdef void _walk(const Search* s, Sweep* sweep, Py_ssize_t start, Py_ssize_t stop, Sum* left) noexcept nogil:
    """Try the cuts after `spare_rows` from `start` to `stop`. `left` sums the rows before, and is used up."""
    cdef Py_ssize_t i, end
    cdef int n_columns = s.n_columns
    cdef Sum* after = s.running + 2 * (n_columns + 1)
    if n_columns == 1 and s.cost != ABSOLUTE:
        _walk_one_column(s, sweep, start, stop, left)
        return
    while start < stop:
        end = min(start + STRETCH, stop)
        copy_sums(after, left, n_columns)
        add_rows(s, after, s.spare_rows + start, end - start)
        for i in range(start, end if _stretch_might_reach_bar(s, sweep, left, after) else start):
            add_sums(left, s.row_sums + <Py_ssize_t>s.spare_rows[i] * n_columns, n_columns)
            if _might_reach_bar(s, sweep, left):
                _consider(s, sweep, i, left)
        copy_sums(left, after, n_columns)
        start = end


cdef inline Py_ssize_t _rows_to_count(
    const Search* s, const Box* box, const Row* rows, Py_ssize_t step, Py_ssize_t wanted
) noexcept nogil:
    """How many rows, going by `step`, it takes to meet `wanted` that count towards min_bucket."""
    cdef Py_ssize_t taken = 0
    if box.n_counted == box.n_listed:
        return max(wanted, 0)
    while wanted > 0:
        wanted -= (s.row_flags[rows[taken * step]] & COUNTED) != 0
        taken += 1
    return taken


cdef void _walk_span(Search* s, Sweep* sweep, Py_ssize_t first, Py_ssize_t end, Sum* left) noexcept nogil:
    """Try the cuts that min_bucket permits among the box's rows in a span of the sorted order.

    `left` is the histogram entry of what comes before.
    """
    cdef const Box* box = sweep.box
    cdef const Row* order = sweep.variable.order
    cdef Row* rows = s.spare_rows
    cdef Py_ssize_t n = keep_inside(s, box, order + first, end - first), i
    cdef Py_ssize_t before = <Py_ssize_t>left[s.n_columns].wy
    cdef Py_ssize_t within = n if box.n_counted == box.n_listed else count_flagged(s, rows, n, COUNTED)
    cdef Py_ssize_t wanted_left = s.settings.min_bucket - before
    cdef Py_ssize_t wanted_right = s.settings.min_bucket - (box.n_counted - before - within)
    if wanted_left > within or wanted_right > within:
        return
    cdef Py_ssize_t start = max(_rows_to_count(s, box, rows, 1, wanted_left) - 1, 0)
    cdef Py_ssize_t stop = n - _rows_to_count(s, box, rows + n - 1, -1, wanted_right)
    if sweep.histogram != NULL:  # the cut after the last row is an edge, and is tried as one
        stop = min(stop, n - 1)
    if start >= stop:
        return
    rows[n] = order[s.n_rows - 1]  # read only if min_bucket rows are missing, as this one then is
    for i in range(stop if sweep.histogram != NULL else 0):
        prefetch_sums(s.row_sums + <Py_ssize_t>rows[i] * s.n_columns, s.n_columns)
    add_rows(s, left, rows, start)
    _walk(s, sweep, start, stop, left)


cdef double _outer_value(Search* s, const Sweep* sweep, int bin, int step) noexcept nogil:
    """The box's lowest value in a bin that it fills, or with a `step` of -1 its highest."""
    cdef const Variable* variable = sweep.variable
    if not isnan(variable.bin_values[bin]):
        return variable.bin_values[bin]
    cdef const uint64_t* bits = marks_of(s, sweep.box)
    cdef Py_ssize_t place = variable.bin_starts[bin] if step > 0 else variable.bin_starts[bin + 1] - 1
    while not has_bit(bits, variable.order[place]):
        place += step
    return variable.values[variable.order[place]]


cdef inline Sum* _left_of(const Search* s, const Screen* screen, int edge, Sum* left) noexcept nogil:
    cdef int k
    for k in range(s.n_columns + 1):
        left[k] = Sum(screen.w[k * screen.stride + edge], screen.wy[k * screen.stride + edge])
    return left


cdef void _try_edge(Search* s, Sweep* sweep, const Screen* screen, int edge, Sum* left) noexcept nogil:
    cdef double gain = cut_gain(s, sweep.box.sums[<int>TRAINING], _left_of(s, screen, edge, left)), high
    if gain >= sweep.bar:
        high = NAN if edge == screen.n else _outer_value(s, sweep, screen.bins[edge], 1)
        _record(s, sweep, gain, left, _outer_value(s, sweep, screen.bins[edge - 1], -1), high)


cdef inline double _least_cost(const Search* s, int column, double w, double wy) noexcept nogil:
    """Events with next to no weight have a very low log cost, which rounding in the weight must not hide."""
    if s.cost == LOG:
        w = max(w - NO_WEIGHT * s.screen[column].weight, NO_WEIGHT * NO_WEIGHT * s.screen[column].weight)
    return scaled_cost(s, column, w, wy)


cdef double _corner_bound(const Search* s, const Sweep* sweep, const Screen* screen, int edge) noexcept nogil:
    """A tighter bound than the screen's on the cuts between an edge and the next, and a slower one.

    Their left sums lie in a parallelogram: the bin's weight at either end of y's range has passed, or not. A gain
    is convex in the sums, so it is highest at a corner.
    """
    cdef const Sum* whole = sweep.box.sums[<int>TRAINING]
    cdef double bound = 0, least, low, high, at_high, at_low, w, wy
    cdef Py_ssize_t at
    cdef int k, corner
    for k in range(s.n_columns):
        at, low, high, least = k * screen.stride + edge, s.columns[k].low, s.columns[k].high, INFINITY
        w, wy = screen.w[at + 1] - screen.w[at], screen.wy[at + 1] - screen.wy[at]
        at_high = (wy - low * w) / (high - low) if high > low else 0
        at_low = w - at_high
        for corner in range(4):
            w = screen.w[at] + (corner & 1) * at_high + (corner >> 1) * at_low
            wy = screen.wy[at] + (corner & 1) * at_high * high + (corner >> 1) * at_low * low
            least = min(least, _least_cost(s, k, w, wy) + _least_cost(s, k, whole[k].w - w, whole[k].wy - wy))
        bound += scaled_cost(s, k, whole[k].w, whole[k].wy) - least
    return (bound + s.noise) / BELOW_TIES


cdef void _lift_bar(Search* s, Sweep* sweep, const Screen* screen, int first, int end, Sum* left) noexcept nogil:
    """On a variable with signal the gain climbs for long. A look at the likeliest edge spares the climb."""
    cdef double highest = sweep.bar
    cdef int edge, likeliest = -1
    for edge in range(first, end):
        if screen.at_edge[edge] > highest:
            likeliest, highest = edge, screen.at_edge[edge]
    if likeliest >= 0:
        highest = cut_gain(s, sweep.box.sums[<int>TRAINING], _left_of(s, screen, likeliest, left))
        sweep.bar = max(sweep.bar, highest * BELOW_TIES)


cdef int _sweep(Search* s, Sweep* sweep, Sum* left) except -1 nogil:
    """Try every cut, with the rows of the entry `left` on the left side of each."""
    cdef const Variable* variable = sweep.variable
    if sweep.histogram == NULL:
        _walk_span(s, sweep, 0, variable.n_present, left)
        return 0
    cdef Screen screen
    screen_bins(s, sweep.box, variable - s.variables, left, &screen)
    # min_bucket permits the edges from `first` to before `end`, and some cuts in the bins next to those.
    cdef const double* counts = screen.wy + s.n_columns * screen.stride
    cdef const double* n_listed = screen.w + s.n_columns * screen.stride
    cdef double bound
    cdef int first = 1, end = screen.n + 1, edge, bin
    while first < end and counts[first] < s.settings.min_bucket:
        first += 1
    while end > first and sweep.box.n_counted - counts[end - 1] < s.settings.min_bucket:
        end -= 1
    _lift_bar(s, sweep, &screen, first, end, left)
    for edge in range(first, min(end, screen.n) + 1):
        bin = screen.bins[edge - 1]
        if not screen.within[edge - 1] < sweep.bar and isnan(variable.bin_values[bin]):
            bound = _corner_bound(s, sweep, &screen, edge - 1) if n_listed[edge] > n_listed[edge - 1] + 1 else 0
            if sweep.is_preview:
                sweep.gain = max(sweep.gain, bound)
            elif bound >= sweep.bar:
                _left_of(s, &screen, edge - 1, left)
                _walk_span(s, sweep, variable.bin_starts[bin], variable.bin_starts[bin + 1], left)
        if not screen.at_edge[edge] < sweep.bar and edge < end:
            if sweep.is_preview:
                sweep.gain = max(sweep.gain, screen.at_edge[edge])
            else:
                _try_edge(s, sweep, &screen, edge, left)
    return 0


cdef double _cut_value(const Search* s, double low, double high) noexcept nogil:
    if isnan(high):
        return INFINITY
    if s.settings.rules == TREE_RULES:
        # rpart sends x < midpoint to the left.
        return max(low, nextafter(low / 2 + high / 2, -INFINITY))
    return shortest_decimal(low, high)


cdef Py_ssize_t _add_span(Search* s, const Box* box, Sum* total, const Row* order, Py_ssize_t n) noexcept nogil:
    """Add the box's rows among `n` of a sorted order to `total`; leave them in `spare_rows` and count them."""
    n = keep_inside(s, box, order, n)
    add_rows(s, total, s.spare_rows, n)
    return n


cdef void _sum_missing(Search* s, const Sweep* sweep, Sum* entry) noexcept nogil:
    cdef Py_ssize_t n_present = sweep.variable.n_present, n
    if sweep.histogram != NULL:
        copy_sums(entry, sweep.histogram + sweep.variable.n_bins * (s.n_columns + 1), s.n_columns + 1)
        return
    clear_sums(entry, s.n_columns)
    n = _add_span(s, sweep.box, entry, sweep.variable.order + n_present, s.n_rows - n_present)
    entry[s.n_columns] = Sum(n, count_flagged(s, s.spare_rows, n, COUNTED))


cdef int _sweep_both_ways(Search* s, Sweep* sweep) except -1 nogil:
    """Try the missing values on either side, and say whether the box has any."""
    cdef Sum* left = s.running
    if sweep.box.histograms != NULL:
        sweep.histogram = histogram_of(s, sweep.box, sweep.variable - s.variables)
    # Missing rows are sorted last, so this sweep sends them right and ends on "present or missing".
    clear_sums(left, s.n_columns + 1)
    _sweep(s, sweep, left)
    _sum_missing(s, sweep, left)
    if left[s.n_columns].w == 0:
        return False
    sweep.missing_left = True
    _sweep(s, sweep, left)
    return True


cdef double preview_number(Search* s, const Box* box, int variable, double* bar) except -1 nogil:
    """From the histogram alone, lift `bar` to just below a gain that is reached, and bound those above it."""
    cdef Sweep sweep = Sweep(box, s.variables + variable, NULL, False, bar[0], 0, NULL, 0, NULL, True)
    _sweep_both_ways(s, &sweep)
    bar[0] = sweep.bar
    return sweep.gain


cdef int improve_with_number(Search* s, Box* box, int variable, double bar) except -1 nogil:
    """Make the best cut on `variable` the box's cut, if its gain reaches `bar`."""
    cdef int width = s.n_columns + 1
    cdef Gap* tied = <Gap*>reserve(&s.found, 2 * box.n_listed * sizeof(Gap))
    cdef Sweep sweep = Sweep(box, s.variables + variable, NULL, False, bar, 0, tied, 0, s.running + width, False)
    cdef bint saw_missing = _sweep_both_ways(s, &sweep)
    if sweep.n_tied == 0:
        return 0

    cdef Py_ssize_t chosen = 0 if s.settings.rules == TREE_RULES else (sweep.n_tied - 1) // 2
    if chosen > 0:
        _sum_missing(s, &sweep, sweep.left)
        if not tied[chosen].missing_left:
            clear_sums(sweep.left, width)
        _add_span(s, box, sweep.left, sweep.variable.order, count_up_to(s, variable, tied[chosen].low))
    box.cut.variable = variable
    box.cut.gain = sweep.gain
    box.cut.value = _cut_value(s, tied[chosen].low, tied[chosen].high)
    box.cut.level_sides = NULL
    box.cut.missing_side = UNDECIDED if not saw_missing else LEFT if tied[chosen].missing_left else RIGHT
    copy_sums(box.cut.left, sweep.left, s.n_columns)
    return 0
