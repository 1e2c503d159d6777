"""The best cut of a box on a numeric or ordered variable, exact over all distinct values.

Few positions can beat the best cut so far, so gains are screened before they are computed. With left
sums (w, wy) in a box of weight W and mean m, let d = wy − w·m. A column's squared-error gain is
d²·W / (w·(W − w)), and its log-cost gain is at most that ÷ m. Within a bin, d strays from its values
at the two ends by at most `slack` per unit of weight. So a histogram bounds the gain in every bin, and
only the rows of the bins that might beat the best are walked through.
"""

from libc.math cimport INFINITY, fabs, isnan, nextafter

from .boxes cimport shortest_decimal
from .costs cimport add_rows, add_sums, clear_sums, copy_sums, cut_gain, prefetch_sums
from .histograms cimport histogram_of
from .resources cimport reserve
from .rows cimport count_flagged, count_up_to, keep_inside
from .state cimport (
    ABSOLUTE, COUNTED, LEFT, LOG, RIGHT, TIE, TRAINING, TREE_RULES, UNDECIDED, Box, Row, ScreenColumn, Search,
    Sum, Variable,
)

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

cdef struct Hopeful:
    Py_ssize_t bin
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


cdef inline double _bound(const Search* s, const Sum* before, const Sum* after, int n_columns) noexcept nogil:
    """No cut whose left sums lie between `before` and `after` gains more than this."""
    cdef const ScreenColumn* column
    cdef double bound = 0, excess, spread
    cdef int k
    for k in range(n_columns):
        column = s.screen + k
        excess = column.slack * (after[k].w - before[k].w) + max(
            fabs(before[k].wy - before[k].w * column.mean), fabs(after[k].wy - after[k].w * column.mean)
        )
        spread = min(before[k].w * (column.weight - before[k].w), after[k].w * (column.weight - after[k].w))
        bound += column.factor * excess * excess / max(spread, 1e-300)
    return bound


cdef void _consider(const Search* s, Sweep* sweep, Py_ssize_t position, const Sum* left) noexcept nogil:
    """Weigh the cut that follows the row at `position`."""
    cdef double low = sweep.variable.values[s.spare_rows[position]]
    cdef double high = sweep.variable.values[s.spare_rows[position + 1]]
    if low == high:
        return
    cdef double gain = cut_gain(s, sweep.box.sums[<int>TRAINING], left)
    if not gain >= sweep.bar:
        return
    if gain > sweep.gain * (1 + TIE):
        sweep.gain = gain
        sweep.bar = gain * (1 - TIE)
        sweep.n_tied = 0
        copy_sums(sweep.left, left, s.n_columns)
    sweep.tied[sweep.n_tied] = Gap(low, high, sweep.missing_left)
    sweep.n_tied += 1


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
            _consider(s, sweep, i, left)
            bar = sweep.bar / column.factor


cdef void _walk(const Search* s, Sweep* sweep, Py_ssize_t start, Py_ssize_t stop, Sum* left) noexcept nogil:
    """Try the cuts after `spare_rows` from `start` to `stop`. `left` sums the rows before, and is used up."""
    cdef Py_ssize_t i
    cdef int n_columns = s.n_columns
    if n_columns == 1 and s.cost != ABSOLUTE:
        _walk_one_column(s, sweep, start, stop, left)
        return
    for i in range(start, stop):
        add_sums(left, s.row_sums + <Py_ssize_t>s.spare_rows[i] * n_columns, n_columns)
        if s.cost == ABSOLUTE or _bound(s, left, left, n_columns) >= sweep.bar:
            _consider(s, sweep, i, left)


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


cdef Py_ssize_t _next_filled_bin(const Search* s, const Sweep* sweep, Py_ssize_t bin) noexcept nogil:
    """The first bin after `bin` that has rows of the box, or else that of the missing values."""
    bin += 1
    while bin < s.n_bins and sweep.histogram[bin * (s.n_columns + 1) + s.n_columns].w == 0:
        bin += 1
    return bin


