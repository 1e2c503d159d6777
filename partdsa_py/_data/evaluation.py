"""Compute a checked expression from a table. As in R and SQL, what is unknown stays missing."""

import ast
from typing import Any

import numpy as np
import pandas as pd

from partdsa_py._arrays import Floats
from partdsa_py._data.expressions import FUNCTIONS, is_condition
from partdsa_py._data.messages import listing, name_rows
from partdsa_py._data.table import Table
from partdsa_py._data.values import (
    Values,
    as_numbers,
    distinct,
    label,
    loosely,
    match_levels,
    recode,
    sort_levels,
)
from partdsa_py._warn import warn

_OPERATORS: dict[type, np.ufunc] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.Eq: np.equal,
    ast.NotEq: np.not_equal,
    ast.Lt: np.less,
    ast.LtE: np.less_equal,
    ast.Gt: np.greater,
    ast.GtE: np.greater_equal,
}
_BLANKS = frozenset({"", "?", "nan", "n/a", "<na>"})


def evaluate(node: ast.expr, table: Table, name: str, *, training: bool) -> Values:
    """Compute a value per row. In training, comparing with text that no row has is taken for a slip."""
    if isinstance(node, ast.Name):
        return table.column(node.id)
    with np.errstate(all="ignore"):
        values = _Evaluation(table, name, training).values(node)
    if not is_condition(node):
        return values
    missing = np.isnan(values)
    if missing.any():
        return pd.Categorical.from_codes(np.where(missing, -1, values).astype(np.int8), [False, True])
    return values == 1


class _Evaluation:
    """One expression on one table. Conditions are held as 0, 1 and NaN."""

    def __init__(self, table: Table, name: str, training: bool) -> None:
        self.table = table
        self.name = name
        self.training = training

    def values(self, node: ast.expr) -> Values:
        match node:
            case ast.Name():
                return self.table.column(node.id)
            case ast.Constant():
                return np.full(len(self.table.index), node.value, dtype=np.float64)
            case ast.UnaryOp(op=ast.USub()):
                return -self.numbers(node.operand)
            case ast.UnaryOp():
                return 1 - self.truth(node.operand)
            case ast.BinOp(op=ast.BitAnd()):
                left, right = self.truth(node.left), self.truth(node.right)
                return np.where((left == 0) | (right == 0), 0.0, left * right)
            case ast.BinOp(op=ast.BitOr()):
                left, right = self.truth(node.left), self.truth(node.right)
                return np.where((left == 1) | (right == 1), 1.0, left + right)
            case ast.BinOp():
                return self.arithmetic(node)
            case ast.Compare():
                return self.comparison(node.left, node.ops[0], node.comparators[0])
            case ast.Call(func=ast.Name(id=function)):
                return self.apply(FUNCTIONS[function], *map(self.numbers, node.args))
        raise AssertionError(f"{ast.dump(node)} is not a checked expression")

    def name_of(self, node: ast.expr) -> str:
        return node.id if isinstance(node, ast.Name) else self.name

    def numbers(self, node: ast.expr) -> Floats:
        return as_numbers(self.values(node), self.name_of(node))

    def truth(self, node: ast.expr) -> Floats:
        numbers = self.numbers(node)
        strays = numbers[(numbers != 0) & (numbers != 1) & ~np.isnan(numbers)]
        if strays.size:
            raise ValueError(
                f"&, | and ~ need true or false, but {self.name_of(node)!r} has "
                f"{listing(np.unique(strays))}. Compare it with a value first, as in (status == 2)."
            )
        return numbers

    def arithmetic(self, node: ast.BinOp) -> Values:
        left, right = self.values(node.left), self.values(node.right)
        if isinstance(node.op, ast.Sub) and left.dtype.kind == right.dtype.kind == "M":
            return left - right
        operands = as_numbers(left, self.name_of(node.left)), as_numbers(right, self.name_of(node.right))
        return self.apply(_OPERATORS[type(node.op)], *operands)

    def apply(self, function: np.ufunc, *operands: Floats) -> Floats:
        missing = np.isnan(operands[0]) | np.isnan(operands[-1])
        result = function(*operands)
        result[missing] = np.nan  # NumPy has nan ** 0 == 1
        undefined = np.isnan(result) & ~missing
        if undefined.any():
            rows = name_rows(self.table.index[undefined])
            warn(f"{self.name} is undefined, and so counts as missing, in {rows}.")
        return result

    def comparison(self, left: ast.expr, operator: ast.cmpop, right: ast.expr) -> Floats:
        if isinstance(right, ast.List):
            return self.membership(left, ast.literal_eval(right))
        if isinstance(right, ast.Constant) and isinstance(operator, ast.Eq | ast.NotEq):
            equal = self.membership(left, [right.value])
            return equal if isinstance(operator, ast.Eq) else 1 - equal
        first, second = self.numbers(left), self.numbers(right)
        return np.where(np.isnan(first) | np.isnan(second), np.nan, _OPERATORS[type(operator)](first, second))

    def membership(self, node: ast.expr, choices: list[Any]) -> Floats:
        values, name = self.values(node), self.name_of(node)
        has_text = any(isinstance(choice, str) for choice in choices)
        if values.dtype.kind in "fiubmM" and not has_text:
            numbers = as_numbers(values, name)
            return np.where(np.isnan(numbers), np.nan, np.isin(numbers, choices))
        codes, found = distinct(values, name)
        wanted = list(dict.fromkeys(map(label, choices)))
        matches = match_levels(found, wanted)
        absent = [choice for position, choice in enumerate(wanted) if position not in matches]
        if self.training and absent:
            message = (
                f"{name!r} is never {listing(absent)}. It has {listing(sort_levels(values, found), 12)}."
            )
            if len(absent) == len(wanted):
                raise ValueError(f"{message} Compare it with one of those.")
            warn(message)
        alike = _BLANKS.union(map(loosely, wanted))
        near = [
            v for v, match in zip(found, matches, strict=True) if match < 0 and loosely(label(v)) in alike
        ]
        if near:
            warn(
                f"{name!r} also has {listing(near)}, which will not count as {listing(wanted)}. "
                "Respell those that mean the same; if they are unknown, mark them as missing."
            )
        return recode(codes, [match >= 0 for match in matches])
