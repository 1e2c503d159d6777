"""The tables of a report, with every number already in words."""

import re
from collections.abc import Iterable, Mapping
from math import inf, isnan, nan
from typing import Any

import pandas as pd

from partdsa_py._display.text import Table, capitalised, common_style, in_style, number
from partdsa_py._estimates.tables import without_rank
from partdsa_py._report.findings import Findings
from partdsa_py._rules import rule_texts, simplify
from partdsa_py._rules.reading import contradiction_notes
from partdsa_py._rules.wording import EVERYONE, condition_text

NOT_REACHED = "NR"
GAP = "  "
RISK_TITLES = {"train_risk": "Training loss", "cv_risk": "CV loss", "cv_se": "CV SE"}
SCORE_TITLES = {
    "concordance": "concordance",
    "accuracy": "accuracy",
    "brier_skill": "Brier skill",
    "r_squared": "R²",
    "rmse": "root mean squared error",
    "mae": "mean absolute error",
}

_SHARE = "share_"


def group_labels(findings: Findings) -> list[str]:
    """Give the word that goes with each group's number: its name, or else Low, Intermediate or High.

    Groups that were given are called by their levels.
    """
    given = findings.words.names_of(len(findings.partition))
    if findings.is_fixed and not given:
        return rule_texts(findings.partition, findings.variables)
    return [*given] or [without_rank(text) for text in findings.groups["label"]]


def group_names(findings: Findings) -> list[str]:
    """Name the groups, as in "Group 1 (Low)". A name with a number of its own, such as "Stage 3", stands alone."""
    return [
        text if findings.is_fixed or re.search(r"\d", text) else f"Group {group} ({text})"
        for group, text in enumerate(group_labels(findings), 1)
    ]


def legend_names(findings: Findings) -> list[str]:
    """Name the groups in a figure, where the names that they were given stand alone."""
    return [*findings.words.names_of(len(findings.partition))] or group_names(findings)


def group_headlines(findings: Findings) -> list[str]:
    """Say in a few words how large each group is and what it predicts."""
    pairs = zip(findings.groups["n"], findings.estimates.headlines(findings.words), strict=True)
    return [f"n = {number(n)}, {words}" if n else "n = 0" for n, words in pairs]


def group_rules(findings: Findings) -> list[str]:
    """Word each group's rule, or for a score its totals."""
    card = findings.card
    return rule_texts(findings.partition, findings.variables) if card is None else card.range_texts()


def group_clauses(findings: Findings) -> list[list[list[str]]]:
    """Word each group as OR clauses of AND conditions. A score's group has one condition, its totals."""
    if findings.card is not None:
        return [[[totals]] for totals in findings.card.range_texts()]
    variables = findings.variables
    return [
        [
            [condition_text(part, variables[part.variable]) for part in clause] or [EVERYONE]
            for clause in clauses
        ]
        for clauses in simplify(findings.partition, variables)
    ]


def facts_table(findings: Findings) -> Table:
    """Tabulate the data and the settings."""
    return Table("", (), findings.facts, "lp")


def sizes_table(findings: Findings) -> Table:
    """Tabulate the loss of each size, and mark the choice."""
    sizes = findings.cv_table
    parts = "Clauses" if findings.card is None else "Conditions"
    columns = {"Groups": [*map(str, sizes.index)], parts: [*map(number, sizes["clauses"])]}
    style = common_style(sizes["train_risk"])
    if "explained" in sizes:
        columns["Explained"] = in_style(sizes["explained"], "z.1%")
    else:
        known = [name for name in RISK_TITLES if sizes[name].notna().any()]
        columns |= {RISK_TITLES[name]: in_style(sizes[name], style) for name in known}
    marks = {len(findings.partition): "shown", findings.chosen_size: "chosen"}
    columns[""] = [marks.get(size, "") for size in sizes.index]
    title = "Cross-validation" if "CV loss" in columns else "Sizes"
    return Table(title, [*columns], [*zip(*columns.values(), strict=True)], "r" * (len(columns) - 1) + "l")


