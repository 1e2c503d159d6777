"""Deletion, substitution and addition: pricing each possible move, and making the one that is chosen.

A deletion unites two groups. An addition cuts one box of a group, and one side leaves to be a group of its own.
A substitution cuts one or both of two groups, and deals the pieces into two new groups. So every move only
rearranges a few pieces whose sums are known, and one table describes them all. Moves are priced from those
sums; only the one that is taken touches rows. walk.pyx decides which to take.
"""

from libc.math cimport fabs
from libc.string cimport memset

from .costs cimport copy_sums, scaled_cost, subtract_sums, with_column
from .partitions cimport append_box, close_group, copy_partition, settle, start_partition
from .refine cimport note_cut, refine
from .resources cimport allocate, allocate_sums, note_work, trim
from .rows cimport prepare_sides, split_rows
from .state cimport LEFT, RIGHT, TIE, TRAINING, Box, Search, Sum

# For each kind of move, the two pieces of the group at i, of the group at j and of a new last group.
cdef Piece[8][6] LAYOUTS = [
    [ALL_I, ALL_J, NOTHING, NOTHING, NOTHING, NOTHING],
    [A, C, NOTHING, NOTHING, B, D],
    [A, D, NOTHING, NOTHING, B, C],
    [ALL_I, C, NOTHING, NOTHING, D, NOTHING],
    [ALL_I, D, C, NOTHING, NOTHING, NOTHING],
    [NOTHING, NOTHING, ALL_J, A, B, NOTHING],
    [A, NOTHING, ALL_J, B, NOTHING, NOTHING],
    [A, NOTHING, NOTHING, NOTHING, B, NOTHING],
]


cdef const Piece* layout_of(int kind) noexcept nogil:
    return LAYOUTS[kind]


cdef inline bint _cuts_i(int kind) noexcept nogil:
    return kind != DELETION and LAYOUTS[kind][0] != ALL_I


cdef inline bint _cuts_j(int kind) noexcept nogil:
    return kind != DELETION and kind != ADDITION and LAYOUTS[kind][2] != ALL_J


cdef void _piece_sums(const Search* s, const Walk* walk, int i, int j, const Sum** sums) noexcept nogil:
    sums[<int>NOTHING] = walk.nothing
    sums[<int>ALL_I] = walk.current.sums + i * s.n_columns
    sums[<int>A] = walk.splits[i].staying
    sums[<int>B] = walk.splits[i].leaving
    if j >= 0:
        sums[<int>ALL_J] = walk.current.sums + j * s.n_columns
        sums[<int>C] = walk.splits[j].staying
        sums[<int>D] = walk.splits[j].leaving


cdef double _risk_after(const Search* s, const Walk* walk, int kind, int i, int j) noexcept nogil:
    cdef const Sum* sums[<int>N_PIECES]
    cdef const Sum* one
    cdef const Sum* other
    cdef const double* costs = walk.current.costs
    cdef double risk = 0, column_risk
    cdef int k, slot
    _piece_sums(s, walk, i, j, sums)
    for k in range(s.n_columns):
        column_risk = walk.current.column_risks[k] - costs[i * s.n_columns + k]
        if j >= 0:
            column_risk -= costs[j * s.n_columns + k]
        for slot in range(0, 6, 2):
            if LAYOUTS[kind][slot] != NOTHING:
                one = sums[<int>LAYOUTS[kind][slot]] + k
                other = sums[<int>LAYOUTS[kind][slot + 1]] + k
                column_risk += scaled_cost(s, k, one.w + other.w, one.wy + other.wy)
        risk = with_column(s, risk, column_risk)
    return risk


cdef double set_leaving_side(const Search* s, Walk* walk, int group, int side) noexcept nogil:
    """Let `side` of the group's cut leave, and return the risk of that addition."""
    cdef Split* split = walk.splits + group
    split.leaving_side = side
    if side == LEFT:
        copy_sums(split.leaving, split.box.cut.left, s.n_columns)
    else:
        copy_sums(split.leaving, split.box.sums[<int>TRAINING], s.n_columns)
        subtract_sums(split.leaving, split.box.cut.left, s.n_columns)
    copy_sums(split.staying, walk.current.sums + group * s.n_columns, s.n_columns)
    subtract_sums(split.staying, split.leaving, s.n_columns)
    return _risk_after(s, walk, ADDITION, group, -1)


cdef Box* best_box(const Walk* walk, int group, double tie) noexcept nogil:
    """The first of a group's scanned boxes whose cut scores highest, or NULL if none has a cut."""
    cdef Box* chosen = NULL
    cdef Box* box
    cdef int b
    for b in range(walk.current.group_start[group], walk.current.group_start[group + 1]):
        box = walk.current.boxes[b]
        if box.cut.variable < 0:
            continue
        if chosen == NULL or box.cut.score > chosen.cut.score + tie * fabs(chosen.cut.score):
            chosen = box
    return chosen


