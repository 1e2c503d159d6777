"""How a variable is computed from columns, in a form that R, SQL and the report's form each follow.

A recipe is ``("column", name)``, ``("number", value)``, ``("text", value)``, ``("missing",)``,
``("in", recipe, levels)``, or the name of an operator or function followed by the recipes of its operands.
"""

import ast
from collections.abc import Iterator
from typing import Any

from partdsa_py._data.expressions import parse_expression, spelt_out
from partdsa_py._data.values import label
from partdsa_py._data.variable import Variable

Recipe = tuple[Any, ...]

MISSING: Recipe = ("missing",)

_OPERATORS = {
    ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "power", ast.USub: "negative",
    ast.Eq: "==", ast.NotEq: "!=", ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=",
    ast.BitAnd: "and", ast.BitOr: "or", ast.Invert: "not",
}  # fmt: skip


def recipe_of(variable: Variable) -> Recipe:
    """Give a variable's recipe."""
    if variable.expression is None:
        return "column", variable.name
    return _recipe(parse_expression(variable.expression))


def steps_of(recipe: Recipe) -> Iterator[Recipe]:
    """List a recipe and all the recipes within it."""
    yield recipe
    for operand in recipe[1:]:
        if isinstance(operand, tuple):
            yield from steps_of(operand)


def _recipe(node: ast.expr) -> Recipe:
    match node:
        case ast.Name(id=name):
            return "column", name
        case ast.Constant(value=int() | float() as value):
            return "number", float(value)
        case ast.Constant(value=text):
            return MISSING if text is None else ("text", text)
        case ast.UnaryOp(op=ast.USub(), operand=ast.Constant(value=int() | float() as value)):
            return "number", -float(value)
        case ast.Compare(ops=[ast.In()], comparators=[choices]):
            return "in", _recipe(node.left), [*map(label, ast.literal_eval(choices))]
        case ast.Compare(ops=[ast.Eq() | ast.NotEq() as operator], comparators=[ast.Constant(value=choice)]):
            equal = "in", _recipe(node.left), [label(choice)]
            return equal if isinstance(operator, ast.Eq) else ("not", equal)
        case ast.Compare():
            return _OPERATORS[type(node.ops[0])], _recipe(node.left), _recipe(node.comparators[0])
        case ast.BinOp():
            return _OPERATORS[type(node.op)], _recipe(node.left), _recipe(node.right)
        case ast.UnaryOp():
            return _OPERATORS[type(node.op)], _recipe(node.operand)
        case ast.Call(func=ast.Name(id="cut")):
            return _recipe(spelt_out(node))
        case ast.Call(func=ast.Name(id=function)):
            return function, *map(_recipe, node.args)
    raise AssertionError(f"{ast.dump(node)} is not a checked expression")
