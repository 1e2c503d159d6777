"""Clauses in words. Of values like those of training, what is printed selects exactly those that routing does."""

import json
import re
from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from itertools import accumulate
from math import floor, inf, nextafter
from typing import NamedTuple

import numpy as np
import pandas as pd

from partdsa_py._data.variable import Variable
from partdsa_py._rules.clauses import simplify
from partdsa_py._search.partition import Box, Condition, Partition

EVERYONE = "all patients"

_RULE_SYNTAX = re.compile(r'["{}<>=≤≥]|^[\s(]|\s$|^$|(?<!\S)(and|or|missing)(?!\S)', re.IGNORECASE)
_NUMBER = re.compile(r"[-+]?[\d.]+(e[-+]?\d+)?", re.IGNORECASE)


class Bound(NamedTuple):
    """A cut as it is written: the lower side is ``x < value`` if `strict`, else ``x ≤ value``."""

    value: float
    strict: bool


def bound_of(cut: float) -> Bound:
    """Write ``x ≤ 4.999999999999999`` as ``x < 5``, which admits the same floats."""
    above = nextafter(cut, inf)
    return Bound(above, True) if len(number_text(above)) + 3 < len(number_text(cut)) else Bound(cut, False)


def comparisons(low: float, high: float) -> list[tuple[str, float]]:
    """List the signs and numbers that say that a value is in ``(low, high]``."""
    sides = []
    if low > -inf:
        value, strict = bound_of(low)
        sides.append(("≥" if strict else ">", value))
    if high < inf:
        value, strict = bound_of(high)
        sides.append(("<" if strict else "≤", value))
    return sides


def number_text(value: float) -> str:
    """Give the shortest decimal that reads back as `value`."""
    return repr(float(value) + 0.0).removesuffix(".0")  # Adding zero turns -0.0 into 0.0.


def admitted_levels(condition: Condition, variable: Variable) -> list[int]:
    """List the codes of the levels that a condition on a category admits."""
    if condition.levels is not None:
        return sorted(condition.levels)
    return [code for code in range(len(variable.levels)) if condition.low < code <= condition.high]


def rule_texts(partition: Partition, variables: Sequence[Variable]) -> list[str]:
    """Give each group's rule, such as "W1 > 50 OR W2 > 75"."""
    return [_rule_text(clauses, variables) for clauses in simplify(partition, variables)]


def _rule_text(clauses: Sequence[Box], variables: Sequence[Variable]) -> str:
    texts = []
    for clause in clauses:
        parts = []
        for condition in clause:
            text = condition_text(condition, variables[condition.variable])
            has_company = len(clause) > 1 or len(clauses) > 1
            parts.append(f"({text})" if has_company and text.endswith(" or missing") else text)
        text = " AND ".join(parts) or EVERYONE
        texts.append(f"({text})" if len(clause) > 1 and len(clauses) > 1 else text)
    return " OR ".join(texts) or "no patients"


def condition_text(condition: Condition, variable: Variable) -> str:
    """Give one simplified condition with its variable's name, such as "marker ≤ 3 or missing"."""
    name = _name_text(variable.title)

    def interval(low: float, high: float) -> str:
        if low == -inf or high == inf or _sole_value(low, high, variable) is not None:
            return f"{name} {_interval_cell(variable, low, high)}"
        value, strict = bound_of(low)
        return f"{number_text(value)} {'≤' if strict else '<'} {name} {_sides(-inf, high)} {variable.unit}".rstrip()

    def category(levels: list[str]) -> str:
        return f"{name} = {levels[0]}" if len(levels) == 1 else f"{name} in {{{', '.join(levels)}}}"

    return _describe(condition, variable, interval, category, f"{name} is ")


