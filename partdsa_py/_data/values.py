"""One column's values, whatever their dtype, as numbers or as levels."""

import re
import unicodedata
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import infer_dtype

from partdsa_py._arrays import Floats, Integers
from partdsa_py._data.messages import in_formula, listing
from partdsa_py._data.precision import as_typed
from partdsa_py._data.remedies import mark_as_missing, spelt

Values = Any
"""A NumPy array, a Categorical or a pandas array of text: what `plain` returns."""

NUMBER = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]{1,3})?")
DATE = re.compile(
    r"""( \d{4} ([-/.]) \d\d? \2 \d\d?                      # 2024-01-31
        | \d\d? ([-/.]) \d\d? \3 (\d\d){1,2}                # 31/01/2024
        | \d\d? [- ]? [A-Za-z]{3} [- ]? (\d\d){1,2}         # 31JAN2024
        ) ([ T]\d.*)?""",
    re.VERBOSE,
)

_NUMBER_OBJECTS = ("integer", "floating", "mixed-integer-float", "integer-na", "decimal", "empty")
_DAY = np.timedelta64(1, "D")


def plain(values: Any) -> Values:
    """Reduce a Series or an array of any dtype to the few forms that the package reads."""
    if isinstance(values, pd.Series | pd.Index):
        values = values.values if isinstance(values.dtype, np.dtype) else values.array
    if isinstance(values, np.ndarray):
        if values.dtype.kind == "f":
            return as_typed(values)
        return _from_objects(values.astype(object, copy=False)) if values.dtype.kind in "OUST" else values
    if isinstance(values, pd.Categorical):
        return values
    kind = values.dtype.kind
    if kind in "iuf":
        is_single = kind == "f" and getattr(values.dtype, "itemsize", 8) < 8
        return as_typed(values.to_numpy(dtype=np.float32 if is_single else np.float64, na_value=np.nan))
    if kind == "m":
        return pd.to_timedelta(values.astype(object)).to_numpy()
    if kind == "M":
        return _as_dates(values.astype(object))
    if isinstance(values.dtype, pd.StringDtype):
        return values
    if isinstance(values.dtype, pd.ArrowDtype) and hasattr(values.dtype.pyarrow_dtype, "ordered"):
        return values.__arrow_array__().to_pandas().array
    return _from_objects(np.asarray(values.astype(object)))


def _from_objects(values: np.ndarray) -> np.ndarray:
    held = infer_dtype(values, skipna=True)
    if held in _NUMBER_OBJECTS:
        missing = pd.isna(values)
        if held == "integer" and not missing.any():
            return np.array(values.tolist())
        numbers = np.where(missing, np.nan, values).astype(np.float64)
        is_single = all(isinstance(value, np.float32) for value in values[~missing])
        return as_typed(numbers.astype(np.float32) if is_single else numbers)
    if held in ("timedelta", "timedelta64"):
        return pd.to_timedelta(values).to_numpy()
    if held in ("datetime", "datetime64", "date"):
        return _as_dates(values)
    return values


def _as_dates(values: Any) -> np.ndarray:
    return pd.to_datetime(values, utc=True).tz_localize(None).to_numpy()


def read_vector(given: Any, what: str) -> tuple[Values, pd.Index | None, str | None]:
    """Read a list, array or Series as its values, its index and its name."""
    if isinstance(given, pd.DataFrame) and given.shape[1] == 1:
        given = given.iloc[:, 0]
    if isinstance(given, pd.Series):
        return plain(given), given.index, None if given.name is None else str(given.name)
    if isinstance(given, pd.Index | pd.api.extensions.ExtensionArray):
        return plain(given), None, None
    if np.ma.isMaskedArray(given):
        given = given.tolist()
    # NumPy would turn [1, "a"] into text, and [True, nan] into numbers.
    values = np.asarray(given, dtype=object if isinstance(given, list | tuple) else None)
    if values.ndim == 2 and values.shape[1] == 1:
        values = values[:, 0]
    if values.ndim != 1:
        found = f"an array of shape {values.shape}" if values.ndim else listing([given])
        raise TypeError(f"{what} must be a list, array or Series with one value per row, not {found}.")
    return plain(values), None, None


def as_numbers(values: Values, name: str) -> Floats:
    """Read values as float64, without a copy if they are that already. Durations become days."""
    kind = values.dtype.kind
    if kind in "fiub":
        return values.astype(np.float64, copy=False)
    if kind == "m":
        return values / _DAY
    if kind == "M" and not np.isnat(values).all():
        raise TypeError(date_message(name))
    codes, found = distinct(values, name)
    numbers = [_as_number(value) for value in found]
    strays = [value for value, number in zip(found, numbers, strict=True) if number is None]
    if 2 * sum(bool(DATE.fullmatch(label(value))) for value in strays) > len(strays):
        raise TypeError(_text_dates_message(name, [*map(label, found)]))
    if strays:
        raise ValueError(
            f"{name!r} must hold numbers, but it has {listing(strays)}. "
            f"Replace those values with numbers, or {mark_as_missing(name, strays)}."
        )
    return np.array([*numbers, np.nan], dtype=np.float64)[codes]


