"""Compute a checked expression from a table. As in R and SQL, what is unknown stays missing."""

import ast
from typing import Any

import numpy as np
import pandas as pd

from partdsa_py._arrays import Flags, Floats
from partdsa_py._data.cautions import caution
from partdsa_py._data.checks.words import check_unmatched, means_unknown, unknown_codes
from partdsa_py._data.expressions import FUNCTIONS, is_condition
from partdsa_py._data.intervals import cut, intervals_of
from partdsa_py._data.messages import listing
from partdsa_py._data.nodes import is_text
from partdsa_py._data.remedies import mark_as_missing
from partdsa_py._data.table import Table
from partdsa_py._data.values import (
    DATE,
    NUMBER,
    Values,
    as_numbers,
    distinct,
    label,
    match_levels,
    recode,
    sort_levels,
)

_FEW_CODES = 10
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


def truth_of(node: ast.expr, table: Table, name: str, *, training: bool) -> Floats:
    """Compute a condition that chooses rows, as 0, 1 and NaN."""
    with np.errstate(all="ignore"):
        return _Evaluation(table, name, training, selects=True).truth(node)


class _Evaluation:
    """One expression on one table. Conditions are held as 0, 1 and NaN."""

    def __init__(self, table: Table, name: str, training: bool, selects: bool = False) -> None:
        self.table = table
        self.name = name
        self.training = training
        self.selects = selects
        """Whether it chooses rows, which is one way to deal with unknown values."""
        self.needed: Flags | bool = True
        """The rows whose value will be used. Within a branch of ifelse, the others may be undefined."""

    def values(self, node: ast.expr) -> Values:
        match node:
            case ast.Name():
                return self.table.column(node.id)
            case ast.Constant(value=str() as text):
                return np.full(len(self.table.index), text, dtype=object)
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
                return self.call(function, node)
        raise AssertionError(f"{ast.dump(node)} is not a checked expression")

    def name_of(self, node: ast.expr) -> str:
        return node.id if isinstance(node, ast.Name) else self.name

    def numbers(self, node: ast.expr) -> Floats:
        return as_numbers(self.coded(node), self.name_of(node))

    def coded(self, node: ast.expr) -> Values:
        return self.table.coded_column(node.id) if isinstance(node, ast.Name) else self.values(node)

    def call(self, function: str, node: ast.Call) -> Values:
        first = node.args[0]
        match function:
            case "where":
                return self.choice(*node.args)
            case "isna":
                return np.asarray(pd.isna(self.values(first)), dtype=np.float64)
            case "round":
                return _rounded(self.numbers(first), ast.literal_eval(node.args[1]))
            case "cut":
                return self.intervals(node)
            case "minimum" | "maximum" | "fmin" | "fmax":
                return getattr(np, function)(*self.alike(node.args, [*map(self.coded, node.args)]))
        return self.apply(FUNCTIONS[function], self.numbers(first))

    def alike(self, nodes: list[ast.expr], operands: list[Values]) -> list[Values]:
        """Give operands as dates or as durations if all that have any value are, and otherwise as numbers."""
        for dtype in (values.dtype for values in operands if values.dtype.kind in "mM"):
            if all(values.dtype.kind == dtype.kind or pd.isna(values).all() for values in operands):
                nothing = np.full(len(self.table.index), "NaT", dtype=dtype)
                return [values if values.dtype.kind == dtype.kind else nothing for values in operands]
        return [as_numbers(values, self.name_of(node)) for node, values in zip(nodes, operands, strict=True)]

    def choice(self, condition: ast.expr, *branches: ast.expr) -> Values:
        truth, needed, results = self.truth(condition), self.needed, []
        for branch, answer in zip(branches, (1, 0), strict=True):
            self.needed = needed & (truth == answer)
            results.append(self.values(branch))
        self.needed = needed
        is_level = [_holds_levels(values, self.name) for values in results]
        if any(map(is_text, branches)) or any(is_level):
            return _choose_levels(truth, results)
        for position, answer in enumerate((1, 0)):
            if results[position].dtype.kind == "O":  # a stray word does no harm in a row that is not chosen
                results[position] = np.where(truth == answer, np.asarray(results[position], object), np.nan)
        yes, no = self.alike(list(branches), results)
        chosen: Values = np.where(truth == 1, yes, no)
        chosen[np.isnan(truth)] = None
        return chosen

    def intervals(self, node: ast.Call) -> pd.Categorical:
        numbers = self.numbers(node.args[0])
        levels = cut(numbers, intervals_of(node))
        if (outside := (levels.codes < 0) & ~np.isnan(numbers) & self.needed).any():
            caution(
                f"{self.name} counts as missing in {{rows}}, where "
                f"{listing(map(float, np.unique(numbers[outside])), 3)} is in no interval. Widen the breaks.",
                self.table.index[outside],
            )
        return levels

    def truth(self, node: ast.expr) -> Floats:
        numbers = self.numbers(node)
        strays = numbers[(numbers != 0) & (numbers != 1) & ~np.isnan(numbers)]
        if strays.size:
            raise ValueError(
                f"Conditions, &, | and ~ need true or false, but {self.name_of(node)!r} has "
                f"{listing(np.unique(strays))}. Compare it with a value first, as in (status == 2)."
            )
        return numbers

    def arithmetic(self, node: ast.BinOp) -> Values:
        left, right = self.coded(node.left), self.coded(node.right)
        if isinstance(node.op, ast.Sub) and "M" in (left.dtype.kind, right.dtype.kind):
            self.refuse_text_dates(node, left, right)
            return np.subtract(*self.alike([node.left, node.right], [left, right]))
        operands = as_numbers(left, self.name_of(node.left)), as_numbers(right, self.name_of(node.right))
        return self.apply(_OPERATORS[type(node.op)], *operands)

    def refuse_text_dates(self, node: ast.BinOp, left: Values, right: Values) -> None:
        """Where one of two dates could not be read, name that one."""
        for side, values in ((node.left, left), (node.right, right)):
            if values.dtype.kind != "M":
                as_numbers(values, self.name_of(side))

    def apply(self, function: np.ufunc, *operands: Floats) -> Floats:
        missing = np.isnan(operands[0]) | np.isnan(operands[-1])
        result = function(*operands)
        result[missing] = np.nan  # NumPy has nan ** 0 == 1
        undefined = np.isnan(result) & ~missing & self.needed
        if undefined.any():
            caution(
                f"{self.name} is undefined, and so counts as missing, in {{rows}}.",
                self.table.index[undefined],
            )
        return result

    def comparison(self, left: ast.expr, operator: ast.cmpop, right: ast.expr) -> Floats:
        if isinstance(right, ast.List):
            return self.membership(left, ast.literal_eval(right))
        if isinstance(right, ast.Constant) and isinstance(operator, ast.Eq | ast.NotEq):
            equal = self.membership(left, [right.value])
            return equal if isinstance(operator, ast.Eq) else 1 - equal
        first, second = self.alike([left, right], [self.coded(left), self.coded(right)])
        if isinstance(left, ast.Name) and isinstance(right, ast.Constant) and self.name.count(left.id) == 1:
            self.check_order(left.id, first)
        return np.where(np.isnan(first) | np.isnan(second), np.nan, _OPERATORS[type(operator)](first, second))

    def membership(self, node: ast.expr, choices: list[Any]) -> Floats:
        values, name = self.values(node), self.name_of(node)
        if isinstance(node, ast.Name) and name in self.table.notes.value_labels:
            choices = _as_shown(choices, self.table.notes.codes_of(name), values)
        has_text = any(isinstance(choice, str) for choice in choices)
        if values.dtype.kind in "fiubmM" and not has_text:
            numbers = as_numbers(values, name)
            if isinstance(node, ast.Name) and not self.is_guarded(name):
                codes = self.unknown_among(name, numbers)
                others = [int(code) if code % 1 == 0 else code for code in codes if code not in choices]
                check_unmatched(name, others, [*map(label, choices)], codes)
            return np.where(np.isnan(numbers), np.nan, np.isin(numbers, choices))
        positions, found = distinct(values, name)
        wanted = list(dict.fromkeys(map(label, choices)))
        matches = match_levels(found, wanted)
        absent = [choice for position, choice in enumerate(wanted) if position not in matches]
        if self.training and absent:
            message = (
                f"{name!r} is never {listing(absent)}. It has {listing(sort_levels(values, found), 12)}."
            )
            if len(absent) == len(wanted):
                raise ValueError(f"{message} Compare it with one of those.")
            caution(message)
        unmatched = [value for value, match in zip(found, matches, strict=True) if match < 0]
        if not self.is_guarded(name):
            check_unmatched(name, [v for v in unmatched if not (self.selects and means_unknown(v))], wanted)
        return recode(positions, [match >= 0 for match in matches])

    def unknown_among(self, name: str, numbers: Floats) -> list[float]:
        """Find the codes for "unknown" in a column of a few codes."""
        if self.selects:
            return []
        found = pd.unique(numbers[~np.isnan(numbers)]).tolist()
        labels = self.table.notes.value_labels.get(name, {})
        labelled = [code for code in found if means_unknown(labels.get(code))]
        return sorted({*labelled, *(unknown_codes(found) if len(found) <= _FEW_CODES else ())})

    def check_order(self, name: str, numbers: Floats) -> None:
        if numbers.dtype.kind == "f" and (
            codes := [code for code in self.unknown_among(name, numbers) if code != -1]
        ):
            caution(
                f"{name!r} also has {', '.join(map(label, codes))}, which {self.name} compares as a number. If that "
                f"is a code for unknown values, {mark_as_missing(name, codes)}."
            )

    def is_guarded(self, name: str) -> bool:
        """Tell whether the expression names a column again, as one does that deals with its unknown values."""
        return self.name.count(name) > 1 and self.needed is not True


