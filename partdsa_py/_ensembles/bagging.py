"""Growing one member of a bagged ensemble. A resample is a set of weights, not a new table."""

from dataclasses import replace

import numpy as np

from partdsa_py._arrays import Floats, Integers
from partdsa_py._search.response import Response
from partdsa_py._search.search import Path, Problem, Settings, SortedColumns


def draw_resample(case_weights: Floats, subsample: float | None, rng: np.random.Generator) -> Integers:
    """Count how often each row is drawn: by the bootstrap, or the share `subsample` without replacement.

    A row of case weight 0 is absent, and so never drawn.
    """
    rows = case_weights.nonzero()[0]
    if subsample is None:
        drawn = rows[rng.integers(len(rows), size=len(rows))]
    else:
        drawn = rng.permutation(rows)[: max(1, round(subsample * len(rows)))]
    return np.bincount(drawn, minlength=len(case_weights))


def grow_member(
    sorted_columns: SortedColumns,
    response: Response,
    case_weights: Floats,
    draws: Integers,
    settings: Settings,
    centre: bool = True,
) -> Path:
    """Search a resample. For `min_bucket` and `min_split`, a row that was drawn twice is still one row."""
    resampled = replace(response, w=response.w * draws[:, None])
    return Problem(sorted_columns, resampled, case_weights * draws, centre).search(settings)
