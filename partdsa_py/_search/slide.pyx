"""Sliding one cut: every box side that shares its value moves, and a sweep to each side prices all positions.

As the cut moves, rows cross from group to group, nearest first. Most positions are far worse than the best, so
rows cross in runs of whole bins for as long as a lower bound on the risk shows that nothing is missed.

The bound splits what a group saves in two. With its mean m held where it was, the saving is linear in the
group's sums (w, wy). Fitting the mean again saves d² ÷ w more, where d = wy − w·m, and with the log cost at most
a share of that ÷ m, as in screening.pyx. Within a run the order of the rows is unknown, but neither part can be
larger than if all the weight lay at the two ends of y's range and only the end that helps had crossed.
"""

from libc.math cimport INFINITY, fabs, isnan, log

from .boxes cimport shortest_decimal
from .costs cimport TINY, USUAL_COLUMNS, add_sum, is_lower, prefetch_sums, scaled_cost, with_column
from .crossings cimport Border, Crossing, move_border, profile_crossings, survey
from .resources cimport note_work, reserve
from .rows cimport has_bit
from .state cimport ABSOLUTE, LEFT, LOG, KnownCut, Partition, Row, Search, Sum, Variable, wide_void

cdef enum:
    # Away from the cut the risk rises steadily, and a run that is a quarter longer than the last usually passes.
    RUN_GROWTH = 4
    # Where the risk is flat even two bins fail the bound, and the next two will. So this many first cross singly.
    SINGLE_BINS = 4

# One response column of a group at the border.
cdef struct Account:
    double w  # as the rows cross
    double wy
    double mean  # before any did
    double per_w  # the linear saving
    double per_wy
    double factor  # of d² ÷ w
    double share_slope
    double at_high  # the linear saving of a unit of weight at either end of y's range
    double at_low
    Sum leaving  # in the run at hand
    Sum entering

# A crossing with rows in the run at hand.
cdef struct Flow:
    const Crossing* crossing
    Account* source  # NULL if the rows stay in their group
    Account* target
    const Sum* start  # the run's entry is `end` less `start`
    const Sum* end

cdef struct Slide:
    Border border
    int side
    int n_accounts  # groups
    int* account_of_group  # or -1
    Account* accounts  # groups × columns
    double* other_risks  # per column, of the other groups
    double* per_range  # per column, 1 ÷ the range of y
    double least_share
    Py_ssize_t* spare_counts  # per box, the rows that it can still lose
    Flow* flows
    int n_flows
    const double* last_value  # to have crossed, or NULL if the present position needs no pricing
    double best_risk
    double best_low  # the values on either side of the best position
    double best_high


cdef int _make_room(Search* s, const Partition* partition, Slide* slide) except -1 nogil:
    cdef size_t n_accounts = partition.n_groups * s.n_columns, n_flows = slide.border.n_crossings[0]
    slide.accounts = <Account*>reserve(
        &s.scratch,
        n_accounts * sizeof(Account) + n_flows * sizeof(Flow) + 2 * s.n_columns * sizeof(double)
        + partition.n_boxes * sizeof(Py_ssize_t) + partition.n_groups * sizeof(int),
    )
    slide.flows = <Flow*>(slide.accounts + n_accounts)
    slide.other_risks = <double*>(slide.flows + n_flows)
    slide.per_range = slide.other_risks + s.n_columns
    slide.spare_counts = <Py_ssize_t*>(slide.per_range + s.n_columns)
    slide.account_of_group = <int*>(slide.spare_counts + partition.n_boxes)
    return 0


cdef Account _open_account(const Search* s, int column, Sum sums) noexcept nogil:
    cdef double mean = sums.wy / sums.w if sums.w > 0 else s.columns[column].mean
    cdef double per_w = -mean * mean, per_wy = 2 * mean, factor = 1, share_slope = 0
    if s.cost == LOG:
        if mean <= 0:  # the bound holds about any positive mean; this one is that of less than one event
            mean = 1 / (sums.w + 1 / max(s.columns[column].mean, TINY))
        per_w, per_wy, factor, share_slope = -mean, log(mean) + 1, 1 / mean, 0.5 / mean
    return Account(
        sums.w, sums.wy, mean, per_w, per_wy, factor, share_slope,
        per_w + per_wy * s.columns[column].high, per_w + per_wy * s.columns[column].low, Sum(0, 0), Sum(0, 0),
    )


