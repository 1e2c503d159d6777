"""The tables of a report, with every number already in words."""

import textwrap
from collections.abc import Iterable, Sequence
from math import floor, inf, isfinite, isnan, log10
from numbers import Real
from typing import Any, NamedTuple

import pandas as pd

from partdsa_py._report.findings import Findings
from partdsa_py._rules import rule_texts

NOT_REACHED = "NR"
_SHARE = "share_"


class Table(NamedTuple):
    """Rows of text under a header, which may be empty."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    alignment: str
    """A letter per column: l for left, r for right, p for prose that may wrap."""


def number(value: float, digits: int = 4) -> str:
    """Round to significant digits, but keep every digit before the point."""
    if not isfinite(value):
        return "" if isnan(value) else str(value)
    return f"{value:.0f}" if 10 ** (digits - 1) <= abs(value) < 1e12 else f"{value + 0.0:.{digits}g}"


def group_names(findings: Findings) -> list[str]:
    """Name the groups, as in "Group 1 (Low)"."""
    return [f"Group {group} ({label})" for group, label in findings.estimates.table()["label"].items()]


def group_headlines(findings: Findings) -> list[str]:
    """Say in a few words how large each group is and what it predicts."""
    groups = findings.estimates.table()
    headlines = []
    for _, group in groups.iterrows():
        name = groups.columns[2] if "events" not in groups else "median"
        if name.startswith(_SHARE):
            name = max(groups.columns[2:], key=group.__getitem__)
            words = f"{group[name]:.0%} {textwrap.shorten(name.removeprefix(_SHARE), 24, placeholder='…')}"
        else:
            words = f"{name} {'not reached' if group[name] == inf else number(group[name])}"
        headlines.append(f"n = {number(group['n'])}, {words}" if group["n"] else "n = 0")
    return headlines


def facts_table(findings: Findings) -> Table:
    """Tabulate the data and the settings."""
    return Table("", (), findings.facts, "lp")


def sizes_table(findings: Findings) -> Table:
    """Tabulate the risk of each size, and mark the choice."""
    sizes = findings.cv_table
    columns = {"Groups": [*map(str, sizes.index)], "Clauses": [*map(number, sizes["clauses"])]}
    risks = {"Training risk": "train_risk", "CV risk": "cv_risk", "CV SE": "cv_se"}
    style = _common_style(sizes["train_risk"])
    columns |= {
        title: _in_style(sizes[name], style) for title, name in risks.items() if sizes[name].notna().any()
    }
    marks = {len(findings.partition): "shown", findings.chosen_size: "chosen"}
    columns[""] = [marks.get(size, "") for size in sizes.index]
    title = "Cross-validation" if "CV risk" in columns else "Sizes"
    return Table(title, [*columns], [*zip(*columns.values(), strict=True)], "r" * (len(columns) - 1) + "l")


def groups_table(findings: Findings) -> Table:
    """Tabulate each group's estimates, with the two limits of an interval in one cell."""
    groups = findings.estimates.table()
    columns = [("Group", [*map(str, groups.index)], "r")]
    for name, values in groups.items():
        if name.startswith(_SHARE):
            columns.append((f"Share {name.removeprefix(_SHARE)}", _in_style(values, ".3f"), "r"))
        elif not name.endswith(("_lower", "_upper")) and (name != "hazard_ratio" or len(groups) > 1):
            heading = name if name == "n" else name.replace("_", " ").capitalize()
            columns.append((heading, _estimates(name, values), _alignment(values)))
            if f"{name}_lower" in groups:
                columns.append(("95% CI", _intervals(name, groups), "l"))
    header, cells, alignment = zip(*columns, strict=True)
    return Table("Groups", header, [*zip(*cells, strict=True)], "".join(alignment))


def rules_in_words(findings: Findings) -> Table:
    """Tabulate each group's rule."""
    rules = rule_texts(findings.partition, findings.variables)
    return Table("Rules", (), [*zip(group_names(findings), rules, strict=True)], "lp")


def frame_table(frame: pd.DataFrame) -> Table:
    """Tabulate any DataFrame, with its index as the first columns."""
    index = frame.index.to_frame(index=False)
    columns = [column for part in (index, frame) for _, column in part.items()]
    header = ["" if name is None else str(name) for name in (*frame.index.names, *frame.columns)]
    rows = [*zip(*(map(_cell, column) for column in columns), strict=True)]
    return Table("", header, rows, "".join(map(_alignment, columns)))


def notes_of(findings: Findings) -> list[str]:
    """List the fit's notes, after the one that explains the groups' table."""
    medians = findings.estimates.table().filter(regex="^median(_lower|_upper)?$")
    abbreviations = (
        [f"{NOT_REACHED}: not reached during follow-up."] if (medians == inf).any(axis=None) else []
    )
    return [*abbreviations, *findings.notes]


def _estimates(name: str, values: Iterable[Any]) -> list[str]:
    if name == "hazard_ratio":
        return [f"{value:.2f}" if 0.1 <= value < 100 else number(value, 2) for value in values]
    return [NOT_REACHED if name == "median" and value == inf else _cell(value) for value in values]


def _intervals(name: str, groups: pd.DataFrame) -> list[str]:
    limits = zip(*(_estimates(name, groups[f"{name}_{side}"]) for side in ("lower", "upper")), strict=True)
    intervals = [f"({lower}, {upper})" if lower and upper else "" for lower, upper in limits]
    return ["reference", *intervals[1:]] if name == "hazard_ratio" else intervals


def _common_style(values: Iterable[float]) -> str:
    """Choose one format for many numbers, with four significant digits for the largest."""
    largest = max((abs(value) for value in values if isfinite(value)), default=0.0) or 1.0
    return f".{max(0, 3 - floor(log10(largest)))}f" if 1e-5 < largest < 1e9 else ".3e"


def _in_style(values: Iterable[float], style: str) -> list[str]:
    return ["" if isnan(value) else format(value, style) for value in values]


def _cell(value: Any) -> str:
    if isinstance(value, Real) and not isinstance(value, bool):
        return number(float(value))
    return "" if value is None or value is pd.NA else str(value)


def _alignment(column: pd.Series) -> str:
    return "r" if pd.api.types.is_numeric_dtype(column) else "l"