def groups_table(findings: Findings) -> Table:
    """Tabulate each group's estimates, with the two limits of an interval in one cell."""
    groups = findings.groups.assign(label=group_labels(findings))
    headings = findings.estimates.headings(findings.words)
    columns = [("Group", [*map(str, groups.index)], "r")]
    for name, values in groups.items():
        if name.startswith(_SHARE):
            columns.append((f"Share {name.removeprefix(_SHARE)}", in_style(values, ".3f"), "r"))
        elif not name.endswith(("_lower", "_upper")) and (name != "hazard_ratio" or len(groups) > 1):
            heading = headings.get(name, name if name == "n" else name.replace("_", " ").capitalize())
            columns.append((heading, _estimates(name, values), _alignment(values)))
            if f"{name}_lower" in groups:
                columns.append(("95% CI", _intervals(name, groups), "l"))
    header, cells, alignment = zip(*columns, strict=True)
    return Table("Groups", header, [*zip(*cells, strict=True)], "".join(alignment))


def rules_in_words(findings: Findings) -> Table:
    """Tabulate each group's rule."""
    return Table("Rules", (), [*zip(group_names(findings), group_rules(findings), strict=True)], "lp")


def card_table(findings: Findings) -> Table:
    """Tabulate a score's conditions and their points. Other models have no rows."""
    items = () if findings.card is None else findings.card.items
    rows = [(item.text(findings.variables), str(item.points)) for item in items]
    return Table("Points: add those of every condition that holds", ("Condition", "Points"), rows, "lr")


def scores_table(title: str, columns: Mapping[str, Mapping[str, float]]) -> Table:
    """Tabulate the same scores from one source or more. A score that no source has is left out."""
    names = [
        name for name in SCORE_TITLES if not all(isnan(scores.get(name, nan)) for scores in columns.values())
    ]
    rows = [
        (capitalised(SCORE_TITLES[name]), *(_score(name, scores[name]) for scores in columns.values()))
        for name in names
    ]
    return Table(title, ("Score", *columns), rows, "l" + "r" * len(columns))


def grid_lines(table: Table) -> list[str]:
    """Align a table with a header for a fixed-width font."""
    rows = [[" ".join(cell.splitlines()) for cell in row] for row in (table.header, *table.rows)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    styles = [
        f"{'>' if side == 'r' else '<'}{width}" for side, width in zip(table.alignment, widths, strict=True)
    ]
    return [GAP.join(map(format, row, styles)).rstrip() for row in rows]


def notes_of(findings: Findings) -> list[str]:
    """List the notes on the groups' table, the fit and the rules."""
    return [*estimate_notes(findings), *findings.notes, *rule_notes(findings)]


def estimate_notes(findings: Findings) -> list[str]:
    """Explain the groups' table."""
    medians = findings.groups.filter(regex="^median(_lower|_upper)?$")
    abbreviations = (
        [f"{NOT_REACHED}: not reached during follow-up."] if (medians == inf).any(axis=None) else []
    )
    return [*abbreviations, *findings.estimates.notes(findings.words)]


def rule_notes(findings: Findings) -> list[str]:
    """Point out what a reader of the rules or the card might not believe."""
    if findings.is_fixed:
        return []
    notes = contradiction_notes(findings.partition, findings.variables)
    order = findings.estimates.risk_order()
    if findings.card is not None and (order[1:] < order[:-1]).any():
        notes.append(
            "The groups are numbered by their totals. By their observed outcomes the order would be "
            f"{', '.join(map(str, order + 1))}: fewer groups may do as well."
        )
    return notes


def _estimates(name: str, values: Iterable[Any]) -> list[str]:
    if name == "hazard_ratio":
        return [f"{value:.2f}" if 0.1 <= value < 100 else number(value, 2) for value in values]
    if name.startswith("incidence"):
        return in_style(values, ".3f")
    return [NOT_REACHED if name == "median" and value == inf else _cell(value) for value in values]


def _intervals(name: str, groups: pd.DataFrame) -> list[str]:
    limits = zip(*(_estimates(name, groups[f"{name}_{side}"]) for side in ("lower", "upper")), strict=True)
    intervals = [f"({lower}, {upper})" if lower and upper else "" for lower, upper in limits]
    return ["reference", *intervals[1:]] if name == "hazard_ratio" else intervals


def _score(name: str, value: float) -> str:
    return number(value, 3) if name in ("rmse", "mae") else in_style([value], ".3f")[0]


def _cell(value: str | float) -> str:
    return value if isinstance(value, str) else number(float(value))


def _alignment(column: pd.Series) -> str:
    return "r" if pd.api.types.is_numeric_dtype(column) else "l"
