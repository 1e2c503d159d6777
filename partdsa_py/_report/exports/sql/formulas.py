"""Recipes in SQL. As in NumPy, 0/0 and the logarithm of a negative number are missing, and 1/0 is infinite."""

from collections.abc import Sequence
from math import inf

import numpy as np

from partdsa_py._data.values import as_numbers, match_levels, meaning
from partdsa_py._report.exports.digits import DEFINED_FROM
from partdsa_py._report.exports.sql.columns import Columns
from partdsa_py._report.recipes import MISSING, Recipe, steps_of

_SIGNS = {"<": "<", "<=": "<=", ">": ">", ">=": ">=", "==": "=", "!=": "<>"}
_LOGIC = {"and": "({} AND {})", "or": "({} OR {})", "not": "(NOT {})"}
_CONDITIONS = (*_SIGNS, *_LOGIC, "in", "isna")
_DOWN, _UP = "FLOOR({0} * {scale}) / {scale}", "CEIL({0} * {scale}) / {scale}"
# These give an infinite operand's sign or pass it on, so a huge number can stand for it.
_SELECTIONS = {
    "negative": "(- {0})",
    "abs": "ABS({0})",
    "floor": "FLOOR({0})",
    "ceil": "CEIL({0})",
    # LEAST and GREATEST are not in every database, and some skip a NULL.
    "minimum": "CASE WHEN {0} <= {1} THEN {0} WHEN {0} > {1} THEN {1} END",
    "maximum": "CASE WHEN {0} >= {1} THEN {0} WHEN {0} < {1} THEN {1} END",
    "fmin": "CASE WHEN {0} > {1} THEN {1} ELSE COALESCE({0}, {1}) END",
    "fmax": "CASE WHEN {0} < {1} THEN {1} ELSE COALESCE({0}, {1}) END",
}
_ARITHMETIC = {
    **{sign: f"({{0}} {sign} {{1}})" for sign in "+-*"},
    "/": "CASE WHEN {1} <> 0 THEN {0} / {1} WHEN {1} = 0 AND {0} > 0 THEN {inf} "
    "WHEN {1} = 0 AND {0} < 0 THEN - {inf} END",
    "power": "CASE WHEN {0} = 0 AND {1} < 0 THEN {inf} WHEN {0} >= 0 OR {1} = FLOOR({1}) THEN POWER({0}, {1}) END",
    "sqrt": "CASE WHEN {0} >= 0 THEN SQRT({0}) END",
    "exp": "CASE WHEN {0} < -745 THEN 0 ELSE EXP({0}) END",  # PostgreSQL refuses to underflow
    "round": f"CASE WHEN {{0}} - {_DOWN} < {_UP} - {{0}} OR {{0}} - {_DOWN} = {_UP} - {{0}} "
    f"AND FLOOR({{0}} * {{scale}}) = 2 * FLOOR({{0}} * {{scale}} / 2) THEN {_DOWN} ELSE {_UP} END",
}
_BASES = {"log2": 2, "log10": 10}
_MOST_CHARACTERS = 1_000_000


