"""The three kinds of outcome, checked and without missing values."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from partdsa_py._arrays import Flags, Floats, Integers


class Timeline(NamedTuple):
    """The rows in `order` of time, the distinct `times`, and each row's `position` among those."""

    order: Integers
    times: Floats
    position: Integers


@dataclass(frozen=True)
class SurvivalOutcome:
    """Follow-up times, and whether each ended in the event."""

    time: Floats
    event: Flags

    @cached_property
    def timeline(self) -> Timeline:
        """The times, sorted once for every loss, curve and resample."""
        order = self.time.argsort()
        ascending = self.time[order]
        is_new = np.ones(len(order), dtype=bool)
        np.not_equal(ascending[1:], ascending[:-1], out=is_new[1:])
        position = np.empty_like(order)
        position[order] = is_new.cumsum() - 1
        return Timeline(order, ascending[is_new], position)

    def alive_after(self, times: Floats) -> Flags:
        """Tell who is known to outlive each time, as rows × times. A row censored exactly then does."""
        return np.where(self.event, self.time, np.nextafter(self.time, np.inf))[:, None] > times


@dataclass(frozen=True)
class NumericOutcome:
    """An uncensored number per row."""

    values: Floats


@dataclass(frozen=True)
class ClassOutcome:
    """A class per row, as its position in `classes`."""

    codes: Integers
    classes: tuple[Any, ...]


Outcome = SurvivalOutcome | NumericOutcome | ClassOutcome
