"""Times that differ by rounding alone, as 74.3 - 74.2 and 51.9 - 51.8 do."""

from copy import copy

import numpy as np
import pandas as pd

from partdsa_py._arrays import Floats
from partdsa_py._data.outcome_coding import RawOutcome
from partdsa_py._data.surv import Surv
from partdsa_py._limits import MAX_MAGNITUDE

_TOLERANCE = float(np.sqrt(np.finfo(float).eps))
# R's tolerance never falls below that of a mean time of 1. In a tiny unit that would tie everything.
_TINY_MEAN = 1e-3
# R also ties 1e-10 with 1e-9 beside a time of 1, though rounding did not part them.
_MOST_RATIO = 1.01


def with_ties(raw: RawOutcome) -> RawOutcome:
    """Give each run of nearly equal times its smallest, as R's survival package does. Entries count too."""
    if not isinstance(raw, Surv):
        return raw
    times = np.sort(raw.time if raw.entry is None else np.concatenate([raw.time, raw.entry]))
    times = times[: times.searchsorted(np.inf)]
    if len(times) < 2 or times[0] < 0 or times[-1] > MAX_MAGNITUDE:  # refused when they are coded
        return raw
    times = times[np.concatenate([[True], times[1:] > times[:-1]])]
    mean = times.sum() / len(times)
    is_tied = times[1:] - times[:-1] <= _TOLERANCE * (mean if mean < _TINY_MEAN else max(mean, 1.0))
    close = is_tied.nonzero()[0]
    is_tied[close] = (times[close + 1] <= times[close] * _MOST_RATIO) | (times[close] == 0)
    if not is_tied.any():
        return raw
    starts = np.maximum.accumulate(np.where(is_tied, 0, np.arange(1, len(times))))
    moved, smallest = pd.Index(times[1:][is_tied]), times[starts[is_tied]]

    def tied(given: Floats) -> Floats:
        positions = moved.get_indexer(given)
        return np.where(positions < 0, given, smallest[positions])

    surv = copy(raw)
    surv.time, surv.entry = tied(raw.time), None if raw.entry is None else tied(raw.entry)
    return surv
