"""The groups as a function in base R."""

import re
from collections.abc import Sequence
from decimal import Decimal
from importlib.resources import files

from partdsa_py._data.variable import Variable
from partdsa_py._report.exports.logic import Language, clause_tests, is_read_safely
from partdsa_py._report.findings import Findings
from partdsa_py._report.recipes import Recipe, recipe_of
from partdsa_py._report.tables import group_names
from partdsa_py._rules import simplify
from partdsa_py._rules.wording import number_text
from partdsa_py._search.partition import variables_in

_OPERATIONS = {
    **{sign: f"({{}} {sign} {{}})" for sign in ("+", "-", "*", "/", "==", "!=", "<", "<=", ">", ">=")},
    **{name: f"{name}({{}})" for name in ("log", "log2", "log10", "log1p", "exp", "sqrt", "abs", "floor")},
    "power": "power({}, {})",
    "negative": "(-{})",
    "and": "({} & {})",
    "or": "({} | {})",
    "not": "(!{})",
    "ceil": "ceiling({})",
    "minimum": "pmin({}, {})",
    "maximum": "pmax({}, {})",
}
_RESERVED = re.compile(r"if|else|repeat|while|function|for|in|next|break|TRUE|FALSE|NULL|Inf|NaN|NA(_\w+_)?")


def to_r(findings: Findings) -> str:
    """Give the source of ``predict_group(data)``, which returns an integer per row of a data frame."""
    variables, helpers = findings.variables, _helpers()
    names = _local_names(variables, variables_in(findings.partition), taken={"data", "group", *helpers})
    lines = [f"{name} <- {_variable(variables[position])}" for position, name in names.items()]
    lines += [""] * bool(lines) + ["group <- integer(nrow(data))"]
    language = Language(" & ", " | ", "is.na({})", "!is.na({})", _number, _level_test)
    groups = zip(group_names(findings), simplify(findings.partition, variables, routing=True), strict=True)
    for group, (name, clauses) in enumerate(groups, start=1):
        test = " |\n        ".join(clause_tests(clauses, variables, names, language))
        lines += [f"# {name}", f"group[{test}] <- {group}L" if all(clauses) else f"group[] <- {group}L"]
    body = "\n".join(f"  {line}".rstrip() for line in [*lines, "group"])
    for name, source in reversed(helpers.items()):
        if f"{name}(" in body:
            body = f"{source}\n\n{body}"
    heading = f"# {findings.method} risk groups: predict_group(data) gives the group of each row."
    return f"{heading}\npredict_group <- function(data) {{\n{body}\n}}\n"


def _helpers() -> dict[str, str]:
    """Read the R functions that the rules may need. Each uses only those before it."""
    blocks = files(__package__).joinpath("helpers.R").read_text("ascii").strip().split("\n\n")
    return {re.findall(r"(?m)^(\w+) <-", block)[0]: re.sub("(?m)^", "  ", block) for block in blocks}


def _local_names(variables: Sequence[Variable], used: list[int], taken: set[str]) -> dict[int, str]:
    names = {}
    for position in used:
        name = re.sub(r"[^A-Za-z0-9_.]+", "_", variables[position].name).strip("_")
        name = name if name[:1].isalpha() and not _RESERVED.fullmatch(name) else f"x_{name}"
        while name in taken:
            name += "_"
        names[position] = name
        taken.add(name)
    return names


def _variable(variable: Variable) -> str:
    if variable.kind == "numeric":
        return _as_number(recipe_of(variable))
    return f"as_level({_value(recipe_of(variable))}, {_texts(variable.levels)})"


def _value(recipe: Recipe) -> str:
    operation, *operands = recipe
    if operation == "column":
        return f"column({_text(operands[0])})"
    if operation == "number":
        return _number(operands[0])
    if operation == "in":
        return f"is_among({_value(operands[0])}, {_texts(operands[1])})"
    return _OPERATIONS[operation].format(*map(_as_number, operands))


def _as_number(recipe: Recipe) -> str:
    return f"as_number({_value(recipe)})" if recipe[0] == "column" else _value(recipe)


def _level_test(value: str, variable: Variable, levels: list[str], negated: bool) -> str:
    return (
        f"!({value} %in% {_texts(levels)} | is.na({value}))" if negated else f"{value} %in% {_texts(levels)}"
    )


def _number(value: float) -> str:
    """Write hexadecimal where R could misread the decimal: it builds digits and powers of ten in floats."""
    _, digits, exponent = Decimal(number_text(value)).as_tuple()
    if len(digits) <= 15 and abs(int(exponent)) <= 22 and is_read_safely(value):
        return number_text(value)
    return float(value).hex()


def _texts(texts: Sequence[str]) -> str:
    return _text(texts[0]) if len(texts) == 1 else f"c({', '.join(map(_text, texts))})"


def _text(text: str) -> str:
    """Write a string in ASCII, which reads the same in every locale."""
    escaped = re.sub(r'["\\]', r"\\\g<0>", text)
    return '"' + re.sub("[^ -~]", lambda match: f"\\U{{{ord(match[0]):x}}}", escaped) + '"'
