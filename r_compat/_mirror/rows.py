"""The coded rows that are fitted or scored."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from partdsa_py._for_r import Floats, Integers, Outcome


class Sample(NamedTuple):
    """Rows to fit or to score."""

    columns: Floats
    """Variables × rows. Levels are numbered from 1, and NaN is missing."""
    outcome: Outcome
    wt: Floats
    labels: pd.Index

    def take(self, rows: Integers) -> "Sample":
        """Select rows by position, with repeats."""
        outcome = self.outcome.take(rows)
        return Sample(self.columns.take(rows, axis=1), outcome, self.wt[rows], self.labels[rows])

    def has_gaps(self) -> bool:
        """Tell whether any covariate is missing."""
        return bool(np.isnan(self.columns).any())
