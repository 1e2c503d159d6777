"""The geometry of boxes: cutting, joining and comparing their conditions. No rows are read here.

A search keeps undoing and redoing its own work: a deletion joins two boxes that the next addition parts again.
So a box is first drafted as bare conditions, and looked up among all the boxes made so far. If it is there, it
comes back with its rows, its sums and its best cut. On a large table that spares two scans out of three.
"""

from libc.math cimport INFINITY, fabs, floor, isfinite, log10, pow
from libc.stdint cimport uint8_t, uint64_t
from libc.stdio cimport snprintf
from libc.stdlib cimport strtod
from libc.string cimport memcmp, memcpy, memset

from .resources cimport allocate, allocate_sums, note_work, reserve
from .state cimport (
    LEFT, NUMERIC, UNDECIDED, UNORDERED, Box, Condition, Cut, KnownCut, Partition, Search, scramble,
)

cdef enum:
    N_BUCKETS = 4096  # more than the boxes of any usual search
    LAST_EXACT_POWER = 22  # of ten, as a float

cdef double LAST_EXACT_INTEGER = 9e15  # nearly 2⁵³
cdef double HALF = 0.5 + 1e-9  # a midpoint that rounding has pushed up still goes to the lower decimal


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


cdef Condition* _draft(Search* s, const Box* box, int n_more) except NULL nogil:
    """A copy of the box's conditions, with room for more."""
    cdef void* draft = reserve(&s.draft, (box.n_conditions + n_more) * sizeof(Condition))
    return <Condition*>memcpy(draft, box.conditions, box.n_conditions * sizeof(Condition))


cdef Condition* _drafted_on(Condition* draft, int* n, int variable) noexcept nogil:
    """The draft's condition on a variable. If it has none, one that admits everything is put in its place."""
    cdef int at = 0, i
    while at < n[0] and draft[at].variable < variable:
        at += 1
    if at == n[0] or draft[at].variable != variable:
        for i in range(n[0], at, -1):
            draft[i] = draft[i - 1]
        draft[at] = Condition(variable, True, True, -INFINITY, INFINITY, NULL)
        n[0] += 1
    return draft + at


cdef uint64_t fingerprint_of(const Search* s, const Condition* conditions, int n) noexcept nogil:
    cdef uint64_t total = 0, low, high, others
    cdef int i, level
    for i in range(n):
        memcpy(&low, &conditions[i].low, sizeof(double))
        memcpy(&high, &conditions[i].high, sizeof(double))
        others = conditions[i].variable
        for level in range(s.variables[conditions[i].variable].n_levels if conditions[i].levels != NULL else 0):
            others = 3 * others + conditions[i].levels[level]
        total += scramble(scramble(low + others) + high)
    return total


cdef bint _has_conditions(const Search* s, const Box* box, const Condition* conditions, int n) noexcept nogil:
    cdef int i
    if box.n_conditions != n:
        return False
    for i in range(n):
        if box.conditions[i].variable != conditions[i].variable:
            return False
        if not same_range(s, box.conditions + i, conditions + i):
            return False
    return True


cdef Box* _box_of(Search* s, const Condition* draft, int n, bint reuse) except NULL nogil:
    """A box with these conditions: with `reuse`, the one made before if there is one."""
    cdef uint64_t fingerprint = fingerprint_of(s, draft, n)
    if s.buckets == NULL:
        s.buckets = <Box**>memset(allocate(s, N_BUCKETS * sizeof(Box*)), 0, N_BUCKETS * sizeof(Box*))
    cdef Box** bucket = s.buckets + fingerprint % N_BUCKETS
    cdef Box* box = bucket[0] if reuse else NULL
    while box != NULL:
        if box.fingerprint == fingerprint and _has_conditions(s, box, draft, n):
            return box
        box = box.next_in_bucket
    box = new_box(s, n)
    memcpy(box.conditions, draft, n * sizeof(Condition))
    if reuse:
        box.fingerprint = fingerprint
        box.next_in_bucket, bucket[0] = bucket[0], box
    return box


