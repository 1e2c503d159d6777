"""The likelihood of an outcome, as far as a guide needs it. Each kind of outcome has its own.

A guide gives each row an *index*: a log relative hazard, a log odds, or a number in standard deviations.
A family fits what the index leaves open (the baseline hazard, or the intercept and the variance), and says
how the log-likelihood would change with each row's index.
"""

from collections.abc import Callable
from typing import NamedTuple, Protocol

from partdsa_py._arrays import Floats


class Likelihood(NamedTuple):
    """The log-likelihood at one index, with its slope and its downward curvature in each row's index."""

    value: float
    slope: Floats
    curvature: Floats
    skew: float
    """The third cumulant of a sum of slopes, per unit of its variance."""
    change: Callable[[Floats], Floats]
    """Give each row's change of log-likelihood, were its index shifted by this much."""


class Family(Protocol):
    """An outcome with a positive weight for each row."""

    model: str
    """Such as "Cox model"."""

    def at(self, index: Floats) -> Likelihood:
        """Fit all that the index leaves open."""

    def prediction(self, index: Floats) -> Floats:
        """Turn the index into the scale on which errors matter. Higher means more risk."""

    def early(self) -> "Family | None":
        """Give the first half of the events alone, if the outcome unfolds in time."""
