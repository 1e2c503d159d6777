"""The kinds of outcome, a folder each. Importing a kind makes it known; nothing else asks which it holds."""

from partdsa_py._outcomes.censored.outcome import SurvivalOutcome
from partdsa_py._outcomes.classes.outcome import ClassOutcome
from partdsa_py._outcomes.competing.outcome import CompetingOutcome
from partdsa_py._outcomes.delayed.outcome import DelayedOutcome
from partdsa_py._outcomes.number.outcome import NumericOutcome

__all__ = ["ClassOutcome", "CompetingOutcome", "DelayedOutcome", "NumericOutcome", "SurvivalOutcome"]
