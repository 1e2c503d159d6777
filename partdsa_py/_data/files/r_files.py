"""Data frames in R's .rds and .RData files. A column's class says what its numbers mean."""

from typing import Any

import numpy as np
import pandas as pd

from partdsa_py._arrays import Floats
from partdsa_py._data.file_notes import FileNotes, SurvColumn, with_notes
from partdsa_py._data.files.options import ReadOptions, choose
from partdsa_py._data.files.r_objects import RFile, attributes_of, is_plain_vector
from partdsa_py._data.files.typed_formats import reading
from partdsa_py._data.messages import in_formula, listing

_SECONDS = {"secs": 1, "mins": 60, "hours": 3600, "days": 86400, "weeks": 604800}
_SURV_TYPES = ("right", "counting", "mright")
_CENSORED = "(censored)"
_IS_S4 = 1 << 4
# Classes whose stored values mean what they say.
_PLAIN_CLASSES = frozenset(
    {
        *("numeric", "double", "integer", "logical", "character", "matrix", "array", "table", "ts", "AsIs"),
        *("labelled", "haven_labelled", "haven_labelled_spss", "labelled_spss", "vctrs_vctr", "avector"),
        *("units", "glue", "noquote", "impute", "yearmon", "yearqtr", "cal.yr", "date", "dates", "times"),
    }
)


def read_r(content: bytes, options: ReadOptions) -> pd.DataFrame:
    """Read the data frame that a file holds. A column that cannot be read matters only if it is used."""
    with reading("R", 'In R, save the table alone with saveRDS(table, "table.rds"), or as CSV.'):
        file = RFile(content, options.encoding)
        frames = [
            name for name, kept in file.objects.items() if "data.frame" in file.attribute(kept, "class")
        ]
    name = choose(frames, options.object if file.is_workspace else None, "data frame", "--object")
    with reading("R"):
        return _Frame(file, file.objects[name]).table()


