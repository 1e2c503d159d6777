"""The door between Python and the search: arrays are bound on the way in, partitions read on the way out.

What all the folds of a fit share is prepared once, in a template. Each search copies the template, adds memory
of its own, and runs without the GIL. Held-out rows travel through the boxes beside the training rows, so a
fold is scored from its boxes' sums, with no second pass over the data.
"""

from cpython.mem cimport PyMem_Free, PyMem_Malloc
from libc.math cimport INFINITY, isfinite, isnan
from libc.stdint cimport int32_t, uint8_t, uint16_t
from libc.string cimport memset

from .costs cimport TINY, add_sums, clear_sums, group_cost, held_out_cost
from .moves cimport Best
from .r_walk cimport walk_as_r_does
from .resources cimport allocate, allocate_sums, free_spares, release
from .rows cimport place_all_rows
from .state cimport (
    ABSOLUTE, HELD_OUT, LOG, NUMERIC, ORDERED, OWN_RULES, R_CLASSES, R_NUMERIC, R_SURVIVAL, SQUARED, TRAINING,
    TREE_RULES, UNORDERED, Box, Partition, ResponseColumn, Row, ScreenColumn, Search, Spares, Sum, Variable,
)
from .trees cimport Node, grow
from .walk cimport walk_from

import numpy as np

from .partition import Condition

KINDS = {"numeric": NUMERIC, "ordered": ORDERED, "unordered": UNORDERED}
COSTS = {"squared": SQUARED, "log": LOG, "absolute": ABSOLUTE}
RULES = {
    "own": OWN_RULES, "tree": TREE_RULES, "r_survival": R_SURVIVAL, "r_numeric": R_NUMERIC, "r_classes": R_CLASSES,
}

cdef double ROUNDING = 1e-16  # of one operation
cdef double NOISE = 1e-13  # of a long sum, as a share of the size of its terms


cdef class _Leftovers:
    """The memory of a search that has ended."""

    cdef Spares spares

    def __dealloc__(self):
        free_spares(self.spares)


