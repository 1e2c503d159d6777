"""Sliding one cut: every box side that shares its value moves, and one sweep prices all positions.

Most positions are far worse than the best. So rows cross in runs of whole bins, as long as a lower bound
on the risk within the run shows that nothing is missed, and one by one elsewhere.
"""

from libc.math cimport log
from libc.stdint cimport int32_t, uint16_t
from libc.string cimport memcpy, memset

from .boxes cimport shortest_decimal
from .costs cimport add_sums, clear_sums, copy_sums, is_lower, scaled_cost, subtract_sums, with_column
from .crossings cimport Border, Crossing, is_first_of_source, move_border, restore_labels, survey
from .histograms cimport histogram_of
from .resources cimport note_work, reserve
from .rows cimport count_up_to
from .state cimport ABSOLUTE, LEFT, LISTED, LOG, TRAINING, Box, KnownCut, Partition, Row, Search, Span, Sum, members_of

# What a run can do to one group in one response column.
cdef struct Strain:
    double mean
    double least_weight
    double reach  # how far Σw(y − mean) can stray from 0

cdef struct Slide:
    Border border
    int n_groups
    Sum* sums  # per group, as the rows cross
    double* costs
    double* column_risks
    double risk
    Py_ssize_t* spare_counts  # per box, the rows that it can still lose
    Sum* histogram  # per bin and crossing, an entry as in histograms.pyx; or NULL
    Sum* run  # per crossing, the entry of a run of bins
    Py_ssize_t last_row  # the last to cross alone
    bint is_promising  # whether the risk after it is the best yet
    Strain* strains  # per group
    double best_risk
    double best_low  # the values on either side of the best position
    double best_high


cdef int _make_room(Search* s, const Partition* partition, Slide* slide, bint in_runs) except -1 nogil:
    cdef size_t n_sums = partition.n_groups * s.n_columns
    cdef size_t per_bin = slide.border.n_crossings * (s.n_columns + 1), n_bins = (s.n_bins + 1) * in_runs
    slide.n_groups = partition.n_groups
    slide.sums = <Sum*>reserve(
        &s.scratch,
        (n_sums + (n_bins + 1) * per_bin) * sizeof(Sum) + (n_sums + s.n_columns) * sizeof(double)
        + partition.n_groups * sizeof(Strain) + partition.n_boxes * sizeof(Py_ssize_t),
    )
    slide.run = slide.sums + n_sums
    slide.histogram = <Sum*>memset(slide.run + per_bin, 0, n_bins * per_bin * sizeof(Sum)) if in_runs else NULL
    slide.costs = <double*>(slide.run + (n_bins + 1) * per_bin)
    slide.column_risks = slide.costs + n_sums
    slide.strains = <Strain*>(slide.column_risks + s.n_columns)
    slide.spare_counts = <Py_ssize_t*>(slide.strains + partition.n_groups)
    return 0


cdef inline void _enter_rows(
    const Search* s, Slide* slide, int crossing, const Row* rows, Py_ssize_t n, int n_columns
) noexcept nogil:
    cdef const uint16_t* bins = s.variables[slide.border.variable].bins
    cdef Sum* histogram = slide.histogram + crossing * (n_columns + 1)
    cdef const Sum* sums
    cdef Sum* entry
    cdef Py_ssize_t i, per_bin = slide.border.n_crossings * (n_columns + 1)
    for i in range(n):
        entry, sums = histogram + bins[rows[i]] * per_bin, s.row_sums + <Py_ssize_t>rows[i] * n_columns
        entry[n_columns].w += s.row_flags[rows[i]] & LISTED
        entry[n_columns].wy += sums[n_columns - 1].w > 0
        add_sums(entry, sums, n_columns)