cdef Box* with_side_moved(Search* s, const Box* box, int variable, int side, double value) except NULL nogil:
    """What a box on one `side` of a cut becomes when the cut moves to `value`."""
    cdef int n = box.n_conditions
    cdef Condition* draft = _draft(s, box, 0)
    if side == LEFT:
        _drafted_on(draft, &n, variable).high = value
    else:
        _drafted_on(draft, &n, variable).low = value
    return _box_of(s, draft, n, s.settings.reuses_boxes)


cdef int _narrow(Search* s, Condition* condition, const Cut* cut, int side) except -1 nogil:
    """Restrict `condition` to one side of `cut`. What the cut never saw follows its larger side."""
    cdef bint larger = <int>cut.larger_side == side
    cdef int level, n_levels = s.variables[cut.variable].n_levels
    cdef uint8_t* levels
    condition.missing &= larger if cut.missing_side == UNDECIDED else <int>cut.missing_side == side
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
    """Make the two boxes that the cut of `box` gives."""
    cdef Condition* draft
    cdef int side, n
    for side in range(2):
        draft, n = _draft(s, box, 1), box.n_conditions
        _narrow(s, _drafted_on(draft, &n, box.cut.variable), &box.cut, side)
        box.sides[side] = _box_of(s, draft, n, s.settings.reuses_boxes)
    return 0


cdef bint same_range(const Search* s, const Condition* one, const Condition* other) noexcept nogil:
    """Whether two conditions on one variable admit the same."""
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
        if not same_range(s, one.conditions + i, other.conditions + i):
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
    cdef Condition* draft = _draft(s, one, 0)
    cdef Condition* both = draft + at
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
    for i in range(at + 1, one.n_conditions if asks_nothing else 0):
        draft[i - 1] = draft[i]
    cdef Box* box = _box_of(s, draft, one.n_conditions - asks_nothing, s.settings.reuses_boxes)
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
    cdef int b, i, earlier, n_sides = 0, n_seen = 0, n_cuts = 0
    cdef const Condition* condition
    for b in range(partition.n_boxes):
        n_sides += partition.boxes[b].n_conditions
    cdef KnownCut* seen = <KnownCut*>reserve(&s.scratch, n_sides * sizeof(KnownCut))
    for b in range(partition.n_boxes):
        for i in range(partition.boxes[b].n_conditions):
            # Every cut is some box's lower side; that of "is missing" is +inf.
            condition = partition.boxes[b].conditions + i
            if condition.low == -INFINITY and condition.levels == NULL:
                continue
            for earlier in range(n_seen):
                if seen[earlier].value == condition.low and seen[earlier].variable == condition.variable:
                    break
            else:
                seen[n_seen] = KnownCut(condition.variable, condition.low, 0)
                n_seen += 1
                n_cuts += 1 if condition.levels == NULL else _count_level_cuts(s, partition, condition.variable)
    return n_cuts


cdef double _decimal(double digits, int exponent) noexcept nogil:
    """The float that reading `digits`e`exponent` gives."""
    cdef char text[48]
    if -LAST_EXACT_POWER <= exponent <= LAST_EXACT_POWER:  # one operation rounds correctly
        return digits * pow(10, exponent) if exponent >= 0 else digits / pow(10, -exponent)
    snprintf(text, sizeof(text), "%.0fe%d", digits, exponent)
    return strtod(text, NULL)


cdef double shortest_decimal(double low, double high) noexcept nogil:
    """The shortest decimal in [low, high); of several, the nearest to the midpoint, then the lower."""
    cdef double middle = low / 2 + high / 2, scaled, digits, below, above
    cdef int exponent = <int>floor(log10(fabs(middle))) if fabs(middle) > 1 else 0
    while True:
        scaled = middle * pow(10, -exponent)
        if not isfinite(scaled) or fabs(scaled) > LAST_EXACT_INTEGER:
            return low
        digits = floor(scaled)
        below = _decimal(digits, exponent) + 0.0  # never -0.0
        above = _decimal(digits + 1, exponent) + 0.0
        if low <= above < high and (scaled - digits > HALF or not low <= below < high):
            return above
        if low <= below < high:
            return below
        exponent -= 1
