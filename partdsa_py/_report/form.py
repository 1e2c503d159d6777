"""What the report's form needs to place one patient: fields, recipes and boxes, but nobody's values."""

from collections.abc import Iterator, Sequence
from itertools import chain
from math import inf
from typing import Any

from partdsa_py._data.variable import UNSEEN_LEVEL, Variable
from partdsa_py._data.words import levels_of
from partdsa_py._display.text import in_a_row
from partdsa_py._report.findings import Findings
from partdsa_py._report.overview import Overview
from partdsa_py._report.recipes import Recipe, recipe_of
from partdsa_py._report.tables import group_rules
from partdsa_py._rules.wording import admitted_levels, number_text
from partdsa_py._search.partition import Condition, variables_in


def form_model(by_size: Sequence[Overview]) -> dict[str, Any]:
    """Describe the form in JSON values."""
    findings = by_size[0].findings
    sizes = {overview.size: _size(overview) for overview in by_size}
    used = sorted({position for size in sizes.values() for position in size["variables"]})
    return {
        "fields": _fields(findings, used),
        "variables": {position: _variable(findings, position) for position in used},
        "sizes": sizes,
    }


def _fields(findings: Findings, used: Sequence[int]) -> list[dict[str, Any]]:
    """Ask for each column once: as a number if any variable needs one, else from a list of levels."""
    uses: dict[str, list[Sequence[str] | None]] = {}
    for position in used:
        for column, levels in _columns(findings.variables[position]):
            uses.setdefault(column, []).append(levels)
    words, fields = findings.words, []
    plain = {
        variable.name: place for place, variable in enumerate(findings.variables) if not variable.expression
    }
    for column, lists in uses.items():
        choices = None if None in lists else [*dict.fromkeys(chain(*filter(None, lists)))]
        title, hint = words.label_of(column), ""
        if column in plain:
            variable = findings.variables[plain[column]]
            title, hint = variable.title, _seen(findings, plain[column])
            choices = [*levels_of(variable)] if variable.level_labels else choices
        titles = [words.levels.get(column, {}).get(level, level) for level in choices or ()]
        fields.append(
            {
                "column": column,
                "title": title,
                "unit": words.units.get(column, ""),
                "levels": choices,
                "titles": titles,
                "hint": hint,
            }
        )
    return fields


def _seen(findings: Findings, position: int) -> str:
    """Say which values a number had in training."""
    variable = findings.variables[position]
    if variable.kind == "numeric" and variable.values:
        return in_a_row([*map(number_text, variable.values)], "or")
    extent = findings.extents.get(position)
    return f"about {number_text(extent[0])} to {number_text(extent[1])}" if extent else ""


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


def _variable(findings: Findings, position: int) -> dict[str, Any]:
    variable = findings.variables[position]
    return {
        "name": variable.title,
        "recipe": recipe_of(variable),
        "columns": [column for column, _ in _columns(variable)],
        "levels": None if variable.kind == "numeric" else variable.levels,
        "hasMissing": bool(variable.has_missing),
        "range": findings.extents.get(position),
        "values": variable.values,
        "isWhole": variable.is_whole,
        "seen": f"{_seen(findings, position)} {variable.unit}".rstrip(),
    }


def _size(overview: Overview) -> dict[str, Any]:
    """Describe one size. A score places a patient by its card, and other models by their boxes."""
    findings = overview.findings
    card, variables = findings.card, findings.variables
    groups: list[dict[str, Any]] = [
        {
            "name": group.name,
            "colour": group.colour,
            "headline": f"{group.size} patients in the study{'; ' * bool(group.headline)}{group.headline}.",
            "rule": rule,
            "outlooks": [
                (outlook.title, outlook.times, outlook.shares[place]) for outlook in overview.outlooks
            ],
        }
        for place, (group, rule) in enumerate(zip(overview.groups, group_rules(findings), strict=True))
    ]
    common = {"groups": groups, "hasCautions": bool(overview.cautions)}
    if card is not None:
        items = [
            {
                "text": item.text(variables),
                "points": item.points,
                "condition": _condition(item.condition, variables),
            }
            for item in card.items
        ]
        return {"variables": card.positions, **common, "items": items, "thresholds": card.thresholds}
    for group, boxes in zip(groups, findings.partition, strict=True):
        group["boxes"] = [[_condition(part, variables) for part in box] for box in boxes]
    return {"variables": variables_in(findings.partition), **common}


def _condition(condition: Condition, variables: Sequence[Variable]) -> dict[str, Any]:
    variable = variables[condition.variable]
    common = {"variable": condition.variable, "missing": bool(condition.missing)}
    if variable.kind != "numeric":
        return common | {"codes": admitted_levels(condition, variable) + [UNSEEN_LEVEL] * condition.unseen}
    # JSON has no infinity, but JavaScript reads these words as it.
    low, high = (
        {inf: "Infinity", -inf: "-Infinity"}.get(cut, cut) for cut in (condition.low, condition.high)
    )
    return common | {"low": low, "high": high}