cdef inline void _fill_histogram(
    const Search* s, const Partition* partition, Slide* slide, int n_columns
) noexcept nogil:
    """Enter each crossing's rows. A source's first crossing has what is left, so a large one is never read."""
    cdef const Border* border = &slide.border
    cdef const Box* source
    cdef const Sum* known
    cdef Span claimed
    cdef int c, first = 0, width = n_columns + 1
    cdef Py_ssize_t bin, per_bin = border.n_crossings * width
    for c in range(border.n_crossings):
        source, claimed = partition.boxes[border.crossings[c].source], border.crossings[c].claimed
        if not is_first_of_source(border, c):
            _enter_rows(s, slide, c, s.claimed_rows + claimed.start, claimed.count, n_columns)
            for bin in range(s.n_bins if claimed.count else 0):
                subtract_sums(
                    slide.histogram + bin * per_bin + first * width, slide.histogram + bin * per_bin + c * width, width
                )
            continue
        first = c
        if source.histograms == NULL:
            _enter_rows(s, slide, c, members_of(s, source, TRAINING), source.members[<int>TRAINING].count, n_columns)
            continue
        known = histogram_of(s, source, border.variable)
        for bin in range(s.n_bins):
            copy_sums(slide.histogram + bin * per_bin + c * width, known + bin * width, width)


cdef Py_ssize_t _keep_crossing_rows(
    Search* s, const Border* border, const Row* rows, Py_ssize_t step, Py_ssize_t n
) noexcept nogil:
    """Go by `step` through `n` rows, and put those that would cross in `spare_rows`; return their number."""
    cdef const int32_t* labels = s.row_label
    cdef const int* crossing_of_label = border.crossing_of_label
    cdef Row* kept = s.spare_rows
    cdef Py_ssize_t i
    cdef Row row
    for i in range(n):
        row = rows[i * step]
        kept[0] = row
        kept += crossing_of_label[labels[row]] >= 0
    return kept - s.spare_rows


cdef inline void _cross(
    const Search* s, Slide* slide, const Crossing* crossing, const Sum* moved, int n_columns
) noexcept nogil:
    """Move sums from one group to another, and bring the risk up to date."""
    if crossing.source_group == crossing.target_group:
        return
    cdef int k, source = crossing.source_group * n_columns, target = crossing.target_group * n_columns
    cdef double risk = 0, source_cost, target_cost
    subtract_sums(slide.sums + source, moved, n_columns)
    add_sums(slide.sums + target, moved, n_columns)
    for k in range(n_columns):
        source_cost = scaled_cost(s, k, slide.sums[source + k].w, slide.sums[source + k].wy)
        target_cost = scaled_cost(s, k, slide.sums[target + k].w, slide.sums[target + k].wy)
        slide.column_risks[k] += (source_cost - slide.costs[source + k]) + (target_cost - slide.costs[target + k])
        slide.costs[source + k], slide.costs[target + k] = source_cost, target_cost
        risk = with_column(s, risk, slide.column_risks[k])
    slide.risk = risk


cdef inline bint _cross_one_by_one(
    const Search* s, Slide* slide, const Row* rows, Py_ssize_t n, int n_columns
) noexcept nogil:
    """Price the position after each row, and say whether min_bucket lets the cut go further.

    A position counts only once the next row proves to have another value.
    """
    cdef const double* values = s.variables[slide.border.variable].values
    cdef const Crossing* crossing
    cdef const Sum* moved
    cdef Py_ssize_t i
    for i in range(n):
        if slide.is_promising and values[slide.last_row] != values[rows[i]]:
            slide.best_risk = slide.risk
            slide.best_low = min(values[slide.last_row], values[rows[i]])
            slide.best_high = max(values[slide.last_row], values[rows[i]])
        crossing = slide.border.crossings + slide.border.crossing_of_label[s.row_label[rows[i]]]
        moved = s.row_sums + <Py_ssize_t>rows[i] * n_columns
        slide.spare_counts[crossing.source] -= moved[n_columns - 1].w > 0
        if slide.spare_counts[crossing.source] < 0:
            return False
        _cross(s, slide, crossing, moved, n_columns)
        slide.last_row = rows[i]
        slide.is_promising = is_lower(s, slide.risk, slide.best_risk)
    return True


