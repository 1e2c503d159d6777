"""How R's partDSA chooses a cut and scores a move. Only r_walk.pyx calls this file.

R compares the scores of cuts without a tolerance, so rounding decides between equally good ones. To take
the same cut, the scores here round as R's do: sums are long doubles, and the order of operations is the one
that agreed with R on thousands of small, heavily tied problems. Do not simplify the algebra.
"""

from libc.math cimport INFINITY, fabs, isnan, log, rint
from libc.stdio cimport snprintf
from libc.stdlib cimport strtod

from .costs cimport add_rows, clear_sums, cut_gain, scaled_cost
from .cuts cimport begin_scan
from .resources cimport note_work, reserve
from .rows cimport keep_inside
from .state cimport COUNTED, LEFT, R_CLASSES, R_NUMERIC, RIGHT, SQUARED, TRAINING, Box, Row, Search, Sum

# A place between two distinct values. Rows without weight have their places too.
cdef struct Position:
    Py_ssize_t n_left
    double score
    int n_scores  # how many response columns have been added into `score`
    bint permitted


cdef double _place(const Search* s, double last) noexcept nogil:
    """1e-10 above the last left value. Except for classes R keeps only 15 digits of that value."""
    cdef char[32] text
    if s.settings.rules != R_CLASSES:
        snprintf(text, sizeof(text), "%.15g", last)
        last = strtod(text, NULL)
    return last + 1e-10


cdef inline bint _falls_right(const Search* s, double last) noexcept nogil:
    """Whether the last left value lies above its own cut, as only a large one can."""
    return fabs(last) >= 1e5 and _place(s, last) < last


cdef Py_ssize_t _list_positions(
    const Search* s, const double* values, const Row* rows, Py_ssize_t n, Position* positions
) noexcept nogil:
    cdef Py_ssize_t i, n_counted = 0, up_to = 0, below = 0, on_left, n_positions = 0
    for i in range(n):
        n_counted += (s.row_flags[rows[i]] & COUNTED) != 0
    for i in range(n - 1):
        up_to += (s.row_flags[rows[i]] & COUNTED) != 0
        if values[rows[i]] != values[rows[i + 1]]:
            on_left, below = below if _falls_right(s, values[rows[i]]) else up_to, up_to
            positions[n_positions] = Position(
                i + 1, 0, 0, min(on_left, n_counted - on_left) >= s.settings.min_bucket
            )
            n_positions += 1
    return n_positions


cdef void _add_shares(
    const Search* s, int column, const Row* rows, Py_ssize_t n, Position* positions, Py_ssize_t n_positions
) noexcept nogil:
    """Add each cut's gain, as a share of the box's sum of squares, if the rows with weight vary."""
    cdef long double sum_w = 0, sum_wy = 0, sum_squares = 0
    cdef double low = INFINITY, high = -INFINITY, mean, y, weight, squares, left_w, right_w, left, right
    cdef Py_ssize_t i, at, p
    for i in range(n):
        at = <Py_ssize_t>rows[i] * s.n_columns + column
        sum_w += s.row_sums[at].w
        sum_wy += s.row_sums[at].wy
        if s.row_sums[at].w > 0:
            low, high = min(low, s.y[at]), max(high, s.y[at])
    if not low < high:
        return
    weight = <double>sum_w
    mean = <double>sum_wy / weight
    for i in range(n):
        at = <Py_ssize_t>rows[i] * s.n_columns + column
        y = s.y[at] - mean
        sum_squares += s.row_sums[at].w * (y * y)
    squares = <double>sum_squares
    sum_w = sum_wy = i = 0
    for p in range(n_positions if squares > 0 else 0):
        while i < positions[p].n_left:
            at = <Py_ssize_t>rows[i] * s.n_columns + column
            sum_w += s.row_sums[at].w
            sum_wy += (s.y[at] - mean) * s.row_sums[at].w
            i += 1
        left_w = <double>sum_w
        right_w = weight - left_w
        if left_w > 0 and right_w > 0:
            left, right = <double>sum_wy / left_w, <double>sum_wy / right_w
            positions[p].score += s.columns[column].a * (
                (left_w * (left * left) + right_w * (right * right)) / squares
            )
            positions[p].n_scores += 1


cdef double _impurity(const Search* s, const Sum* counts, const Sum* without) noexcept nogil:
    """Gini's index or the entropy of the rows in `counts` that are not in `without`."""
    cdef long double total = 0
    cdef double share
    cdef int k
    for k in range(s.n_columns):
        share = (counts[k].wy - without[k].wy) / (counts[k].w - without[k].w)
        if share > 0:
            total += share * (share if s.cost == SQUARED else log(share))
    return (s.cost == SQUARED) - <double>total


