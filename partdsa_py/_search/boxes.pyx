"""The geometry of boxes: cutting, joining and comparing their conditions. No rows are read here."""

from libc.math cimport INFINITY, fabs, floor, isfinite, log10, pow
from libc.stdint cimport uint8_t
from libc.stdio cimport snprintf
from libc.stdlib cimport qsort, strtod
from libc.string cimport memcmp, memcpy, memset

from .costs cimport add_sums, copy_sums, subtract_sums
from .resources cimport allocate, allocate_sums, note_work, reserve
from .state cimport (
    LEFT, NUMERIC, RIGHT, TRAINING, UNDECIDED, UNORDERED, Box, Condition, Cut, KnownCut, Partition, Search,
)


cdef Box* new_box(Search* s, int n_conditions) except NULL nogil:
    cdef Box* box = <Box*>memset(allocate(s, sizeof(Box)), 0, sizeof(Box))
    box.conditions = <Condition*>allocate(s, n_conditions * sizeof(Condition))
    box.n_conditions = n_conditions
    box.sums[0] = allocate_sums(s, 2)
    box.sums[1] = box.sums[0] + s.n_columns
    box.cut.variable = -1
    s.n_boxes_made += 1
    box.serial = s.n_boxes_made
    return box


cdef Box* copy_box(Search* s, const Box* box) except NULL nogil:
    """A box with the same conditions, and no rows or sums yet."""
    cdef Box* copy = new_box(s, box.n_conditions)
    memcpy(copy.conditions, box.conditions, box.n_conditions * sizeof(Condition))
    return copy


cdef Condition* find_condition(const Box* box, int variable) noexcept nogil:
    cdef int i
    for i in range(box.n_conditions):
        if box.conditions[i].variable == variable:
            return box.conditions + i
    return NULL


cdef int _narrow(Search* s, Condition* condition, const Cut* cut, int side) except -1 nogil:
    """Restrict `condition` to one side of `cut`. What the cut never saw follows its larger side."""
    cdef bint larger = cut.larger_side == side
    cdef int level, n_levels = s.variables[cut.variable].n_levels
    cdef uint8_t* levels
    condition.missing &= larger if cut.missing_side == UNDECIDED else cut.missing_side == side
    condition.unseen &= larger and s.variables[cut.variable].kind != NUMERIC
    if s.variables[cut.variable].kind == UNORDERED:
        levels = <uint8_t*>allocate(s, n_levels)
        for level in range(n_levels):
            levels[level] = larger if cut.level_sides[level] == UNDECIDED else cut.level_sides[level] == side
            if condition.levels != NULL:
                levels[level] &= condition.levels[level]
        condition.levels = levels
    elif side == LEFT:
        condition.high = min(condition.high, cut.value)
    elif cut.value == INFINITY:
        condition.low = INFINITY
        condition.high = -INFINITY
    else:
        condition.low = cut.value
    return 0


cdef int make_sides(Search* s, Box* box) except -1 nogil:
    """Make the two boxes that the cut of `box` gives, with their sums but no rows."""
    cdef int side, at = 0, variable = box.cut.variable
    cdef int added = find_condition(box, variable) == NULL
    cdef Box* piece
    while at < box.n_conditions and box.conditions[at].variable < variable:
        at += 1
    for side in range(2):
        piece = new_box(s, box.n_conditions + added)
        memcpy(piece.conditions, box.conditions, at * sizeof(Condition))
        memcpy(
            piece.conditions + at + added, box.conditions + at, (box.n_conditions - at) * sizeof(Condition)
        )
        if added:
            piece.conditions[at] = Condition(variable, True, True, -INFINITY, INFINITY, NULL)
        _narrow(s, piece.conditions + at, &box.cut, side)
        box.sides[side] = piece
    copy_sums(box.sides[<int>LEFT].sums[<int>TRAINING], box.cut.left, s.n_columns)
    copy_sums(box.sides[<int>RIGHT].sums[<int>TRAINING], box.sums[<int>TRAINING], s.n_columns)
    subtract_sums(box.sides[<int>RIGHT].sums[<int>TRAINING], box.cut.left, s.n_columns)
    return 0


cdef bint _same(const Search* s, const Condition* one, const Condition* other) noexcept nogil:
    if one.missing != other.missing or one.unseen != other.unseen:
        return False
    if one.levels != NULL:
        return memcmp(one.levels, other.levels, s.variables[one.variable].n_levels) == 0
    return one.low == other.low and one.high == other.high


cdef bint overlap(const Search* s, const Condition* one, const Condition* other) noexcept nogil:
    """Whether some training value could meet two conditions on one variable."""
    cdef int level
    if one.missing and other.missing and s.variables[one.variable].has_missing:
        return True
    if one.levels == NULL:
        return max(one.low, other.low) < min(one.high, other.high)
    for level in range(s.variables[one.variable].n_levels):
        if one.levels[level] and other.levels[level]:
            return True
    return False


cdef int _touching_condition(const Search* s, const Box* one, const Box* other) noexcept nogil:
    """The position of the only condition in which two boxes differ, if they touch there; else -1."""
    cdef int i, found = -1
    if one.n_conditions != other.n_conditions:
        return -1
    for i in range(one.n_conditions):
        if one.conditions[i].variable != other.conditions[i].variable:
            return -1
        if not _same(s, one.conditions + i, other.conditions + i):
            if found >= 0:
                return -1
            found = i
    if found < 0:
        return -1
    cdef const Condition* a = one.conditions + found
    cdef const Condition* b = other.conditions + found
    if a.levels != NULL or a.high == b.low or b.high == a.low or a.low > a.high or b.low > b.high:
        return found
    return -1