cdef void _sum_run(const Search* s, Slide* slide, Py_ssize_t first_bin, Py_ssize_t n_bins) noexcept nogil:
    cdef int per_bin = slide.border.n_crossings * (s.n_columns + 1)
    cdef Py_ssize_t bin
    clear_sums(slide.run, per_bin)
    for bin in range(first_bin, first_bin + n_bins):
        add_sums(slide.run, slide.histogram + bin * per_bin, per_bin)


cdef inline bint _is_empty(const Search* s, const Slide* slide, int crossing) noexcept nogil:
    return slide.run[crossing * (s.n_columns + 1) + s.n_columns].w == 0


cdef double _greatest_dip(const Search* s, Slide* slide, int column) noexcept nogil:
    """A bound on how far a column's risk can fall within the run.

    With the means held fixed, a row's saving is linear in its y, so the run saves no more than if its
    weight sat at the two ends of y's range and only the end that saves crossed. Refitting a group's mean
    then saves at most reach² ÷ weight, divided by the mean for the log cost.
    """
    cdef double low = s.columns[column].low, high = s.columns[column].high
    cdef double dip = 0, at_high, at_low, slope, intercept
    cdef const Crossing* crossing
    cdef Strain* source
    cdef Strain* target
    cdef Sum sums
    cdef int group, c
    for group in range(slide.n_groups):
        sums = slide.sums[group * s.n_columns + column]
        slide.strains[group] = Strain(sums.wy / sums.w if sums.w > 0 else 0, sums.w, 0)
    for c in range(slide.border.n_crossings):
        crossing = slide.border.crossings + c
        sums = slide.run[c * (s.n_columns + 1) + column]
        if crossing.source_group == crossing.target_group or high == low or _is_empty(s, slide, c):
            continue
        source, target = slide.strains + crossing.source_group, slide.strains + crossing.target_group
        if s.cost != LOG:
            slope = 2 * (target.mean - source.mean)
            intercept = source.mean * source.mean - target.mean * target.mean
        elif source.mean > 0 and target.mean > 0:
            slope, intercept = log(target.mean / source.mean), source.mean - target.mean
        else:
            return 1e300
        at_high = (sums.wy - low * sums.w) / (high - low)
        at_low = sums.w - at_high
        dip += at_high * max(intercept + slope * high, 0) + at_low * max(intercept + slope * low, 0)
        source.least_weight -= sums.w
        source.reach += max(at_high * (high - source.mean), at_low * (source.mean - low))
        target.reach += max(at_high * (high - target.mean), at_low * (target.mean - low))
    for group in range(slide.n_groups):
        source = slide.strains + group
        if source.reach > 0:
            if source.least_weight <= 0:
                return 1e300
            dip += source.reach * source.reach / (source.least_weight * (source.mean if s.cost == LOG else 1))
    return dip * s.columns[column].scale


cdef bint _run_hides_nothing(const Search* s, Slide* slide) noexcept nogil:
    cdef double least = 0
    cdef int k
    if slide.is_promising:
        return False
    for k in range(s.n_columns):
        least = with_column(s, least, slide.column_risks[k] - _greatest_dip(s, slide, k))
    return least >= slide.best_risk


cdef bint _cross_run(const Search* s, Slide* slide) noexcept nogil:
    """Move the summed run across, and say whether min_bucket lets the cut go further."""
    cdef const Crossing* crossing
    cdef const Sum* entry
    cdef int c
    for c in range(slide.border.n_crossings):
        crossing, entry = slide.border.crossings + c, slide.run + c * (s.n_columns + 1)
        slide.spare_counts[crossing.source] -= <Py_ssize_t>entry[s.n_columns].wy
        if slide.spare_counts[crossing.source] < 0:
            return False
        if not _is_empty(s, slide, c):
            _cross(s, slide, crossing, entry, s.n_columns)
    return True


