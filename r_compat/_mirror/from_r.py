"""Models that were fitted in R."""

import os
from collections.abc import Mapping
from functools import partial
from math import inf
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from partdsa_py._for_r import (
    Box,
    Condition,
    Floats,
    Outcome,
    Schema,
    Variable,
)
from r_compat._mirror.boost import BoostFit
from r_compat._mirror.kinds import kind_of, stored_outcome
from r_compat._mirror.leafy import LeafyFit
from r_compat._mirror.model import DSA, PartDSAFit
from r_compat._mirror.r_vectors import as_floats, as_texts
from r_compat._mirror.rows import Sample


class _Classed(NamedTuple):
    """An R list with its class."""

    r_class: str
    fields: dict[str, Any]


def from_r(path_or_object: Any) -> Any:
    """Turn a model fitted by R's partDSA into a Python one that prints and predicts as it did in R.

    Parameters
    ----------
    path_or_object : str, path or rpy2 object
        A file written by ``saveRDS(fit, "fit.rds")``, which is read without R and runs no code, or the fit
        itself from rpy2.

    Returns
    -------
    object
        As from `partDSA`. As in R, it predicts rows with missing values only if it was fitted with
        ``save.input=TRUE``; ``to_results`` and `showDSA` need that too.

    Raises
    ------
    ValueError
        If the file or the object is not such a model.
    """
    if isinstance(path_or_object, str | os.PathLike):
        source, content = str(path_or_object), Path(path_or_object).expanduser().read_bytes()
    else:
        source, content = "The R object", _serialised(path_or_object)
    try:
        stored = _parsed(content)
        if isinstance(stored, _Classed):
            return _READERS[stored.r_class](stored.fields)
    # rdata, and reading fields of the wrong shape, can fail in any way.
    except Exception as error:
        raise ValueError(f"{source} cannot be read as a model saved by R's saveRDS: {error!r}") from error
    raise ValueError(f"{source} is not a model from R's partDSA. Save one with saveRDS(fit, 'fit.rds').")


def _serialised(r_object: Any) -> bytes:
    if not type(r_object).__module__.startswith("rpy2."):
        raise TypeError(f"from_r needs an .rds file or an rpy2 object, not a {type(r_object).__name__}.")
    from rpy2 import rinterface

    if not isinstance(r_object, rinterface.Sexp):
        raise TypeError("The object has been converted by rpy2 and lost its class. Pass the R list itself.")
    return bytes(iter(rinterface.baseenv["serialize"](r_object, rinterface.NULL)))


def _parsed(content: bytes) -> Any:
    import rdata

    def classed(name: str, fields: Any, _: Any) -> _Classed:
        return _Classed(name, {str(key): value for key, value in fields.items()})

    constructors: dict[Any, Any] = {
        **rdata.conversion.DEFAULT_CLASS_MAP,
        **{name: partial(classed, name) for name in _READERS},
        **{name: lambda values, _: np.asarray(values) for name in ("Surv", "table")},
    }
    parsed = rdata.parser.parse_data(content, extension=".rda" if content.startswith(b"RD") else ".rds")
    return rdata.conversion.convert(parsed, constructors, default_encoding=parsed.extra.encoding or "utf-8")


def _plain(value: Any) -> Any:
    """Turn a vector of one number into the number, and any other into an array with NaN for NA."""
    if value is None or isinstance(value, pd.Categorical):
        return value
    numbers = as_floats(value).ravel()
    return float(numbers[0]) if len(numbers) == 1 else numbers


def _model(model_type: type[DSA], stored: Mapping[str, Any], classes: tuple[str, ...] = ()) -> DSA:
    """Read one model. The members of a bagged one know the `classes` only by their positions."""
    levels = as_texts(stored["y.levels"])
    if classes:
        levels = tuple(classes[int(position)] for position in levels)
    columns = None
    if stored["x"] is not None:
        columns = as_floats(pd.DataFrame(stored["x"]).to_numpy(float, na_value=np.nan)).T.copy()
    schema = _schema(stored, classes or levels, columns)
    kind = kind_of(schema.coding)
    training = None if columns is None else _training(columns, kind.read_stored(stored["y"]))
    fields = _fields(stored, training is not None)
    # R nests a group's intervals by variable and then by box.
    partitions = [
        tuple(tuple(map(_box, zip(*group, strict=True))) for group in found) for found in stored["IkPn"]
    ]
    predictions = [kind.stored_predictions(numbers, levels) for numbers in fields["coefficients"]]
    if list(map(len, partitions)) != list(map(len, predictions)):
        raise ValueError("its partitions and coefficients do not match")
    return model_type(fields, schema, partitions, predictions, training)


