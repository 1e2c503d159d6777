"""Rules as logic, for languages in which a test of a missing value is never true."""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from math import nextafter
from typing import NamedTuple

from partdsa_py._data.variable import Variable
from partdsa_py._rules.wording import admitted_levels, comparisons, number_text
from partdsa_py._search.partition import Box, Condition

_SIGNS = {"≤": "<=", "≥": ">="}


class Language(NamedTuple):
    """How a language spells the parts of a rule."""

    both: str
    either: str
    is_missing: str
    is_present: str
    number: Callable[[float], str]
    level_test: Callable[[str, Variable, list[str], bool], str]
    """Test that a value is one of some levels of a variable or, given True, is present and none of them."""


def clause_tests(
    clauses: Sequence[Box], variables: Sequence[Variable], values: Mapping[int, str], language: Language
) -> list[str]:
    """Write one group's clauses, given the source text of each variable's value."""
    tests = []
    for clause in clauses:
        parts = [_test(part, variables[part.variable], values[part.variable], language) for part in clause]
        test = language.both.join(parts) or "TRUE"
        tests.append(f"({test})" if len(parts) > 1 and len(clauses) > 1 else test)
    return tests or ["FALSE"]


def _test(condition: Condition, variable: Variable, value: str, language: Language) -> str:
    if variable.kind == "numeric":
        test = _interval_test(condition.low, condition.high, value, language)
    else:
        admitted = set(admitted_levels(condition, variable))
        listed = [
            level for code, level in enumerate(variable.levels) if (code in admitted) != condition.unseen
        ]
        if listed:
            test = language.level_test(value, variable, listed, condition.unseen)
        else:
            test = language.is_present.format(value) if condition.unseen else ""
    is_missing = language.is_missing.format(value)
    if not test:
        return is_missing
    return f"({test}{language.either}{is_missing})" if condition.missing else test


def _interval_test(low: float, high: float, value: str, language: Language) -> str:
    if low >= high:
        return ""
    sides = [
        f"{value} {_SIGNS.get(sign, sign)} {language.number(cut)}" for sign, cut in comparisons(low, high)
    ]
    return language.both.join(sides) or language.is_present.format(value)


def is_read_safely(value: float) -> bool:
    """Tell whether a parser that rounds twice, as R's and SQLite's do, reads the shortest decimal right.

    It does unless the decimal lies almost midway between two floats, as 0.002877 does.
    """
    error = abs(Fraction(number_text(value)) - Fraction(value))
    return error <= Fraction(49, 100) * Fraction(abs(value - nextafter(value, 0)))
