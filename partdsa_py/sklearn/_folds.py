"""scikit-learn's splitters as the fold labels that a fit takes."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from sklearn.model_selection import GroupKFold, check_cv

from partdsa_py._checks import is_whole
from partdsa_py._data.surv import Surv


def fold_labels(cv: Any, X: pd.DataFrame, y: Any, groups: Any) -> Any:
    """Turn a splitter, or a list of splits, into a label per row. Leave anything else to ``fit``."""
    if groups is not None and is_whole(cv):
        cv = GroupKFold(cv)
    is_splitter = hasattr(cv, "get_n_splits")
    takes_groups = hasattr(cv, "get_metadata_routing") and cv.get_metadata_routing().consumes(
        "split", ["groups"]
    )
    if takes_groups and groups is None:
        raise ValueError(
            f"{type(cv).__name__} needs fit(X, y, groups=…). To pass them through a pipeline or a search, switch "
            "on scikit-learn's metadata routing and call set_fit_request(groups=True)."
        )
    if groups is not None and not is_splitter:
        raise ValueError("groups= needs a number of folds, or a splitter such as GroupKFold, as cv.")
    if not (
        is_splitter or isinstance(cv, Iterator) or (isinstance(cv, list) and cv and isinstance(cv[0], tuple))
    ):
        return cv
    labels, times_held_out = np.zeros((2, len(X)), dtype=np.intp)
    are_folds = True
    for fold, (training, held_out) in enumerate(
        check_cv(cv).split(X, y.event if isinstance(y, Surv) else y, groups)
    ):
        labels[held_out] = fold
        times_held_out[held_out] += 1
        are_folds &= np.array_equal(np.sort(np.append(training, held_out)), np.arange(len(X)))
    if not (are_folds and (times_held_out == 1).all()):
        raise ValueError("cv must hold out each row once and train on all the others, as KFold does.")
    return labels
