"""Hazard ratios of the groups beside other covariates, by statsmodels."""

from typing import Any

import numpy as np
import pandas as pd

from partdsa_py._arrays import Flags, Floats
from partdsa_py._data.messages import listing
from partdsa_py._estimates.cholesky import cholesky
from partdsa_py._estimates.cox import fit_cox
from partdsa_py._estimates.risk_sets import RiskSets
from partdsa_py._estimates.sums import weighted_products
from partdsa_py._warn import warn

_REDUNDANT = 1e-10
_BOUNDLESS = 50.0
"""A standard error this many times a term's spread comes only from a likelihood that has no maximum."""


def proportional_hazards(
    entry: Floats | None, time: pd.Series, event: Flags, terms: pd.DataFrame, sets: RiskSets
) -> Any:
    """Fit ``PHReg`` with Efron's ties, as R does. `sets` are risk sets of these rows, to find a start."""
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
    # Its Newton steps are never shortened, so from 0 they overshoot a strong or skewed covariate.
    near = fit_cox(sets, terms.to_numpy(), np.ones(len(terms)), ties="efron")
    start = np.where(near.unsettled, 0.0, near.coefficients)
    fitted = PHReg(time, terms, event.astype(int), after, ties="efron").fit(start_params=start)
    if len(boundless := terms.columns[~(fitted.bse * spreads < _BOUNDLESS)]):
        warn(f"The hazard ratio of {listing(boundless)} may be 0 or infinite, as when a level has no events.")
    return fitted
