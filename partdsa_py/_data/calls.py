"""The functions that a formula may call. Each spelling, R's or Python's, becomes one of a few nodes."""

import ast
import math
from collections.abc import Callable
from functools import reduce
from itertools import islice
from typing import Any, NoReturn

import numpy as np

from partdsa_py._data.intervals import interval_labels
from partdsa_py._data.nodes import called, constant, constants, is_text, items_of, joined, membership, refuse
from partdsa_py._data.tokens import Syntax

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
_SYNONYMS = {
    "ceiling": "ceil", "absolute": "abs", "fabs": "abs", "pmin": "minimum", "pmax": "maximum",
    "ifelse": "where", "if_else": "where", "fifelse": "where", "fillna": "coalesce", "around": "round",
    "is.na": "isna", "isnull": "isna", "isnan": "isna", "notnull": "notna", "as.double": "as.numeric",
}  # fmt: skip
_MISSING_NAMES = ("NA", "NA_real_", "NA_integer_", "NA_character_", "NaN", "None", "np.nan", "pd.NA")
_INFINITE_NAMES = ("Inf", "inf", "np.inf", "numpy.inf", "math.inf")
_DAYS_IN = {"secs": 1 / 86400, "mins": 1 / 1440, "hours": 1 / 24, "days": 1, "weeks": 7}
_MOST_DIGITS = 15
_MOST_VALUES = 50
_RESCALINGS = ("scale", "center", "standardize", "poly", "bs", "ns", "cr", "rcs", "pspline", "rank")
_MOST_NODES = 5000


class _Call:
    """A call as it was written, with the means to read its arguments. x.f(y) is read as f(x, y)."""

    def __init__(self, syntax: Syntax, node: ast.Call, checked: Callable[[ast.expr], ast.expr]) -> None:
        self.syntax, self.node, self.checked = syntax, node, checked
        if isinstance(node.func, ast.Attribute):
            self.written, self.given = node.func.attr, [node.func.value, *node.args]
        else:
            self.written, self.given = syntax.function_of(node) or "", node.args
        self.name = _SYNONYMS.get(self.written, self.written)
        self.named = {syntax.name(keyword.arg): keyword.value for keyword in node.keywords}

    def refuse(self, remedy: str) -> NoReturn:
        refuse(self.syntax, self.node, remedy)

    def bind(self, usage: str, *parameters: str, optional: int = 0) -> list[Any]:
        """Give each parameter its argument, or None. A parameter lists its names, such as "yes true"."""
        named, given = dict(self.named), list(self.given)
        by_name = [next((named.pop(key) for key in p.split() if key in named), None) for p in parameters]
        bound = [given.pop(0) if argument is None and given else argument for argument in by_name]
        if named or given or None in bound[: len(bound) - optional]:
            self.refuse(f"{self.written} takes {usage}.")
        return bound

    def name_in(self, node: ast.expr) -> str | None:
        return self.syntax.name(node.id) if isinstance(node, ast.Name) else None

    def branch(self, node: ast.expr) -> ast.expr:
        """Read a result, which may also be text or NA. Anywhere else NA is a column, as sodium may be."""
        if self.name_in(node) in _MISSING_NAMES:
            return ast.Constant(None)
        return ast.Constant(ast.literal_eval(node)) if is_text(node) else self.checked(node)

    def switch(self, node: ast.expr | None, default: bool) -> bool:
        if node is None:
            return default
        if self.name_in(node) in ("T", "F"):
            return self.name_in(node) == "T"
        if not (isinstance(node, ast.Constant) and isinstance(node.value, bool)):
            self.refuse(f"Write TRUE or FALSE for {self.syntax.source_of(node)}.")
        return node.value

    def several(self) -> list[ast.expr]:
        if self.named or not 2 <= len(self.given) <= _MOST_VALUES:
            self.refuse(f"{self.written} takes two arguments or more, up to {_MOST_VALUES}.")
        return list(self.given)


def read_call(syntax: Syntax, node: ast.Call, checked: Callable[[ast.expr], ast.expr]) -> ast.expr:
    """Rebuild a call from the allowed nodes. `checked` does the same for an argument."""
    call = _Call(syntax, node, checked)
    if call.name in _READERS:
        tree = _READERS[call.name](call)
        # Some readers repeat an argument, so that nesting them would multiply the work.
        if any(islice(ast.walk(tree), _MOST_NODES, None)):
            call.refuse("It is too long. Compute it as a column of the data.")
        return tree
    if call.name in FUNCTIONS:
        return called(call.name, _only_argument(call))
    if call.name in _RESCALINGS:
        call.refuse(
            "Name the column as it stands: the search finds its own cuts, and rescaling does not move them."
        )
    known = [*FUNCTIONS, "round", "cut", "ifelse", "is.na", "coalesce", "as.numeric", "difftime"]
    call.refuse(
        f"Compute it as a column of the data, and name that column instead. Formulas know "
        f"{', '.join(known)} and I, and around a whole term C, factor and ordered."
    )


def _only_argument(call: _Call) -> ast.expr:
    return call.checked(*call.bind("one argument", "x"))


