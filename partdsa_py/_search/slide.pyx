# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Sliding one cut: every box side that shares its value moves, and one sweep prices all positions.

Most positions are far worse than the best. So rows cross in runs, as long as a lower bound on the risk
within the run shows that nothing is missed, and one by one elsewhere.
"""

from libc.math cimport log
from libc.stdint cimport int32_t
from libc.string cimport memcpy, memset

from .boxes cimport shortest_decimal
from .costs cimport add_rows, add_sums, copy_sums, is_lower, scaled_cost, subtract_sums, with_column
from .crossings cimport Border, Crossing, move_border, survey
from .resources cimport note_work, reserve
from .rows cimport count_flagged, count_up_to, keep_labelled
from .state cimport ABSOLUTE, COUNTED, LEFT, LOG, KnownCut, Partition, Row, Search, Sum

cdef enum:
    BATCH = 528  # rows dealt at a time; not a power of two, which would make the piles share cache sets
    SHORTEST_RUN = 24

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
    Sum* run_sums  # per crossing, like the next three
    Py_ssize_t* run_counts
    Row** next_place
    Row* dealt
    Strain* strains  # per group
    double best_risk
    double best_value


cdef int _make_room(Search* s, const Partition* partition, Slide* slide) except -1 nogil:
    cdef size_t n_sums = partition.n_groups * s.n_columns, n_crossings = slide.border.n_crossings
    slide.n_groups = partition.n_groups
    slide.sums = <Sum*>reserve(
        &s.scratch,
        (n_sums + n_crossings * s.n_columns) * sizeof(Sum) + (n_sums + s.n_columns) * sizeof(double)
        + partition.n_groups * sizeof(Strain) + (partition.n_boxes + n_crossings) * sizeof(Py_ssize_t)
        + n_crossings * (sizeof(Row*) + BATCH * sizeof(Row)),
    )
    slide.run_sums = slide.sums + n_sums
    slide.costs = <double*>(slide.run_sums + n_crossings * s.n_columns)
    slide.column_risks = slide.costs + n_sums
    slide.strains = <Strain*>(slide.column_risks + s.n_columns)
    slide.spare_counts = <Py_ssize_t*>(slide.strains + partition.n_groups)
    slide.run_counts = slide.spare_counts + partition.n_boxes
    slide.next_place = <Row**>(slide.run_counts + n_crossings)
    slide.dealt = <Row*>(slide.next_place + n_crossings)
    return 0


cdef Py_ssize_t _rows_outwards(Search* s, const Border* border, int side) noexcept nogil:
    """Put the labelled rows on one side in `spare_rows`, nearest to the cut first; return their number."""
    cdef Py_ssize_t at_cut = count_up_to(s, border.variable, border.value), step = -1 if side == LEFT else 1
    cdef Py_ssize_t at_limit = count_up_to(s, border.variable, border.low if side == LEFT else border.high)
    cdef const Row* nearest = s.variables[border.variable].order + at_cut - (side == LEFT)
    return keep_labelled(s, nearest, step, (at_limit - at_cut) * step, 1, border.n_crossings)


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
    """Price the position after each row, and say whether min_bucket lets the cut go further."""
    cdef const double* values = s.variables[slide.border.variable].values
    cdef const Crossing* crossing
    cdef const Sum* moved
    cdef Py_ssize_t i, best = -1
    cdef bint may_go_on = True
    for i in range(n):
        crossing = slide.border.crossings + s.row_label[rows[i]]
        moved = s.row_sums + <Py_ssize_t>rows[i] * n_columns
        slide.spare_counts[crossing.source] -= moved[n_columns - 1].w > 0
        if slide.spare_counts[crossing.source] < 0:
            may_go_on = False
            break
        _cross(s, slide, crossing, moved, n_columns)
        if is_lower(s, slide.risk, slide.best_risk) and values[rows[i]] != values[rows[i + 1]]:
            slide.best_risk = slide.risk
            best = i
    if best >= 0:
        slide.best_value = shortest_decimal(
            min(values[rows[best]], values[rows[best + 1]]), max(values[rows[best]], values[rows[best + 1]])
        )
    return may_go_on


cdef void _sum_run(const Search* s, Slide* slide, const Row* rows, Py_ssize_t n) noexcept nogil:
    """Sum and count a run's rows by crossing. Dealing them out first lets each sum stay in registers."""
    cdef int c, n_crossings = slide.border.n_crossings
    cdef const int32_t* labels = s.row_label
    cdef Row** next_place = slide.next_place
    cdef const Row* dealt
    cdef Py_ssize_t i, start = 0, count
    cdef Row row
    memset(slide.run_sums, 0, n_crossings * s.n_columns * sizeof(Sum))
    memset(slide.run_counts, 0, n_crossings * sizeof(Py_ssize_t))
    while start < n:
        for c in range(1, n_crossings):
            next_place[c] = slide.dealt + c * BATCH
        for i in range(start, min(n, start + BATCH)):
            row = rows[i]
            c = labels[row]
            next_place[c][0] = row
            next_place[c] += 1
        for c in range(1, n_crossings):
            dealt = slide.dealt + c * BATCH
            count = next_place[c] - dealt
            if count == 0:
                continue
            add_rows(s, slide.run_sums + c * s.n_columns, dealt, count)
            slide.run_counts[c] += count
            if s.n_columns > 1:  # with one column, every listed row counts
                slide.run_counts[c] -= count - count_flagged(s, dealt, count, COUNTED)
        start += BATCH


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
    for c in range(1, slide.border.n_crossings):
        crossing = slide.border.crossings + c
        sums = slide.run_sums[c * s.n_columns + column]
        if crossing.source_group == crossing.target_group or sums.w == 0 or high == low:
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
    for k in range(s.n_columns):
        least = with_column(s, least, slide.column_risks[k] - _greatest_dip(s, slide, k))
    return least >= slide.best_risk


