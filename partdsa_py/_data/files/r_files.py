"""Data frames in R's .rds and .RData files, through the rdata package."""

import dataclasses
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from partdsa_py._data.files.options import ReadOptions, choose
from partdsa_py._data.files.typed_formats import reading

_SECONDS = {"secs": 1, "mins": 60, "hours": 3600, "days": 86400, "weeks": 604800}
_WORKSPACE_STARTS = (b"RDX", b"RDA", b"RDB")


def read_r(content: bytes, options: ReadOptions) -> pd.DataFrame:
    """Read the data frame that a file holds, keeping the order of its factors' levels."""
    import rdata

    is_workspace = content.startswith(_WORKSPACE_STARTS)
    with reading("R"):
        parsed = rdata.parser.parse_data(content, extension=".rda" if is_workspace else ".rds")
        objects = dict(_named(parsed.object)) if is_workspace else {"": parsed.object}
        # Only the data frame is converted: a workspace may hold functions and models that rdata cannot.
        frames = [name for name, stored in objects.items() if _is_data_frame(stored)]
    name = choose(frames, options.object if is_workspace else None, "data frame", "--object")
    classes: dict[Any, Any] = {**rdata.conversion.DEFAULT_CLASS_MAP, **_CONSTRUCTORS}
    encoding = options.encoding or parsed.extra.encoding or "utf-8"
    with reading("R"):
        chosen = dataclasses.replace(parsed, object=objects[name])
        return rdata.conversion.convert(chosen, classes, default_encoding=encoding).rename(columns=str)


def _named(pairs: Any) -> Iterator[tuple[str, Any]]:
    """Walk one of R's linked lists of names and values."""
    while pairs is not None and pairs.tag is not None:
        symbol = pairs.tag.referenced_object or pairs.tag
        value, pairs = pairs.value
        yield symbol.value.value.decode(errors="replace"), value


def _is_data_frame(stored: Any) -> bool:
    classes = dict(_named(stored.attributes)).get("class")
    return classes is not None and any(name.value == b"data.frame" for name in classes.value)


def _floats(values: Any) -> np.ndarray:
    return np.ma.filled(np.ma.asarray(values, dtype=np.float64), np.nan)


def _dates(values: Any, attributes: Mapping[str, Any]) -> np.ndarray:
    return (_floats(values) * _SECONDS["days"]).astype("datetime64[s]")


def _moments(values: Any, attributes: Mapping[str, Any]) -> np.ndarray:
    return _floats(values).astype("datetime64[s]")


def _durations(values: Any, attributes: Mapping[str, Any]) -> pd.api.extensions.ExtensionArray:
    return pd.to_timedelta(_floats(values) * _SECONDS[attributes["units"][0]], unit="s").array


def _data_frame(columns: Mapping[str, Any], attributes: Mapping[str, Any]) -> pd.DataFrame:
    """Spread a matrix column, such as a Surv, over columns named as R prints them: y.time, y.status."""
    from rdata.conversion import dataframe_constructor

    if len(columns) < len(attributes["names"]):
        raise ValueError("two of its columns have the same name")
    flat = {}
    for name, column in columns.items():
        if getattr(column, "ndim", 1) != 2:
            flat[name] = column
            continue
        parts = pd.DataFrame(column.to_pandas() if hasattr(column, "to_pandas") else column)
        for part, values in parts.items():
            flat[name if parts.shape[1] == 1 else f"{name}.{part}"] = values.to_numpy()
    return dataframe_constructor(flat, attributes)


_CONSTRUCTORS = {"Date": _dates, "POSIXct": _moments, "difftime": _durations, "data.frame": _data_frame}
