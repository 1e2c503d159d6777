"""Telling delayed entry from a table with several episodes per patient, which R spells in the same way."""

import numpy as np
import pandas as pd

from partdsa_py._arrays import Flags, Floats
from partdsa_py._data.messages import name_rows

_FEWEST_LATE_ROWS = 5
_FEWEST_DIFFERENT_STARTS = 20
_NEARLY_ALL = 0.9
_MOST_BY_CHANCE = 0.5


def refuse_episodes(entry: Floats, time: Floats, event: Flags, index: pd.Index) -> None:
    """Refuse rows that begin where other rows end, too often for chance."""
    late = entry > entry.min()
    if late.sum() >= _FEWEST_LATE_ROWS and (
        _follow_on(entry, time, late) or _match_anywhere(entry, time, event, late)
    ):
        raise ValueError(
            f"{name_rows(index[late])} begin where another row ends, as with time-varying covariates or repeated "
            "events, which are not supported: a patient must be in one group. Give one row per patient."
        )


def _follow_on(entry: Floats, time: Floats, late: Flags) -> bool:
    """Look for the usual layout, with each patient's episodes in order."""
    continues = entry[1:] == time[:-1]
    return bool(
        continues[late[1:]].sum() >= _NEARLY_ALL * late.sum()
        and (np.mean(entry[2:] == time[:-2]) < _MOST_BY_CHANCE)
    )


def _match_anywhere(entry: Floats, time: Floats, event: Flags, late: Flags) -> bool:
    """Look for shuffled episodes. How often events meet a censoring tells how often coarse times match by chance."""
    starts, ends = entry[late], time[~event]
    # The first few settle it for nearly every table, without a sort.
    if not event.any() or not all((ends == start).any() for start in starts[:_FEWEST_LATE_ROWS]):
        return False
    all_match = np.isin(starts, ends).all() and len(np.unique(starts)) >= _FEWEST_DIFFERENT_STARTS
    return bool(all_match and np.isin(time[event], ends).mean() < _MOST_BY_CHANCE)
