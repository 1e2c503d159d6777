"""Formulas: which columns, and which expressions of them, are the outcome and the covariates."""

import ast
from collections.abc import Collection, Iterator, Sequence
from typing import Any, NamedTuple

from partdsa_py._data.evaluation import evaluate
from partdsa_py._data.expressions import checked, columns_in, constants, parse_expression
from partdsa_py._data.messages import in_formula
from partdsa_py._data.table import Table
from partdsa_py._data.tokens import Syntax, Token, outermost, source_of, tokenise
from partdsa_py._data.values import Values

_CATEGORY_CALLS = ("C", "factor", "as.factor", "ordered", "as.ordered")
_SURV_ARGUMENTS = (("entry", "start", "time"), ("time2", "exit", "stop", "time"), ("event", "status"))


class Category(NamedTuple):
    """What C(), factor() or ordered() asks for. None leaves the choice to the column."""

    ordered: bool | None = None
    levels: tuple[Any, ...] | None = None


class Term(NamedTuple):
    """A column, or an expression of columns, that a formula names."""

    name: str
    expression: str | None = None
    category: Category | None = None
    cause: Any = None
    censored: Any = None
    """These two are of the status in a Surv with competing risks."""

    def values(self, table: Table, *, training: bool = True) -> Values:
        """Compute the term for each row of a table."""
        if self.expression is None:
            return table.column(self.name)
        return evaluate(parse_expression(self.expression), table, self.name, training=training)

    def columns(self) -> list[str]:
        """List the columns that the term reads."""
        return [self.name] if self.expression is None else columns_in(parse_expression(self.expression))


def split_formula(formula: str) -> tuple[list[Token], list[Token]]:
    """Give the tokens on each side of the ~."""
    if not isinstance(formula, str):
        raise TypeError(
            f'The formula must be text such as "Surv(time, status) ~ .", not {type(formula).__name__}.'
        )
    tokens = tokenise(formula)
    tildes = [position for position, token in outermost(tokens) if token.text == "~"]
    if len(tildes) != 1:
        raise ValueError(
            f"The formula {formula!r} needs one ~ outside all brackets, as in "
            '"Surv(time, status) ~ age + grade".'
        )
    return tokens[: tildes[0]], tokens[tildes[0] + 1 :]


def outcome_terms(formula: str, tokens: Sequence[Token]) -> tuple[Term, ...]:
    """Read the left side: one term, or the time, the status and perhaps the entry of a Surv."""
    if not tokens:
        raise ValueError(f'The formula {formula!r} has no outcome. Write it as "Surv(time, status) ~ …".')
    syntax = Syntax(formula, tokens)
    call = syntax.tree
    if not (isinstance(call, ast.Call) and syntax.function_of(call) == "Surv"):
        if any(token.text == "+" for _, token in outermost(tokens)):
            raise ValueError(
                f"The outcome {syntax.source} is ambiguous. Write Surv(time, status) for a censored "
                f"outcome, or I({syntax.source}) for a sum."
            )
        return (_term(syntax, call),)
    return _surv_terms(syntax, call)


def _surv_terms(syntax: Syntax, call: ast.Call) -> tuple[Term, ...]:
    """Match the arguments as R does: by name, and the rest in order."""
    named = {syntax.name(keyword.arg): keyword.value for keyword in call.keywords}
    options = {
        key: constants(syntax, named.pop(key)) for key in ("type", "cause", "censored") if key in named
    }
    positional = iter(call.args)
    slots = [
        next((named.pop(key) for key in keys if key in named), None) or next(positional, None)
        for keys in _SURV_ARGUMENTS
    ]
    parts = [_term(syntax, part) for part in slots if part is not None]
    if (
        len(parts) < 2
        or named
        or next(positional, None)
        or any(len(values) > 1 for values in options.values())
    ):
        raise ValueError(
            f"{syntax.source} needs a time and a status, as in Surv(time, status), Surv(time, status, cause=2) or "
            "Surv(entry, exit, status)."
        )
    *entry, time, status = parts
    given = {key: values[0] for key, values in options.items()}
    types = ("counting",) if entry else ("right", "mstate") if "cause" in given else ("right",)
    if given.pop("type", types[0]) not in types:
        raise ValueError(
            f"{syntax.source} is not supported: only right-censored times are, with delayed entry as "
            "Surv(entry, exit, status) or with competing risks as Surv(time, status, cause=…)."
        )
    return time, status._replace(**given), *entry