cdef void _walk_span(
    Search* s, Sweep* sweep, Py_ssize_t first, Py_ssize_t end, Py_ssize_t resume, Sum* left
) noexcept nogil:
    """Try the cuts that min_bucket permits after the box's rows in a span of the sorted order.

    `left` is the histogram entry of what comes before. The box's next row is at `resume` or later.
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
    if start >= stop:
        return
    if stop == n:  # so min_bucket rows come later
        while s.row_label[order[resume]] != box.label:
            resume += 1
        rows[n] = order[resume]
    for i in range(stop if sweep.histogram != NULL else 0):
        prefetch_sums(s.row_sums + <Py_ssize_t>rows[i] * s.n_columns, s.n_columns)
    add_rows(s, left, rows, start)
    _walk(s, sweep, start, stop, left)


cdef void _walk_bin(Search* s, Sweep* sweep, Py_ssize_t bin, Sum* left) noexcept nogil:
    cdef const Variable* variable = sweep.variable
    cdef Py_ssize_t first = bin * s.bin_size, n_present = variable.n_present
    cdef Py_ssize_t resume = min(_next_filled_bin(s, sweep, bin) * s.bin_size, n_present)
    cdef Py_ssize_t last = min(resume + s.bin_size, s.n_rows) - 1
    # With few distinct values, most bins hold one value that goes on through the next bin.
    if variable.values[variable.order[first]] != variable.values[variable.order[last]]:
        _walk_span(s, sweep, first, min(first + s.bin_size, n_present), resume, left)


cdef inline Py_ssize_t _screen_bins(
    const Search* s, const Sweep* sweep, Hopeful* hopeful, Sum* before, int n_columns
) noexcept nogil:
    """List the bins whose bound reaches the bar, each with the entry of what comes `before` it."""
    cdef int width = n_columns + 1
    cdef double least = s.settings.min_bucket, most = sweep.box.n_counted - least, bound, bar = sweep.bar
    cdef Sum* after = before + width
    cdef const Sum* entry
    cdef Py_ssize_t bin, n = 0
    copy_sums(after, before, width)
    for bin in range(s.n_bins):
        entry = sweep.histogram + bin * width
        if entry[n_columns].w == 0:
            continue
        copy_sums(before, after, width)
        add_sums(after, entry, width)
        bound = _bound(s, before, after, n_columns)
        if bound >= bar and after[n_columns].wy >= least and before[n_columns].wy <= most:
            hopeful[n] = Hopeful(bin, bound)
            n += 1
            copy_sums(after + width, after, width)
            before, after = after, after + width
    return n


cdef int _sweep(Search* s, Sweep* sweep, Sum* left) except -1 nogil:
    """Try every cut, with the rows of the entry `left` on the left side of each."""
    cdef Py_ssize_t n_present = sweep.variable.n_present, i, n, best = 0
    if sweep.histogram == NULL:
        _walk_span(s, sweep, 0, n_present, n_present, left)
        return 0
    cdef int width = s.n_columns + 1
    cdef Hopeful* hopeful = <Hopeful*>reserve(&s.scratch, (s.n_bins + 2) * (sizeof(Hopeful) + width * sizeof(Sum)))
    cdef Sum* before = <Sum*>(hopeful + s.n_bins)
    cdef Sweep trial
    copy_sums(before, left, width)
    if s.n_columns == 1:  # a constant lets the compiler unroll the loops over columns
        n = _screen_bins(s, sweep, hopeful, before, 1)
    elif s.n_columns == 5:
        n = _screen_bins(s, sweep, hopeful, before, 5)
    else:
        n = _screen_bins(s, sweep, hopeful, before, s.n_columns)
    if n > 8:
        # On a variable with signal the gain climbs for long. A look at the likeliest bin lifts the bar first.
        for i in range(n):
            if hopeful[best].bound < hopeful[i].bound < 1e200 or hopeful[best].bound >= 1e200:
                best = i
        trial = sweep[0]
        trial.tied += trial.n_tied
        trial.n_tied = 0
        trial.left += width
        copy_sums(left, before + best * width, width)
        _walk_bin(s, &trial, hopeful[best].bin, left)
        sweep.bar = max(sweep.bar, trial.bar * (1 - 1e-9))
    for i in range(n):
        if hopeful[i].bound >= sweep.bar:
            _walk_bin(s, sweep, hopeful[i].bin, before + i * width)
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
        copy_sums(entry, sweep.histogram + s.n_bins * (s.n_columns + 1), s.n_columns + 1)
        return
    clear_sums(entry, s.n_columns)
    n = _add_span(s, sweep.box, entry, sweep.variable.order + n_present, s.n_rows - n_present)
    entry[s.n_columns] = Sum(n, count_flagged(s, s.spare_rows, n, COUNTED))


cdef int improve_with_number(Search* s, Box* box, int variable, double bar) except -1 nogil:
    """Make the best cut on `variable` the box's cut, if its gain reaches `bar`."""
    cdef int width = s.n_columns + 1
    cdef Sum* left = s.running
    cdef Gap* tied = <Gap*>reserve(&s.found, 2 * box.n_listed * sizeof(Gap))
    cdef Sweep sweep = Sweep(box, s.variables + variable, NULL, False, bar, 0, tied, 0, s.running + width)
    if box.histograms != NULL:
        sweep.histogram = histogram_of(s, box, variable)

    # Missing rows are sorted last, so this sweep sends them right and ends on "present or missing".
    clear_sums(left, width)
    _sweep(s, &sweep, left)
    _sum_missing(s, &sweep, left)
    cdef bint saw_missing = left[s.n_columns].w > 0
    if saw_missing:
        sweep.missing_left = True
        _sweep(s, &sweep, left)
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
