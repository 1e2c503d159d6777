"""The expressions that a formula may hold, as a small syntax tree with one spelling for each idea.

The nodes are Name (a column), Constant, BinOp (+ - * / ** & |), UnaryOp (- ~), Compare (one operator;
`in` has a List of Constants) and Call. A Call's Name is in FUNCTIONS, or is one of these:

- ``where(condition, a, b)``, whose `a` and `b` may also be a Constant of text, or of None for missing;
- ``isna(x)``, and ``fmin(a, b)`` and ``fmax(a, b)``, which pass over a missing value;
- ``round(x, digits)``, and ``cut(x, …)`` with the fields of `Intervals`.

Nothing else gets through, so neither a formula nor a saved model can run code.
"""

import ast
from functools import partial

from partdsa_py._data.calls import FUNCTIONS, read_call
from partdsa_py._data.intervals import spelt_out
from partdsa_py._data.nodes import constant, constants, function_name, is_text, joined, membership, refuse
from partdsa_py._data.tokens import Syntax, tokenise

__all__ = ["FUNCTIONS", "checked", "columns_in", "constants", "is_condition", "parse_expression", "spelt_out"]

_ARITHMETIC = (ast.Add, ast.Sub, ast.Mult, ast.Div, ast.Pow)
_ORDERINGS = (ast.Lt, ast.LtE, ast.Gt, ast.GtE)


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
    if isinstance(node, ast.Call):
        return function_name(node) == "isna"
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
            return membership(syntax, checked(syntax, node.left), node.right)
        case ast.BinOp() if isinstance(node.op, _ARITHMETIC):
            return ast.BinOp(checked(syntax, node.left), node.op, checked(syntax, node.right))
        case ast.BoolOp():
            operator = ast.BitAnd() if isinstance(node.op, ast.And) else ast.BitOr()
            return joined(operator, [checked(syntax, value) for value in node.values])
        case ast.UnaryOp(op=ast.UAdd()):
            return checked(syntax, node.operand)
        case ast.UnaryOp():
            sign = ast.USub() if isinstance(node.op, ast.USub) else ast.Invert()
            return ast.UnaryOp(sign, checked(syntax, node.operand))
        case ast.Compare() if len(node.ops) == 1 or all(isinstance(op, _ORDERINGS) for op in node.ops):
            steps = zip([node.left, *node.comparators], node.ops, node.comparators, strict=False)
            return joined(ast.BitAnd(), [_comparison(syntax, *step) for step in steps])
        case ast.Call(func=ast.Name() | ast.Attribute()):
            return read_call(syntax, node, partial(checked, syntax))
    refuse(syntax, node, "Compute it as a column of the data, and name that column instead.")


def _comparison(syntax: Syntax, left: ast.expr, operator: ast.cmpop, right: ast.expr) -> ast.expr:
    if isinstance(operator, ast.In):
        return membership(syntax, checked(syntax, left), right)
    if isinstance(operator, ast.NotIn):
        return ast.UnaryOp(ast.Invert(), membership(syntax, checked(syntax, left), right))
    if is_text(left):
        left, right = right, left
    if not is_text(right):
        return ast.Compare(checked(syntax, left), [operator], [checked(syntax, right)])
    if isinstance(operator, _ORDERINGS):
        refuse(syntax, right, 'Text has no order here; list the levels, as in grade in ["II", "III"].')
    return ast.Compare(checked(syntax, left), [operator], [ast.Constant(constant(syntax, right))])