cdef void _open_accounts(const Search* s, const Partition* partition, Slide* slide) noexcept nogil:
    """Open one for each group that rows can enter or leave."""
    cdef const Crossing* crossing
    cdef int group, c, k, n_columns = s.n_columns
    slide.n_accounts = 0
    slide.least_share = 0.5 if s.cost == LOG else 1
    for k in range(n_columns):
        slide.other_risks[k] = partition.column_risks[k]
        slide.per_range[k] = 1 / (s.columns[k].high - s.columns[k].low) if s.columns[k].high > s.columns[k].low else 0
    for group in range(partition.n_groups):
        slide.account_of_group[group] = -1
        for c in range(slide.border.n_crossings[0]):
            crossing = slide.border.crossings[0] + c
            if (crossing.source_group == group) != (crossing.target_group == group):
                slide.account_of_group[group] = slide.n_accounts
        if slide.account_of_group[group] < 0:
            continue
        for k in range(n_columns):
            slide.accounts[slide.n_accounts * n_columns + k] = _open_account(
                s, k, partition.sums[group * n_columns + k]
            )
            slide.other_risks[k] -= partition.costs[group * n_columns + k]
        slide.n_accounts += 1


cdef void _start_sweep(const Search* s, const Partition* partition, Slide* slide) noexcept nogil:
    cdef Account* account
    cdef int b, group, k
    for group in range(partition.n_groups):
        for k in range(s.n_columns if slide.account_of_group[group] >= 0 else 0):
            account = slide.accounts + slide.account_of_group[group] * s.n_columns + k
            account.w = partition.sums[group * s.n_columns + k].w
            account.wy = partition.sums[group * s.n_columns + k].wy
    for b in range(partition.n_boxes):
        slide.spare_counts[b] = partition.boxes[b].n_counted - s.settings.min_bucket
    slide.last_value = NULL


cdef inline double _most_saved(const Slide* slide, const Account* account, double excess, double w) noexcept nogil:
    cdef double shift = excess / max(w, TINY)
    return (
        account.per_w * account.w + account.per_wy * account.wy
        + account.factor * excess * shift * min(slide.least_share + account.share_slope * shift, 1.0)
    )


cdef inline bint _might_be_best(const Search* s, const Slide* slide, int n_columns) noexcept nogil:
    """Whether the present position is worth its logarithms."""
    cdef const Account* account
    cdef double least = 0, saved
    cdef int k, a
    for k in range(n_columns):
        saved = 0
        for a in range(slide.n_accounts):
            account = slide.accounts + a * n_columns + k
            saved += _most_saved(slide, account, fabs(account.wy - account.mean * account.w), account.w)
        least = with_column(s, least, slide.other_risks[k] - s.columns[k].scale * saved)
    return not least >= slide.best_risk - s.noise


cdef inline double _risk_here(const Search* s, const Slide* slide, int n_columns) noexcept nogil:
    """The risk at the present position, or infinity if it is known not to be the best."""
    cdef const Account* account
    cdef double risk = 0, column_risk
    cdef int k, a
    if s.cost == LOG and not _might_be_best(s, slide, n_columns):
        return INFINITY
    for k in range(n_columns):
        column_risk = slide.other_risks[k]
        for a in range(slide.n_accounts):
            account = slide.accounts + a * n_columns + k
            column_risk += scaled_cost(s, k, account.w, account.wy)
        risk = with_column(s, risk, column_risk)
    return risk


cdef inline void _arrive_at(const Search* s, Slide* slide, const double* value, int n_columns) noexcept nogil:
    """Price the present position. `value` is the next to cross; it is far away in memory, and seldom read."""
    cdef double risk = INFINITY if slide.last_value == NULL else _risk_here(s, slide, n_columns)
    if is_lower(s, risk, slide.best_risk) and slide.last_value[0] != value[0]:
        slide.best_risk = risk
        slide.best_low, slide.best_high = min(slide.last_value[0], value[0]), max(slide.last_value[0], value[0])
    slide.last_value = value


