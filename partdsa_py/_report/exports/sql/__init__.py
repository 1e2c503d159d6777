"""The groups as an SQL expression."""

from partdsa_py._data.variable import Variable
from partdsa_py._report.exports.digits import plain_recipe
from partdsa_py._report.exports.logic import clause_tests
from partdsa_py._report.exports.sql.columns import Columns
from partdsa_py._report.exports.sql.dialects import DIALECTS, Dialect
from partdsa_py._report.exports.sql.formulas import Formula
from partdsa_py._report.findings import Findings
from partdsa_py._rules import simplify


def to_sql(findings: Findings, table: str | None = None, dialect: str | None = None) -> str:
    """Give a CASE expression for the group or, for a `table`, a SELECT that adds it as risk_group."""
    if table is not None and not isinstance(table, str):
        raise TypeError(f"table must be the name of a database table, not a {type(table).__name__}.")
    if dialect not in (None, *DIALECTS):
        raise ValueError(
            f"dialect must be one of {', '.join(map(repr, DIALECTS))}, not {dialect!r}. MariaDB takes 'mysql'."
        )
    speech = Dialect() if dialect is None else DIALECTS[dialect]
    source = "" if table is None else ".".join(map(speech.identifier, table.split(".")))
    language = _SQL(Columns(speech, source and f"{source}."))
    branches = []
    for group, clauses in enumerate(simplify(findings.partition, findings.variables, routing=True), start=1):
        test = "\n    OR ".join(clause_tests(clauses, findings.variables, language))
        branches.append(f"  WHEN {test}\n  THEN {group}")
    doubts = language.columns.doubts
    case = "\n".join(["CASE", *(speech.stops(doubts) if doubts else []), *branches, "END"])
    return case if table is None else f"SELECT *,\n{case} AS risk_group\nFROM {source}"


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
