"""Hazard ratios of the groups beside other covariates, by statsmodels."""

from typing import Any

import numpy as np
import pandas as pd

from partdsa_py._arrays import Flags, Floats
from partdsa_py._data.messages import listing
from partdsa_py._estimates.cholesky import cholesky
from partdsa_py._estimates.sums import weighted_products
from partdsa_py._warn import warn

_REDUNDANT = 1e-10
_BOUNDLESS = 50.0
"""A standard error this many times a term's spread comes only from a likelihood that has no maximum."""


def proportional_hazards(entry: Floats | None, time: pd.Series, event: Flags, terms: pd.DataFrame) -> Any:
    """Fit ``PHReg`` with Efron's ties, as R does."""
    from statsmodels.duration.hazard_regression import PHReg

    spreads = terms.std(ddof=0).to_numpy()
    standard = ((terms - terms.mean()) / np.where(spreads > 0, spreads, np.inf)).to_numpy().T
    correlations = weighted_products(standard, np.full(len(terms), 1 / len(terms)), standard)
    if len(redundant := terms.columns[cholesky(correlations, _REDUNDANT).diagonal() == 0]):
        raise ValueError(
            f"No hazard ratio can be estimated for {listing(redundant)}: it is constant in these rows, or follows "
            "from the groups and the other covariates. Leave it out."
        )
    # statsmodels counts a row as at risk at its entry time, where R and we do so only after it.
    after = None if entry is None else np.nextafter(entry, np.inf)
    fitted = PHReg(time, terms, event.astype(int), after, ties="efron").fit()
    if len(boundless := terms.columns[~(fitted.bse * spreads < _BOUNDLESS)]):
        warn(f"The hazard ratio of {listing(boundless)} may be 0 or infinite, as when a level has no events.")
    return fitted