def _schema(stored: Mapping[str, Any], classes: tuple[str, ...], columns: Floats | None) -> Schema:
    names, levels = as_texts(stored["var.names"]), stored["var.levels"]
    levels = map(as_texts, levels.values() if isinstance(levels, dict) else levels)
    incomplete = [columns is not None and bool(np.isnan(columns[j]).any()) for j in range(len(names))]
    variables = tuple(
        Variable(name, "unordered" if found else "numeric", found, has_missing)
        for name, found, has_missing in zip(names, levels, incomplete, strict=True)
    )
    return Schema(variables, None, *stored_outcome(as_texts(stored["options"]["outcome.class"])[0], classes))


def _box(intervals: tuple[Any, ...]) -> Box:
    bounds = [(variable, *as_floats(interval).tolist()) for variable, interval in enumerate(intervals)]
    return tuple(Condition(variable, low, high) for variable, low, high in bounds if low > -inf or high < inf)


def _training(columns: Floats, outcome: Outcome) -> Sample:
    return Sample(columns, outcome, np.ones(columns.shape[1]), pd.RangeIndex(columns.shape[1]))


def _fields(stored: Mapping[str, Any], has_input: bool) -> dict[str, Any]:
    """Take over the fields that cannot be worked out from the partitions."""
    fields: dict[str, Any] = {"cut.off.growth": int(_plain(stored["cut.off.growth"]))}
    fields |= {name: _plain(stored[name]) for name in ("minsplit", "minbuck", "MPD")}
    fields["options"] = {
        str(name): as_texts(value)[0] if value.dtype.kind == "U" else as_floats(value).tolist()
        for name, value in stored["options"].items()
    }
    fields["coefficients"] = [np.nan_to_num(as_floats(numbers)) for numbers in stored["coefficients"]]
    fields["IkPn.risks"] = np.array(list(map(_plain, stored["IkPn.risks"])))
    fields["tablist"] = [np.asarray(counts) for counts in stored["tablist"]]
    fields["datalist"] = stored["datalist"] and [list(groups.values()) for groups in stored["datalist"]]
    if not has_input:
        fields |= {"x": None, "y": None}
    if "test.set.risk.DSA" in stored:
        for name in ("mean.cv.risk.DSA", "sd.cv.risk", "test.set.risk.DSA"):
            fields[name] = None if stored[name] is None else as_floats(stored[name]).ravel()
        predicted = stored["pred.test.set.DSA"]
        by_size = dict(enumerate(predicted if isinstance(predicted, list) else as_floats(predicted).T, 1))
        fields["pred.test.set.DSA"] = pd.DataFrame(by_size).rename_axis(columns="size")
    return fields


def _boosted(stored: Mapping[str, Any]) -> BoostFit:
    fields = {
        name: as_floats(value).ravel() for name, value in stored.items() if name != "Training.Set.Models"
    }
    fields["Training.Set.Models"] = [_model(DSA, model.fields) for model in stored["Training.Set.Models"]]
    fields["Final.Test.Set.Error"] = _plain(fields["Final.Test.Set.Error"])
    return BoostFit({name: fields[name] for name in stored})


def _bagged(stored: Mapping[str, Any]) -> LeafyFit:
    confusion = stored.get("Training.Set.Confusion.Matrix")
    classes = () if confusion is None else as_texts(confusion.to_pandas().index)
    fields: dict[str, Any] = {}
    for name, value in stored.items():
        if name == "Prediction.Rules":
            fields[name] = [_model(DSA, member.fields, classes) for member in value]
        elif isinstance(value, dict):
            fields[name] = pd.Series({str(variable): _plain(number) for variable, number in value.items()})
        elif isinstance(value, list):
            fields[name] = list(map(as_floats, value))
        elif name.endswith("Matrix") and value.ndim == 2:
            fields[name] = value.to_pandas().rename(
                columns=lambda text: text if isinstance(text, str) else "<NA>"
            )
        else:
            fields[name] = _plain(value)
    return LeafyFit(fields)


_READERS: dict[str, Any] = {
    "partDSA": partial(_model, PartDSAFit),
    "dsa": partial(_model, DSA),
    "BoostDSA": _boosted,
    "LeafyDSA": _bagged,
}
