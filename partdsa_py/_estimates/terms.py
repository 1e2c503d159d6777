"""Covariates as the terms of a regression."""

import numpy as np

from partdsa_py._arrays import Floats
from partdsa_py._data.variable import Variable


def terms_of(variable: Variable, column: Floats) -> dict[str, Floats]:
    """Name a number's one term, or a category's flag for each level but its first. NaN stays NaN."""
    if variable.kind == "numeric":
        return {variable.title_with_unit: column}
    missing = np.isnan(column)
    return {
        f"{variable.title}[{variable.level_titles[int(code)]}]": np.where(missing, np.nan, column == code)
        for code in np.unique(column[~missing])[1:]
    }