cdef inline void _list_flows(Slide* slide, int first_bin, int end_bin, int n_columns) noexcept nogil:
    cdef const Crossing* crossing
    cdef Flow* flow = slide.flows
    cdef int c
    for c in range(slide.border.n_crossings[slide.side]):
        crossing = slide.border.crossings[slide.side] + c
        flow.crossing = crossing
        flow.start = crossing.profile.running + crossing.profile.n_filled_before[first_bin] * (n_columns + 1)
        flow.end = crossing.profile.running + crossing.profile.n_filled_before[end_bin] * (n_columns + 1)
        flow.source = flow.target = NULL
        if crossing.source_group != crossing.target_group:
            flow.source = slide.accounts + slide.account_of_group[crossing.source_group] * n_columns
            flow.target = slide.accounts + slide.account_of_group[crossing.target_group] * n_columns
        flow += flow.start != flow.end
    slide.n_flows = flow - slide.flows


cdef inline bint _run_hides_nothing(const Search* s, Slide* slide, int n_columns) noexcept nogil:
    """Whether no position from here to the end of the run can be the best."""
    cdef double least = 0, saved, low, high, per_range, at_high, out_high, in_high, excess, rise, fall
    cdef const Flow* flow
    cdef Account* source
    cdef Account* target
    cdef Sum moved
    cdef int k, i
    if s.cost == ABSOLUTE:  # it has no bound
        return False
    for k in range(n_columns):
        low, high, per_range, saved = s.columns[k].low, s.columns[k].high, slide.per_range[k], 0
        for i in range(slide.n_flows):
            flow = slide.flows + i
            if flow.source == NULL:
                continue
            source, target = flow.source + k, flow.target + k
            moved = Sum(flow.end[k].w - flow.start[k].w, flow.end[k].wy - flow.start[k].wy)
            at_high = (moved.wy - low * moved.w) * per_range
            saved += (
                at_high * _positive(target.at_high - source.at_high)
                + (moved.w - at_high) * _positive(target.at_low - source.at_low)
            )
            add_sum(&source.leaving, &moved)
            add_sum(&target.entering, &moved)
        for i in range(slide.n_accounts):
            source = slide.accounts + i * n_columns + k
            out_high = (source.leaving.wy - low * source.leaving.w) * per_range
            in_high = (source.entering.wy - low * source.entering.w) * per_range
            rise = in_high * (high - source.mean) + (source.leaving.w - out_high) * (source.mean - low)
            fall = out_high * (high - source.mean) + (source.entering.w - in_high) * (source.mean - low)
            excess = source.wy - source.mean * source.w
            saved += _most_saved(slide, source, max(rise + excess, fall - excess), source.w - source.leaving.w)
            source.leaving = source.entering = Sum(0, 0)
        least = with_column(s, least, slide.other_risks[k] - s.columns[k].scale * saved)
    return least >= slide.best_risk - s.noise


cdef inline double _positive(double value) noexcept nogil:
    return (value + fabs(value)) / 2  # with no branch


cdef inline void _move_sums(const Flow* flow, int column, double w, double wy) noexcept nogil:
    flow.source[column].w -= w
    flow.source[column].wy -= wy
    flow.target[column].w += w
    flow.target[column].wy += wy


cdef inline bint _cross_run(Slide* slide, int n_columns) noexcept nogil:
    """Move the run across, and say whether min_bucket lets the cut go further."""
    cdef const Flow* flow
    cdef int i, k
    for i in range(slide.n_flows):
        flow = slide.flows + i
        slide.spare_counts[flow.crossing.source] -= <Py_ssize_t>(flow.end[n_columns].wy - flow.start[n_columns].wy)
        if slide.spare_counts[flow.crossing.source] < 0:
            return False
        for k in range(n_columns if flow.source != NULL else 0):
            _move_sums(flow, k, flow.end[k].w - flow.start[k].w, flow.end[k].wy - flow.start[k].wy)
    return True


