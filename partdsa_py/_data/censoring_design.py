"""The covariates of a Cox model for censoring."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd

from partdsa_py._arrays import Flags, Floats
from partdsa_py._data.covariates import code_covariates
from partdsa_py._data.formula import covariate_terms, split_formula
from partdsa_py._data.messages import name_rows
from partdsa_py._data.table import Table


@dataclass(frozen=True)
class CensoringDesign:
    """A finite matrix of rows × terms, in which a category has a column for each level but its first."""

    matrix: Floats
    names: tuple[str, ...]
    formula: str


def censoring_design(
    censoring: str, table: Table, left_out: Collection[str], kept: Flags | None, index: pd.Index
) -> CensoringDesign | None:
    """Read a formula such as "~ age + site". One without terms leaves Kaplan–Meier weights."""
    if not (isinstance(censoring, str) and censoring.lstrip().startswith("~")):
        raise ValueError(f'censoring must be "km", or a Cox model such as "~ age + site", not {censoring!r}.')
    terms = covariate_terms(censoring, split_formula(censoring)[1], table, left_out)
    if not terms:
        return None
    parts, names = [], []
    for column, variable in zip(*code_covariates(terms, table, kept, index), strict=True):
        if variable.has_missing:
            raise ValueError(
                f"The Cox censoring model needs complete covariates, but {variable.name!r} is missing in "
                f"{name_rows(index[np.isnan(column)])}. Fill it in, leave it out of the censoring formula, "
                'or use censoring="km".'
            )
        if variable.kind == "numeric":
            parts.append(column)
            names.append(variable.name)
        else:
            for code in np.unique(column)[1:]:
                parts.append(column == code)
                names.append(f"{variable.name}[{variable.levels[int(code)]}]")
    if not parts:
        return None
    return CensoringDesign(np.stack(parts, axis=1, dtype=np.float64), tuple(names), censoring.strip())