cdef void _score_classes(
    Search* s, const Row* rows, Py_ssize_t n, Position* positions, Py_ssize_t n_positions
) noexcept nogil:
    """Score each cut by the drop in the box's own impurity."""
    cdef Sum* nobody = s.running
    cdef Sum* left = nobody + s.n_columns
    cdef Sum* whole = left + s.n_columns
    cdef Py_ssize_t p, n_left = 0
    clear_sums(s.running, 3 * s.n_columns)
    add_rows(s, whole, rows, n)
    cdef double before = _impurity(s, whole, nobody)
    for p in range(n_positions):
        add_rows(s, left, rows + n_left, positions[p].n_left - n_left)
        n_left = positions[p].n_left
        positions[p].score = before - (
            <double>n_left / n * _impurity(s, left, nobody)
            + <double>(n - n_left) / n * _impurity(s, whole, left)
        )
        positions[p].n_scores = 1


cdef Py_ssize_t _nearest_middle(const Position* positions, Py_ssize_t n, double score) noexcept nogil:
    cdef Py_ssize_t p, nearest = -1
    cdef double middle = (n + 1) / 2.0 - 1
    for p in range(n):
        if positions[p].score == score and (nearest < 0 or fabs(p - middle) < fabs(nearest - middle)):
            nearest = p
    return nearest


cdef Py_ssize_t _choose(const Search* s, const Position* positions, Py_ssize_t n) noexcept nogil:
    """The first best position if it is permitted; else the best whose middle one of equals is; else -1."""
    cdef Py_ssize_t p, best = 0
    cdef double score, refused = INFINITY
    for p in range(n):
        if positions[p].score > positions[best].score:
            best = p
    # Only a variable without any gain is passed over: a cut without gain can be its best permitted one.
    if s.settings.rules == R_CLASSES and positions[best].score == 0:
        return -1
    while not (positions[best].permitted and positions[best].n_scores):
        score = -INFINITY
        for p in range(n):
            if positions[p].permitted and score < positions[p].score < refused:
                score = positions[p].score
        if score == -INFINITY:
            return -1
        best, refused = _nearest_middle(positions, n, score), score
    return best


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


cdef void _set_cut(Search* s, Box* box, int variable, Py_ssize_t n_left, Py_ssize_t n_present) noexcept nogil:
    """Cut where R does, even if rows near the last left value then change sides, unless that empties a side."""
    cdef const Row* rows = s.spare_rows
    cdef const double* values = s.variables[variable].values
    cdef double last = values[rows[n_left - 1]]
    box.cut.variable = variable
    box.cut.value = _place(s, last)
    if not values[rows[0]] <= box.cut.value < values[rows[n_present - 1]]:
        box.cut.value = last
    while values[rows[n_left - 1]] > box.cut.value:
        n_left -= 1
    while values[rows[n_left]] <= box.cut.value:
        n_left += 1
    box.cut.missing_side = LEFT
    if s.variables[variable].has_missing and _imputed(s, variable, rows, n_present) > box.cut.value:
        box.cut.missing_side = RIGHT
    clear_sums(box.cut.left, s.n_columns)
    add_rows(s, box.cut.left, rows, n_left)
    if box.cut.missing_side == LEFT:
        add_rows(s, box.cut.left, rows + n_present, box.n_listed - n_present)
    box.cut.gain = cut_gain(s, box.sums[<int>TRAINING], box.cut.left)


cdef int _improve_cut(Search* s, Box* box, int variable) except -1 nogil:
    """Make R's cut on `variable` the box's cut, if it scores higher. Factors are cut as level numbers."""
    cdef const Row* rows = s.spare_rows
    cdef const double* values = s.variables[variable].values
    cdef Py_ssize_t p, n = keep_inside(s, box, s.variables[variable].order, s.n_rows)
    cdef int k
    while n > 0 and isnan(values[rows[n - 1]]):
        n -= 1
    cdef Position* positions = <Position*>reserve(&s.scratch, (n + 1) * sizeof(Position))
    cdef Py_ssize_t n_positions = _list_positions(s, values, rows, n, positions)
    if n_positions == 0:
        return 0
    if s.settings.rules == R_CLASSES:
        _score_classes(s, rows, n, positions, n_positions)
    else:
        for k in range(s.n_columns):
            _add_shares(s, k, rows, n, positions, n_positions)
        for p in range(n_positions if s.n_columns > 1 else 0):
            positions[p].score /= max(positions[p].n_scores, 1)
    p = _choose(s, positions, n_positions)
    box.n_cuttable += p >= 0
    if p >= 0 and (box.cut.variable < 0 or positions[p].score > box.cut.score):
        box.cut.score = positions[p].score
        _set_cut(s, box, variable, positions[p].n_left, n)
    return 0


cdef int r_find_cut(Search* s, Box* box) except -1 nogil:
    """Find R's cut of the box, unless that has been done."""
    cdef int i
    for i in range(begin_scan(s, box)):
        note_work(s, s.n_rows + box.n_listed * s.n_columns)
        _improve_cut(s, box, s.candidates[i])
    box.scanned = True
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
