"""Deletion, substitution and addition. Moves are chosen from sums; only the one taken touches rows."""

from libc.math cimport fabs, log
from libc.string cimport memset

from .boxes cimport count_cuts
from .costs cimport add_sums, copy_sums, is_lower, scaled_cost, subtract_sums, with_column
from .cuts cimport find_cut
from .partitions cimport append_box, close_group, copy_partition, settle, start_partition
from .r_rules cimport r_rounded, r_substitution_risk, r_wins
from .refine cimport note_cut, refine
from .resources cimport allocate, allocate_sums, note_work
from .rows cimport prepare_sides, split_rows
from .state cimport LEFT, R_SURVIVAL, RIGHT, TIE, TRAINING, Box, Partition, Search, Sum

# A move involves groups i < j. Cutting i gives the pieces A, which keeps i's other boxes, and B, which
# leaves; cutting j gives C and D.
cdef enum Piece:
    NOTHING, ALL_I, A, B, ALL_J, C, D

cdef enum:
    N_PIECES = 7
    DELETION = 0
    FIRST_REGROUPING = 1
    ADDITION = 7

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
    bint r_rules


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


cdef double _r_risk_after(const Search* s, const Walk* walk, int kind, int i, int j) noexcept nogil:
    """Score a regrouping as R does, on the two cut boxes without the rest of their groups."""
    cdef const Sum* sums[<int>N_PIECES]
    cdef const Box* box
    cdef int slot, first
    cdef Sum* new_group = s.running
    sums[<int>NOTHING] = walk.nothing
    for first in range(<int>ALL_I, <int>N_PIECES, 3):
        box = walk.splits[i if first == ALL_I else j].box
        sums[first] = box.sums[<int>TRAINING]
        sums[first + 1] = box.cut.left
        sums[first + 2] = walk.splits[i if first == ALL_I else j].leaving
    for slot in range(0, 6, 2):
        if LAYOUTS[kind][slot] != NOTHING:
            copy_sums(new_group, sums[<int>LAYOUTS[kind][slot]], s.n_columns)
            add_sums(new_group, sums[<int>LAYOUTS[kind][slot + 1]], s.n_columns)
            new_group += s.n_columns
    return r_substitution_risk(s, walk.everyone, s.running, s.running + s.n_columns)


cdef inline void _offer(const Search* s, Move* best, int kind, int i, int j, double risk) noexcept nogil:
    if best.kind < 0 or is_lower(s, risk, best.risk):
        best[0] = Move(kind, i, j, risk)


cdef double _set_leaving_side(const Search* s, Walk* walk, int group, int side) noexcept nogil:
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


cdef int _find_splits(Search* s, Walk* walk) except -1 nogil:
    cdef const Partition* current = &walk.current
    cdef Box* box
    cdef Box* chosen
    cdef double if_left, if_right, tie = 0 if walk.r_rules else TIE
    cdef int group, b
    for group in range(current.n_groups):
        chosen = NULL
        for b in range(current.group_start[group], current.group_start[group + 1]):
            box = current.boxes[b]
            find_cut(s, box)
            if walk.r_rules:
                s.n_failed_cuts += s.n_variables - box.n_cuttable
            if box.cut.variable < 0:
                continue
            if chosen == NULL or box.cut.score > chosen.cut.score + tie * fabs(chosen.cut.score):
                chosen = box
        walk.splits[group].box = chosen
        if chosen != NULL:
            if_left = _set_leaving_side(s, walk, group, LEFT)
            if_right = _set_leaving_side(s, walk, group, RIGHT)
            if is_lower(s, if_left, if_right) and not walk.r_rules:  # in R the right side always leaves
                _set_leaving_side(s, walk, group, LEFT)
    return 0


cdef Move _best_deletion(const Search* s, const Walk* walk) noexcept nogil:
    cdef Move best = Move(-1, 0, 0, 0)
    cdef int i, j
    for j in range(walk.current.n_groups):
        for i in range(j):
            _offer(s, &best, DELETION, i, j, _risk_after(s, walk, DELETION, i, j))
    return best


cdef Move _best_substitution(const Search* s, const Walk* walk) noexcept nogil:
    cdef Move best = Move(-1, 0, 0, 0)
    cdef bint has_i, has_j
    cdef int i, j, kind
    for j in range(walk.current.n_groups):
        has_j = walk.splits[j].box != NULL
        for i in range(j):
            has_i = walk.splits[i].box != NULL
            for kind in range(FIRST_REGROUPING, ADDITION):
                if walk.r_rules:
                    if has_i and has_j:
                        _offer(s, &best, kind, i, j, _r_risk_after(s, walk, kind, i, j))
                elif (has_i or not _cuts_i(kind)) and (has_j or not _cuts_j(kind)):
                    _offer(s, &best, kind, i, j, _risk_after(s, walk, kind, i, j))
    return best


