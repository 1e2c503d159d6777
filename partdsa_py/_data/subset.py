"""The rows that ``subset=`` chooses."""

from typing import Any

import numpy as np
import pandas as pd

from partdsa_py._arrays import Flags
from partdsa_py._data.cautions import caution
from partdsa_py._data.evaluation import truth_of
from partdsa_py._data.expressions import columns_in, parse_expression
from partdsa_py._data.messages import count_rows, listing
from partdsa_py._data.table import Table
from partdsa_py._data.values import as_numbers, read_vector
from partdsa_py._warn import holding_warnings, warn


def chosen_rows(subset: Any, table: Table) -> Flags:
    """Read a condition or a mask. As in R, a row for which it is missing is not chosen."""
    if isinstance(subset, str):
        truth = truth_of(parse_expression(subset), table, subset, training=True)
    else:
        values, index, _ = read_vector(subset, "subset")
        table.check_same_rows("subset", len(values), index)
        truth = as_numbers(values, "subset")
        if not np.isin(truth[~np.isnan(truth)], (0, 1)).all():
            raise ValueError(
                'subset must be True or False for each row, or a condition such as "etype == 2", but has '
                f"{listing(pd.unique(truth), 3)}."
            )
    chosen = truth == 1
    if not chosen.any():
        raise ValueError(f"No row is in the subset{f' {subset}' if isinstance(subset, str) else ''}.")
    if n_unknown := int(np.isnan(truth).sum()):
        caution(f"Left out {count_rows(n_unknown)} for which the subset's condition is missing.")
    return chosen


def warn_of_rows_outside(subset: str, table: Table) -> None:
    """Point out rows of new data that the fit would not have chosen. They are used all the same."""
    condition = parse_expression(subset)
    if not all(name in table for name in columns_in(condition)):
        return
    with holding_warnings():
        n_outside = int((truth_of(condition, table, subset, training=False) != 1).sum())
    if n_outside:
        warn(
            f"The model was fitted where {subset}, but these data have {count_rows(n_outside)} outside that "
            "subset, which count here too. If they should not, select the rows first."
        )
