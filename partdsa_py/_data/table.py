"""The user's table, with its columns found by name and its numbers copied in bulk."""

from collections.abc import Mapping, Sequence
from copy import copy
from functools import cached_property
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from partdsa_py._arrays import Flags, Floats
from partdsa_py._data.cautions import caution
from partdsa_py._data.file_notes import LABELS_KEY, notes_of
from partdsa_py._data.messages import listing, nearest
from partdsa_py._data.precision import as_typed, may_be_widened
from partdsa_py._data.values import NUMBER, Values, plain

# A piece of this many rows is transposed within the processor's cache.
_PIECE_ROWS = 4096
# Up to this many columns, fetching each costs less than having pandas select them together.
_FEW_COLUMNS = 8


class Table:
    """A DataFrame, or anything that can stand for one. Column names are read as text."""

    def __init__(self, data: Any, names_if_unnamed: Sequence[str] | None = None) -> None:
        self.frame, named = _as_frame(data)
        self.notes, labels = notes_of(self.frame), self.frame.attrs.get(LABELS_KEY)
        self.variable_labels: Mapping[str, str] = labels if isinstance(labels, Mapping) else {}
        if self.frame.attrs:
            # pandas would copy them all for each column that is fetched.
            self.frame = pd.DataFrame(self.frame, copy=False)
        self.index: pd.Index = self.frame.index
        self._has_own_index = isinstance(data, pd.DataFrame | pd.Series)
        self._keys = self.frame.columns.tolist()
        width = len(self._keys)
        if named:
            self.names = list(map(str, self._keys))
        elif names_if_unnamed is None:
            self.names = [f"x{position}" for position in range(width)]
        elif len(names_if_unnamed) == width:
            self.names = list(names_if_unnamed)
        else:
            raise ValueError(
                f"The array has {width} columns, but the model was fitted on {len(names_if_unnamed)}: "
                f"{listing(names_if_unnamed)}. Pass them all in that order, or pass a DataFrame."
            )
        self._positions = dict(zip(self.names, range(width), strict=True))

    def __contains__(self, name: str) -> bool:
        return name in self._positions

    def take(self, rows: Flags) -> "Table":
        """Give the table of some rows."""
        taken = copy(self)
        taken.frame = self.frame[rows]
        taken.index = taken.frame.index
        return taken

    def position(self, name: str) -> int:
        """Find the one column with this name."""
        if name in self.notes.refusals:
            raise ValueError(self.notes.refusals[name])
        if name not in self._positions:
            raise ValueError(f"The data have no column {name!r}. {nearest(name, self.names)}")
        if len(self._positions) < len(self.names) and self.names.count(name) > 1:
            raise ValueError(f"The data have more than one column named {name!r}. Rename or drop one.")
        if name in self.notes.doubts:
            caution(self.notes.doubts[name])
        return self._positions[name]

    def column(self, name: str) -> Values:
        """Give a column's values, without a copy where possible."""
        return plain(self.series(self.position(name)))

    def coded_column(self, name: str) -> Values:
        """Give a column's values, but the file's codes where it shows their labels."""
        values = self.column(name)
        if name in self.notes.value_labels and isinstance(values, pd.Categorical):
            # A label that is a number, as Stata's encode makes, is the value itself.
            codes = {
                text: code for text, code in self.notes.codes_of(name).items() if not NUMBER.fullmatch(text)
            }
            numbers = [codes.get(level, level) for level in values.categories.tolist()]
            if not any(isinstance(number, str) for number in numbers):
                return np.array([*numbers, np.nan])[values.codes]
        return values

    def check_same_rows(self, what: str, n_rows: int, index: pd.Index | None) -> None:
        """Refuse an input that cannot be paired with the table's rows by position."""
        if n_rows != len(self.index):
            raise ValueError(f"There are {n_rows} values of {what}, but {len(self.index)} rows of data.")
        if self._has_own_index:
            check_same_index(what, index, "the data", self.index)

    def series(self, position: int) -> pd.Series:
        """Give a column as it is stored."""
        key = self._keys[position]
        if type(key) is str and len(self._positions) == len(self.names):
            return self.frame[key]  # several times faster than iloc
        return self.frame.iloc[:, position]

    @cached_property
    def _dtypes(self) -> list[Any]:
        return self.frame.dtypes.tolist()

    @cached_property
    def holds_numbers(self) -> list[bool]:
        """Whether each column is a NumPy array of integers or floats."""
        return [isinstance(dtype, np.dtype) and dtype.kind in "fiu" for dtype in self._dtypes]

    @cached_property
    def holds_text(self) -> list[bool]:
        """Whether each column may hold text."""
        return [dtype.kind in "OU" for dtype in self._dtypes]

    def copy_numbers(self, sources: list[int], out: Floats, targets: list[int], kept: Flags | None) -> None:
        """Copy the kept rows of the numeric columns at `sources` into the rows `targets` of `out`."""
        self._copy_as_stored(sources, out, targets, kept)
        widened = may_be_widened(out).tolist()
        for source, target in zip(sources, targets, strict=True):
            dtype = self._dtypes[source]
            if dtype.kind == "f" and (dtype.itemsize < 8 or widened[target]):
                out[target] = as_typed(out[target].astype(dtype, copy=False))

    def _copy_as_stored(
        self, sources: list[int], out: Floats, targets: list[int], kept: Flags | None
    ) -> None:
        take_all = 2 * len(sources) >= len(self.names) and all(self.holds_numbers)
        if not take_all and len(sources) <= _FEW_COLUMNS:
            for source, target in zip(sources, targets, strict=True):
                values = self.series(source).values
                out[target] = values if kept is None else values[kept]
            return
        source_rows, target_rows = _as_slice(sources), _as_slice(targets)
        n_rows, filled = len(self.index), 0
        for start in range(0, n_rows, _PIECE_ROWS):
            rows = slice(start, start + _PIECE_ROWS)
            piece = self.frame if n_rows <= _PIECE_ROWS else self.frame.iloc[rows]
            if take_all:
                block = piece.to_numpy(dtype=np.float64).T[source_rows]
            else:
                block = piece.iloc[:, source_rows].to_numpy(dtype=np.float64).T
            if kept is not None:
                block = block[:, kept[rows]]
            out[target_rows, filled : filled + block.shape[1]] = block
            filled += block.shape[1]


