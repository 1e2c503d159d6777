"""An order of the rows that depends on their values alone."""

import numpy as np

from partdsa_py._arrays import Integers
from partdsa_py._data.dataset import Dataset


def rows_by_values(dataset: Dataset) -> Integers:
    """Sort the rows that have weight by outcome, covariates and weight. Only identical rows stay tied."""
    rows = dataset.case_weights.nonzero()[0]
    tied, runs = np.arange(len(rows)), np.zeros(len(rows), dtype=np.intp)
    # Each key sorts only the runs of rows that the earlier keys left tied, which are soon none.
    for key in (*dataset.outcome.sort_keys, *dataset.columns, dataset.case_weights):
        values = np.nan_to_num(key[rows[tied]], nan=np.inf)
        order = values.argsort()
        order = order[runs[order].argsort(kind="stable")]
        rows[tied], values = rows[tied[order]], values[order]
        runs = np.append(0, ((runs[1:] != runs[:-1]) | (values[1:] != values[:-1])).cumsum())
        still_tied = np.bincount(runs)[runs] > 1
        tied, runs = tied[still_tied], runs[still_tied]
        if not len(tied):
            break
    return rows
