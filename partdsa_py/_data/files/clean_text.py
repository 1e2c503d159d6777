"""A short way through a large text file that needs no care: Arrow splits it and reads its numbers.

The careful reader sees the first lines and a sample. The short way is taken only if every later line proves to
be one full row, so that both ways give the same table. pandas' own parser would fill a short row in silence,
and is either slow or reads some decimals as the float next to the right one.
"""

import io
import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from partdsa_py._arrays import Integers
from partdsa_py._data.cautions import collecting_cautions
from partdsa_py._data.file_notes import FileNotes, with_notes
from partdsa_py._data.files.cells import (
    MISSING,
    convert_column,
    convert_distinct,
    find_decimal_mark,
    narrowed,
    sampled,
)
from partdsa_py._data.files.delimited import split_rows
from partdsa_py._data.files.layout import ROW_NAMES, arrange, is_total
from partdsa_py._data.files.options import ReadOptions
from partdsa_py._data.values import NUMBER
from partdsa_py._warn import holding_warnings

LEAST_LINES = 2000
_HEAD_LINES = 250
_PIECE_BYTES = 1 << 18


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
        with holding_warnings() as remarks, collecting_cautions():
            clean = _read(content, starts, options)
    except (ValueError, OverflowError):
        return None  # the careful reader will say what is wrong
    return None if remarks else clean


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
    if is_total(content[starts[-2] :].decode().split(separator)):
        return None
    index = pd.Index(np.arange(head.index[0], len(starts)), name="line")
    lines = b"".join(content[starts[line - 1] : starts[line]] for line in index[sampled(len(index))])
    sample = pd.read_csv(io.BytesIO(lines), sep=separator, header=None, dtype=object, na_filter=False)
    decimal = options.decimal or find_decimal_mark(sample, separator)
    converted = [convert_column(cells, options, decimal) for cells in head.to_numpy().T]
    texts = {
        k for k, values in enumerate(converted) if values.dtype.kind not in "if" or pd.isna(values).all()
    }
    body = int(starts[index[0] - 1])
    if content.find(b'"', body) >= 0 and content.find(f'{separator} "'.encode(), body) >= 0:
        return None  # Arrow knows no quotes after a space
    stored = _split(memoryview(content)[body:], separator, decimal, texts, head.shape[1], options)
    if len(stored[0]) != len(index):
        return None
    notes, blank, columns = FileNotes(), np.ones(len(index), dtype=bool), []
    for name, cells in zip(head.columns, stored, strict=True):
        if cells.type == "string":
            coded = cells.dictionary_encode().combine_chunks()
            found = coded.dictionary.to_numpy(zero_copy_only=False)
            values = convert_distinct(found, options, decimal, (), notes, name)[coded.indices.to_numpy()]
        else:
            values = _as_careful(cells.to_numpy(), options)
        blank[blank] = pd.isna(values[blank])
        columns.append(values)
    if head.columns[0] in ROW_NAMES and not pd.Index(columns[0]).is_unique:
        return None
    if blank.any():
        return None
    table = pd.DataFrame(dict(enumerate(columns)), index=index, copy=False)
    table.columns = head.columns
    return CleanText(with_notes(table, notes, labels), separator, decimal)


def _split(
    body: memoryview, separator: str, decimal: str | None, texts: set[int], width: int, options: ReadOptions
) -> list[Any]:
    """Read the columns at `texts` as text, and likewise any other that proves not to hold plain numbers."""
    import pyarrow as pa
    from pyarrow import compute, csv

    types = {str(k): pa.string() if k in texts else pa.float64() for k in range(width)}
    missing = [*MISSING, *(word for word in options.na if not NUMBER.fullmatch(word))]
    try:
        columns = csv.read_csv(
            pa.BufferReader(pa.py_buffer(body)),
            csv.ReadOptions(column_names=list(types), use_threads=False),
            csv.ParseOptions(delimiter=separator),
            csv.ConvertOptions(column_types=types, null_values=missing, decimal_point=decimal or "."),
        ).columns
        numeric = set(range(width)) - texts
        odd = {k for k in numeric if compute.all(compute.is_finite(columns[k])).as_py() is False}
    except ValueError as error:
        named = re.match(r"In CSV column #(\d+)", str(error))
        if named is None or int(named[1]) in texts:
            raise
        odd = {int(named[1])}
    return _split(body, separator, decimal, texts | odd, width, options) if odd else columns


def _as_careful(numbers: np.ndarray, options: ReadOptions) -> np.ndarray:
    if codes := [float(code) for code in options.na if NUMBER.fullmatch(code)]:
        numbers = np.where(np.isin(numbers, codes), np.nan, numbers)
    return narrowed(numbers)