def _extreme(call: _Call) -> ast.expr:
    skips_missing = call.switch(call.named.pop("na.rm", None), False)
    name = f"f{call.name[:3]}" if skips_missing and call.name in FUNCTIONS else call.name
    return reduce(lambda left, right: called(name, left, right), map(call.checked, call.several()))


def _where(call: _Call) -> ast.expr:
    test, yes, no = call.bind("a condition and two values", "test condition", "yes true", "no false")
    return called("where", call.checked(test), call.branch(yes), call.branch(no))


def _coalesce(call: _Call) -> ast.expr:
    *preferred, last = call.several()
    chain = call.branch(last)
    for value in map(call.checked, reversed(preferred)):
        chain = called("where", called("isna", value), chain, value)
    return chain


def _isin(call: _Call) -> ast.expr:
    value, choices = call.bind("a list of values", "x", "values")
    return membership(call.syntax, call.checked(value), choices)


def _between(call: _Call) -> ast.expr:
    value, low, high = map(call.checked, call.bind("a value and its two limits", "x", "left", "right"))
    return joined(
        ast.BitAnd(), [ast.Compare(value, [ast.GtE()], [low]), ast.Compare(value, [ast.LtE()], [high])]
    )


def _round(call: _Call) -> ast.expr:
    value, digits = call.bind("a value and a number of digits", "x", "digits decimals", optional=1)
    n_digits = 0 if digits is None else constant(call.syntax, digits)
    if not isinstance(n_digits, int) or abs(n_digits) > _MOST_DIGITS:
        call.refuse(f"The digits must be a whole number, at most {_MOST_DIGITS}.")
    return called("round", call.checked(value), ast.Constant(int(n_digits)))


def _as_numeric(call: _Call) -> ast.expr:
    value, units = call.bind("one argument, and for a duration its units", "x", "units", optional=1)
    if units is not None and call.syntax.function_of(value) == "difftime":
        call.refuse("Give the units to difftime.")
    return _in_units(call, call.checked(value), units)


def _as_integer(call: _Call) -> ast.expr:
    value = _only_argument(call)
    is_negative = ast.Compare(value, [ast.Lt()], [ast.Constant(0)])
    return called("where", is_negative, called("ceil", value), called("floor", value))


def _difftime(call: _Call) -> ast.expr:
    end, start, units = call.bind("two dates and units=", "time1", "time2", "units", optional=1)
    return _in_units(call, ast.BinOp(call.checked(end), ast.Sub(), call.checked(start)), units)


def _in_units(call: _Call, days: ast.expr, units: ast.expr | None) -> ast.expr:
    unit = "days" if units is None else str(constant(call.syntax, units)).removesuffix("s") + "s"
    if unit not in _DAYS_IN:
        call.refuse(f"The units must be one of {', '.join(_DAYS_IN)}.")
    return ast.BinOp(days, ast.Div(), ast.Constant(_DAYS_IN[unit]))


def _cut(call: _Call) -> ast.expr:
    value, listed, named, lowest, side, _ = call.bind(
        "a value, its breaks, and optionally labels=, right= and include.lowest=",
        *("x", "breaks bins", "labels", "include.lowest include_lowest", "right", "ordered_result ordered"),
        optional=4,
    )
    breaks = sorted(_break(call, item) for item in items_of(call.syntax, listed))
    if not 2 <= len(set(breaks)) == len(breaks) <= _MOST_VALUES or not any(map(math.isfinite, breaks)):
        call.refuse(
            f"List from 2 to {_MOST_VALUES} different breaks, as in cut(age, c(0, 50, 65, Inf)), so that new "
            "patients get the same intervals."
        )
    right, closes_end = call.switch(side, True), call.switch(lowest, False)
    labels = interval_labels(breaks, right, closes_end)
    if named is not None:
        is_switch = call.name_in(named) == "F" or (isinstance(named, ast.Constant) and named.value is False)
        labels = [*map(str, range(1, len(breaks)) if is_switch else constants(call.syntax, named))]
    if not len(set(labels)) == len(labels) == len(breaks) - 1:
        call.refuse(f"It needs {len(breaks) - 1} different labels, one for each interval.")
    lists = [ast.List([ast.Constant(item) for item in items], ast.Load()) for items in (breaks, labels)]
    return called("cut", call.checked(value), *lists, ast.Constant(right), ast.Constant(closes_end))


def _break(call: _Call, node: ast.expr) -> float:
    if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub):
        return -_break(call, node.operand)
    if call.name_in(node) in _INFINITE_NAMES:
        return math.inf
    if is_text(node):
        call.refuse("The breaks must be numbers.")
    return float(constant(call.syntax, node))


_READERS: dict[str, Callable[[_Call], ast.expr]] = {
    **dict.fromkeys(("minimum", "maximum", "fmin", "fmax"), _extreme),
    "I": _only_argument,
    "Q": lambda call: ast.Name(str(constant(call.syntax, *call.bind("one argument", "x"))), ast.Load()),
    "isin": _isin,
    "isna": lambda call: called("isna", _only_argument(call)),
    "notna": lambda call: ast.UnaryOp(ast.Invert(), called("isna", _only_argument(call))),
    "where": _where,
    "coalesce": _coalesce,
    "between": _between,
    "round": _round,
    "cut": _cut,
    "as.numeric": _as_numeric,
    "as.integer": _as_integer,
    "difftime": _difftime,
}
