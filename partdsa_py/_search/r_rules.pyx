# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Where R's partDSA departs from the method. Only `r_compat` switches these rules on.

The other modules name the few remaining differences where they test `rules >= R_SURVIVAL`.
"""

from libc.math cimport INFINITY, fabs, isnan, rint

from .costs cimport add_rows, add_sums, clear_sums, cut_gain, group_cost, scaled_cost
from .resources cimport reserve
from .rows cimport sorted_rows
from .state cimport (
    COUNTED, LEFT, R_CLASSES, R_NUMERIC, RIGHT, SQUARED, TIE, TRAINING, Box, Row, Search, Sum,
)

cdef struct Position:
    Py_ssize_t n_left
    double score
    bint permitted


cdef bint r_prepare_box(Search* s, const Box* box) noexcept nogil:
    """Whether the box's response varies. Leaves each column's share of the score in `screen.slack`."""
    cdef const Row* rows = sorted_rows(s, box, 0)
    cdef double squares, mean, low, high, y
    cdef int k, n_varying = 0
    cdef Py_ssize_t i
    cdef Sum row
    for k in range(s.n_columns):
        mean = box.sums[<int>TRAINING][k].wy / box.sums[<int>TRAINING][k].w
        squares, low, high = 0, INFINITY, -INFINITY
        for i in range(box.listed.count):
            row = s.row_sums[<Py_ssize_t>rows[i] * s.n_columns + k]
            if row.w > 0:
                y = row.wy / row.w
                squares += row.w * (y - mean) * (y - mean)
                low, high = min(low, y), max(high, y)
        s.screen[k].slack = s.columns[k].a / squares if high - low > 1e-14 * fabs(mean) else 0
        n_varying += high - low > 1e-14 * fabs(mean)
    for k in range(s.n_columns):
        s.screen[k].slack /= max(n_varying, 1)
    return n_varying > 0


cdef double _score(const Search* s, const Sum* whole, const Sum* left) noexcept nogil:
    """A cut's gain as a share of its box's sum of squares; for classes, the drop in the box's impurity."""
    cdef double score = 0, drop
    cdef int k
    for k in range(s.n_columns):
        drop = (
            group_cost(s.cost, whole[k].w, whole[k].wy)
            - group_cost(s.cost, left[k].w, left[k].wy)
            - (group_cost(s.cost, whole[k].w - left[k].w, whole[k].wy - left[k].wy)
               if whole[k].w - left[k].w > 1e-12 * whole[k].w else 0)
        )
        score += drop / whole[k].w if s.settings.rules == R_CLASSES else drop * s.screen[k].slack
    return score


cdef Py_ssize_t _choose(const Position* positions, Py_ssize_t n) noexcept nogil:
    """The first best position if it is permitted, else the permitted best nearest to the middle; or -1."""
    cdef Py_ssize_t i, best = 0, chosen = -1
    cdef double middle = (n + 1) / 2.0 - 1
    for i in range(n):
        if positions[i].score > positions[best].score + TIE:
            best = i
    if positions[best].permitted:
        return best
    for i in range(n):
        if not positions[i].permitted:
            continue
        if chosen < 0 or positions[i].score > positions[chosen].score + TIE:
            chosen = i
        elif positions[i].score >= positions[chosen].score - TIE and fabs(i - middle) < fabs(chosen - middle):
            chosen = i
    return chosen


cdef double _imputed(const Search* s, int variable, const Row* rows, Py_ssize_t n) noexcept nogil:
    """The mean of the values in a box, or a factor's first mode."""
    cdef const double* values = s.variables[variable].values
    cdef double total = 0, mode = 0
    cdef Py_ssize_t i, run = 0, longest = 0
    for i in range(n):
        total += values[rows[i]]
        run = run + 1 if i > 0 and values[rows[i]] == values[rows[i - 1]] else 1
        if run > longest:
            longest, mode = run, values[rows[i]]
    return mode if s.variables[variable].n_levels else total / n


