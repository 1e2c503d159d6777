"""The groups as an SQL expression."""

from collections.abc import Sequence
from decimal import Decimal

from partdsa_py._data.values import NUMBER, label
from partdsa_py._data.variable import Variable
from partdsa_py._report.exports.logic import Language, clause_tests, is_read_safely
from partdsa_py._report.findings import Findings
from partdsa_py._report.recipes import Recipe, recipe_of
from partdsa_py._rules import simplify
from partdsa_py._rules.wording import number_text
from partdsa_py._search.partition import variables_in

_CONDITIONS = {
    **{sign: f"({{}} {sign} {{}})" for sign in ("<", "<=", ">", ">=")},
    "==": "({} = {})",
    "!=": "({} <> {})",
}
_LOGIC = {"and": "({} AND {})", "or": "({} OR {})", "not": "(NOT {})"}
_ARITHMETIC = {
    **{sign: f"({{}} {sign} {{}})" for sign in "+-*"},
    **{name: f"{name.upper()}({{}})" for name in ("log2", "log10", "exp", "sqrt", "abs", "floor", "ceil")},
    "/": "(CAST({} AS DOUBLE PRECISION) / {})",
    "power": "POWER({}, {})",
    "negative": "(- {})",
    "log": "LN({})",
    "log1p": "LN(1 + {})",
    # LEAST and GREATEST are not in every database, and some skip a NULL.
    "minimum": "(CASE WHEN {0} <= {1} THEN {0} WHEN {0} > {1} THEN {1} END)",
    "maximum": "(CASE WHEN {0} >= {1} THEN {0} WHEN {0} < {1} THEN {1} END)",
}
_TRUTH_AS_TEXT = {"false": ("false", "0", "0.0"), "true": ("true", "1", "1.0")}


def to_sql(findings: Findings, table: str | None = None) -> str:
    """Give a CASE expression for the group or, for a `table`, a SELECT that adds it as risk_group."""
    if table is not None and not isinstance(table, str):
        raise TypeError(f"table must be the name of a database table, not a {type(table).__name__}.")
    source = "" if table is None else ".".join(map(_identifier, table.split(".")))
    variables, prefix = findings.variables, source and f"{source}."
    values = {used: _value(recipe_of(variables[used]), prefix) for used in variables_in(findings.partition)}
    language = Language(" AND ", " OR ", "{} IS NULL", "{} IS NOT NULL", _number, _level_test)
    lines = ["CASE"]
    for group, clauses in enumerate(simplify(findings.partition, variables, routing=True), start=1):
        test = "\n    OR ".join(clause_tests(clauses, variables, values, language))
        lines.append(f"  WHEN {test}\n  THEN {group}")
    case = "\n".join([*lines, "END"])
    return case if table is None else f"SELECT *,\n{case} AS risk_group\nFROM {source}"


def _value(recipe: Recipe, prefix: str) -> str:
    operation, *operands = recipe
    if operation == "column":
        return prefix + _identifier(operands[0])
    if operation == "number":
        return _number(operands[0])
    if operation == "in":
        return f"({_membership(_value(operands[0], prefix), operands[1], operands[1], 'IN')})"
    if operation in _LOGIC:
        return _LOGIC[operation].format(*(_value(operand, prefix) for operand in operands))
    return (_CONDITIONS | _ARITHMETIC)[operation].format(*(_as_number(part, prefix) for part in operands))


def _as_number(recipe: Recipe, prefix: str) -> str:
    value = _value(recipe, prefix)
    return f"CAST({value} AS INTEGER)" if recipe[0] in ("in", *_CONDITIONS, *_LOGIC) else value


def _level_test(value: str, variable: Variable, levels: list[str], negated: bool) -> str:
    return _membership(value, levels, variable.levels, "NOT IN" if negated else "IN")


def _membership(value: str, levels: Sequence[str], all_levels: Sequence[str], operator: str) -> str:
    """Compare as truth values, numbers or text, whichever all the levels are."""
    spellings = [level.lower() for level in all_levels]
    if set(spellings) <= set(_TRUTH_AS_TEXT) and len(set(spellings)) == len(spellings):
        value = f"LOWER(CAST({value} AS TEXT))"
        literals = [_text(spelling) for level in levels for spelling in _TRUTH_AS_TEXT[level.lower()]]
    elif all(NUMBER.fullmatch(level) and label(float(level)) == level for level in all_levels):
        literals = [_number(float(level)) for level in levels]
    else:
        literals = [*map(_text, levels)]
    return f"{value} {operator} ({', '.join(literals)})"


def _number(value: float) -> str:
    return number_text(value) if is_read_safely(value) else f"{Decimal(value):.19g}"


def _text(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


def _identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'