cdef class Engine:
    """Sorted columns and a response, ready for any number of searches, also at the same time."""

    cdef Search template
    cdef const double* offset
    cdef tuple arrays  # keeps alive what `template` points into
    cdef list leftovers  # at most one for each thread

    def __cinit__(self, sorted_columns, response, const double[::1] case_weights, bint centre):
        cdef const double[:, ::1] values = sorted_columns.columns
        cdef const double[:, ::1] y = np.ascontiguousarray(response.y, dtype=np.float64)
        cdef const double[:, ::1] w = np.ascontiguousarray(response.w, dtype=np.float64)
        cdef const double[:, ::1] offset = None
        cdef double[::1] row_sums = np.empty(2 * y.size)
        cdef Search* s = &self.template
        if not values.shape[1] == y.shape[0] == w.shape[0] == case_weights.shape[0] > 0:
            raise ValueError("The columns, the response and the weights must have the same rows.")
        if response.offset is not None:
            offset = np.ascontiguousarray(response.offset, dtype=np.float64)
            self.offset = &offset[0, 0]
        self.arrays = (sorted_columns, row_sums, case_weights, offset, None if centre else y)
        self.leftovers = []
        s.n_rows, s.n_columns, s.n_variables = y.shape[0], y.shape[1], values.shape[0]
        s.case_weights = &case_weights[0]
        s.row_sums = <Sum*>&row_sums[0]
        if not centre:
            s.y = &y[0, 0]
        s.cost = COSTS[response.cost]
        s.worst_column = response.worst_column
        s.prior_weight = response.prior_weight
        s.columns = <ResponseColumn*>PyMem_Malloc(s.n_columns * sizeof(ResponseColumn))
        if s.columns == NULL:
            raise MemoryError()
        _bind_variables(s, sorted_columns)
        cdef Py_ssize_t row
        cdef int k
        for k in range(s.n_columns):
            s.columns[k] = ResponseColumn(response.a[k], 0, 0, 0, 0, 0, 0, INFINITY, -INFINITY)
            s.largest_a = max(s.largest_a, s.columns[k].a)
        with nogil:
            _fill_row_sums(s, <Sum*>&row_sums[0], &y[0, 0], &w[0, 0], centre and s.cost == SQUARED)
            for k in range(s.n_columns):
                s.columns[k].fixed_cost = _fixed_cost(s, NULL, s.n_rows, k, self.offset)
            s.has_unit_weights = True
            for row in range(s.n_rows):
                s.has_unit_weights &= (case_weights[row] == 0) | (case_weights[row] == 1)

    def __dealloc__(self):
        PyMem_Free(self.template.columns)
        PyMem_Free(<void*>self.template.variables)
        PyMem_Free(<void*>self.template.first_entries)

    cdef Box* _begin(self, Search* s, settings, const uint8_t[::1] held_out, poll) except NULL:
        cdef _Leftovers leftovers
        s[0] = self.template
        if self.leftovers:
            leftovers = self.leftovers.pop()
            s.spares, leftovers.spares = leftovers.spares, Spares(NULL, NULL)
        s.poll = <void*>poll
        s.random_state = settings.seed
        s.settings.max_groups = settings.max_groups
        s.settings.min_bucket = settings.min_bucket
        s.settings.min_split = settings.min_split
        s.settings.mpd = settings.mpd
        s.settings.price_per_cut = settings.price_per_cut
        s.settings.refine = settings.refine
        s.settings.rules = RULES[settings.rules]
        if _follows_r(s) and s.y == NULL:
            raise ValueError("R's rules need a response that is not centred.")
        s.settings.n_candidates = settings.n_candidates or s.n_variables
        s.settings.lists_every_row = _follows_r(s)
        # A box that comes up again in a forest has its variables drawn again.
        s.settings.reuses_boxes = s.settings.rules == OWN_RULES and s.settings.n_candidates >= s.n_variables
        cdef const uint8_t* flags = NULL
        if held_out is not None:
            if held_out.shape[0] != s.n_rows:
                raise ValueError("There must be one held-out flag per row.")
            flags = &held_out[0]
        cdef Box* root
        with nogil:
            root = place_all_rows(s, flags)
            _scale_columns(s, root, self.offset)
        if not isfinite(s.noise):
            raise ValueError("The outcome or the weights are too large to be squared. Rescale them.")
        return root

    cdef int _end(self, Search* s) except -1:
        cdef _Leftovers leftovers = _Leftovers()
        leftovers.spares = release(s)
        self.leftovers.append(leftovers)
        return 0

    def search(self, settings, held_out, poll):
        """Run the three moves. Returns the fields of a `Path`, or with rows held out of `HeldOutCosts`."""
        cdef Search s
        cdef Best* best
        cdef Box* root
        cdef int size = 1
        memset(&s, 0, sizeof(Search))  # `release` runs even if an argument fails to convert
        try:
            root = self._begin(&s, settings, held_out, poll)
            with nogil:
                best = walk_as_r_does(&s, root) if _follows_r(&s) else walk_from(&s, root)
            while best[size + 1].partition.n_groups:
                size += 1
            if held_out is None:
                return _describe_sizes(&s, best + 1, size)
            return _score_sizes(&s, root, best + 1, size)
        finally:
            self._end(&s)

    def grow_tree(self, settings, held_out, poll):
        """Run additions only. Returns the fields of a `Tree`."""
        cdef Search s
        cdef Node* nodes
        cdef Box* root
        cdef int n_nodes
        memset(&s, 0, sizeof(Search))  # `release` runs even if an argument fails to convert
        try:
            root = self._begin(&s, settings, held_out, poll)
            with nogil:
                n_nodes = grow(&s, root, &nodes)
            return _describe_tree(&s, nodes, n_nodes)
        finally:
            self._end(&s)


cdef inline bint _follows_r(const Search* s) noexcept nogil:
    return s.settings.rules >= R_SURVIVAL


