"""Split CSV, TSV and their kin into rows of cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from partdsa_py._data.files.layout import Row
from partdsa_py._data.files.options import ReadOptions

# Of two that fit equally the first wins, since commas also occur within names and numbers.
_SEPARATORS = "\t;,|"
_SAMPLE_ROWS = 200
_EXCEL_HINT = re.compile(r'"?sep=(.)"?[\r\n]')


def split_rows(text: str, options: ReadOptions) -> tuple[list[Row], str]:
    """Give the rows with their line numbers, and the separator."""
    text = text.replace("\0", "").rstrip("\x1a")  # padding and the end mark of old exports
    hint = _EXCEL_HINT.match(text)
    lines = [
        "\n" if number in options.skip or (hint and number == 1) else line
        for number, line in enumerate(io.StringIO(text, newline=None), 1)
    ]
    separator = options.sep or (hint[1] if hint else _find_separator(lines))
    if separator == " ":
        lines = [line.strip() + "\n" for line in lines]
    try:
        return list(_rows(lines, separator, strict=True)), separator
    except ValueError:
        # Strict reading also refuses a space after a closing quote. That is harmless, unlike a quote
        # that is never closed and so swallows the rows below it.
        rows = list(_rows(lines, separator, strict=False))
        if any("\n" in cell for row in rows for cell in row.cells):
            raise
        return rows, separator


def _rows(lines: list[str], separator: str, *, strict: bool) -> Iterator[Row]:
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)
    number = 1
    try:
        for cells in reader:
            if cells and not lines[number - 1].isspace():
                yield Row(number, cells)
            number = reader.line_num + 1
    except csv.Error:
        raise ValueError(
            f'Line {number} has a quote (") that is not closed where its value ends. Close it, and double '
            "any quote within a value."
        ) from None


def _find_separator(lines: list[str]) -> str:
    """Take the separator that gives the most rows of one length."""
    agreeing = {separator: _rows_agreeing(lines, separator) for separator in _SEPARATORS}
    best = max(agreeing, key=agreeing.__getitem__)
    if agreeing[best]:
        return best
    return " " if _rows_agreeing(lines, " ") > 1 else ","


def _rows_agreeing(lines: list[str], separator: str) -> int:
    try:
        sample = islice(_rows(lines, separator, strict=False), _SAMPLE_ROWS)
        lengths = Counter(len(row.cells) for row in sample)
    except ValueError:
        return 0
    usual = max(lengths, key=lambda length: (lengths[length], length), default=1)
    return lengths[usual] if usual > 1 else 0
