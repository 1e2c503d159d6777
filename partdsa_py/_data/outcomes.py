"""The three kinds of outcome, checked and without missing values."""

from dataclasses import dataclass
from typing import Any

from partdsa_py._arrays import Flags, Floats, Integers


@dataclass(frozen=True)
class SurvivalOutcome:
    """Follow-up times, and whether each ended in the event."""

    time: Floats
    event: Flags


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