cdef int _bind_variables(Search* s, sorted_columns) except -1:
    cdef const double[:, ::1] values = sorted_columns.columns, bin_values = sorted_columns.bin_values
    cdef const int32_t[:, ::1] order = sorted_columns.order, bin_starts = sorted_columns.bin_starts
    cdef const int32_t[::1] n_bins = sorted_columns.n_bins
    cdef const uint16_t[:, ::1] bins = sorted_columns.bins
    cdef const uint16_t[:, :] by_variable = sorted_columns.bins_by_variable
    cdef Variable* variables = <Variable*>PyMem_Malloc((s.n_variables + 1) * sizeof(Variable))
    cdef Py_ssize_t* first_entries = <Py_ssize_t*>PyMem_Malloc((s.n_variables + 1) * sizeof(Py_ssize_t))
    cdef int j, bin
    s.variables, s.first_entries, s.bins = variables, first_entries, &bins[0, 0]
    if variables == NULL or first_entries == NULL:
        raise MemoryError()
    first_entries[0] = 0
    for j, variable in enumerate(sorted_columns.variables):
        variables[j] = Variable(
            KINDS[variable.kind], len(variable.levels), variable.has_missing, &values[j, 0], &order[j, 0],
            bin_starts[j, n_bins[j]], n_bins[j], &bin_starts[j, 0], &bin_values[j, 0], False,
            &by_variable[j, 0], by_variable.strides[1] // sizeof(uint16_t),
        )
        for bin in range(n_bins[j]):
            variables[j].has_mixed_bins |= isnan(bin_values[j, bin]) != 0
        first_entries[j + 1] = first_entries[j] + n_bins[j] + 1
        s.most_bins = max(s.most_bins, n_bins[j])
    return 0


cdef void _fill_row_sums(Search* s, Sum* row_sums, const double* y, const double* w, bint centre) noexcept nogil:
    cdef ResponseColumn* column
    cdef Py_ssize_t row, at
    cdef double weight, total, value, low, high
    cdef int k
    for k in range(s.n_columns):
        column = s.columns + k
        weight = total = 0
        for row in range(s.n_rows):
            at = row * s.n_columns + k
            weight += w[at]
            total += w[at] * (y[at] if w[at] > 0 else 0)
        column.mean = total / weight if weight > 0 else 0
        column.centre = column.mean if centre else 0
        low = high = column.mean = column.mean - column.centre
        for row in range(s.n_rows):
            at = row * s.n_columns + k
            value = y[at] - column.centre if w[at] > 0 else column.mean
            row_sums[at] = Sum(w[at], w[at] * value)
            low, high = min(low, value), max(high, value)
        column.low, column.high = low, high


cdef double _fixed_cost(
    const Search* s, const Row* rows, Py_ssize_t n, int column, const double* offset
) noexcept nogil:
    """The part of the rows' summed cost that no partition changes. NULL stands for all the rows."""
    cdef double total = 0
    cdef Py_ssize_t i, at
    for i in range(n):
        at = (i if rows == NULL else <Py_ssize_t>rows[i]) * s.n_columns + column
        total -= group_cost(s.cost, s.row_sums[at].w, s.row_sums[at].wy)
        if offset != NULL:
            total += s.row_sums[at].w * offset[at]
    return total


cdef int _scale_columns(Search* s, const Box* root, const double* offset) except -1 nogil:
    """Give the search its own columns, scaled to its training rows, and its working arrays."""
    cdef ResponseColumn* columns = <ResponseColumn*>allocate(s, s.n_columns * sizeof(ResponseColumn))
    cdef double magnitude = 0, held, trained
    cdef Sum everyone
    cdef int k
    for k in range(s.n_columns):
        everyone = root.sums[<int>TRAINING][k]
        columns[k] = s.columns[k]
        columns[k].scale = columns[k].a / everyone.w if everyone.w > 0 else 0
        held = _fixed_cost(s, root.rows[<int>HELD_OUT], root.n_rows[<int>HELD_OUT], k, offset)
        trained = columns[k].fixed_cost - held
        if not abs(trained) >= abs(held):  # the subtraction would lose digits
            trained = _fixed_cost(s, root.rows[<int>TRAINING], root.n_rows[<int>TRAINING], k, offset)
        columns[k].base_risk, columns[k].held_out_base = columns[k].scale * trained, held
        magnitude += abs(columns[k].base_risk)
        if s.cost == SQUARED:  # what centring leaves of a constant response
            magnitude += columns[k].a * ROUNDING * columns[k].centre * columns[k].centre
        else:
            magnitude += columns[k].scale * everyone.wy
    s.columns = columns
    s.noise = NOISE * magnitude + TINY
    s.screen = <ScreenColumn*>allocate(s, s.n_columns * sizeof(ScreenColumn))
    s.running = allocate_sums(s, 6)
    s.candidates = <int*>allocate(s, s.n_variables * sizeof(int))
    return 0


