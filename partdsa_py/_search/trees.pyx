# cython: boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""The search with additions only, which grows a tree."""

from .costs cimport scaled_cost
from .cuts cimport find_cuts
from .resources cimport allocate
from .rows cimport members_of, prepare_sides, split_rows
from .state cimport TRAINING, Box, Row, Search, Sum


cdef double _risk_of(const Search* s, const Box* box) noexcept nogil:
    """The box's part of the risk, were it a group."""
    cdef const Row* rows = members_of(s, box, TRAINING)
    cdef double risk = 0
    cdef Py_ssize_t i
    cdef int k
    cdef Sum row
    for k in range(s.n_columns):
        risk += scaled_cost(s, k, box.sums[<int>TRAINING][k].w, box.sums[<int>TRAINING][k].wy)
        for i in range(box.members[<int>TRAINING].count):
            row = s.row_sums[<Py_ssize_t>rows[i] * s.n_columns + k]
            risk -= scaled_cost(s, k, row.w, row.wy)
    return max(risk, 0)


cdef int grow(Search* s, Box* root, double min_risk_share, int max_depth, Node** grown) except -1 nogil:
    """Split every node that holds more than a share of the root's risk; return the number of nodes.

    Nodes come level by level, each right child just after its left.
    """
    cdef Node* nodes = <Node*>allocate(s, (2 * (root.n_counted // s.settings.min_bucket) + 1) * sizeof(Node))
    cdef int n_nodes = 1, at = -1, side
    cdef Box* box
    nodes[0] = Node(root, -1, 0, _risk_of(s, root))
    while at + 1 < n_nodes:
        at += 1
        box = nodes[at].box
        if nodes[at].depth == max_depth or nodes[at].risk <= min_risk_share * nodes[0].risk:
            continue
        find_cuts(s, &box, 1)
        if box.cut.variable < 0:
            continue
        prepare_sides(s, box)
        split_rows(s, box)
        for side in range(2):
            nodes[n_nodes] = Node(box.sides[side], at, nodes[at].depth + 1, _risk_of(s, box.sides[side]))
            n_nodes += 1
    grown[0] = nodes
    return n_nodes