cdef inline bint _cross_row_by_row(Search* s, Slide* slide, int bin, int n_columns) noexcept nogil:
    """As `_cross_run` for one bin, pricing each position in it."""
    cdef const Variable* variable = s.variables + slide.border.variable
    cdef Py_ssize_t first = variable.bin_starts[bin], last = variable.bin_starts[bin + 1] - 1, at, n = 0
    cdef const Flow* flow
    cdef const Sum* moved
    cdef int i, k, found
    cdef Row row
    for at in range(last - first + 1):
        row, found = variable.order[last - at if slide.side == LEFT else first + at], 0
        for i in range(slide.n_flows):
            found += (i + 1) * has_bit(slide.flows[i].crossing.profile.bits, row)
        s.spare_rows[n], s.merged_rows[n] = row, found - 1
        n += found > 0
    for at in range(n):
        prefetch_sums(s.row_sums + <Py_ssize_t>s.spare_rows[at] * n_columns, n_columns)
    for at in range(n):
        row, flow = s.spare_rows[at], slide.flows + s.merged_rows[at]
        _arrive_at(s, slide, variable.values + row, n_columns)
        moved = s.row_sums + <Py_ssize_t>row * n_columns
        slide.spare_counts[flow.crossing.source] -= moved[n_columns - 1].w > 0
        if slide.spare_counts[flow.crossing.source] < 0:
            return False
        for k in range(n_columns if flow.source != NULL else 0):
            _move_sums(flow, k, moved[k].w, moved[k].wy)
    return True


cdef inline void _sweep(Search* s, Slide* slide, int n_columns) noexcept nogil:
    """Move the rows of one side across, and note the best place to stop."""
    cdef const double* bin_values = s.variables[slide.border.variable].bin_values
    cdef const Crossing* crossings = slide.border.crossings[slide.side]
    cdef int first = s.most_bins, end = 0, run_length = 1, start, n, c  # the bins that have yet to cross
    cdef int n_singles = 0
    cdef bint may_go_on = True
    for c in range(slide.border.n_crossings[slide.side]):
        first, end = min(first, crossings[c].profile.first_bin), max(end, crossings[c].profile.last_bin + 1)
    while may_go_on and first < end:
        n = min(run_length, end - first)
        start = end - n if slide.side == LEFT else first
        _list_flows(slide, start, start + n, n_columns)
        if slide.n_flows == 0:
            pass
        elif n == 1 and not isnan(bin_values[start]):
            _arrive_at(s, slide, bin_values + start, n_columns)
            may_go_on = _cross_run(slide, n_columns)
        elif _run_hides_nothing(s, slide, n_columns):
            may_go_on, slide.last_value = _cross_run(slide, n_columns), NULL
        elif n == 1:
            may_go_on, run_length = _cross_row_by_row(s, slide, start, n_columns), 0
        else:
            run_length, n_singles = n // 2, SINGLE_BINS if n // 2 == 1 else 0
            continue
        first, end = (first, end - n) if slide.side == LEFT else (first + n, end)
        n_singles = max(n_singles - 1, 0)
        run_length = 1 if n_singles else run_length + 1 + run_length // RUN_GROWTH


cdef wide_void _sweep_side(Search* s, Slide* slide) noexcept nogil:
    if s.n_columns == 1:
        _sweep(s, slide, 1)
    elif s.n_columns == USUAL_COLUMNS:
        _sweep(s, slide, USUAL_COLUMNS)
    else:
        _sweep(s, slide, s.n_columns)


cdef int slide_cut(Search* s, Partition* partition, KnownCut* cut) except -1 nogil:
    """Slide a cut if that lowers the risk, and say whether it moved. Of equal places the nearest wins."""
    cdef Slide slide
    cdef int side
    slide.border.variable, slide.border.value = cut.variable, cut.value
    slide.best_risk = partition.risk
    survey(s, partition, &slide.border)
    if not slide.border.parts_groups:
        return False
    _make_room(s, partition, &slide)
    _open_accounts(s, partition, &slide)
    for side in range(2):
        slide.side = side
        profile_crossings(s, partition, &slide.border, side)
        _start_sweep(s, partition, &slide)
        _sweep_side(s, &slide)
    note_work(s, 2 * s.n_rows * s.n_columns)
    if slide.best_risk == partition.risk:
        return False
    cut.value = shortest_decimal(slide.best_low, slide.best_high)
    move_border(s, partition, &slide.border, cut.value)
    return True
