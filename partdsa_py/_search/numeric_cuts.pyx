# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The best cut of a box on a numeric or ordered variable, exact over all distinct values.

Few positions can beat the best cut so far, so gains are screened before they are computed. With left
sums (w, wy) in a box of weight W and mean m, let d = wy − w·m. A column's squared-error gain is
d²·W / (w·(W − w)), and its log-cost gain is at most that ÷ m. Within a run of rows, d strays from its
values at the two ends by at most `slack` per unit of weight, which bounds a whole run from its ends.
"""

from libc.math cimport INFINITY, fabs, isnan, nextafter

from .boxes cimport shortest_decimal
from .costs cimport add_rows, add_sums, clear_sums, copy_sums, cut_gain
from .resources cimport reserve
from .rows cimport sorted_rows
from .state cimport (
    ABSOLUTE, COUNTED, LEFT, LOG, RIGHT, TIE, TRAINING, TREE_RULES, UNDECIDED, Box, Row, ScreenColumn, Search,
    Sum,
)

cdef enum:
    # With fewer positions than this, bounds are too loose to pay.
    MIN_POSITIONS_FOR_RUNS = 192

cdef struct Sweep:
    const Sum* whole
    const double* values
    const Row* rows
    bint missing_left
    double bar  # a gain below this is of no interest
    double gain
    Py_ssize_t* tied  # 2 × position + missing_left, for each cut with the best gain
    Py_ssize_t n_tied

cdef struct Run:
    Py_ssize_t start
    Py_ssize_t stop
    double bound


cdef void prepare_screen(Search* s, const Box* box) noexcept nogil:
    cdef ScreenColumn* column
    cdef Sum whole
    cdef double above, below
    cdef int k
    for k in range(s.n_columns):
        column = s.screen + k
        whole = box.sums[<int>TRAINING][k]
        column.weight = whole.w
        column.mean = whole.wy / whole.w if whole.w > 0 else 0
        column.factor = s.columns[k].scale * whole.w * (1 + 1e-6)  # rounding must not hide a tie
        if s.cost == LOG:
            column.factor = column.factor / column.mean if column.mean > 0 else 0
        above = s.columns[k].high - column.mean
        below = column.mean - s.columns[k].low
        column.slack = above * below / (above + below) if above > 0 and below > 0 else 0


cdef inline double _bound(const Search* s, const Sum* before, const Sum* after) noexcept nogil:
    """No cut whose left sums lie between `before` and `after` gains more than this."""
    cdef const ScreenColumn* column
    cdef double bound = 0, excess, spread
    cdef int k
    for k in range(s.n_columns):
        column = s.screen + k
        excess = column.slack * (after[k].w - before[k].w) + max(
            fabs(before[k].wy - before[k].w * column.mean), fabs(after[k].wy - after[k].w * column.mean)
        )
        spread = min(before[k].w * (column.weight - before[k].w), after[k].w * (column.weight - after[k].w))
        bound += column.factor * excess * excess / max(spread, 1e-300)
    return bound


cdef void _consider(const Search* s, Sweep* sweep, Py_ssize_t position, const Sum* left) noexcept nogil:
    """Weigh the cut that follows the row at `position`."""
    if sweep.values[sweep.rows[position]] == sweep.values[sweep.rows[position + 1]]:
        return
    cdef double gain = cut_gain(s, sweep.whole, left)
    if not gain >= sweep.bar:
        return
    if gain > sweep.gain * (1 + TIE):
        sweep.gain = gain
        sweep.bar = gain * (1 - TIE)
        sweep.n_tied = 0
    sweep.tied[sweep.n_tied] = 2 * position + sweep.missing_left
    sweep.n_tied += 1


cdef void _walk_one_column(
    const Search* s, Sweep* sweep, Py_ssize_t start, Py_ssize_t stop, Sum* left
) noexcept nogil:
    """As `_walk`, with the sums in registers and no division."""
    cdef ScreenColumn column = s.screen[0]
    cdef const Sum* row_sums = s.row_sums
    cdef const Row* rows = sweep.rows
    cdef double w = left.w, wy = left.wy, excess, bar = sweep.bar / column.factor
    cdef Py_ssize_t i
    for i in range(start, stop):
        w += row_sums[rows[i]].w
        wy += row_sums[rows[i]].wy
        excess = wy - w * column.mean
        if excess * excess >= bar * w * (column.weight - w):
            left[0] = Sum(w, wy)
            _consider(s, sweep, i, left)
            bar = sweep.bar / column.factor


cdef void _walk(const Search* s, Sweep* sweep, Py_ssize_t start, Py_ssize_t stop, Sum* left) noexcept nogil:
    """Try each position from `start` to `stop`. `left` holds the sums before `start`, and is used up."""
    cdef Py_ssize_t i
    cdef int n_columns = s.n_columns
    if n_columns == 1 and s.cost != ABSOLUTE:
        _walk_one_column(s, sweep, start, stop, left)
        return
    for i in range(start, stop):
        add_sums(left, s.row_sums + <Py_ssize_t>sweep.rows[i] * n_columns, n_columns)
        if s.cost == ABSOLUTE or _bound(s, left, left) >= sweep.bar:
            _consider(s, sweep, i, left)


cdef inline Py_ssize_t _run_length(Py_ssize_t distance_to_end) noexcept nogil:
    # A bound is loose by the run's length, and chance gains grow as the root of the distance.
    return 8 if distance_to_end < 512 else 32 if distance_to_end < 8192 else 128


cdef int _walk_by_runs(Search* s, Sweep* sweep, Py_ssize_t start, Py_ssize_t stop, Sum* left) except -1 nogil:
    """As `_walk`, but only through the runs of rows whose bound reaches the bar."""
    cdef int n_columns = s.n_columns
    cdef Py_ssize_t capacity = (stop - start) // 128 + 1024, n_runs = 0, best = 0, i = start, end
    cdef Run* runs = <Run*>reserve(&s.scratch, capacity * (sizeof(Run) + n_columns * sizeof(Sum)))
    cdef Sum* before = <Sum*>(runs + capacity)
    cdef double bound
    cdef Sweep trial
    while i < stop:
        end = min(stop, i + _run_length(min(i - start, stop - i)))
        copy_sums(before + n_runs * n_columns, left, n_columns)
        add_rows(s, left, sweep.rows + i, end - i)
        bound = _bound(s, before + n_runs * n_columns, left)
        if bound >= sweep.bar and sweep.values[sweep.rows[i]] != sweep.values[sweep.rows[end]]:
            runs[n_runs] = Run(i, end, bound)
            if bound > runs[best].bound:
                best = n_runs
            n_runs += 1
        i = end
    if n_runs > 4:
        # On a variable with signal the gain climbs for long. A look at the likeliest run lifts the bar first.
        trial = sweep[0]
        trial.tied += trial.n_tied
        trial.n_tied = 0
        copy_sums(left, before + best * n_columns, n_columns)
        _walk(s, &trial, runs[best].start, runs[best].stop, left)
        sweep.bar = max(sweep.bar, trial.bar * (1 - 1e-9))
    for i in range(n_runs):
        if runs[i].bound >= sweep.bar:
            _walk(s, sweep, runs[i].start, runs[i].stop, before + i * n_columns)
    return 0


cdef inline Py_ssize_t _rows_to_count(
    const Search* s, const Box* box, const Row* rows, Py_ssize_t step, Py_ssize_t wanted
) noexcept nogil:
    """How many rows, going by `step`, it takes to meet `wanted` that count towards min_bucket."""
    cdef Py_ssize_t taken = 0
    if box.n_counted == box.listed.count:
        return max(wanted, 0)
    while wanted > 0:
        wanted -= (s.row_flags[rows[taken * step]] & COUNTED) != 0
        taken += 1
    return taken


cdef int _sweep(Search* s, Sweep* sweep, Py_ssize_t start, Py_ssize_t stop, Sum* left) except -1 nogil:
    if start >= stop:
        return 0
    add_rows(s, left, sweep.rows, start)
    if s.cost == ABSOLUTE or stop - start < MIN_POSITIONS_FOR_RUNS:
        _walk(s, sweep, start, stop, left)
        return 0
    return _walk_by_runs(s, sweep, start, stop, left)


cdef double _cut_value(const Search* s, double low, double high) noexcept nogil:
    if isnan(high):
        return INFINITY
    if s.settings.rules == TREE_RULES:
        # rpart sends x < midpoint to the left.
        return max(low, nextafter(low / 2 + high / 2, -INFINITY))
    return shortest_decimal(low, high)


cdef int improve_with_number(Search* s, Box* box, int variable, double bar) except -1 nogil:
    """Make the best cut on `variable` the box's cut, if its gain reaches `bar`."""
    cdef const Row* rows = sorted_rows(s, box, variable)
    cdef const double* values = s.variables[variable].values
    cdef Py_ssize_t n = box.listed.count, n_present = n, counted_missing = 0, start, stop, chosen
    cdef Py_ssize_t min_bucket = s.settings.min_bucket
    cdef Sum* left = s.running
    if s.variables[variable].has_missing:
        while n_present > 0 and isnan(values[rows[n_present - 1]]):
            n_present -= 1
            counted_missing += (s.row_flags[rows[n_present]] & COUNTED) != 0
    cdef Py_ssize_t* tied = <Py_ssize_t*>reserve(&s.found, 2 * s.n_listed * sizeof(Py_ssize_t))
    cdef Sweep sweep = Sweep(box.sums[<int>TRAINING], values, rows, False, bar, 0, tied, 0)

    # Missing rows are sorted last, so this sweep sends them right and ends on "present or missing".
    start = _rows_to_count(s, box, rows, 1, min_bucket) - 1
    stop = min(n_present, n - _rows_to_count(s, box, rows + n - 1, -1, min_bucket))
    clear_sums(left, s.n_columns)
    _sweep(s, &sweep, start, stop, left)
    if n_present < n and box.n_counted - counted_missing >= min_bucket:
        sweep.missing_left = True
        start = max(_rows_to_count(s, box, rows, 1, min_bucket - counted_missing) - 1, 0)
        stop = n_present - _rows_to_count(s, box, rows + n_present - 1, -1, min_bucket)
        clear_sums(left, s.n_columns)
        add_rows(s, left, rows + n_present, n - n_present)
        _sweep(s, &sweep, start, stop, left)
    if sweep.n_tied == 0:
        return 0

    chosen = tied[0 if s.settings.rules == TREE_RULES else (sweep.n_tied - 1) // 2]
    stop = chosen // 2 + 1
    box.cut.variable = variable
    box.cut.gain = sweep.gain
    box.cut.value = _cut_value(s, values[rows[stop - 1]], values[rows[stop]])
    box.cut.level_sides = NULL
    box.cut.missing_side = UNDECIDED if n_present == n else LEFT if chosen % 2 else RIGHT
    clear_sums(box.cut.left, s.n_columns)
    add_rows(s, box.cut.left, rows, stop)
    if box.cut.missing_side == LEFT:
        add_rows(s, box.cut.left, rows + n_present, n - n_present)
    return 0
