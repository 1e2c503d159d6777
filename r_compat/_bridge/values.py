"""Values on their way to R and back. They travel as vectors: nothing is ever written out as code."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from partdsa_py._for_r import Floats, Variable

_NA_INTEGER = -(2**31)


def covariate_table(columns: Sequence[Floats] | Floats, variables: Sequence[Variable]) -> pd.DataFrame:
    """Turn coded covariates back into numbers and categories. An unseen level becomes missing."""
    table: dict[str, Any] = {}
    for column, variable in zip(columns, variables, strict=True):
        table[variable.name] = column
        if variable.kind != "numeric":
            codes = np.nan_to_num(column, nan=-1).astype(np.intp)
            table[variable.name] = pd.Categorical.from_codes(
                codes, variable.levels, variable.kind == "ordered"
            )
    return pd.DataFrame(table)


def to_r(value: Any) -> Any:
    """Make an R object of None, a table, a mapping, a scalar or a sequence. One of R's own stays as it is."""
    from rpy2 import rinterface

    if value is None:
        return rinterface.NULL
    if isinstance(value, rinterface.Sexp):
        return value
    if isinstance(value, str):
        return rinterface.StrSexpVector([value])
    if isinstance(value, pd.DataFrame):
        rows = rinterface.IntSexpVector([_NA_INTEGER, -len(value)])  # R's short form of 1…n
        return _with(to_r(dict(value.items())), {"class": ["data.frame"], "row.names": rows})
    if isinstance(value, Mapping):
        items = rinterface.ListSexpVector([to_r(item) for item in value.values()])
        return _with(items, {"names": [str(name) for name in value]}) if value else items
    return _vector(pd.Series([value] if np.ndim(value) == 0 else value))


def _vector(column: pd.Series) -> Any:
    from rpy2 import rinterface

    if isinstance(column.dtype, pd.CategoricalDtype):
        codes = column.cat.codes.to_numpy(np.int32)
        numbers = rinterface.IntSexpVector(np.where(codes < 0, _NA_INTEGER, codes + 1).tolist())
        levels = rinterface.StrSexpVector([str(level) for level in column.cat.categories])
        return _with(numbers, {"levels": levels, "class": ["ordered"] * column.cat.ordered + ["factor"]})
    kind, missing = column.dtype.kind, column.isna().to_numpy()
    if kind in "biuf":
        values = column.to_numpy(np.float64, na_value=np.nan)
        if kind == "f" or (np.abs(values) >= 2**31).any():
            return rinterface.FloatSexpVector.from_memoryview(np.array(values).data)
        whole = np.where(missing, _NA_INTEGER, values).astype(np.int32)
        vector = rinterface.IntSexpVector.from_memoryview(whole.data)
        return rinterface.baseenv["as.logical"](vector) if kind == "b" else vector
    texts = [rinterface.NA_Character if gap else str(text) for text, gap in zip(column, missing, strict=True)]
    return rinterface.StrSexpVector(texts)


def _with(vector: Any, attributes: Mapping[str, Any]) -> Any:
    from rpy2 import rinterface

    for name, value in attributes.items():
        vector = rinterface.baseenv["attr<-"](vector, to_r(name), to_r(value))
    return vector


def from_r(value: Any) -> Any:
    """Read NULL, a data frame, a named list, a factor or a plain vector. Anything else stays R's own."""
    from rpy2 import rinterface

    classes = tuple(value.rclass)
    if classes == ("NULL",):
        return None
    if classes in (("list",), ("data.frame",)):
        items = rinterface.ListSexpVector(value)
        named = dict(zip(_texts(value.do_slot("names")), map(from_r, items), strict=True))
        return named if classes == ("list",) else pd.DataFrame(named)
    if classes == ("character",):
        return _texts(value)
    if classes == ("numeric",):
        return _numbers(value, np.float64)
    if classes not in (("integer",), ("logical",), ("factor",), ("ordered", "factor")):
        return value
    whole = _numbers(value, np.int64)
    missing = whole == _NA_INTEGER
    if "factor" in classes:
        codes = np.where(missing, -1, whole - 1)
        return pd.Categorical.from_codes(codes, _texts(value.do_slot("levels")), "ordered" in classes)
    if classes == ("logical",):
        return pd.arrays.BooleanArray(whole == 1, missing) if missing.any() else whole == 1
    return pd.arrays.IntegerArray(whole, missing) if missing.any() else whole


def _numbers(vector: Any, dtype: type) -> np.ndarray:
    # Not through vector.memoryview(): in rpy2 3.5 each call takes a reference from None, until Python aborts.
    return np.array(vector, dtype=dtype) if len(vector) else np.empty(0, dtype=dtype)


def _texts(vector: Any) -> list[str | None]:
    from rpy2 import rinterface

    return [None if text is rinterface.NA_Character else text for text in rinterface.StrSexpVector(vector)]
