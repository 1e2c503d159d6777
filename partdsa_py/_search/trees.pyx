"""The search with additions only, which grows a tree.

With no deletion or substitution, a box's cut does not depend on the other boxes. So every box that can be cut
is cut, level by level, and Python prunes the result as rpart does.
"""

from libc.math cimport isnan

from .costs cimport scaled_cost
from .cuts cimport find_cut
from .resources cimport allocate, drop_histograms
from .rows cimport prepare_sides, split_rows
from .state cimport LEFT, RIGHT, TRAINING, UNDECIDED, Box, Row, Search, Sum

cdef enum:
    MAX_DEPTH = 30  # as in rpart


cdef double _risk_of(const Search* s, const Box* box) noexcept nogil:
    """The box's part of the risk, were it a group."""
    cdef const Row* rows = box.rows[<int>TRAINING]
    cdef double risk = 0
    cdef Py_ssize_t i
    cdef int k
    cdef Sum row
    for k in range(s.n_columns):
        risk += scaled_cost(s, k, box.sums[<int>TRAINING][k].w, box.sums[<int>TRAINING][k].wy)
        for i in range(box.n_rows[<int>TRAINING]):
            row = s.row_sums[<Py_ssize_t>rows[i] * s.n_columns + k]
            risk -= scaled_cost(s, k, row.w, row.wy)
    return max(risk, 0)


cdef void _treat_absent_levels(Search* s, Box* box) noexcept nogil:
    """Do as rpart, without surrogates, does with a level that carries no weight in the box.

    Its training rows go no further, so they count towards no min_split below. In a fold, its held-out rows
    go to the side with the higher mean. Otherwise it follows the larger side, as in every prediction.
    """
    cdef Row* rows = box.rows[<int>TRAINING]
    cdef const double* values = s.variables[box.cut.variable].values
    cdef Sum left = box.cut.left[0], whole = box.sums[<int>TRAINING][0]
    cdef Py_ssize_t i, n_kept = 0
    cdef int level
    for i in range(box.n_rows[<int>TRAINING]):
        if isnan(values[rows[i]]) or box.cut.level_sides[<int>values[rows[i]]] != UNDECIDED:
            rows[n_kept] = rows[i]
            n_kept += 1
    box.n_rows[<int>TRAINING] = n_kept
    if s.n_held_out > 0:
        for level in range(s.variables[box.cut.variable].n_levels):
            if box.cut.level_sides[level] == UNDECIDED:
                box.cut.level_sides[level] = LEFT if left.wy / left.w > whole.wy / whole.w else RIGHT


cdef inline bint _may_be_cut(const Node* node) noexcept nogil:
    return node.depth < MAX_DEPTH and node.risk != 0


cdef int grow(Search* s, Box* root, Node** grown) except -1 nogil:
    """Split every node that can be split; return the number of nodes.

    Nodes come level by level, each right child just after its left.
    """
    cdef Node* nodes = <Node*>allocate(s, (2 * (root.n_counted // s.settings.min_bucket) + 1) * sizeof(Node))
    cdef int n_nodes = 1, at = -1, side
    cdef Box* box
    nodes[0] = Node(root, -1, 0, _risk_of(s, root))
    if _may_be_cut(nodes):
        find_cut(s, root)
    while at + 1 < n_nodes:
        at += 1
        box = nodes[at].box
        if box.cut.variable < 0:
            continue
        if box.cut.level_sides != NULL:
            _treat_absent_levels(s, box)
        prepare_sides(s, box)
        split_rows(s, box)
        for side in range(2):
            nodes[n_nodes] = Node(box.sides[side], at, nodes[at].depth + 1, _risk_of(s, box.sides[side]))
            n_nodes += 1
        for side in range(2):  # at once, while the sides can still share the box's histograms
            if _may_be_cut(nodes + n_nodes - 2 + side):
                find_cut(s, box.sides[side])
        drop_histograms(s, box)
    grown[0] = nodes
    return n_nodes
