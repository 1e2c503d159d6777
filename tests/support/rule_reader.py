"""Reads a printed rule as a person would, knowing nothing but its text and the patients' table."""

import json
import operator
import re
from functools import reduce

import numpy as np

SIGNS = {"<": operator.lt, "≤": operator.le, ">": operator.gt, "≥": operator.ge}
NUMBER = r"-?\d[\d.]*(?:e[-+]\d+)?"


def selected_by(rule, table):
    """Flag the rows of `table` that the rule selects."""
    if rule == "all patients":
        return np.ones(len(table), dtype=bool)
    quoted = []

    def set_aside(match):
        quoted.append(json.loads(match[0]))
        return f"\0{len(quoted) - 1}"

    def word(text):
        return quoted[int(text[1:])] if text.startswith("\0") else text

    def condition(text):
        if match := re.fullmatch(r"(.+) is (not )?missing", text):
            return table[word(match[1])].isna() != bool(match[2])
        text, or_missing = text.removesuffix(" or missing"), text.endswith(" or missing")
        if match := re.fullmatch(r"(.+) in \{(.+)\}", text) or re.fullmatch(r"(.+) = (.+)", text):
            column = table[word(match[1])]
            chosen = column.astype(str).isin([word(level) for level in match[2].split(", ")]) & column.notna()
            if column.dtype.kind in "fi":
                chosen |= column.isin([float(n) for n in match[2].split(", ") if re.fullmatch(NUMBER, n)])
        else:
            low, low_sign, name, sign, cut = re.fullmatch(
                rf"(?:({NUMBER}) ([<≤]) )?(.+) ([<≤>≥]) ({NUMBER})", text
            ).groups()
            column = table[word(name)]
            chosen = SIGNS[sign](column, float(cut)) & (SIGNS[low_sign](float(low), column) if low else True)
        return chosen | (column.isna() & or_missing)

    def expression(text):
        for joint, combine in ((" OR ", operator.or_), (" AND ", operator.and_)):
            if len(parts := _split_outside_brackets(text, joint)) > 1:
                return reduce(combine, map(expression, parts))
        return expression(text[1:-1]) if text.startswith("(") else condition(text)

    return expression(re.sub(r'"(?:[^"\\]|\\.)*"', set_aside, rule)).to_numpy(dtype=bool)


def _split_outside_brackets(text, joint):
    parts = []
    for piece in text.split(joint):
        if parts and parts[-1].count("(") > parts[-1].count(")"):
            parts[-1] += joint + piece
        else:
            parts.append(piece)
    return parts