cdef Move _best_addition(const Search* s, const Walk* walk) noexcept nogil:
    cdef Move best = Move(-1, 0, 0, 0)
    cdef int i
    for i in range(walk.current.n_groups):
        if walk.splits[i].box != NULL:
            _offer(s, &best, ADDITION, i, -1, _risk_after(s, walk, ADDITION, i, -1))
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
    # R joins boxes only after a union.
    return close_group(s, &walk.candidate, pieces[1] != NOTHING or not walk.r_rules)


cdef int _assemble(Search* s, Walk* walk, Move move) except -1 nogil:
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


cdef int _take(Search* s, Walk* walk, Move move) except -1 nogil:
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
    return 0


cdef int _measure(Search* s, const Partition* partition, double risk, double* measure) except -1 nogil:
    """What partitions of one size are compared on."""
    if s.settings.price_per_cut > 0:
        measure[0] = log(max(risk, s.noise)) + s.settings.price_per_cut * count_cuts(s, partition)
    else:
        measure[0] = r_rounded(risk) if s.settings.rules >= R_SURVIVAL else risk
    return 0


cdef bint _beats(const Search* s, double measure, double bar) noexcept nogil:
    if s.settings.rules >= R_SURVIVAL:
        return r_wins(s, measure, bar)
    if s.settings.price_per_cut > 0:
        return measure < bar - TIE
    return is_lower(s, measure, bar) and measure <= bar - (s.settings.mpd - TIE) * fabs(bar)


cdef int _remember(Search* s, Walk* walk, double measure) except -1 nogil:
    cdef Best* best = walk.best + walk.current.n_groups
    copy_partition(s, &best.partition, &walk.current, False)
    best.bar = measure
    best.risk = measure if walk.r_rules else walk.current.risk  # R reports the score that it tested
    return 0


cdef int _take_if_it_wins(Search* s, Walk* walk, Move move) except -1 nogil:
    cdef bint priced = s.settings.price_per_cut > 0  # only a price needs the candidate's boxes
    cdef double promised, reached
    if move.kind < 0:
        return False
    if priced:
        _assemble(s, walk, move)
    _measure(s, &walk.candidate, move.risk, &promised)
    if not _beats(s, promised, walk.best[walk.current.n_groups - (move.kind == DELETION)].bar):
        return False
    if not priced:
        _assemble(s, walk, move)
    _take(s, walk, move)
    _measure(s, &walk.current, walk.current.risk, &reached)
    # Never above what was promised: the bars only fall, so the search ends whatever rounding does.
    _remember(s, walk, promised if walk.r_rules else min(promised, reached))
    return True


cdef int _add(Search* s, Walk* walk, Move move) except -1 nogil:
    cdef double measure
    _assemble(s, walk, move)
    _take(s, walk, move)
    _measure(s, &walk.current, walk.current.risk, &measure)
    cdef Best* best = walk.best + walk.current.n_groups
    if best.partition.n_groups == 0 or _beats(s, measure, best.bar):
        _remember(s, walk, measure)
    return 0


cdef int _start(Search* s, Walk* walk, Box* root) except -1 nogil:
    cdef int group, max_groups = s.settings.max_groups
    cdef double measure
    memset(walk, 0, sizeof(Walk))
    walk.r_rules = s.settings.rules >= R_SURVIVAL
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
    settle(s, &walk.current)
    _measure(s, &walk.current, walk.current.risk, &measure)
    return _remember(s, walk, walk.current.risk if walk.r_rules else measure)


cdef Best* run_moves(Search* s, Box* root) except NULL nogil:
    """Search from one group. Returns the best partitions by size from 1; an empty one ends the list."""
    cdef Walk walk
    cdef Move addition
    cdef int size
    _start(s, &walk, root)
    while s.settings.max_groups > 1:
        size = walk.current.n_groups
        note_work(s, 32 * size * size * s.n_columns)
        if _take_if_it_wins(s, &walk, _best_deletion(s, &walk)):
            continue
        _find_splits(s, &walk)
        if _take_if_it_wins(s, &walk, _best_substitution(s, &walk)):
            continue
        addition = _best_addition(s, &walk)
        if addition.kind < 0 or size == s.settings.max_groups:
            break
        _add(s, &walk, addition)
        if walk.r_rules and size + 1 == s.settings.max_groups:  # R stops without trying to improve it
            break
    return walk.best
