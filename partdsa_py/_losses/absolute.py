"""Absolute error, as the sum over thresholds of being on the wrong side."""

import numpy as np

from partdsa_py._arrays import Floats
from partdsa_py._estimates.curves import ROUNDING
from partdsa_py._estimates.sums import sum_by
from partdsa_py._losses.loss import in_every_column
from partdsa_py._search.response import Response

_MAX_VALUES = 64


def absolute_response(values: Floats, weights: Floats) -> tuple[Response, list[float], str]:
    """Give the response, its thresholds, and words for the summary if the values had to be binned."""
    weighted = weights > 0
    distinct, position = np.unique(values[weighted], return_inverse=True)
    tops, centres, qualifier = distinct, distinct, ""
    if len(distinct) > _MAX_VALUES:
        tops, centres = _quantile_bins(distinct, sum_by(position, weights[weighted]))
        qualifier = f", in {len(tops)} quantile bins"
    # A constant outcome still needs a column; nobody is above its threshold.
    thresholds, widths = (tops[:-1], np.diff(centres)) if len(tops) > 1 else (tops, np.ones(1))
    above = (values[:, None] > thresholds).astype(float)
    return (
        Response(above, in_every_column(weights, len(widths)), widths, "absolute"),
        thresholds.tolist(),
        qualifier,
    )


def _quantile_bins(distinct: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Give each bin's largest value and its mean.

    Moving values to their bin's mean keeps their summed distance from anything outside the bin.
    """
    middles = (weights.cumsum() - weights / 2) / weights.sum()
    bins = np.minimum(np.floor((middles + ROUNDING) * _MAX_VALUES), _MAX_VALUES - 1)
    starts = np.diff(bins, prepend=-1).nonzero()[0]
    means = np.add.reduceat(weights * distinct, starts) / np.add.reduceat(weights, starts)
    tops = distinct[np.append(starts[1:], len(distinct)) - 1]
    return tops, means.clip(distinct[starts], tops)
