"""The paper's measures of a fitted grouping, on uncensored test rows."""

import numpy as np
import pandas as pd

from partdsa_py._arrays import Floats, Integers
from partdsa_py._estimates.concordance import concordance
from partdsa_py._outcomes import SurvivalOutcome
from validation.design import is_good

CURVE_TIMES = np.linspace(0, 4, 21)


def _pairs(counts: Integers) -> float:
    return float((counts * (counts - 1) / 2).sum())


class TestRows:
    """Test rows, with their times cut at the replicate's horizon for L_p."""

    __test__ = False

    def __init__(self, frame: pd.DataFrame, horizon: float) -> None:
        self.frame = frame
        self._truth = is_good(frame).astype(np.intp)
        self._outcome = SurvivalOutcome(frame["time"].to_numpy(), np.ones(len(frame), dtype=bool))
        self._log_time = np.log(np.minimum(self._outcome.time, horizon))
        self._all_pairs = _pairs(np.array([len(frame)]))

    def _group_means(self, groups: Integers) -> Floats:
        return (np.bincount(groups, self._log_time) / np.maximum(np.bincount(groups), 1))[groups]

    def l_p(self, groups: Integers) -> float:
        """Give the mean squared difference between a row's mean outcome in its true and its fitted group."""
        return float(np.mean((self._group_means(self._truth) - self._group_means(groups)) ** 2))

    def d_p(self, groups: Integers) -> float:
        """Give the share of pairs on which the truth and the fit agree about being in one group."""
        true, fitted, both = (_pairs(np.bincount(x)) for x in (self._truth, groups, 2 * groups + self._truth))
        return 1 - (true + fitted - 2 * both) / self._all_pairs

    def concordances(self, ranks: Integers) -> tuple[float, float]:
        """Give C_p, without tied predictions, and its average with the concordance that halves them.

        `ranks` rise with the predicted risk. Both are NaN for one group.
        """
        tied = _pairs(np.bincount(ranks)) / self._all_pairs
        if tied == 1:
            return np.nan, np.nan
        weights = np.ones(len(ranks))
        halved = concordance(self._outcome.risk_sets(weights), weights, ranks)
        untied = (halved - tied / 2) / (1 - tied)
        return untied, (untied + halved) / 2

    def curves(self, ranks: Integers, n_groups: int) -> Floats:
        """Give the share of each group that outlives each of CURVE_TIMES."""
        width = len(CURVE_TIMES) + 1
        cells = ranks * width + CURVE_TIMES.searchsorted(self._outcome.time)
        counts = np.bincount(cells, minlength=n_groups * width).reshape(n_groups, width)
        total = counts.sum(axis=1, keepdims=True)
        return (total - counts.cumsum(axis=1)[:, :-1]) / np.where(total > 0, total, np.nan)