cdef void _start_sweep(const Search* s, const Partition* partition, Slide* slide) noexcept nogil:
    cdef int b
    copy_sums(slide.sums, partition.sums, partition.n_groups * s.n_columns)
    memcpy(slide.costs, partition.costs, partition.n_groups * s.n_columns * sizeof(double))
    memcpy(slide.column_risks, partition.column_risks, s.n_columns * sizeof(double))
    slide.risk = partition.risk
    slide.is_promising = False
    for b in range(partition.n_boxes):
        slide.spare_counts[b] = partition.boxes[b].n_counted - s.settings.min_bucket


cdef inline void _sweep(Search* s, Slide* slide, int side, int n_columns) noexcept nogil:
    """Move the rows of one side across, nearest first, and note the best place to stop."""
    cdef const Border* border = &slide.border
    cdef const Row* order = s.variables[border.variable].order
    # Places in the sorted order, counted between rows.
    cdef Py_ssize_t place = count_up_to(s, border.variable, border.value), step = -1 if side == LEFT else 1
    cdef Py_ssize_t limit = count_up_to(s, border.variable, border.low if side == LEFT else border.high)
    cdef Py_ssize_t run_length = 0, distance, n_bins, n
    cdef bint may_go_on = True
    while may_go_on and place != limit:
        distance = (limit - place) * step
        n_bins = min(run_length, distance // s.bin_size)
        if n_bins > 0:
            _sum_run(s, slide, place // s.bin_size - n_bins * (side == LEFT), n_bins)
            if _run_hides_nothing(s, slide):
                may_go_on = _cross_run(s, slide)
                place += step * n_bins * s.bin_size
                run_length += 1 + run_length // 4
            else:
                run_length = n_bins // 2
            continue
        if slide.histogram != NULL:  # only as far as the next bin
            n = (place - 1) % s.bin_size + 1 if side == LEFT else s.bin_size - place % s.bin_size
            distance = min(distance, n)
            run_length = 1
        n = _keep_crossing_rows(s, border, order + place - (side == LEFT), step, distance)
        may_go_on = _cross_one_by_one(s, slide, s.spare_rows, n, n_columns)
        place += step * distance


cdef inline void _price_positions(Search* s, const Partition* partition, Slide* slide, int n_columns) noexcept nogil:
    cdef int side
    if slide.histogram != NULL:
        _fill_histogram(s, partition, slide, n_columns)
    for side in range(2):
        _start_sweep(s, partition, slide)
        _sweep(s, slide, side, n_columns)


cdef int slide_cut(Search* s, Partition* partition, KnownCut* cut) except -1 nogil:
    """Slide a cut if that lowers the risk, and say whether it moved. Of equal places the nearest wins."""
    cdef Slide slide
    slide.border.variable = cut.variable
    slide.border.value = cut.value
    slide.best_risk = partition.risk
    survey(s, partition, &slide.border)
    # A histogram pays only if it is small beside the rows, and the absolute cost has no bound.
    cdef bint runs_pay = slide.border.n_rows >= 192 + slide.border.n_crossings * s.n_bins // 4
    _make_room(s, partition, &slide, runs_pay and s.cost != ABSOLUTE)
    if s.n_columns == 1:  # a constant lets the compiler unroll the loops over columns
        _price_positions(s, partition, &slide, 1)
    elif s.n_columns == 5:
        _price_positions(s, partition, &slide, 5)
    else:
        _price_positions(s, partition, &slide, s.n_columns)
    restore_labels(s, partition, &slide.border)
    note_work(s, 2 * s.n_rows * s.n_columns)
    if slide.best_risk == partition.risk:
        return False
    cut.value = shortest_decimal(slide.best_low, slide.best_high)
    move_border(s, partition, &slide.border, cut.value)
    return True
