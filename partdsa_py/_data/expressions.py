"""The expressions that a formula may hold, as a small syntax tree with one spelling for each idea.

The nodes are Name (a column), Constant, BinOp (+ - * / ** & |), UnaryOp (- ~), Compare (one operator;
`in` has a List of Constants) and Call (a Name in FUNCTIONS). Nothing else gets through, so neither a
formula nor a saved model can run code.
"""

import ast
from collections.abc import Sequence
from functools import reduce
from typing import Any, NoReturn

import numpy as np

from partdsa_py._data.tokens import Syntax, tokenise

FUNCTIONS: dict[str, np.ufunc] = {
    "log": np.log,
    "log2": np.log2,
    "log10": np.log10,
    "log1p": np.log1p,
    "exp": np.exp,
    "sqrt": np.sqrt,
    "abs": np.abs,
    "floor": np.floor,
    "ceil": np.ceil,
    "minimum": np.minimum,
    "maximum": np.maximum,
}
_SYNONYMS = {"ceiling": "ceil", "absolute": "abs", "fabs": "abs", "pmin": "minimum", "pmax": "maximum"}
_ARITHMETIC = (ast.Add, ast.Sub, ast.Mult, ast.Div, ast.Pow)
_ORDERINGS = (ast.Lt, ast.LtE, ast.Gt, ast.GtE)
_RESCALINGS = ("scale", "center", "standardize", "poly", "bs", "ns", "cr", "rcs", "pspline", "rank", "cut")


def parse_expression(text: str) -> ast.expr:
    """Read an expression such as ``np.log(ph.ecog + 1)``, refusing anything but the nodes above."""
    syntax = Syntax(text, tokenise(text))
    return checked(syntax, syntax.tree)


def columns_in(node: ast.AST) -> list[str]:
    """List the columns that a checked expression reads, from left to right."""
    if isinstance(node, ast.Name):
        return [node.id]
    children = node.args if isinstance(node, ast.Call) else ast.iter_child_nodes(node)
    return list(dict.fromkeys(name for child in children for name in columns_in(child)))


def is_condition(node: ast.expr) -> bool:
    """Tell whether a checked expression gives true or false."""
    return isinstance(node, ast.Compare) or isinstance(
        getattr(node, "op", None), ast.BitAnd | ast.BitOr | ast.Invert
    )


def checked(syntax: Syntax, node: ast.expr) -> ast.expr:
    """Rebuild a parsed node from the allowed nodes alone."""
    match node:
        case ast.Name(id=alias):
            return ast.Name(syntax.name(alias), ast.Load())
        case ast.Constant(value=int() | float() as value) if abs(value) < 1e308:
            return ast.Constant(value)
        case ast.BinOp(op=ast.MatMult()):
            return _membership(syntax, node.left, node.right)
        case ast.BinOp() if isinstance(node.op, _ARITHMETIC):
            return ast.BinOp(checked(syntax, node.left), node.op, checked(syntax, node.right))
        case ast.BoolOp():
            operator = ast.BitAnd() if isinstance(node.op, ast.And) else ast.BitOr()
            return _joined(operator, [checked(syntax, value) for value in node.values])
        case ast.UnaryOp(op=ast.UAdd()):
            return checked(syntax, node.operand)
        case ast.UnaryOp():
            sign = ast.USub() if isinstance(node.op, ast.USub) else ast.Invert()
            return ast.UnaryOp(sign, checked(syntax, node.operand))
        case ast.Compare() if len(node.ops) == 1 or all(isinstance(op, _ORDERINGS) for op in node.ops):
            steps = zip([node.left, *node.comparators], node.ops, node.comparators, strict=False)
            return _joined(ast.BitAnd(), [_comparison(syntax, *step) for step in steps])
        case ast.Call(func=ast.Attribute(value=owner, attr="isin"), args=[choices], keywords=[]):
            return _membership(syntax, owner, choices)
        case ast.Call(func=ast.Name()):
            return _call(syntax, node)
    _refuse(syntax, node, "Compute it as a column of the data, and name that column instead.")


