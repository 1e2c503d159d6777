"""Refinement: each cut in turn, oldest first, slides to its best position with the rest held fixed.

A cut is placed when the groups on its two sides are still mixtures, so later moves often leave it a little
off. Its best position depends only on the groups that it borders. So each cut remembers a fingerprint of
those, and is not slid again until they have changed.
"""

from libc.math cimport INFINITY
from libc.stdint cimport uint64_t
from libc.string cimport memcpy

from .boxes cimport find_condition
from .partitions cimport copy_partition
from .resources cimport allocate, trim
from .slide cimport slide_cut
from .state cimport Condition, Cut, KnownCut, Partition, Search, scramble

cdef enum:
    MAX_ROUNDS = 3  # part of the method: see docs/method.md


cdef int note_cut(Search* s, const Cut* cut) except -1 nogil:
    """Put a cut that was just made at the end of the queue, if it can slide."""
    cdef KnownCut* old = s.known_cuts
    if not s.settings.refine or cut.level_sides != NULL or cut.value == INFINITY:
        return 0
    if s.n_known_cuts == s.known_capacity:
        s.known_capacity = 2 * s.known_capacity + 16
        s.known_cuts = <KnownCut*>allocate(s, s.known_capacity * sizeof(KnownCut))
        if old != NULL:
            memcpy(s.known_cuts, old, s.n_known_cuts * sizeof(KnownCut))
    s.known_cuts[s.n_known_cuts] = KnownCut(cut.variable, cut.value, 0)
    s.n_known_cuts += 1
    return 0


cdef uint64_t _surroundings(const Search* s, const Partition* partition, const KnownCut* cut) noexcept nogil:
    """A fingerprint of the groups that a cut borders, on which its best position depends; 0 if none."""
    cdef const Condition* condition
    cdef uint64_t fingerprint = 0, of_group
    cdef bint borders, in_use = False
    cdef int group, b
    for group in range(partition.n_groups):
        borders = False
        of_group = 0
        for b in range(partition.group_start[group], partition.group_start[group + 1]):
            condition = find_condition(partition.boxes[b], cut.variable)
            borders |= condition != NULL and (condition.low == cut.value or condition.high == cut.value)
            of_group += scramble(partition.boxes[b].serial)
        in_use |= borders
        if borders or s.worst_column:  # every group has a say in which column is the worst
            fingerprint += scramble(of_group)
    return fingerprint | 1 if in_use else 0


cdef void _drop_unused_and_repeated(Search* s, const Partition* partition) noexcept nogil:
    cdef int i, earlier, n_kept = 0
    cdef KnownCut cut
    for i in range(s.n_known_cuts):
        cut = s.known_cuts[i]
        for earlier in range(n_kept):
            if s.known_cuts[earlier].variable == cut.variable and s.known_cuts[earlier].value == cut.value:
                break
        else:
            if _surroundings(s, partition, &cut) != 0:
                s.known_cuts[n_kept] = cut
                n_kept += 1
    s.n_known_cuts = n_kept


cdef int _join_boxes(Search* s, Partition* partition, Partition* spare) except -1 nogil:
    copy_partition(s, spare, partition, True)
    partition[0], spare[0] = spare[0], partition[0]
    return 0


cdef int refine(Search* s, Partition* partition, Partition* spare) except -1 nogil:
    cdef KnownCut* cut
    cdef uint64_t surroundings
    cdef bint moved
    cdef int _round, i
    for _round in range(MAX_ROUNDS):
        _drop_unused_and_repeated(s, partition)
        moved = False
        for i in range(s.n_known_cuts):
            cut = s.known_cuts + i
            surroundings = _surroundings(s, partition, cut)
            if surroundings == cut.settled_in or surroundings == 0:
                continue
            cut.settled_in = surroundings
            trim(s, partition)
            if slide_cut(s, partition, cut):
                moved = True
                cut.settled_in = 0 if _shares_value(s, i) else _surroundings(s, partition, cut)
        if not moved:
            break
        _join_boxes(s, partition, spare)
    return 0


cdef bint _shares_value(const Search* s, int position) noexcept nogil:
    """Whether a cut has slid onto another, so that from now on the two slide as one."""
    cdef const KnownCut* cut = s.known_cuts + position
    cdef int i
    for i in range(s.n_known_cuts):
        if i != position and s.known_cuts[i].variable == cut.variable and s.known_cuts[i].value == cut.value:
            return True
    return False
