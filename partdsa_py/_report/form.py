"""What the report's form needs to place one patient: fields, recipes and boxes, but nobody's values."""

from collections.abc import Iterator, Sequence
from itertools import chain
from math import inf
from typing import Any

from partdsa_py._data.variable import UNSEEN_LEVEL, Variable
from partdsa_py._report.findings import Findings
from partdsa_py._report.recipes import Recipe, recipe_of
from partdsa_py._report.tables import group_headlines, group_names
from partdsa_py._rules import rule_texts
from partdsa_py._rules.wording import admitted_levels
from partdsa_py._search.partition import Condition, variables_in


def form_model(by_size: Sequence[Findings]) -> dict[str, Any]:
    """Describe the form in JSON values."""
    variables = by_size[0].variables
    used = sorted({position for findings in by_size for position in variables_in(findings.partition)})
    return {
        "fields": _fields([variables[position] for position in used]),
        "variables": {position: _variable(variables[position]) for position in used},
        "sizes": {len(findings.partition): _size(findings) for findings in by_size},
    }


def _fields(variables: Sequence[Variable]) -> list[dict[str, Any]]:
    """Ask for each column once: as a number if any variable needs one, else from a list of levels."""
    uses: dict[str, list[Sequence[str] | None]] = {}
    for variable in variables:
        for column, levels in _columns(variable):
            uses.setdefault(column, []).append(levels)
    return [
        {"column": column, "levels": None if None in lists else [*dict.fromkeys(chain(*filter(None, lists)))]}
        for column, lists in uses.items()
    ]


def _columns(variable: Variable) -> Iterator[tuple[str, Sequence[str] | None]]:
    """List the columns that a variable reads, each with the levels it is compared with, if any."""

    def walk(recipe: Recipe, levels: Sequence[str] | None) -> Iterator[tuple[str, Sequence[str] | None]]:
        operation, *operands = recipe
        if operation == "column":
            yield operands[0], levels
        elif operation == "in":
            yield from walk(*operands)
        elif operation == "isna":
            yield from walk(operands[0], ())
        elif operation == "where":
            for operand, its_levels in zip(operands, (None, levels, levels), strict=True):
                yield from walk(operand, its_levels)
        elif operation not in ("number", "text"):
            for operand in operands:
                yield from walk(operand, None)

    return walk(recipe_of(variable), variable.levels or None)


def _variable(variable: Variable) -> dict[str, Any]:
    return {
        "name": variable.name,
        "recipe": recipe_of(variable),
        "columns": [column for column, _ in _columns(variable)],
        "levels": None if variable.kind == "numeric" else variable.levels,
        "hasMissing": bool(variable.has_missing),
    }


def _size(findings: Findings) -> dict[str, Any]:
    partition, variables = findings.partition, findings.variables
    words = zip(
        group_names(findings), group_headlines(findings), rule_texts(partition, variables), strict=True
    )
    groups = [
        {
            "name": name,
            "headline": headline,
            "rule": rule,
            "boxes": [[_condition(part, variables[part.variable]) for part in box] for box in boxes],
        }
        for (name, headline, rule), boxes in zip(words, partition, strict=True)
    ]
    return {"variables": variables_in(partition), "groups": groups}


def _condition(condition: Condition, variable: Variable) -> dict[str, Any]:
    common = {"variable": condition.variable, "missing": bool(condition.missing)}
    if variable.kind != "numeric":
        return common | {"codes": admitted_levels(condition, variable) + [UNSEEN_LEVEL] * condition.unseen}
    # JSON has no infinity, but JavaScript reads these words as it.
    low, high = (
        {inf: "Infinity", -inf: "-Infinity"}.get(cut, cut) for cut in (condition.low, condition.high)
    )
    return common | {"low": low, "high": high}
