"""Turn columns of text into numbers, booleans, dates or tidy text."""

import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence

import numpy as np
import pandas as pd

from partdsa_py._data.files.options import ReadOptions
from partdsa_py._data.values import NUMBER, label, meaning

MISSING = frozenset({"", "NA", "N/A", "n/a", ".", "#N/A", "<NA>", "NaN"})
# Among words these may be real, as in the genotype "null".
_MISSING_AMONG_NUMBERS = frozenset({"na", "n/a", "nan", "null"})
_INFINITE = re.compile(r"[+-]?inf(inity)?", re.IGNORECASE)
_DATE_FORMATS = (
    *("ISO8601", "%d%b%Y", "%b %d, %Y", "%B %d, %Y", "%d %B %Y"),
    *(order.replace(" ", sign) for order in ("%d %m %Y", "%m %d %Y", "%d %b %Y") for sign in "/.- "),
)
_HOLDS_YEAR = re.compile(r"\d{4}\D\d\d?\D\d.*|.{4,}\D\d{4}")
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9][0-9]{0,2}([, '’][0-9]{3})+(\.[0-9]*)?"),
    ",": re.compile(r"[+-]?[1-9][0-9]{0,2}([. '’][0-9]{3})+(,[0-9]*)?"),
}
_PLAIN_NUMBERS = {mark: re.compile(rf"[0-9{mark}eE+\n-]+") for mark in ".,"}
_EITHER_MARK = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_INVISIBLE = re.compile("[\u200b\u2060\ufeff]")
_SAMPLE_CELLS = 2000


def tidy(cell: str) -> str:
    """Trim a cell, and store its accents in one way, so that what looks equal is equal."""
    if cell.isascii():
        return cell.strip()
    return unicodedata.normalize("NFC", _INVISIBLE.sub("", cell).replace("\xa0", " ")).strip()


def _respell_number(cell: str, decimal: str | None) -> str | None:
    """Write a number as Python does, or give None. Thousands are read only if the decimal mark is known."""
    cell = cell.strip()
    if not cell.isascii():
        cell = re.sub("[０-９．\xa0\u202f]", lambda sign: unicodedata.normalize("NFKC", sign[0]), cell)
        cell = cell.replace("−", "-")
    if decimal is not None and _GROUPED[decimal].fullmatch(cell):
        cell = re.sub(f"[^0-9+{decimal}-]", "", cell)
    if decimal == ",":
        if "." in cell:
            return None
        cell = cell.replace(",", ".")
    return cell if NUMBER.fullmatch(cell) or _INFINITE.fullmatch(cell) else None


def looks_numeric(cell: str) -> bool:
    """Tell whether a cell is a number with one decimal mark or the other."""
    return _respell_number(cell, ".") is not None or _respell_number(cell, ",") is not None


def find_decimal_mark(cells: pd.DataFrame, separator: str | None) -> str | None:
    """Tell the decimal mark from the numbers, or give None if they have no mark that is in doubt."""
    examples: dict[str, str] = {}
    sample = cells.iloc[:: len(cells) // _SAMPLE_CELLS + 1].to_numpy()
    for name, column in zip(cells.columns, sample.T, strict=True):
        present = [cell for cell in dict.fromkeys(map(str.strip, column)) if cell not in MISSING]
        numbers = [cell for cell in present if looks_numeric(cell)]
        for cell in numbers if 2 * len(numbers) > len(present) else []:
            examples.setdefault(_mark_shown(cell), f"{cell!r} in {name!r}")
    if "." in examples and ("," not in examples or separator == ","):
        return "."
    if "," in examples and "." not in examples and separator != ",":
        return ","
    # Between commas, "1,5" may be a list. Between semicolons, 1.234 may be a whole number.
    doubts = [mark for mark in (",", ".", ",?", ".?") if mark in examples]
    if not doubts or (doubts == [".?"] and separator != ";"):
        return None
    raise ValueError(
        f"The decimal mark is unclear from {' and '.join(examples[mark] for mark in doubts[:2])}. "
        "Pass --decimal . or --decimal , to settle it."
    )


def _mark_shown(number: str) -> str:
    """Give "." or "," if only that can be the decimal mark, ".?" or ",?" for the likes of 1.234, else ""."""
    if _EITHER_MARK.fullmatch(number):
        return number[-4] + "?"
    fitting = [mark for mark in ".," if _respell_number(number, mark) is not None]
    return fitting[0] if len(fitting) == 1 else ""


def convert_cells(
    cells: pd.DataFrame, options: ReadOptions, decimal: str | None, categories: Mapping[str, Collection[str]]
) -> pd.DataFrame:
    """Give each column of text the type that all its values have."""
    columns = [
        _convert(column, options, decimal, categories.get(name, ()))
        for name, column in zip(cells.columns, cells.to_numpy().T, strict=True)
    ]
    return pd.DataFrame(dict(enumerate(columns)), index=cells.index).set_axis(cells.columns, axis=1)


def _convert(
    cells: np.ndarray, options: ReadOptions, decimal: str | None, levels: Collection[str]
) -> np.ndarray:
    if not (levels or options.na) and (values := _plain_numbers(cells, decimal)) is not None:
        return _narrowed(values)
    codes, found = pd.factorize(cells)
    texts = [tidy(cell) for cell in found]
    numbers = [_respell_number(text, decimal) for text in texts]
    missing = _find_missing(texts, numbers, options, levels)
    present = [text for text, absent in zip(texts, missing, strict=True) if not absent]
    spelt = [number for number, absent in zip(numbers, missing, strict=True) if not absent]
    if levels or None in spelt:
        # With its numbers respelt, a column that has one stray word is reported for that word alone.
        if 2 * spelt.count(None) < len(spelt):
            present = [
                text if text in levels else number or text
                for number, text in zip(spelt, present, strict=True)
            ]
        values = np.array(present, dtype=object) if levels else _read_words(present)
    else:
        values = np.array(spelt, dtype=object).astype(np.float64)
        if not missing.any():
            values = _narrowed(values)
    positions = np.where(missing, -1, np.cumsum(~missing) - 1)
    return pd.api.extensions.take(values, positions[codes], allow_fill=True)


def _plain_numbers(cells: np.ndarray, decimal: str | None) -> np.ndarray | None:
    """Read at once a column of bare numbers and gaps, as large files have; None if it needs more care."""
    present = ~pd.Series(cells, dtype=object).isin(MISSING).to_numpy()
    text = "\n".join(cells[present].tolist())
    if not _PLAIN_NUMBERS[decimal or "."].fullmatch(text):
        return None
    values = np.full(len(cells), np.nan)
    parts = text.replace(",", ".").split("\n")
    if len(parts) != np.count_nonzero(present):
        return None
    try:
        values[present] = list(map(float, parts))
    except ValueError:
        return None
    return None if np.isinf(values).any() else values


def _narrowed(values: np.ndarray) -> np.ndarray:
    are_whole = (np.abs(values) < 2**53).all() and (values == np.floor(values)).all()
    return values.astype(np.int64) if are_whole else values


def _find_missing(
    texts: Sequence[str], numbers: Sequence[str | None], options: ReadOptions, levels: Collection[str]
) -> np.ndarray:
    spellings = set(MISSING).union(options.na)
    words = {text for text, number in zip(texts, numbers, strict=True) if number is None} - spellings
    if not levels and any(numbers) and all(word.lower() in _MISSING_AMONG_NUMBERS for word in words):
        spellings |= words
    else:
        spellings = spellings.difference(options.not_na, levels).union(options.na)
    missing = np.array([text in spellings for text in texts], dtype=bool)
    if codes := [float(code) for code in options.na if NUMBER.fullmatch(code)]:
        missing |= np.isin([float(number or "nan") for number in numbers], codes)  # -99 is also -99.0
    return missing


def _read_words(words: list[str]) -> np.ndarray:
    if all(word.lower() in ("true", "false") for word in words):
        return np.array([word.lower() == "true" for word in words])
    if all(map(_HOLDS_YEAR.fullmatch, words)) and (dates := _read_dates(words)) is not None:
        return dates
    return np.array(words, dtype=object)


def _read_dates(words: list[str]) -> np.ndarray | None:
    """Read dates if they have one reading. 01/02/2024 has two, unless 13/02/2024 is in the same column."""
    attempts = (pd.to_datetime(words, format=form, errors="coerce", utc=True) for form in _DATE_FORMATS)
    readings = [dates for dates in attempts if not dates.hasnans]
    if readings and all(dates.equals(readings[0]) for dates in readings):
        return readings[0].tz_localize(None).to_numpy()
    return None


def mark_missing(table: pd.DataFrame, spellings: Collection[str]) -> pd.DataFrame:
    """Mark further values as missing in a table whose columns have their types already."""
    if not spellings:
        return table
    codes = set(map(meaning, spellings))
    table = table.copy()
    for position in range(table.shape[1]):
        column = table.iloc[:, position]
        if column.dtype.kind != "b":
            unwanted = [value for value in column.unique().tolist() if meaning(label(value)) in codes]
            if isinstance(column.dtype, pd.CategoricalDtype):
                table.isetitem(position, column.cat.remove_categories(unwanted))
            else:
                table.isetitem(position, column.mask(column.isin(unwanted)))
    return table