cdef Box* _joined(Search* s, Box* one, Box* other, int at) except NULL nogil:
    cdef Box* box = copy_box(s, one)
    cdef Condition* both = box.conditions + at
    cdef const Condition* more = other.conditions + at
    cdef uint8_t* levels
    cdef int i
    both.missing |= more.missing
    both.unseen |= more.unseen
    both.low = min(both.low, more.low)
    both.high = max(both.high, more.high)
    cdef bint asks_nothing = (
        both.missing
        and (both.unseen or s.variables[both.variable].kind == NUMERIC)
        and both.low == -INFINITY
        and both.high == INFINITY
    )
    if both.levels != NULL:
        levels = <uint8_t*>allocate(s, s.variables[both.variable].n_levels)
        for i in range(s.variables[both.variable].n_levels):
            levels[i] = both.levels[i] | more.levels[i]
            asks_nothing &= levels[i]
        both.levels = levels
    if asks_nothing:
        box.n_conditions -= 1
        for i in range(at, box.n_conditions):
            box.conditions[i] = box.conditions[i + 1]
    copy_sums(box.sums[<int>TRAINING], one.sums[<int>TRAINING], s.n_columns)
    add_sums(box.sums[<int>TRAINING], other.sums[<int>TRAINING], s.n_columns)
    box.joined_from[0] = one
    box.joined_from[1] = other
    return box


cdef int join_touching(Search* s, Box** boxes, int n_boxes) except -1 nogil:
    """Join the first touching pair into the earlier box until none is left; return the number of boxes."""
    cdef int i = 0, j, k, at
    while i < n_boxes:
        note_work(s, 4 * n_boxes)
        for j in range(i + 1, n_boxes):
            at = _touching_condition(s, boxes[i], boxes[j])
            if at >= 0:
                boxes[i] = _joined(s, boxes[i], boxes[j], at)
                n_boxes -= 1
                for k in range(j, n_boxes):
                    boxes[k] = boxes[k + 1]
                i = 0
                break
        else:
            i += 1
    return n_boxes


cdef int _compare_cuts(const void* first, const void* second) noexcept nogil:
    cdef const KnownCut* one = <const KnownCut*>first
    cdef const KnownCut* other = <const KnownCut*>second
    if one.variable != other.variable:
        return one.variable - other.variable
    return (one.value > other.value) - (one.value < other.value)


cdef bint _told_apart(const Partition* partition, int variable, int level, int other) noexcept nogil:
    """Whether some box admits only one of two levels; -1 stands for missing."""
    cdef const Condition* condition
    cdef int b
    for b in range(partition.n_boxes):
        condition = find_condition(partition.boxes[b], variable)
        if condition == NULL:
            continue
        if condition.levels[level] != (<uint8_t>condition.missing if other < 0 else condition.levels[other]):
            return True
    return False


cdef int _count_level_cuts(const Search* s, const Partition* partition, int variable) noexcept nogil:
    """One less than the number of sets into which the boxes divide an unordered variable's levels."""
    cdef int first = -1 if s.variables[variable].has_missing else 0
    cdef int level, other, n_cuts = 0
    for level in range(first + 1, s.variables[variable].n_levels):
        for other in range(first, level):
            if not _told_apart(partition, variable, level, other):
                break
        else:
            n_cuts += 1
    return n_cuts


cdef int count_cuts(Search* s, const Partition* partition) except -1 nogil:
    """The number of distinct cuts that the partition's boxes use."""
    cdef int b, i, n_sides = 0, n_cuts = 0
    cdef const Condition* condition
    for b in range(partition.n_boxes):
        n_sides += partition.boxes[b].n_conditions
    cdef KnownCut* cuts = <KnownCut*>reserve(&s.scratch, n_sides * sizeof(KnownCut))
    n_sides = 0
    for b in range(partition.n_boxes):
        for i in range(partition.boxes[b].n_conditions):
            # Every cut is some box's lower side; that of "is missing" is +inf.
            condition = partition.boxes[b].conditions + i
            if condition.low > -INFINITY or condition.levels != NULL:
                cuts[n_sides] = KnownCut(condition.variable, condition.low, 0)
                n_sides += 1
    qsort(cuts, n_sides, sizeof(KnownCut), _compare_cuts)
    for i in range(n_sides):
        if i > 0 and _compare_cuts(cuts + i - 1, cuts + i) == 0:
            continue
        if s.variables[cuts[i].variable].kind == UNORDERED:
            n_cuts += _count_level_cuts(s, partition, cuts[i].variable)
        else:
            n_cuts += 1
    return n_cuts


cdef double _decimal(double digits, int exponent) noexcept nogil:
    """The float that reading `digits`e`exponent` gives."""
    cdef char text[48]
    if -22 <= exponent <= 22:  # these powers of ten are exact, so one operation rounds correctly
        return digits * pow(10, exponent) if exponent >= 0 else digits / pow(10, -exponent)
    snprintf(text, sizeof(text), "%.0fe%d", digits, exponent)
    return strtod(text, NULL)


cdef double shortest_decimal(double low, double high) noexcept nogil:
    """The shortest decimal in [low, high); of several, the nearest to the midpoint, then the lower."""
    cdef double middle = low / 2 + high / 2, scaled, digits, below, above
    cdef int exponent = <int>floor(log10(fabs(middle))) if fabs(middle) > 1 else 0
    while True:
        scaled = middle * pow(10, -exponent)
        if not isfinite(scaled) or fabs(scaled) > 9e15:
            return low
        digits = floor(scaled)
        below = _decimal(digits, exponent) + 0.0  # never -0.0
        above = _decimal(digits + 1, exponent) + 0.0
        if low <= above < high and (scaled - digits > 0.5 + 1e-9 or not low <= below < high):
            return above
        if low <= below < high:
            return below
        exponent -= 1
