from .costs cimport is_lower
from .state cimport Box, Partition, Search, Sum

# A move involves groups i < j. Cutting i gives the pieces A, which keeps i's other boxes, and B, which
# leaves; cutting j gives C and D.
cdef enum Piece:
    NOTHING, ALL_I, A, B, ALL_J, C, D

cdef enum:
    N_PIECES = 7
    DELETION = 0
    FIRST_REGROUPING = 1
    ADDITION = 7

# The best partition seen of one size.
cdef struct Best:
    Partition partition
    double risk  # as reported
    double bar  # what a candidate is measured against

cdef struct Move:
    int kind  # a row of LAYOUTS, or -1 for none
    int i
    int j  # -1 in an addition
    double risk

# A group's best cut.
cdef struct Split:
    Box* box  # NULL if the group cannot be cut
    int leaving_side
    Sum* staying
    Sum* leaving

cdef struct Walk:
    Partition current
    Partition candidate
    Split* splits
    Best* best  # by size
    Sum* nothing
    Sum* everyone
    bint joins_lone_pieces  # whether boxes are joined also in a group that is one piece, not a union


cdef const Piece* layout_of(int kind) noexcept nogil
cdef int start_walk(Search* s, Walk* walk, Box* root) except -1 nogil
cdef Box* best_box(const Walk* walk, int group, double tie) noexcept nogil
cdef double set_leaving_side(const Search* s, Walk* walk, int group, int side) noexcept nogil
cdef Move best_deletion(const Search* s, const Walk* walk) noexcept nogil
cdef Move best_substitution(const Search* s, const Walk* walk) noexcept nogil
cdef Move best_addition(const Search* s, const Walk* walk) noexcept nogil
cdef int assemble(Search* s, Walk* walk, Move move) except -1 nogil
cdef int take(Search* s, Walk* walk, Move move) except -1 nogil
cdef int remember(Search* s, Walk* walk, double risk, double bar) except -1 nogil


cdef inline void offer(const Search* s, Move* best, int kind, int i, int j, double risk) noexcept nogil:
    if best.kind < 0 or is_lower(s, risk, best.risk):
        best[0] = Move(kind, i, j, risk)


cdef inline Best* rival_of(const Walk* walk, Move move) noexcept nogil:
    """The best partition so far of the size that a deletion or a substitution leads to."""
    return walk.best + walk.current.n_groups - (move.kind == DELETION)