class Formula:
    """Writes the recipes within the variable `name`. A test is NULL where its value is missing."""

    def __init__(self, columns: Columns, name: str) -> None:
        self.columns = columns
        self.dialect = columns.dialect
        self.name = name

    def compare(self, recipe: Recipe, sign: str, cut: float) -> str:
        """Test a number against a cut."""
        match recipe:
            case "column", name:
                return self.columns.compare(name, sign, cut)
            case "where", condition, *branches:
                tests = [None if part == MISSING else self.compare(part, sign, cut) for part in branches]
                return self._choice(condition, *tests)
        if any(step[0] in (*_BASES, "log1p") for step in steps_of(recipe)):
            # These are built from LN, so a patient on the cut may miss it by the last digits.
            cut += abs(cut) * (1e-14 if sign in ("<=", ">") else -1e-14)
        return f"{self.number(recipe)} {sign} {self.dialect.numeral(cut)}"

    def among(
        self, recipe: Recipe, listed: Sequence[str], levels: Sequence[str], negated: bool = False
    ) -> str:
        """Test that a value is one of the `listed` among the `levels` or, if `negated`, none of them."""
        match recipe:
            case "column", name:
                return self.columns.among(name, listed, levels, negated)
            case "where", condition, *branches:
                tests = [None if b == MISSING else self.among(b, listed, levels, negated) for b in branches]
                return self._choice(condition, *tests)
            case "text" | "number", value:
                return "TRUE" if _is_listed(value, listed, levels) != negated else "FALSE"
        if recipe[0] in _CONDITIONS:
            truths = ("text", "True"), ("text", "False")
            return self.among(("where", recipe, *truths), listed, levels, negated)
        numbers = [number for number in _numbers_among(levels) if _is_listed(number, listed, levels)]
        value, choices = self.number(recipe), ", ".join(map(self.dialect.numeral, numbers))
        test = f"{value} IN ({choices})" if numbers else f"{value} <> {value}"
        return f"NOT ({test})" if negated else test

    def is_missing(self, recipe: Recipe, levels: Sequence[str] | None = None) -> str:
        """Test that a value of any type is missing."""
        match recipe:
            case "column", name:
                return self.columns.is_missing(name, levels)
            case "where", (">=", tested, _) as condition, value, ("missing",) if tested == value:
                return f"{self.truth(condition)} IS NOT TRUE"
            case "where", condition, *branches:
                tests = [self.is_missing(branch, levels) for branch in branches]
                return f"COALESCE({self._choice(condition, *tests)}, TRUE)"
            case ("text" | "number" | "missing", *_):
                return "TRUE" if recipe == MISSING else "FALSE"
        return f"({self.truth(recipe) if recipe[0] in _CONDITIONS else self.number(recipe)}) IS NULL"

    def truth(self, recipe: Recipe) -> str:
        """Write a condition."""
        match recipe:
            case "column", _:
                return f"({self.among(recipe, ['True'], ['False', 'True'])})"
            case "isna", operand:
                return f"({self.is_missing(operand)})"
            case "in", operand, levels:
                return f"({self.among(operand, levels, levels)})"
            case "<" | "<=" | ">" | ">=" as sign, operand, ("number", cut):
                return f"({self.compare(operand, sign, cut)})"
            case sign, left, right if sign in _SIGNS:
                return f"({self.number(left)} {_SIGNS[sign]} {self.number(right)})"
            case operation, *operands if operation in _LOGIC:
                return _LOGIC[operation].format(*map(self.truth, operands))
        return f"({self.compare(recipe, '>', 0)})"

    def number(self, recipe: Recipe) -> str:
        """Write a number in double precision, which neither overflows nor divides as integers do."""
        match recipe:
            case "column", name:
                return self.columns.number(name)
            case "number" | "text", value:
                number = float(as_numbers(np.array([value], dtype=object), self.name)[0])
                return self.dialect.double.format(self.dialect.numeral(number))
            case ("missing",):
                return self.dialect.double.format("NULL")
            case "where", condition, yes, no:
                return self._choice(condition, self.number(yes), self.number(no))
            case "-", ("column", end), ("column", start):
                return self.columns.difference(end, start)
            case "/", operand, ("number", divisor) if divisor != 0:
                return f"({self._operand(operand)} / {self.number(recipe[2])})"
            case operation, *operands if operation in _SELECTIONS:
                return self._within_limit(_SELECTIONS[operation].format(*map(self.number, operands)))
        if recipe[0] in _CONDITIONS:
            return self.dialect.double.format(f"CAST({self.truth(recipe)} AS INTEGER)")
        return self._within_limit(self._arithmetic(recipe))

    def _arithmetic(self, recipe: Recipe) -> str:
        operation, operands = recipe[0], [*map(self._operand, recipe[1:])]
        if operation.startswith("log"):
            return self._logarithm(operation, *operands)
        scale = self.number(("number", 10.0 ** recipe[2][1])) if operation == "round" else None
        value = _ARITHMETIC[operation].format(*operands, inf=self.dialect.infinity, scale=scale)
        may_be_nan = self.dialect.has_infinity and any(map(_may_be_infinite, recipe[1:]))
        return f"NULLIF({value}, 'NaN')" if may_be_nan and self.dialect.nan_texts else value

    def _logarithm(self, function: str, operand: str) -> str:
        value = f"LN({operand})"
        if function == "log1p":
            # LN(1 + x) alone would lose the digits of a small x.
            whole = f"(1 + {operand})"
            value = f"CASE WHEN {whole} = 1 THEN {operand} WHEN {operand} > 1 THEN LN({whole}) "
            value += f"ELSE LN({whole}) * {operand} / ({whole} - 1) END"
        elif function in _BASES:
            base = self.number(("number", _BASES[function]))
            value = f"{value} / LN({base})"
            whole = f"FLOOR({value} + 0.5)"
            value = f"CASE WHEN POWER({base}, {whole}) = {operand} THEN {whole} ELSE {value} END"
        least = self.dialect.numeral(DEFINED_FROM[function])
        return f"CASE WHEN {operand} > {least} THEN {value} WHEN {operand} = {least} THEN - {self.dialect.infinity} END"

    def _operand(self, recipe: Recipe) -> str:
        value = self.number(recipe)
        if not self.dialect.has_infinity and _may_be_infinite(recipe):
            self.columns.doubt(
                f"ABS({value}) >= {self.dialect.infinity}", f"a part of {self.name} is infinite"
            )
        return value

    def _choice(self, condition: Recipe, yes: str | None, no: str | None) -> str:
        truth = self.truth(condition)
        if no is None:
            return self._within_limit(f"CASE WHEN {truth} THEN {yes or 'NULL = 1'} END")
        return self._within_limit(f"CASE {truth} WHEN TRUE THEN {yes or 'NULL'} WHEN FALSE THEN {no} END")

    def _within_limit(self, sql: str) -> str:
        """Refuse endless text: SQL cannot name a step, so each level of nesting repeats those within it."""
        if len(sql) > _MOST_CHARACTERS:
            raise ValueError(
                f"{self.name} is nested too deeply for SQL. Compute it as a column, and fit on that column."
            )
        return sql


def _may_be_infinite(recipe: Recipe) -> bool:
    return any(
        step[0] in DEFINED_FROM
        or (step[0] in ("/", "power") and not (step[2][0] == "number" and step[2][1] > 0))
        for step in steps_of(recipe)
    )


def _is_listed(value: float | str, listed: Sequence[str], levels: Sequence[str]) -> bool:
    (position,) = match_levels([value], levels)
    return position >= 0 and levels[position] in listed


def _numbers_among(levels: Sequence[str]) -> list[float]:
    numbers = [float(key) for key in map(meaning, levels) if not isinstance(key, str)]
    return [number for number in dict.fromkeys(numbers) if abs(number) < inf]
