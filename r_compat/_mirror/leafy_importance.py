"""R's measures of how much a bagged model leans on each variable."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from partdsa_py._for_r import Flags, Floats, Integers
from r_compat._mirror.model import DSA


def ranks(importance: Floats) -> Integers:
    """Rank from 1 for the largest; of equals, the first comes first."""
    return np.argsort(np.argsort(-importance, kind="stable")) + 1


def usage(members: Sequence[DSA]) -> dict[str, pd.Series]:
    """Average how early, and in how many groups, the members use each variable."""
    firsts, shares = [], []
    for member in members:
        counts = member.var_importance.to_numpy()
        largest = counts.shape[1]
        firsts.append(np.where(counts.any(axis=1), (counts > 0).argmax(axis=1), largest))
        shares.append(counts.sum(axis=1) / max(sum(range(2, largest + 1)), 1))
    names = members[0].var_names
    return {
        "VIMP": pd.Series(np.mean(firsts, axis=0), names),
        "Variable.Penetrance": pd.Series(np.mean(shares, axis=0), names),
    }


def partial_derivatives(
    members: Sequence[DSA], columns: Floats, out_of_bag: Flags, deciles: bool
) -> dict[str, Any]:
    """Measure how the members' out-of-bag predictions change as each variable steps through its values."""
    grids = [_grid(column[~np.isnan(column)], deciles) for column in columns]
    by_value = [np.zeros(max(len(grid) - 1, 0)) for grid in grids]
    overall = np.zeros(len(columns))
    tested = [(member, rows) for member, rows in zip(members, out_of_bag, strict=True) if rows.any()]
    for member, rows in tested:
        left_out = member._imputed(columns.compress(rows, axis=1))
        for variable in member._variables_used():
            changes = _squared_changes(member, left_out, variable, np.sort(left_out[variable]))
            overall[variable] += _mean(changes) / len(tested)
            by_value[variable] += _squared_changes(member, left_out, variable, grids[variable]) / len(tested)
    return {
        "Partial.Derivative.Error": overall,
        "Partial.Derivative.Rank": ranks(overall),
        "Partial.STEP.Derivative.Error": np.array(list(map(_mean, by_value))),
        "Partial.STEP.Derivative.by.Value": by_value,
    }


def _grid(values: Floats, deciles: bool) -> Floats:
    return np.unique(np.quantile(values, np.linspace(0, 1, 11)) if deciles and len(values) else values)


def _mean(changes: Floats) -> float:
    return changes.sum() / max(len(changes), 1)


def _squared_changes(member: DSA, columns: Floats, variable: int, grid: Floats) -> Floats:
    """Give the mean squared change in the predictions at each step of `grid`. Only a cut changes any."""
    boxes = [box for group in member._partitions[-1] for box in group]
    cuts = sorted({condition.high for box in boxes for condition in box if condition.variable == variable})
    changes = np.zeros(len(grid) - 1)
    columns = columns.copy()
    for step in np.flatnonzero(np.diff(np.searchsorted(cuts, grid))):
        columns[variable] = grid[step]
        before = member._predict_columns(columns)
        columns[variable] = grid[step + 1]
        changes[step] = ((member._predict_columns(columns) - before) ** 2).mean()
    return changes
