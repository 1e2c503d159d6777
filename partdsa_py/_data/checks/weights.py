"""Case weights that do not count as the user may think."""

import numpy as np

from partdsa_py._arrays import Floats
from partdsa_py._data.cautions import caution
from partdsa_py._data.remedies import spelt

_LEAST_MEAN = 0.1
_MEAN_OF_COUNTS = 4
# Beyond this the limits seldom bind, and the note that every weighted fit has is enough.
_AMPLE_ROWS = 1000
_COUNT_NAMES = ("n", "count", "counts", "freq", "frequency")


def check_weights(case_weights: Floats, name: str | None, *, count_rows: bool) -> None:
    """Look for counts, and for weights that sum to little where their size matters (`count_rows`)."""
    total, n_rows = case_weights.sum(), np.count_nonzero(case_weights)
    if count_rows and total < _LEAST_MEAN * n_rows:
        caution(
            f"Case weights count as numbers of rows, so these {n_rows:,} rows count as {total:.3g}, in the "
            "intervals and in the price per cut. If only their ratios matter, divide them by their mean."
        )
    is_named_count = total > n_rows and (name or "").lower() in _COUNT_NAMES
    is_folded = total >= _MEAN_OF_COUNTS * n_rows and n_rows < _AMPLE_ROWS
    if (is_named_count or is_folded) and not (case_weights % 1).any():
        limits = spelt(python="min_bucket, min_split", command="--min-bucket, --min-split")
        rows = spelt(python=f", as in data.loc[data.index.repeat(data[{name or 'count'!r}])]", command="")
        caution(
            f"These {n_rows:,} rows have case weights that sum to {total:,.10g}, but {limits} and the folds count "
            f"rows, whatever their weights. If the weights are counts of patients, give each patient a row{rows}."
        )
