"""The models that users are given."""

from functools import cached_property
from typing import Any

import pandas as pd

from partdsa_py import Results
from r_compat._mirror.fitted import Fitted
from r_compat._mirror.printing import describe_member, describe_sizes
from r_compat._mirror.results import to_results


class DSA(Fitted):
    """The best partition of each size: R's class "dsa", of which ensembles are made."""

    def __repr__(self) -> str:
        return describe_member(self)

    def to_results(self, size: int | None = None, *, log_times: bool | None = None) -> Results:
        """Cross over to `partdsa_py`'s results, for its summary, figures, report and exports.

        The groups hold the same patients as in `predict`, but are renumbered from the lowest risk up. R cuts
        1e-10 above a value in the data; the rules drop that, so a new value in this gap changes sides.

        Parameters
        ----------
        size : int, optional
            The number of groups. By default the first size whose cross-validated risk the next does not
            improve on, or without folds the largest.
        log_times : bool, optional
            Whether the times given were natural logs, so that curves and medians should undo them. By
            default they were if the formula took the log, if any is negative, or if all are the logs of
            round numbers. The summary says which.

        Returns
        -------
        partdsa_py.Results

        Raises
        ------
        ValueError
            If there is no such size, or if the model was fitted in R without ``save.input=TRUE``.
        """
        return to_results(self, size, log_times)


class PartDSAFit(DSA):
    """What `partDSA` returns: the best partition of each size, with its cross-validated and test risks."""

    _LAZY = (*DSA._LAZY, "pred.test.set.DSA")

    def __repr__(self) -> str:
        return describe_sizes(self)

    @cached_property
    def pred_test_set_DSA(self) -> pd.DataFrame:
        """The test rows' predictions, with a column per size."""
        assert self._test is not None
        return self._table(self._test.columns, self._test.labels)


def single_model(function: str, model: Any) -> DSA:
    """Refuse anything but a model with a partition per size."""
    if not isinstance(model, DSA):
        raise TypeError(
            f"{function} needs a model from partDSA or from_r, or one member of an ensemble, "
            f"not a {type(model).__name__}."
        )
    return model