def _text_dates_message(name: str, texts: list[str]) -> str:
    if strays := [text for text in texts if not DATE.fullmatch(text)]:
        return (
            f"{name!r} holds dates as text, and also {listing(strays)}. Make those whole dates, or "
            f"{mark_as_missing(name, strays)}{spelt(python=', and then use pd.to_datetime', command='')}."
        )
    return f"{name!r} holds dates as text ({listing(texts, 3)}). " + spelt(
        python="Convert it with pd.to_datetime, and give that their format.",
        command="They do not show one order of day, month and year. Name it with --dates dmy, mdy or ymd.",
    )


def _as_number(value: Any) -> float | None:
    if isinstance(value, str):
        return float(value) if NUMBER.fullmatch(value.strip()) else None
    return float(value) if isinstance(value, int | float | Decimal | np.bool_ | np.number) else None


def date_message(name: str) -> str:
    """Say why a date will not do, and what will."""
    return (
        f"{name!r} holds dates. Turn them into a number of days since a starting date, such as "
        f"I({in_formula(name)} - start) in a formula, or leave the column out."
    )


def distinct(values: Values, name: str) -> tuple[Integers, list[Any]]:
    """List the values that occur, and each row's position among them (-1 if it is missing)."""
    if values.dtype.kind == "c":
        raise TypeError(f"{name!r} holds complex numbers. Use their real part or their modulus.")
    if isinstance(values, pd.Categorical):  # its own codes are several times quicker than its values
        categories, used = values.categories.tolist(), pd.unique(values.codes)
        used, positions = used[used >= 0], np.full(len(categories) + 1, -1)
        positions[used] = np.arange(len(used))
        return positions[values.codes], [_plain(categories[code]) for code in used.tolist()]
    try:
        codes, found = pd.factorize(values)
    except TypeError:
        raise TypeError(f"{name!r} holds lists or other containers. Give it one value per row.") from None
    if found.dtype.kind in "mM":
        found = pd.Index(found)
    elif found.dtype == np.float32:
        found = as_typed(np.asarray(found))
    return codes, [_plain(value) for value in found.tolist()]


def _plain(value: Any) -> Any:
    return value.item() if isinstance(value, np.generic) else value


def recode(codes: Integers, new_codes: Sequence[float]) -> Floats:
    """Replace each code with its new one, and -1 with NaN."""
    return np.array([*new_codes, np.nan], dtype=np.float64)[codes]


def label(value: Any) -> str:
    """Write a level as it is printed and saved. 1 and 1.0 are one level."""
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e16:
        return str(int(value))
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def is_json_label(value: Any) -> bool:
    """Tell whether strict JSON can hold a class label as it is."""
    return isinstance(value, str | int) or (isinstance(value, float) and bool(np.isfinite(value)))


def meaning(text: str) -> Decimal | str:
    """Reduce a label to what it stands for, so that "1", "1.0", "01" and "TRUE" are equal."""
    text = text.strip()
    if NUMBER.fullmatch(text):
        return Decimal(text)
    return {"false": Decimal(0), "true": Decimal(1)}.get(text.lower(), text)


def loosely(text: str) -> str:
    """Reduce a label to what a typist's variants of it share, whatever their case and spacing."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split()).rstrip(".")


def match_levels(found: Sequence[Any], levels: Sequence[str]) -> list[int]:
    """Find each value among the levels: by its label, else by its meaning if just one has it, else -1."""
    by_label = {level: position for position, level in enumerate(levels)}
    labels = [label(value) for value in found]
    if all(text in by_label for text in labels):
        return [by_label[text] for text in labels]
    by_meaning: dict[Decimal | str, int] = {}
    for position, key in enumerate(map(meaning, levels)):
        by_meaning[key] = -1 if key in by_meaning else position
    return [by_label.get(text, by_meaning.get(meaning(text), -1)) for text in labels]


def sort_levels(values: Values, found: Sequence[Any]) -> list[Any]:
    """Put distinct values in a Categorical's own order; otherwise numbers by size, then text."""
    if isinstance(values, pd.Categorical):
        declared = {label(value): position for position, value in enumerate(values.categories.tolist())}
        return sorted(found, key=lambda value: declared.get(label(value), len(declared)))

    def by_value(value: Any) -> tuple[bool, float, str]:
        number = _as_number(value)
        return number is None, number or 0.0, label(value)

    return sorted(found, key=by_value)