class _Frame:
    """One data frame, as its columns are converted."""

    def __init__(self, file: RFile, stored: Any) -> None:
        self.file, self.stored, self.notes = file, stored, FileNotes()
        row_names = file.attribute(stored, "row.names")
        # R stores the row names 1 to n as NA and -n.
        are_positions = len(row_names) == 2 and row_names[0] is None
        self.index = pd.RangeIndex(abs(row_names[1])) if are_positions else pd.Index(row_names)

    def table(self) -> pd.DataFrame:
        attribute = self.file.attribute
        names = [*map(str, attribute(self.stored, "names"))]
        # The foreign package keeps the labels on the frame, and the others on each column.
        labels = dict(self.file.named_attribute(self.stored, "variable.labels"))
        if len(from_stata := attribute(self.stored, "var.labels")) == len(names):
            labels |= zip(names, from_stata, strict=True)
        columns = []
        for name, stored in zip(names, self.stored.value, strict=True):
            labels |= zip([name], attribute(stored, "label"), strict=False)
            columns += self.columns(name, stored)
        table = pd.DataFrame({k: values for k, (_, values) in enumerate(columns)}, index=self.index)
        return with_notes(table.set_axis([name for name, _ in columns], axis=1), self.notes, labels)

    def columns(self, name: str, stored: Any) -> list[tuple[str, Any]]:
        """Convert a column. A matrix, such as a Surv, is spread over columns named as R prints them."""
        classes, shape = self.file.attribute(stored, "class"), self.file.attribute(stored, "dim")
        is_formal = stored.info.gp & _IS_S4 and "Duration" not in classes
        if not is_plain_vector(stored) or is_formal or len(shape) > 2:
            kind = (
                classes
                or [{"VEC": "list", "CPLX": "complex", "RAW": "raw"}.get(stored.info.type.name, "array")]
            )[0]
            self.notes.refusals[name] = (
                f"{name!r} is of R's class {kind!r}, which cannot be analysed. In R, convert it to numbers, a "
                f'factor or a Date; or leave it out with "- {in_formula(name)}".'
            )
            return [(name, np.full(len(self.index), np.nan))]
        if len(shape) < 2 or shape[1] == 1:
            return [(name, self.converted(name, stored, classes))]
        names: Any = attributes_of(stored).get("dimnames")
        has_names = names is not None and is_plain_vector(names.value[1])
        parts = [
            f"{name}.{part}" for part in (self.file.values(names.value[1]) if has_names else range(shape[1]))
        ]
        values, n_rows = _column(self.file.values(stored)), shape[0]
        spread = [values[k * n_rows : (k + 1) * n_rows] for k in range(len(parts))]
        if "Surv" in classes:
            self.note_surv(name, stored, parts)
            if causes := self.file.attribute(stored, "states"):
                codes = np.nan_to_num(np.asarray(spread[-1], dtype=np.float64), nan=-1).astype(np.intp)
                spread[-1] = pd.Categorical.from_codes(codes, [_CENSORED, *causes])
        return list(zip(parts, spread, strict=True))

    def note_surv(self, name: str, stored: Any, parts: list[str]) -> None:
        (kind,) = self.file.attribute(stored, "type")
        self.notes.surv_columns[name] = SurvColumn(tuple(parts), tuple(self.file.attribute(stored, "states")))
        if kind not in _SURV_TYPES:
            self.notes.refusals[name] = (
                f"{name!r} is a Surv of type {kind!r}. Only the types {listing(_SURV_TYPES)} are supported."
            )

    def converted(self, name: str, stored: Any, classes: list[str]) -> Any:
        values = self.file.values(stored)
        if "factor" in classes:
            return _factor(values, self.file.attribute(stored, "levels"), "ordered" in classes)
        if "Date" in classes:
            return (_floats(values) * _SECONDS["days"]).astype("datetime64[s]")
        if "POSIXct" in classes:
            return _floats(values).astype("datetime64[s]")
        if "difftime" in classes or "Duration" in classes:
            unit = self.file.attribute(stored, "units")[0] if "difftime" in classes else "secs"
            return pd.to_timedelta(_floats(values) * _SECONDS[unit], unit="s").array
        if "integer64" in classes:
            whole = np.asarray(values).view(np.int64)
            return pd.arrays.IntegerArray(whole, whole == np.iinfo(np.int64).min)
        if unknown := [kind for kind in classes if kind not in _PLAIN_CLASSES]:
            self.notes.doubts[name] = (
                f"{name!r} is of R's class {unknown[0]!r}, and was read as the bare values that R stores. If "
                "those mean something else, convert it in R."
            )
        return self.labelled(name, stored, pd.Series(_column(values))).array

    def labelled(self, name: str, stored: Any, column: pd.Series) -> pd.Series:
        """Apply what haven and foreign keep from SPSS, Stata and SAS: missing codes and value labels."""
        missing = column.isin(self.file.attribute(stored, "na_values"))
        if limits := self.file.attribute(stored, "na_range"):
            missing |= column.between(*limits).fillna(False)
        labels = self.file.named_attribute(stored, "labels") or self.file.named_attribute(
            stored, "value.labels"
        )
        if labels := [(code, text) for text, code in labels if not pd.isna(code)]:
            self.notes.value_labels[name] = dict(labels)
        return column.mask(missing)


def _floats(values: Any) -> Floats:
    numbers = np.ma.filled(np.ma.asarray(values, dtype=np.float64), np.nan)
    return np.where(np.isnan(numbers), np.nan, numbers)  # R's NA is a NaN with a mark in it


def _column(values: Any) -> Any:
    if values.dtype.kind == "f":
        return _floats(values)
    return pd.array(
        np.ma.asarray(values).tolist(), dtype={"i": "Int32", "b": "boolean"}.get(values.dtype.kind, "string")
    )


def _factor(codes: Any, levels: list[Any], ordered: bool) -> pd.Categorical:
    """Make a category of R's codes, which count from 1. A level that is NA, as addNA makes, is missing."""
    positions, found = pd.factorize(np.array([None, *levels], dtype=object))
    return pd.Categorical.from_codes(positions[np.ma.filled(codes, 0)], found.tolist(), ordered=ordered)
