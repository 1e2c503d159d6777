"""Rules as logic, for languages in which a test of a missing value is never true."""

from collections.abc import Sequence
from typing import Protocol

from partdsa_py._data.variable import Variable
from partdsa_py._report.exports.digits import plain_cut
from partdsa_py._rules.wording import admitted_levels, comparisons
from partdsa_py._search.partition import Box, Condition

_SIGNS = {"≤": "<=", "≥": ">="}


class Language(Protocol):
    """How a language spells the parts of a rule. A variable stands for its `plain_recipe`."""

    both: str
    either: str

    def compare(self, variable: Variable, sign: str, cut: float) -> str:
        """Test a number against a cut."""

    def among(self, variable: Variable, levels: list[str], negated: bool) -> str:
        """Test that a value is one of some levels or, if `negated`, is present and none of them."""

    def is_missing(self, variable: Variable, negated: bool) -> str:
        """Test that a value is missing or, if `negated`, is present."""


def clause_tests(clauses: Sequence[Box], variables: Sequence[Variable], language: Language) -> list[str]:
    """Write one group's clauses."""
    tests = []
    for clause in clauses:
        parts = [condition_test(part, variables[part.variable], language) for part in clause]
        test = language.both.join(parts) or "TRUE"
        tests.append(f"({test})" if len(parts) > 1 and len(clauses) > 1 else test)
    return tests or ["FALSE"]


def condition_test(condition: Condition, variable: Variable, language: Language) -> str:
    """Write one condition. Where it does not hold, the test is false or missing."""
    write = _interval_test if variable.kind == "numeric" else _level_test
    test = write(condition, variable, language)
    if not condition.missing:
        return test or "FALSE"
    is_missing = language.is_missing(variable, False)
    return f"({test}{language.either}{is_missing})" if test else is_missing


def _level_test(condition: Condition, variable: Variable, language: Language) -> str:
    admitted = set(admitted_levels(condition, variable))
    listed = [level for code, level in enumerate(variable.levels) if (code in admitted) != condition.unseen]
    if listed:
        return language.among(variable, listed, condition.unseen)
    return language.is_missing(variable, True) if condition.unseen else ""


def _interval_test(condition: Condition, variable: Variable, language: Language) -> str:
    low, high = plain_cut(variable, condition.low), plain_cut(variable, condition.high)
    if low >= high:
        return ""
    sides = [language.compare(variable, _SIGNS.get(sign, sign), cut) for sign, cut in comparisons(low, high)]
    return language.both.join(sides) or language.is_missing(variable, True)
