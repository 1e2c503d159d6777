"""The groups as an SQL expression."""

from collections.abc import Sequence
from itertools import pairwise

from partdsa_py._data.variable import Variable
from partdsa_py._report.exports.digits import plain_recipe
from partdsa_py._report.exports.logic import clause_tests, condition_test
from partdsa_py._report.exports.sql.columns import Columns
from partdsa_py._report.exports.sql.dialects import DIALECTS, Dialect
from partdsa_py._report.exports.sql.formulas import Formula
from partdsa_py._report.findings import Findings
from partdsa_py._rules import simplify
from partdsa_py._rules.card import Card


def to_sql(findings: Findings, table: str | None = None, dialect: str | None = None) -> str:
    """Give a CASE expression for the group or, for a `table`, a SELECT that adds it, and a score's total."""
    if table is not None and not isinstance(table, str):
        raise TypeError(f"table must be the name of a database table, not a {type(table).__name__}.")
    if dialect not in (None, *DIALECTS):
        raise ValueError(
            f"dialect must be one of {', '.join(map(repr, DIALECTS))}, not {dialect!r}. MariaDB takes 'mysql'."
        )
    speech = Dialect() if dialect is None else DIALECTS[dialect]
    source = "" if table is None else ".".join(map(speech.identifier, table.split(".")))
    language = _SQL(Columns(speech, source and f"{source}."))
    card = findings.card
    if card is None or not card.items:
        branches = {"risk_group": _rule_branches(findings, language)}
    else:
        branches = _card_branches(card, findings.variables, language)
    stops = speech.stops(language.columns.doubts) if language.columns.doubts else []
    cases = {name: "\n".join(["CASE", *stops, *lines, "END"]) for name, lines in branches.items()}
    if table is None:
        return cases["risk_group"]
    added = ",\n".join(f"{case} AS {name}" for name, case in cases.items())
    return f"SELECT *,\n{added}\nFROM {source}"


def _rule_branches(findings: Findings, language: "_SQL") -> list[str]:
    branches = []
    for group, clauses in enumerate(simplify(findings.partition, findings.variables, routing=True), start=1):
        test = "\n    OR ".join(clause_tests(clauses, findings.variables, language))
        branches.append(f"  WHEN {test}\n  THEN {group}")
    return branches


def _card_branches(card: Card, variables: Sequence[Variable], language: "_SQL") -> dict[str, list[str]]:
    """Give the total, and the group. That lists the totals, for a range would need the sum once per group."""
    total = "\n    + ".join(
        f"CASE WHEN {condition_test(condition, variables[condition.variable], language)} THEN {points} ELSE 0 END"
        for condition, points in card.items
    )
    ranges = pairwise((0, *card.thresholds))
    lookup = [
        "    " + " ".join(f"WHEN {points} THEN {group}" for points in range(*ends))
        for group, ends in enumerate(ranges, start=1)
    ]
    last = f"    ELSE {len(card.thresholds) + 1} END"
    return {
        "risk_points": [f"  WHEN TRUE THEN\n    {total}"],
        "risk_group": [f"  WHEN TRUE THEN CASE\n    {total}", *lookup, last],
    }


class _SQL:
    """The parts of a rule in SQL."""

    both, either = " AND ", " OR "

    def __init__(self, columns: Columns) -> None:
        self.columns = columns

    def compare(self, variable: Variable, sign: str, cut: float) -> str:
        return Formula(self.columns, variable.name).compare(plain_recipe(variable), sign, cut)

    def among(self, variable: Variable, levels: list[str], negated: bool) -> str:
        formula = Formula(self.columns, variable.name)
        return formula.among(plain_recipe(variable), levels, variable.levels, negated)

    def is_missing(self, variable: Variable, negated: bool) -> str:
        recipe = plain_recipe(variable)
        if variable.kind == "numeric" and recipe[0] == "column":
            return f"{self.columns.compared(recipe[1], may_be_flag=True)} IS {'NOT ' * negated}NULL"
        test = Formula(self.columns, variable.name).is_missing(recipe, variable.levels or None)
        return f"NOT ({test})" if negated else test