def _as_shown(choices: list[Any], codes: dict[str, float], values: Values) -> list[Any]:
    """Let a labelled column be compared with its labels or its codes, whichever of them it shows."""
    if not isinstance(values, pd.Categorical):
        return [codes.get(choice, choice) for choice in choices]
    labels = {code: text for text, code in codes.items()}
    return [choice if label(choice) in codes else labels.get(choice, choice) for choice in choices]


def _holds_levels(values: Values, name: str) -> bool:
    """Tell a category from numbers, which may be stored as text, with a few words among them."""
    if isinstance(values, pd.Categorical):
        return True
    if values.dtype.kind != "O":
        return False
    texts = [value for value in distinct(values, name)[1] if isinstance(value, str)]
    return 2 * sum(bool(NUMBER.fullmatch(text) or DATE.fullmatch(text)) for text in texts) < len(texts)


def _choose_levels(truth: Floats, results: list[Values]) -> Values:
    yes, no = (np.asarray(values, dtype=object) for values in results)
    chosen = np.where(truth == 1, yes, no)
    chosen[np.isnan(truth)] = None
    # Making some levels of a category missing, or merging them, keeps its order.
    for values in results:
        if isinstance(values, pd.Categorical) and set(chosen[~pd.isna(chosen)]) <= set(values.categories):
            return pd.Categorical(chosen, dtype=values.dtype)
    return chosen


def _rounded(numbers: Floats, digits: int) -> Floats:
    """Round as R does: to the nearer of the two decimals as they are stored, and on a tie to the even one."""
    scale = 10.0**digits
    below = np.floor(numbers * scale)
    down, up = below / scale, np.ceil(numbers * scale) / scale
    goes_down = (numbers - down < up - numbers) | ((numbers - down == up - numbers) & (below % 2 == 0))
    return np.where(goes_down, down, up)