cdef tuple _describe_box(const Search* s, const Box* box):
    cdef list conditions = []
    cdef int i, level
    for i in range(box.n_conditions):
        levels = None
        if box.conditions[i].levels != NULL:
            levels = frozenset([
                level for level in range(s.variables[box.conditions[i].variable].n_levels)
                if box.conditions[i].levels[level]
            ])
        conditions.append(tuple.__new__(Condition, (
            box.conditions[i].variable, box.conditions[i].low, box.conditions[i].high, levels,
            box.conditions[i].missing, box.conditions[i].unseen,
        )))
    return tuple(conditions)


cdef tuple _describe_partition(const Search* s, const Partition* partition, dict described):
    cdef list groups = [], boxes
    cdef int group, b
    for group in range(partition.n_groups):
        boxes = []
        for b in range(partition.group_start[group], partition.group_start[group + 1]):
            serial = partition.boxes[b].serial
            if serial not in described:
                described[serial] = _describe_box(s, partition.boxes[b])
            boxes.append(described[serial])
        groups.append(tuple(boxes))
    return tuple(groups)


cdef inline double _mean(const Search* s, int column, Sum sums) noexcept nogil:
    return s.columns[column].centre + (sums.wy / sums.w if sums.w > 0 else s.columns[column].mean)


cdef tuple _describe_sizes(const Search* s, const Best* best, int n_sizes):
    cdef list risks = [], partitions = [], means = []
    cdef dict described = {}
    all_means = np.empty((n_sizes * (n_sizes + 1) // 2, s.n_columns))
    cdef double[:, ::1] mean = all_means
    cdef int size, group, k, first = 0
    for size in range(n_sizes):
        risks.append(best[size].risk if abs(best[size].risk) > s.noise else 0.0)
        partitions.append(_describe_partition(s, &best[size].partition, described))
        for group in range(size + 1):
            for k in range(s.n_columns):
                mean[first + group, k] = _mean(s, k, best[size].partition.sums[group * s.n_columns + k])
        means.append(all_means[first:first + size + 1])
        first += size + 1
    return risks, partitions, means, s.n_failed_cuts


cdef tuple _score_sizes(Search* s, const Box* root, const Best* best, int n_sizes):
    """The summed cost of the held-out rows per size and column, and their weight per column."""
    costs, weights = np.empty((n_sizes, s.n_columns)), np.empty(s.n_columns)
    cdef double[:, ::1] cost = costs
    cdef double[::1] weight = weights
    cdef const Partition* partition
    cdef Sum* held = s.running
    cdef int size, group, b, k
    with nogil:
        for k in range(s.n_columns):
            weight[k] = root.sums[<int>HELD_OUT][k].w
            for size in range(n_sizes):
                cost[size, k] = s.columns[k].held_out_base
        for size in range(n_sizes):
            partition = &best[size].partition
            for group in range(partition.n_groups):
                clear_sums(held, s.n_columns)
                for b in range(partition.group_start[group], partition.group_start[group + 1]):
                    add_sums(held, partition.boxes[b].sums[<int>HELD_OUT], s.n_columns)
                for k in range(s.n_columns):
                    cost[size, k] += held_out_cost(s, k, partition.sums[group * s.n_columns + k], held[k])
    return costs, weights


cdef tuple _describe_tree(Search* s, const Node* nodes, int n_nodes):
    parents, risks = np.empty(n_nodes, dtype=np.intp), np.empty(n_nodes)
    weights, means = np.empty((2, n_nodes, s.n_columns))
    leaves = np.full(s.n_rows, -1, dtype=np.int32)
    cdef Py_ssize_t[::1] parent = parents
    cdef double[::1] risk = risks
    cdef double[:, ::1] weight = weights, mean = means
    cdef int32_t[::1] leaf = leaves
    cdef const Row* rows
    cdef Py_ssize_t i
    cdef int node, k, role
    for node in range(n_nodes):
        parent[node], risk[node] = nodes[node].parent, nodes[node].risk
        for k in range(s.n_columns):
            weight[node, k] = nodes[node].box.sums[<int>TRAINING][k].w
            mean[node, k] = _mean(s, k, nodes[node].box.sums[<int>TRAINING][k])
        for role in range(2 if nodes[node].box.sides[0] == NULL else 0):
            rows = nodes[node].box.rows[role]
            for i in range(nodes[node].box.n_rows[role]):
                leaf[rows[i]] = node
    return parents, [_describe_box(s, nodes[node].box) for node in range(n_nodes)], risks, weights, means, leaves
