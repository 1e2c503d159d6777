"""Boxes as bit masks, so that set operations on them are exact and take one integer operation.

The cuts divide a variable into a few values that no box tells apart: its levels or the stretches between
cuts, then "missing" and "unseen". Each variable has a field with one bit for each of these.
"""

from collections.abc import Sequence
from math import inf

from partdsa_py._data.variable import Variable
from partdsa_py._search.partition import Box, Condition, Partition


class Field:
    """One variable's bits in a mask."""

    def __init__(
        self, position: int, variable: Variable, cuts: set[float], start: int, routing: bool
    ) -> None:
        self.position = position
        self.kind = variable.kind
        self.start = start
        numeric = variable.kind == "numeric"
        self.edges = sorted(cuts | {-inf, inf}) if numeric else []
        self.n_values = len(self.edges) - 1 if numeric else len(variable.levels)
        self.values = ((1 << self.n_values) - 1) << start
        self.missing = 1 << (start + self.n_values) if routing or variable.has_missing else 0
        self.unseen = self.missing << 1 if routing and not numeric else 0
        self.bits = self.values | self.missing | self.unseen
        self.carry = self.bits + (1 << start)
        """The spare bit above the field. Adding `bits` to a mask sets it unless the field is empty."""

    def encode(self, condition: Condition) -> int:
        """Give the bits that a condition admits."""
        low, high = condition.low, condition.high
        if condition.levels is not None:
            values = sum(1 << level for level in condition.levels)
        elif self.kind != "numeric":
            values = sum(1 << level for level in range(self.n_values) if low < level <= high)
        else:
            values = (1 << self.edges.index(high)) - (1 << self.edges.index(low)) if low < high else 0
        flags = (self.missing if condition.missing else 0) | (self.unseen if condition.unseen else 0)
        return (values << self.start) & self.values | flags

    def decode(self, mask: int) -> Condition:
        """Give the condition that admits this field of `mask`."""
        values = (mask & self.values) >> self.start
        missing, unseen = bool(mask & self.missing), bool(mask & self.unseen)
        if self.kind == "unordered":
            levels = frozenset(level for level in range(self.n_values) if values >> level & 1)
            return Condition(self.position, -inf, inf, levels, missing, unseen)
        first, stop = (values & -values).bit_length() - 1, values.bit_length()
        if not values:
            low, high = inf, -inf
        elif self.kind == "numeric":
            low, high = self.edges[first], self.edges[stop]
        else:
            low, high = first - 0.5 if first else -inf, stop - 0.5 if stop < self.n_values else inf
        return Condition(self.position, low, high, None, missing, unseen)

    def widened(self, mask: int, free: int) -> int:
        """Add the `free` bits of this field to `mask`, as far as one condition can express them."""
        if self.kind == "unordered":
            return mask | free
        run, previous = mask & self.values, 0
        while run != previous:
            run, previous = run | (run << 1 | run >> 1) & free & self.values, run
        return mask | run | free & ~self.values


class Space:
    """The fields of the variables that a partition asks about."""

    def __init__(self, partition: Partition, variables: Sequence[Variable], routing: bool) -> None:
        cuts: dict[int, set[float]] = {}
        for group in partition:
            for box in group:
                for condition in box:
                    cuts.setdefault(condition.variable, set()).update((condition.low, condition.high))
        self.fields: dict[int, Field] = {}
        self.everything = self._carries = 0
        for position in sorted(cuts):
            field = Field(position, variables[position], cuts[position], self._carries.bit_length(), routing)
            self.fields[position] = field
            self.everything |= field.bits
            self._carries |= field.carry

    def encode(self, box: Box) -> int:
        """Give a box's mask."""
        mask = self.everything
        for condition in box:
            field = self.fields[condition.variable]
            mask = mask & ~field.bits | field.encode(condition)
        return mask

    def decode(self, mask: int) -> Box:
        """Give a mask's box."""
        return tuple([field.decode(mask) for field in self.constrained(mask)])

    def constrained(self, mask: int) -> list[Field]:
        """List the fields in which `mask` leaves something out."""
        return [field for field in self.fields.values() if field.bits & ~mask]

    def meeting(self, mask: int, others: Sequence[int]) -> list[int]:
        """List those of `others` that share a possible patient with `mask`."""
        everything, carries = self.everything, self._carries
        return [other for other in others if ((mask & other) + everything) & carries == carries]
