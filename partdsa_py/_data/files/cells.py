"""Turn columns of text into numbers, booleans, dates or tidy text."""

import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from string import ascii_lowercase

import numpy as np
import pandas as pd

from partdsa_py._data.file_notes import FileNotes
from partdsa_py._data.files.dates import has_short_years, read_compact_dates, read_dates
from partdsa_py._data.files.options import ReadOptions
from partdsa_py._data.values import NUMBER

MISSING = frozenset({"", "NA", "N/A", "n/a", ".", "#N/A", "<NA>", "NaN"})
# Among words these may be real, as in the genotype "null". Stata and SAS write .a to .z, and MySQL \N.
_MISSING_AMONG_NUMBERS = frozenset(
    {"na", "n/a", "nan", "null", "#null!", "\\n", *(f".{letter}" for letter in ascii_lowercase + "_")}
)
_INFINITE = re.compile(r"[+-]?inf(inity)?", re.IGNORECASE)
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9][0-9]{0,2}([, '’][0-9]{3})+(\.[0-9]*)?"),
    ",": re.compile(r"[+-]?[1-9][0-9]{0,2}([. '’][0-9]{3})+(,[0-9]*)?"),
}
_PLAIN_NUMBERS = {mark: re.compile(rf"[0-9{mark}eE+\n-]+") for mark in ".,"}
_EITHER_MARK = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_MAY_BE_NUMBER = re.compile(
    r"\n(?:[ \x0b-\x1f]|[+-]?(?:\.?[0-9][0-9.,' ]*(?:[eE][+-]?[0-9]+)?|,[0-9]+|(?i:inf(?:inity)?))\n)"
)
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


def sampled(n_rows: int) -> slice:
    """Choose the rows that tell the decimal mark."""
    return slice(None, None, n_rows // _SAMPLE_CELLS + 1)


def find_decimal_mark(cells: pd.DataFrame, separator: str | None) -> str | None:
    """Tell the decimal mark from the numbers, or give None if they have no mark that is in doubt."""
    examples: dict[str, str] = {}
    sample = cells.iloc[sampled(len(cells))].to_numpy()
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
) -> tuple[pd.DataFrame, FileNotes]:
    """Give each column of text the type that all its values have, and note what that took for granted."""
    notes = FileNotes()
    columns = [
        convert_column(column, options, decimal, categories.get(name, ()), notes, name)
        for name, column in zip(cells.columns, cells.to_numpy().T, strict=True)
    ]
    return pd.DataFrame(dict(enumerate(columns)), index=cells.index).set_axis(cells.columns, axis=1), notes


def convert_column(
    cells: np.ndarray,
    options: ReadOptions,
    decimal: str | None,
    levels: Collection[str] = (),
    notes: FileNotes | None = None,
    name: str = "",
) -> np.ndarray:
    """Convert one column of text. With `levels` it stays text."""
    may_hurry = not (levels or options.na or options.dates == "ymd")
    if may_hurry and (values := _plain_numbers(cells, decimal)) is not None:
        return narrowed(values)
    codes, found = pd.factorize(cells)
    return convert_distinct(found, options, decimal, levels, notes, name)[codes]


def convert_distinct(
    found: np.ndarray,
    options: ReadOptions,
    decimal: str | None,
    levels: Collection[str],
    notes: FileNotes | None,
    name: str,
) -> np.ndarray:
    """Convert the different cells of a column."""
    if len(found) > _SAMPLE_CELLS and not levels and _are_plain_words(found):
        spellings = MISSING.difference(options.not_na).union(options.na)
        missing = pd.Series(found, dtype=object).isin(spellings).to_numpy()
        present = found[~missing].tolist()
        values = _read_words(present, options)
    else:
        missing, present, values = _convert_each(found, options, decimal, levels)
    if notes is not None and values.dtype.kind == "M" and has_short_years(present):
        notes.doubts[name] = _doubt_about_century(name, present, values)
    positions = np.where(missing, -1, np.cumsum(~missing) - 1)
    return pd.api.extensions.take(values, positions, allow_fill=True)


def _convert_each(
    found: np.ndarray, options: ReadOptions, decimal: str | None, levels: Collection[str]
) -> tuple[np.ndarray, list[str], np.ndarray]:
    """Tell which distinct cells are missing, and give the others as text and converted."""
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
        return missing, present, np.array(present, dtype=object) if levels else _read_words(present, options)
    if options.dates == "ymd" and (dates := read_compact_dates(present)) is not None:
        return missing, present, dates
    values = np.array(spelt, dtype=object).astype(np.float64)
    return missing, present, values if missing.any() else narrowed(values)


def _are_plain_words(found: np.ndarray) -> bool:
    """Tell at once that many cells, such as identifiers, need no tidying and that none is a number."""
    text = "\n".join(["", *found.tolist(), ""])
    is_tidy = text.isascii() and text.count("\n") == len(found) + 1 and " \n" not in text and "\t" not in text
    return is_tidy and not _MAY_BE_NUMBER.search(text)


def _plain_numbers(cells: np.ndarray, decimal: str | None) -> np.ndarray | None:
    """Read at once a column of bare numbers and gaps, as large files have; None if it needs more care."""
    if not all(cell in MISSING or looks_numeric(cell) for cell in cells[:10]):
        return None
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


def narrowed(values: np.ndarray) -> np.ndarray:
    """Give numbers as integers if all are whole and a float holds them exactly, and otherwise as floats."""
    are_whole = values.dtype.kind == "i" or all(
        (some == np.floor(some)).all() for some in (values[:10], values)
    )
    return values.astype(np.int64 if are_whole and (np.abs(values) < 2**53).all() else np.float64, copy=False)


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


def _read_words(words: list[str], options: ReadOptions) -> np.ndarray:
    if all(word.lower() in ("true", "false") for word in words):
        return np.array([word.lower() == "true" for word in words])
    dates = read_dates(words, options.dates)
    return np.array(words, dtype=object) if dates is None else dates


def _doubt_about_century(name: str, words: list[str], dates: np.ndarray) -> str:
    first, last = (
        f"{words[k]!r} as {dates[k].astype('datetime64[D]')}" for k in (dates.argmin(), dates.argmax())
    )
    return (
        f"{name!r} has years of two digits. Its dates were read as running from {first} to {last}. If that is "
        "wrong, write the years in full, or name the order with --dates."
    )
