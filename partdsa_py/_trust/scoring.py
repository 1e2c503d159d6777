"""Which score stands for which kind of outcome, and its name in words."""

from partdsa_py._data.outcomes import NumericOutcome, Outcome

SCORE_TITLES = {"concordance": "concordance", "brier_skill": "Brier skill", "r_squared": "R²"}


def skill_name(outcome: Outcome) -> str:
    """Name the score that is 0 for one group and 1 for perfect predictions."""
    return "r_squared" if isinstance(outcome, NumericOutcome) else "brier_skill"