cdef bint _cross_run(const Search* s, Slide* slide) noexcept nogil:
    """Move the summed run across, and say whether min_bucket lets the cut go further."""
    cdef const Crossing* crossing
    cdef int c
    for c in range(1, slide.border.n_crossings):
        crossing = slide.border.crossings + c
        slide.spare_counts[crossing.source] -= slide.run_counts[c]
        if slide.spare_counts[crossing.source] < 0:
            return False
        _cross(s, slide, crossing, slide.run_sums + c * s.n_columns, s.n_columns)
    return True


cdef inline void _sweep(
    Search* s, const Partition* partition, Slide* slide, int side, int n_columns
) noexcept nogil:
    """Move the rows of one side across, and note the best place to stop."""
    # The last row stays: a cut needs a value on either side.
    cdef Py_ssize_t remaining = _rows_outwards(s, &slide.border, side) - 1, b, n
    cdef Py_ssize_t shortest = SHORTEST_RUN + 2 * slide.border.n_crossings, length = 0
    cdef const Row* rows = s.spare_rows
    cdef bint may_go_on = True
    copy_sums(slide.sums, partition.sums, partition.n_groups * n_columns)
    memcpy(slide.costs, partition.costs, partition.n_groups * n_columns * sizeof(double))
    memcpy(slide.column_risks, partition.column_risks, n_columns * sizeof(double))
    slide.risk = partition.risk
    for b in range(partition.n_boxes):
        slide.spare_counts[b] = partition.boxes[b].n_counted - s.settings.min_bucket
    while may_go_on and remaining > 0:
        if length < shortest:
            n = remaining if s.cost == ABSOLUTE else min(remaining, 2 * shortest)
            may_go_on = _cross_one_by_one(s, slide, rows, n, n_columns)
            length = shortest
        else:
            n = min(remaining, length)
            _sum_run(s, slide, rows, n)
            if not _run_hides_nothing(s, slide):
                length = n // 2
                continue
            may_go_on = _cross_run(s, slide)
            length += length // 8
        rows += n
        remaining -= n


cdef int slide_cut(Search* s, Partition* partition, KnownCut* cut) except -1 nogil:
    """Slide a cut if that lowers the risk, and say whether it moved. Of equal places the nearest wins."""
    cdef Slide slide
    cdef int side
    slide.border.variable = cut.variable
    slide.border.value = slide.best_value = cut.value
    slide.best_risk = partition.risk
    survey(s, partition, &slide.border)
    _make_room(s, partition, &slide)
    for side in range(2):
        # A constant number of columns lets the compiler unroll the loops over them.
        if s.n_columns == 1:
            _sweep(s, partition, &slide, side, 1)
        elif s.n_columns == 5:
            _sweep(s, partition, &slide, side, 5)
        else:
            _sweep(s, partition, &slide, side, s.n_columns)
        note_work(s, 2 * s.n_rows * s.n_columns)
    if slide.best_value == cut.value:
        return False
    move_border(s, partition, &slide.border, slide.best_value)
    cut.value = slide.best_value
    return True