def rules_table(partition: Partition, variables: Sequence[Variable]) -> pd.DataFrame:
    """Tabulate the rules: a row per OR clause, a column per variable in use."""
    rows = [
        (number, clause)
        for number, clauses in enumerate(simplify(partition, variables), start=1)
        for clause in clauses
    ]
    used = sorted({condition.variable for _, clause in rows for condition in clause})
    cells = np.full((len(rows), len(used)), "", dtype=object)
    for row, (_, clause) in enumerate(rows):
        for condition in clause:
            variable = variables[condition.variable]
            text = _describe(condition, variable, partial(_interval_cell, variable), ", ".join, "")
            cells[row, used.index(condition.variable)] = text
    # Stating the dtypes spares pandas its inference, which would cost more than everything above.
    return pd.DataFrame(
        cells,
        index=pd.Index(np.array([number for number, _ in rows], dtype=np.int64), name="group", copy=False),
        columns=pd.Index([variables[position].title for position in used], dtype=object),
        dtype=object,
        copy=False,
    )


def _describe(
    condition: Condition,
    variable: Variable,
    interval: Callable[[float, float], str],
    category: Callable[[list[str]], str],
    subject: str,
) -> str:
    """Word a condition, given how to word an interval, a set of levels and the subject of "missing"."""
    if variable.kind == "numeric":
        no_value, any_value = condition.low == inf, (condition.low, condition.high) == (-inf, inf)
    else:
        codes = admitted_levels(condition, variable)
        no_value, any_value = not codes, len(codes) == len(variable.levels)
    if no_value or any_value:
        return subject + ("missing" if no_value else "not missing")
    if variable.kind == "numeric":
        codes = _labelled_codes(condition, variable)
    if codes:
        text = category([_level_text(variable.level_titles[code]) for code in codes])
    else:
        text = interval(condition.low, condition.high)
    return f"{text} or missing" if condition.missing else text


def listed_values(condition: Condition, variable: Variable) -> list[float]:
    """Give the numbers that a condition is printed as, such as 3 for "stage = 3"; none if it shows its cuts."""
    if variable.kind != "numeric" or (condition.low, condition.high) == (-inf, inf):
        return []
    if codes := _labelled_codes(condition, variable):
        return [variable.values[code] for code in codes]
    sole = _sole_value(condition.low, condition.high, variable)
    return [] if sole is None else [sole]


def _labelled_codes(condition: Condition, variable: Variable) -> list[int]:
    named = variable.values if variable.level_labels else ()
    return [code for code, value in enumerate(named) if condition.low < value <= condition.high]


def _interval_cell(variable: Variable, low: float, high: float) -> str:
    sole = _sole_value(low, high, variable)
    return f"{_sides(low, high) if sole is None else '= ' + number_text(sole)} {variable.unit}".rstrip()


def _sole_value(low: float, high: float, variable: Variable) -> float | None:
    """Give the one value in ``(low, high]``, if a whole-numbered variable can have no other there.

    An open end stays open, for a new patient may lie beyond the training rows. Only a flag, such as 0/1 or
    1/2, and a few codes that start at 0, end where they seem to.
    """
    if not variable.is_whole:
        return None
    if variable.values in ((0, 1), (1, 2)):
        low, high = max(low, variable.values[0] - 1), min(high, variable.values[1])
    elif variable.values[:1] == (0,):
        low = max(low, -1)
    return float(floor(high)) if -inf < low < high < inf and floor(high) - floor(low) == 1 else None


def _sides(low: float, high: float) -> str:
    return " and ".join([f"{sign} {number_text(value)}" for sign, value in comparisons(low, high)])


@lru_cache(maxsize=1024)
def _name_text(name: str) -> str:
    return _quoted(name) if _is_ambiguous(name) or _NUMBER.fullmatch(name) else name


@lru_cache(maxsize=1024)
def _level_text(level: str) -> str:
    return _quoted(level) if _is_ambiguous(level) or "," in level else level


def _is_ambiguous(text: str) -> bool:
    """Say whether `text` could be mistaken for a part of the rule around it."""
    depths = list(accumulate(((char == "(") - (char == ")") for char in text), initial=0))
    return bool(_RULE_SYNTAX.search(text)) or not text.isprintable() or min(depths) < 0 or depths[-1] > 0


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=not text.isprintable())
