"""A short way through a large text file that needs no care: pandas splits it and reads its numbers.

The careful reader sees the first lines and a sample. The short way is taken only if counts over the whole
file prove that the rest is as regular, so that both ways give the same table.
"""

import io
import warnings
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from partdsa_py._arrays import Integers
from partdsa_py._data.cautions import collecting_cautions
from partdsa_py._data.file_notes import FileNotes, with_notes
from partdsa_py._data.files.cells import MISSING, convert_column, find_decimal_mark, narrowed, sampled
from partdsa_py._data.files.delimited import split_rows
from partdsa_py._data.files.layout import ROW_NAMES, arrange
from partdsa_py._data.files.options import ReadOptions
from partdsa_py._data.values import NUMBER

LEAST_LINES = 2000
_HEAD_LINES = 250
_PIECE_BYTES = 1 << 18
# Before 3.1, pandas by default reads some decimals as the float next to the right one.
_PANDAS = tuple(map(int, pd.__version__.split(".")[:2]))
_EXACT: dict[str, Any] = {"float_precision": "round_trip"} if _PANDAS < (3, 1) else {}


class CleanText(NamedTuple):
    """A file's table, and how it was written."""

    table: pd.DataFrame
    separator: str
    decimal: str | None


def read_clean_text(content: bytes, options: ReadOptions) -> CleanText | None:
    """Read a large, regular file in UTF-8. For any other, and wherever there is a doubt, give None."""
    if options.skip or options.encoding or b"\0" in content or b"\x1a" in content:
        return None
    starts = _line_starts(content)
    if len(starts) < LEAST_LINES:
        return None
    try:
        with warnings.catch_warnings(action="error"), collecting_cautions():
            return _read(content, starts, options)
    except (ValueError, OverflowError, Warning):
        return None  # the careful reader will say what is wrong


def _line_starts(content: bytes) -> Integers:
    """Give where each line starts, and last where the text ends, without its final blank lines."""
    tail = content[-_PIECE_BYTES:]
    end = len(content) - len(tail) + len(tail.rstrip(b"\r\n"))
    signs = np.frombuffer(content, np.uint8, end)
    pieces = range(0, end, _PIECE_BYTES)
    breaks = [
        np.flatnonzero(signs[start : start + _PIECE_BYTES] == ord("\n")) + start + 1 for start in pieces
    ]
    return np.concatenate([[0], *breaks, [end]])


def _read(content: bytes, starts: Integers, options: ReadOptions) -> CleanText | None:
    rows, separator, labels = split_rows(content[: starts[_HEAD_LINES]].decode("utf-8-sig"), options)
    head = arrange(rows, "line")
    if (
        separator == " "
        or not separator.isascii()
        or not len(head)
        or not 1 < head.shape[1] == len(rows[-1].cells)
    ):
        return None
    index = pd.Index(np.arange(head.index[0], len(starts)), name="line")
    lines = b"".join(content[starts[line - 1] : starts[line]] for line in index[sampled(len(index))])
    sample = pd.read_csv(io.BytesIO(lines), **_splitting(separator), dtype=object, na_filter=False)
    decimal = options.decimal or find_decimal_mark(sample, separator)
    converted = [convert_column(cells, options, decimal) for cells in head.to_numpy().T]
    texts = {
        k for k, values in enumerate(converted) if values.dtype.kind not in "if" or pd.isna(values).all()
    }
    body = int(starts[index[0] - 1])
    columns = _columns(content, body, separator, decimal, texts, head.shape[1], options)
    if len(columns[0]) != len(index) or not _is_regular(content, body, separator, columns):
        return None
    if head.columns[0] in ROW_NAMES and not pd.Index(columns[0]).is_unique:
        return None
    notes, blank = FileNotes(), np.ones(len(index), dtype=bool)
    for k, name in enumerate(head.columns):
        if columns[k].dtype.kind == "O":
            columns[k] = convert_column(columns[k], options, decimal, notes=notes, name=name)
        else:
            columns[k] = _as_careful(columns[k], options)
        blank[blank] = pd.isna(columns[k][blank])
    if blank.any():
        return None
    table = pd.DataFrame(dict(enumerate(columns)), index=index, copy=False)
    table.columns = head.columns
    return CleanText(with_notes(table, notes, labels), separator, decimal)


def _splitting(separator: str) -> dict[str, Any]:
    return {"sep": separator, "header": None, "skipinitialspace": True}


def _columns(
    content: bytes,
    body: int,
    separator: str,
    decimal: str | None,
    texts: set[int],
    width: int,
    options: ReadOptions,
) -> list[np.ndarray]:
    """Read the columns at `texts` as text, and likewise any other that proves not to hold plain numbers."""
    stream = io.BytesIO(content)
    stream.seek(body)
    missing = [*MISSING, *(word for word in options.na if not NUMBER.fullmatch(word))]
    with warnings.catch_warnings(action="ignore", category=pd.errors.DtypeWarning):
        frame = pd.read_csv(
            stream,
            **_splitting(separator),
            **_EXACT,
            decimal=decimal or ".",
            dtype=dict.fromkeys(texts, object),
            keep_default_na=False,
            na_values={k: missing for k in range(width) if k not in texts},
        )
    if frame.shape[1] != width:
        raise ValueError("A row does not fit the header.")
    columns = [column.to_numpy() for _, column in frame.items()]
    odd = {k for k, values in enumerate(columns) if k not in texts and not _are_plain_numbers(values)}
    return _columns(content, body, separator, decimal, texts | odd, width, options) if odd else columns


def _are_plain_numbers(values: np.ndarray) -> bool:
    return values.dtype.kind in "if" and not np.isinf(values).any()


def _is_regular(content: bytes, body: int, separator: str, columns: list[np.ndarray]) -> bool:
    """Count the separators, since pandas fills a short row with missing values and says nothing."""
    signs = np.frombuffer(content, np.uint8, offset=body)
    pieces = range(0, len(signs), _PIECE_BYTES)
    found = sum(
        int(np.count_nonzero(signs[start : start + _PIECE_BYTES] == ord(separator))) for start in pieces
    )
    if content.find(b'"', body) >= 0:
        texts = ["".join(values.tolist()) for values in columns if values.dtype.kind == "O"]
        if any("\n" in text or "\r" in text for text in texts):
            return False
        found -= sum(text.count(separator) for text in texts)
    return found == len(columns[0]) * (len(columns) - 1)


def _as_careful(numbers: np.ndarray, options: ReadOptions) -> np.ndarray:
    if codes := [float(code) for code in options.na if NUMBER.fullmatch(code)]:
        numbers = np.where(np.isin(numbers, codes), np.nan, numbers)
    return narrowed(numbers)
