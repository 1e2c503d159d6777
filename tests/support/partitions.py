"""Random partitions, patients who probe their edges, and the obvious way to route them."""

from math import inf, isnan, nan, nextafter

import numpy as np
import pandas as pd

from partdsa_py._data.variable import UNSEEN_LEVEL, Variable
from partdsa_py._search.partition import Condition

AWKWARD_TEXTS = (
    "<script>", "O'Brien", "50% & up_", "$x$", "=1+1", 'say "hi"', "a, b", "missing", "x OR y", "größe",
    "back\\slash", "tick`s", "two\nlines", "a)", "{b}", "NA", "7", "--", "</script>", "#~^|",
)  # fmt: skip
CUTS = (
    -2.5, 0.0, 0.002877, 0.1, nextafter(0.1, 1), 1 / 3, nextafter(5, 0), 50.0, 16777216.0, 16777217.0, 1e22,
)  # fmt: skip


def random_variables(rng, n_variables=4):
    names = [*AWKWARD_TEXTS, "age", "tumour size", "ph.ecog", "class", "in", "0"]
    variables = []
    for name in rng.choice(names, n_variables, replace=False).tolist():
        kind = str(rng.choice(["numeric", "numeric", "ordered", "unordered"]))
        levels = rng.choice([*AWKWARD_TEXTS, "I", "II", "no"], rng.integers(2, 6), replace=False).tolist()
        variables.append(Variable(name, kind, () if kind == "numeric" else tuple(levels), rng.random() < 0.5))
    return tuple(variables)


def _sides(condition, variable, rng):
    """Cut a condition in two, or return None if the draw leaves one side empty."""
    sides = None
    if variable.has_missing and condition.missing and rng.random() < 0.2:
        if condition.low < condition.high and condition.levels != frozenset():
            nothing = {"levels": frozenset()} if variable.kind == "unordered" else {"low": inf, "high": -inf}
            return condition._replace(missing=False), condition._replace(unseen=False, **nothing)
    elif variable.kind == "unordered":
        left = frozenset(level for level in sorted(condition.levels) if rng.random() < 0.5)
        if left and left != condition.levels:
            sides = condition._replace(levels=left), condition._replace(levels=condition.levels - left)
    else:
        cut = float(
            rng.choice(CUTS if variable.kind == "numeric" else np.arange(0.5, len(variable.levels) - 1))
        )
        if condition.low < cut < condition.high:
            sides = condition._replace(high=cut), condition._replace(low=cut)
    if sides is None:
        return None
    missing_side, unseen_side = rng.integers(2, size=2).tolist()
    return [
        side._replace(missing=side.missing and i == missing_side, unseen=side.unseen and i == unseen_side)
        for i, side in enumerate(sides)
    ]


def random_partition(rng, variables, n_boxes, n_groups):
    boxes = [{}]
    for _ in range(50 * n_boxes):
        if len(boxes) == n_boxes:
            break
        which, position = int(rng.integers(len(boxes))), int(rng.integers(len(variables)))
        variable = variables[position]
        levels = frozenset(range(len(variable.levels))) if variable.kind == "unordered" else None
        anything = Condition(position, levels=levels, missing=True, unseen=True)
        if sides := _sides(boxes[which].get(position, anything), variable, rng):
            parent = boxes.pop(which)
            boxes += [parent | {position: side} for side in sides]
    n_groups = min(n_groups, len(boxes))
    labels = rng.permutation(len(boxes)) % n_groups
    return tuple(
        tuple(tuple(sorted(box.values())) for box, label in zip(boxes, labels, strict=True) if label == group)
        for group in range(n_groups)
    )


def probing_codes(rng, variables, n_rows, like_training):
    """Draw coded patients (rows × variables) at and next to the cuts."""
    columns = []
    for variable in variables:
        if variable.kind == "numeric":
            values = [value for cut in CUTS for value in (nextafter(cut, -inf), cut, nextafter(cut, inf))]
        else:
            values = [*range(len(variable.levels))] + ([] if like_training else [UNSEEN_LEVEL])
        if variable.has_missing or not like_training:
            values += [nan] * (1 + len(values) // 6)
        columns.append(rng.choice(np.array(values, dtype=float), n_rows))
    return np.column_stack(columns)


def decoded(codes, variables):
    """Give coded patients as the table that a user would hold."""
    table = {}
    for column, variable in zip(codes.T, variables, strict=True):
        levels = (*variable.levels, "never seen")
        texts = (None if isnan(code) else levels[int(code)] for code in column)
        table[variable.name] = column if variable.kind == "numeric" else pd.Series(list(texts), dtype=object)
    return pd.DataFrame(table)


def admits(box, patient, variables):
    for condition in box:
        value = patient[condition.variable]
        if isnan(value):
            admitted = condition.missing
        elif variables[condition.variable].kind != "numeric" and value == UNSEEN_LEVEL:
            admitted = condition.unseen
        elif condition.levels is not None:
            admitted = value in condition.levels
        else:
            admitted = condition.low < value <= condition.high
        if not admitted:
            return False
    return True


def route(groups, codes, variables):
    """Give each patient's group, from 1, and insist that there is exactly one."""
    numbers = []
    for patient in codes.tolist():
        (number,) = (
            i for i, boxes in enumerate(groups, 1) if any(admits(b, patient, variables) for b in boxes)
        )
        numbers.append(number)
    return numbers