cdef int r_improve_cut(Search* s, Box* box, int variable) except -1 nogil:
    """Make R's cut on `variable` the box's cut, if it scores higher. Factors are cut as level numbers."""
    cdef const Row* rows = sorted_rows(s, box, variable)
    cdef const double* values = s.variables[variable].values
    cdef Py_ssize_t n = box.listed.count, n_counted = box.n_counted, counted_left = 0, n_positions = 0, i
    cdef Sum* left = s.running
    cdef Sum* present = s.running + s.n_columns
    while n > 0 and isnan(values[rows[n - 1]]):
        n -= 1
        n_counted -= (s.row_flags[rows[n]] & COUNTED) != 0
    cdef Position* positions = <Position*>reserve(&s.scratch, n * sizeof(Position))
    clear_sums(s.running, 2 * s.n_columns)
    add_rows(s, present, rows, n)
    for i in range(n - 1):
        add_sums(left, s.row_sums + <Py_ssize_t>rows[i] * s.n_columns, s.n_columns)
        counted_left += (s.row_flags[rows[i]] & COUNTED) != 0
        if values[rows[i]] != values[rows[i + 1]]:
            positions[n_positions].n_left = i + 1
            positions[n_positions].score = _score(s, present, left)
            positions[n_positions].permitted = (
                min(counted_left, n_counted - counted_left) >= s.settings.min_bucket
            )
            n_positions += 1
    i = _choose(positions, n_positions) if n_positions else -1
    if i < 0 or (s.settings.rules == R_CLASSES and positions[i].score <= TIE):
        return 0
    if box.cut.variable >= 0 and positions[i].score <= box.cut.score + TIE:
        return 0

    cdef Py_ssize_t n_left = positions[i].n_left
    cdef double low = values[rows[n_left - 1]]
    box.cut.variable = variable
    box.cut.score = positions[i].score
    box.cut.value = low + 1e-10 if low + 1e-10 < values[rows[n_left]] else low
    box.cut.missing_side = LEFT
    if s.variables[variable].has_missing and _imputed(s, variable, rows, n) > box.cut.value:
        box.cut.missing_side = RIGHT
    clear_sums(box.cut.left, s.n_columns)
    add_rows(s, box.cut.left, rows, n_left)
    if box.cut.missing_side == LEFT:
        add_rows(s, box.cut.left, rows + n, box.listed.count - n)
    box.cut.gain = cut_gain(s, box.sums[<int>TRAINING], box.cut.left)
    return 0


cdef double r_substitution_risk(
    const Search* s, const Sum* everyone, const Sum* first, const Sum* second
) noexcept nogil:
    """R's score for a regrouping, in which `first` and `second` hold the pieces of the cut boxes alone."""
    cdef double risk = 0, rest_w
    cdef int k
    for k in range(s.n_columns):
        risk += scaled_cost(s, k, first[k].w, first[k].wy) + scaled_cost(s, k, second[k].w, second[k].wy)
        if s.settings.rules == R_CLASSES:  # the other rows cost nothing
            risk += s.columns[k].scale * (first[k].wy + second[k].wy) if s.cost == SQUARED else 0
            continue
        risk += s.columns[k].base_risk  # the other rows are predicted 0 ...
        rest_w = everyone[k].w - first[k].w - second[k].w
        if s.settings.rules == R_NUMERIC and rest_w > 1e-12 * everyone[k].w:  # ... or share one mean
            risk += scaled_cost(s, k, rest_w, everyone[k].wy - first[k].wy - second[k].wy)
    return risk


cdef double r_rounded(double risk) noexcept nogil:
    return rint(risk * 1e5) / 1e5


cdef bint r_wins(const Search* s, double risk, double remembered) noexcept nogil:
    """R's test, on rounded risks. Asking for a strict drop as well makes every search end."""
    risk = r_rounded(risk)
    return risk <= remembered * (1 - s.settings.mpd) and risk < remembered
