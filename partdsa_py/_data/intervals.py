"""R's cut: a number as the interval that holds it."""

import ast
import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from partdsa_py._arrays import Floats
from partdsa_py._data.nodes import called


class Intervals(NamedTuple):
    """What cut() divides a number into."""

    breaks: list[float]
    labels: list[str]
    right: bool
    """Whether an interval holds its upper break, rather than its lower one."""
    closes_end: bool
    """Whether the one break that this leaves out belongs to its interval too."""


def interval_labels(breaks: list[float], right: bool, closes_end: bool) -> list[str]:
    """Name the intervals as R does, such as (50,65]."""
    ends = [repr(value).removesuffix(".0").replace("inf", "Inf") for value in breaks]
    labels = [f"({low},{high}]" if right else f"[{low},{high})" for low, high in pairwise(ends)]
    if closes_end:
        end = 0 if right else -1
        labels[end] = f"[{labels[end][1:-1]}]"
    return labels


def intervals_of(call: ast.Call) -> Intervals:
    """Read a checked call of cut."""
    return Intervals(*map(ast.literal_eval, call.args[1:]))


def spelt_out(call: ast.Call) -> ast.expr:
    """Write a checked call of cut with where, for a language that has no cut."""
    breaks, labels, right, closes_end = intervals_of(call)
    chain: ast.expr = ast.Constant(None)
    for position in reversed(range(len(breaks))):
        is_closed_end = closes_end and position == (0 if right else len(labels))
        below = ast.LtE() if right != is_closed_end else ast.Lt()
        level = ast.Constant(labels[position - 1] if position else None)
        if breaks[position] == math.inf:
            chain = level
        elif breaks[position] > -math.inf:
            test = ast.Compare(call.args[0], [below], [ast.Constant(breaks[position])])
            chain = called("where", test, level, chain)
    return chain


def cut(numbers: Floats, intervals: Intervals) -> pd.Categorical:
    """Give each number its interval, as an ordered category. One outside them all is missing."""
    breaks, labels, right, closes_end = intervals
    codes = np.searchsorted(breaks, numbers, side="left" if right else "right") - 1
    if closes_end:
        codes[numbers == breaks[0 if right else -1]] = 0 if right else len(labels) - 1
    return pd.Categorical.from_codes(np.where(codes < len(labels), codes, -1), labels, ordered=True)