def constants(syntax: Syntax, node: ast.expr) -> list[Any]:
    """Read ``[1, 2]``, ``(1, 2)``, R's ``c(1, 2)`` or a single value."""
    if isinstance(node, ast.Call) and syntax.function_of(node) == "c" and not node.keywords:
        items = node.args
    else:
        items = node.elts if isinstance(node, ast.List | ast.Tuple) else [node]
    if not items:
        _refuse(syntax, node, "List at least one value.")
    return [_constant(syntax, item) for item in items]


def _constant(syntax: Syntax, node: ast.expr) -> Any:
    if _is_text(node):
        return ast.literal_eval(node)
    match checked(syntax, node):
        case ast.Constant(value=value):
            return value
        case ast.UnaryOp(op=ast.USub(), operand=ast.Constant(value=int() | float() as value)):
            return -value
    _refuse(syntax, node, 'List the values themselves, as in ["a", "b"] or c(1, 2).')


def _is_text(node: ast.expr) -> bool:
    return isinstance(node, ast.Constant) and isinstance(node.value, str)


def _joined(operator: ast.operator, parts: Sequence[ast.expr]) -> ast.expr:
    return reduce(lambda left, right: ast.BinOp(left, operator, right), parts)


def _membership(syntax: Syntax, item: ast.expr, choices: ast.expr) -> ast.expr:
    listed: list[ast.expr] = [ast.Constant(value) for value in constants(syntax, choices)]
    return ast.Compare(checked(syntax, item), [ast.In()], [ast.List(listed, ast.Load())])


def _comparison(syntax: Syntax, left: ast.expr, operator: ast.cmpop, right: ast.expr) -> ast.expr:
    if isinstance(operator, ast.In):
        return _membership(syntax, left, right)
    if isinstance(operator, ast.NotIn):
        return ast.UnaryOp(ast.Invert(), _membership(syntax, left, right))
    if _is_text(left):
        left, right = right, left
    if not _is_text(right):
        return ast.Compare(checked(syntax, left), [operator], [checked(syntax, right)])
    if isinstance(operator, _ORDERINGS):
        _refuse(syntax, right, 'Text has no order here; list the levels, as in grade in ["II", "III"].')
    return ast.Compare(checked(syntax, left), [operator], [ast.Constant(_constant(syntax, right))])


def _call(syntax: Syntax, node: ast.Call) -> ast.expr:
    written = syntax.function_of(node) or ""
    name = _SYNONYMS.get(written, written)
    if name in _RESCALINGS:
        _refuse(
            syntax,
            node,
            "Name the column as it stands: the search finds its own cuts, and rescaling does not move them.",
        )
    if name not in (*FUNCTIONS, "I", "Q"):
        _refuse(
            syntax,
            node,
            f"Compute it as a column of the data, and name that column instead. Formulas know "
            f"{', '.join(FUNCTIONS)} and I, and around a whole term C, factor and ordered.",
        )
    n_arguments = FUNCTIONS[name].nin if name in FUNCTIONS else 1
    if node.keywords or len(node.args) != n_arguments:
        _refuse(syntax, node, f"{written} takes {'one argument' if n_arguments == 1 else 'two arguments'}.")
    if name == "Q":
        return ast.Name(str(_constant(syntax, node.args[0])), ast.Load())
    arguments = [checked(syntax, argument) for argument in node.args]
    return arguments[0] if name == "I" else ast.Call(ast.Name(name, ast.Load()), arguments, [])


def _refuse(syntax: Syntax, node: ast.expr, remedy: str) -> NoReturn:
    if _is_text(node) and "column" in remedy:
        remedy = "Put a column's name in backticks, not in quotes."
    raise ValueError(f"A formula cannot use {syntax.source_of(node)}. {remedy}")