def written_times(outcome: Sequence[Term]) -> str:
    """Write what stands before the status in a Surv with these terms."""
    return ", ".join(term.expression or in_formula(term.name) for term in (*outcome[2:], *outcome[:1]))


def covariate_terms(
    formula: str, tokens: Sequence[Token], table: Table, left_out: Collection[str]
) -> list[Term]:
    """Read the right side, where `.` stands for each column that is not `left_out`."""
    terms: dict[str, Term] = {}
    for adds, piece in _signed_pieces(formula, tokens):
        for term in _piece_terms(formula, piece, table, left_out):
            if adds:
                if term.category is not None or term.name not in terms:
                    terms[term.name] = term
            elif terms.pop(term.name, None) is None and term.name not in table:
                if term.expression is None:
                    table.position(term.name)
                raise ValueError(f"The formula removes {term.name}, which is not among its terms.")
    return list(terms.values())


def _signed_pieces(formula: str, tokens: Sequence[Token]) -> Iterator[tuple[bool, Sequence[Token]]]:
    """Split at the outermost + and -, and say of each piece whether it is added."""
    signs = [position for position, token in outermost(tokens) if token.text in ("+", "-")]
    for before, after in zip([-1, *signs], [*signs, len(tokens)], strict=True):
        if after > before + 1:
            yield before < 0 or tokens[before].text == "+", tokens[before + 1 : after]
        elif before >= 0 or not signs:
            raise ValueError(
                f"The formula {formula!r} lacks a term after a ~, + or -. Use . for all columns."
            )


def _piece_terms(formula: str, piece: Sequence[Token], table: Table, left_out: Collection[str]) -> list[Term]:
    first, source = piece[0], source_of(formula, piece)
    if source == ".":
        return [Term(name) for name in table.names if name not in left_out]
    if source in ("0", "1"):  # an intercept means nothing to a partition
        return []
    if len(piece) == 1 and first.kind in ("name", "quoted"):
        return [Term(first.name)]
    outer = [token.text for _, token in outermost(piece)]
    if outer == ["("] and piece[-1].text == ")":
        return covariate_terms(formula, piece[1:-1], table, left_out)
    _refuse_operators(source, outer, table)
    syntax = Syntax(formula, piece)
    term = _term(syntax, syntax.tree)
    if not term.columns():
        raise ValueError(f"The term {source} names no column. For a column with that name, write `{source}`.")
    return [term]


def _refuse_operators(source: str, outer: Sequence[str], table: Table) -> None:
    """Refuse signs outside a call: in a formula they would not mean arithmetic."""
    if source in table:
        raise ValueError(f"Put the name {source!r} in backticks: `{source}`.")
    if any(sign in outer for sign in ("*", ":", "/", "^", "**", "%in%")):
        raise ValueError(
            f"The formula has the interaction {source}, but the search finds interactions itself. Join the "
            "columns with +, or put arithmetic inside I(), as in I(a * b)."
        )
    if "|" in outer:
        raise ValueError(
            f"Formulas have no parts or random effects. If {source} is a condition, put it in I()."
        )


def _term(syntax: Syntax, node: ast.expr) -> Term:
    category = None
    if isinstance(node, ast.Call) and syntax.function_of(node) in _CATEGORY_CALLS:
        category, node = _category(syntax, node), node.args[0]
    tree = checked(syntax, node)
    if isinstance(tree, ast.Name):
        return Term(tree.id, None, category)
    source = syntax.source_of(node)
    return Term(source.replace("`", ""), source, category)


def _category(syntax: Syntax, call: ast.Call) -> Category:
    named = {syntax.name(keyword.arg): keyword.value for keyword in call.keywords}
    if len(call.args) != 1 or not named.keys() <= {"levels", "ordered"}:
        raise ValueError(
            f"{syntax.source_of(call)} takes one column, and optionally levels=[…] and ordered=True. "
            "Categories are never dummy-coded, so they need no contrasts."
        )
    ordered = True if syntax.function_of(call) in ("ordered", "as.ordered") else None
    if "ordered" in named:
        ordered = constants(syntax, named["ordered"]) == [True]
    return Category(ordered, tuple(constants(syntax, named["levels"])) if "levels" in named else None)
