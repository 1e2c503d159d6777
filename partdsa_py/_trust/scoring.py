"""Which score stands for which kind of outcome."""

from partdsa_py._data.outcomes import NumericOutcome, Outcome, SurvivalOutcome


def skill_name(outcome: Outcome) -> str:
    """Name the score that is 0 for one group and 1 for perfect predictions."""
    return "r_squared" if isinstance(outcome, NumericOutcome) else "brier_skill"


def statistic_name(outcome: Outcome) -> str:
    """Name the held-out score that the permutation test compares."""
    return "concordance" if isinstance(outcome, SurvivalOutcome) else skill_name(outcome)