cdef Move best_deletion(const Search* s, const Walk* walk) noexcept nogil:
    cdef Move best = Move(-1, 0, 0, 0)
    cdef int i, j
    for j in range(walk.current.n_groups):
        for i in range(j):
            offer(s, &best, DELETION, i, j, _risk_after(s, walk, DELETION, i, j))
    return best


cdef Move best_substitution(const Search* s, const Walk* walk) noexcept nogil:
    cdef Move best = Move(-1, 0, 0, 0)
    cdef bint has_i, has_j
    cdef int i, j, kind
    for j in range(walk.current.n_groups):
        has_j = walk.splits[j].box != NULL
        for i in range(j):
            has_i = walk.splits[i].box != NULL
            for kind in range(FIRST_REGROUPING, ADDITION):
                if (has_i or not _cuts_i(kind)) and (has_j or not _cuts_j(kind)):
                    offer(s, &best, kind, i, j, _risk_after(s, walk, kind, i, j))
    return best


cdef Move best_addition(const Search* s, const Walk* walk) noexcept nogil:
    cdef Move best = Move(-1, 0, 0, 0)
    cdef int i
    for i in range(walk.current.n_groups):
        if walk.splits[i].box != NULL:
            offer(s, &best, ADDITION, i, -1, _risk_after(s, walk, ADDITION, i, -1))
    return best


cdef int _append_piece(Search* s, Walk* walk, int group, Piece piece) except -1 nogil:
    cdef const Split* split = walk.splits + group
    cdef Box* box
    cdef int b
    if piece != ALL_I and piece != ALL_J:
        prepare_sides(s, split.box)
    if piece == B or piece == D:
        return append_box(s, &walk.candidate, split.box.sides[split.leaving_side])
    for b in range(walk.current.group_start[group], walk.current.group_start[group + 1]):
        box = walk.current.boxes[b]
        if box == split.box and (piece == A or piece == C):
            box = box.sides[1 - split.leaving_side]
        append_box(s, &walk.candidate, box)
    return 0


cdef int _append_new_group(Search* s, Walk* walk, Move move, int slot) except -1 nogil:
    cdef const Piece* pieces = &LAYOUTS[move.kind][slot]
    cdef int n
    if pieces[0] == NOTHING:
        return 0
    for n in range(2):
        if pieces[n] != NOTHING:
            _append_piece(s, walk, move.i if pieces[n] < ALL_J else move.j, pieces[n])
    return close_group(s, &walk.candidate, pieces[1] != NOTHING or walk.joins_lone_pieces)


cdef int assemble(Search* s, Walk* walk, Move move) except -1 nogil:
    """Make `walk.candidate` the partition that `move` leads to. No row moves yet."""
    cdef int group
    start_partition(s, &walk.candidate)
    for group in range(walk.current.n_groups):
        if group == move.i or group == move.j:
            _append_new_group(s, walk, move, 0 if group == move.i else 2)
        else:
            _append_piece(s, walk, group, ALL_I)
            close_group(s, &walk.candidate, False)
    return _append_new_group(s, walk, move, 4)


cdef int take(Search* s, Walk* walk, Move move) except -1 nogil:
    """Make the assembled candidate the current partition."""
    cdef Box* first = walk.splits[move.i].box if _cuts_i(move.kind) else NULL
    cdef Box* second = walk.splits[move.j].box if _cuts_j(move.kind) else NULL
    if first != NULL and second != NULL and second.cut.gain > first.cut.gain * (1 + TIE):
        first, second = second, first  # refinement's order must not depend on the order of the groups
    if first != NULL:
        split_rows(s, first)
        note_cut(s, &first.cut)
    if second != NULL:
        split_rows(s, second)
        note_cut(s, &second.cut)
    walk.current, walk.candidate = walk.candidate, walk.current
    settle(s, &walk.current)
    if s.settings.refine:
        refine(s, &walk.current, &walk.candidate)
    trim(s, &walk.current)
    return note_work(s, 32 * walk.current.n_groups * walk.current.n_groups * s.n_columns)  # the next pricing


cdef int remember(Search* s, Walk* walk, double risk, double bar) except -1 nogil:
    """Make the current partition the best of its size."""
    cdef Best* best = walk.best + walk.current.n_groups
    best.risk, best.bar = risk, bar
    return copy_partition(s, &best.partition, &walk.current, False)


cdef int start_walk(Search* s, Walk* walk, Box* root) except -1 nogil:
    cdef int group, max_groups = s.settings.max_groups
    memset(walk, 0, sizeof(Walk))
    walk.nothing = allocate_sums(s, 1)
    walk.everyone = root.sums[<int>TRAINING]
    walk.best = <Best*>allocate(s, (max_groups + 2) * sizeof(Best))
    memset(walk.best, 0, (max_groups + 2) * sizeof(Best))
    walk.splits = <Split*>allocate(s, max_groups * sizeof(Split))
    for group in range(max_groups):
        walk.splits[group] = Split(NULL, RIGHT, allocate_sums(s, 1), allocate_sums(s, 1))
    start_partition(s, &walk.current)
    append_box(s, &walk.current, root)
    close_group(s, &walk.current, False)
    return settle(s, &walk.current)
