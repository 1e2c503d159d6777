"""The small parts of an expression's syntax tree: reading constants, and building nodes."""

import ast
from collections.abc import Sequence
from functools import reduce
from typing import Any, NoReturn

from partdsa_py._data.tokens import Syntax


def constants(syntax: Syntax, node: ast.expr) -> list[Any]:
    """Read ``[1, 2]``, ``(1, 2)``, R's ``c(1, 2)`` or a single value."""
    return [constant(syntax, item) for item in items_of(syntax, node)]


def items_of(syntax: Syntax, node: ast.expr) -> list[ast.expr]:
    """Give the items of a list in any spelling, or a single value as the only one."""
    if isinstance(node, ast.Call) and syntax.function_of(node) == "c" and not node.keywords:
        items = node.args
    elif isinstance(node, ast.List | ast.Tuple):
        items = node.elts
    else:
        return [node]
    if not items:
        refuse(syntax, node, "List at least one value.")
    return [item for part in items for item in items_of(syntax, part)]


def constant(syntax: Syntax, node: ast.expr) -> Any:
    """Read one number, truth value or text."""
    match node:
        case ast.Constant(value=str() as text):
            return text
        case ast.Constant(value=int() | float() as value) if abs(value) < 1e308:
            return value
        case ast.UnaryOp(op=ast.USub() | ast.UAdd(), operand=ast.Constant(value=int() | float())):
            return constant(syntax, node.operand) * (-1 if isinstance(node.op, ast.USub) else 1)
    refuse(syntax, node, 'List the values themselves, as in ["a", "b"] or c(1, 2).')


def is_text(node: ast.expr) -> bool:
    """Tell whether a node is text in quotes."""
    return isinstance(node, ast.Constant) and isinstance(node.value, str)


def joined(operator: ast.operator, parts: Sequence[ast.expr]) -> ast.expr:
    """Put an operator between the parts."""
    return reduce(lambda left, right: ast.BinOp(left, operator, right), parts)


def membership(syntax: Syntax, item: ast.expr, choices: ast.expr) -> ast.expr:
    """Test whether a checked `item` is among some constants."""
    listed: list[ast.expr] = [ast.Constant(value) for value in constants(syntax, choices)]
    return ast.Compare(item, [ast.In()], [ast.List(listed, ast.Load())])


def refuse(syntax: Syntax, node: ast.expr, remedy: str) -> NoReturn:
    """Stop at a part of a formula, and say what to write instead."""
    if is_text(node) and "column" in remedy:
        remedy = "Put a column's name in backticks, not in quotes."
    raise ValueError(f"A formula cannot use {syntax.source_of(node)}. {remedy}")


def called(function: str, *arguments: ast.expr) -> ast.expr:
    """Build a call."""
    return ast.Call(ast.Name(function, ast.Load()), list(arguments), [])


def function_name(node: ast.expr) -> str | None:
    """Name the function that a checked expression calls, if it is a call."""
    return node.func.id if isinstance(node, ast.Call) and isinstance(node.func, ast.Name) else None