def made_contiguous(columns: list[Values]) -> list[Values]:
    """Copy the columns of a table that is stored row by row, in pieces, so that its memory is read once."""
    pairs = {
        position: (column, np.empty(len(column), column.dtype))
        for position, column in enumerate(columns)
        if isinstance(column, np.ndarray) and not column.flags.contiguous
    }
    for start in range(0, len(columns[0]) if pairs else 0, _PIECE_ROWS):
        for column, target in pairs.values():
            target[start : start + _PIECE_ROWS] = column[start : start + _PIECE_ROWS]
    return [pairs[position][1] if position in pairs else column for position, column in enumerate(columns)]


def _as_slice(positions: list[int]) -> slice | np.ndarray:
    """Index by a slice where one will do, since that makes no copy."""
    start, stop = positions[0], positions[0] + len(positions)
    return slice(start, stop) if positions == list(range(start, stop)) else np.array(positions)


def _as_frame(data: Any) -> tuple[pd.DataFrame, bool]:
    """Convert to a DataFrame, and say whether its columns came with names."""
    if isinstance(data, pd.DataFrame):
        return data, True
    if isinstance(data, pd.Series):
        return data.to_frame(), data.name is not None
    if isinstance(data, Mapping):
        try:
            one_row = all(np.ndim(value) == 0 for value in data.values())
            return pd.DataFrame([data] if one_row else dict(data)), True
        except ValueError as error:
            raise ValueError(
                f"A dict of data needs one value per name, or columns of one length ({error})."
            ) from None
    if isinstance(data, str | PathLike):
        raise TypeError(f"The data must be a table, not the name {str(data)!r}. Read it with pandas first.")
    if hasattr(data, "toarray"):
        raise TypeError("Sparse matrices are not supported. Pass X.toarray().")
    if hasattr(data, "to_pandas"):
        return _as_frame(data.to_pandas())
    if isinstance(data, list | tuple) and data and isinstance(data[0], Mapping):
        return pd.DataFrame(data), True
    array = np.asanyarray(data, dtype=object if isinstance(data, list | tuple) else None)
    if array.dtype.names:
        return pd.DataFrame(array), True
    if array.ndim != 2:
        found = f"an array of shape {array.shape}" if array.ndim else type(data).__name__
        raise ValueError(
            f"The covariates must be a DataFrame or a 2-D array of rows by columns, not {found}. "
            "Reshape your data with reshape(-1, 1) for one covariate, or reshape(1, -1) for one row."
        )
    return pd.DataFrame(array, copy=False), False


def check_same_index(what: str, index: pd.Index | None, other: str, other_index: pd.Index | None) -> None:
    """Refuse to pair two pandas objects by position if their indexes disagree."""
    if index is not None and other_index is not None and not index.equals(other_index):
        raise ValueError(
            f"The indexes of {what} and {other} differ ({listing(index, 3)} against "
            f"{listing(other_index, 3)}), so their rows may not belong together. Align them with .loc, "
            "or pass .to_numpy() to pair them by position."
        )
