"""Split CSV, TSV and their kin into rows of cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from partdsa_py._data.files.cells import looks_numeric, tidy
from partdsa_py._data.files.layout import Row
from partdsa_py._data.files.options import ReadOptions

# Of two that fit equally the first wins, since commas also occur within names and numbers.
_SEPARATORS = "\t;,|"
_SAMPLE_ROWS = 200
_COMMENT = re.compile(r'"?#')
_PORTAL_TYPES = {"STRING", "NUMBER", "BOOLEAN"}
_EXCEL_HINT = re.compile(r'"?sep=(.)"?[\r\n]')


def split_rows(text: str, options: ReadOptions) -> tuple[list[Row], str, dict[str, str]]:
    """Give the rows with their line numbers, the separator, and any labels of the columns."""
    text = text.replace("\0", "").rstrip("\x1a")  # padding and the end mark of old exports
    hint = _EXCEL_HINT.match(text)
    lines = [
        "\n" if number in options.skip or (hint and number == 1) else line
        for number, line in enumerate(io.StringIO(text, newline=None), 1)
    ]
    top = next((k for k, line in enumerate(lines) if not (line.isspace() or _COMMENT.match(line))), 0)
    separator = options.sep or (hint[1] if hint else _find_separator(lines[top:]))
    if separator == " ":
        lines = [line.strip() + "\n" for line in lines]
    comments = _take_comments(lines, top, separator)
    rows = _all_rows(lines, separator)
    return rows, separator, _labels_in(comments, rows, separator)


def _all_rows(lines: list[str], separator: str) -> list[Row]:
    try:
        return list(_rows(lines, separator, strict=True))
    except ValueError:
        # Strict reading also refuses a space after a closing quote. That is harmless, unlike a quote
        # that is never closed and so swallows the rows below it.
        rows = list(_rows(lines, separator, strict=False))
        if any("\n" in cell for row in rows for cell in row.cells):
            raise
        return rows


def _take_comments(lines: list[str], top: int, separator: str) -> list[str]:
    """Blank the lines before `top`, which start with #, and give them. The last may be the header, and stays."""
    marked = [k for k in range(top) if not lines[k].isspace()]
    if marked:
        last, first, *rest = (_cells(line, separator) for line in [lines[marked[-1]], *lines[top : top + 50]])
        has_numbers_below = any(looks_numeric(cell) for cells in rest for cell in cells)
        is_header = not any(map(looks_numeric, first)) and (has_numbers_below or len(marked) > 1)
        if len(last) == len(first) and not is_header and all(map(str.strip, last)):
            marked.pop()
    comments = [lines[k] for k in marked]
    for k in marked:
        lines[k] = "\n"
    return comments


def _cells(line: str, separator: str) -> list[str]:
    return next(csv.reader([line[: csv.field_size_limit()]], delimiter=separator), [])


def _labels_in(comments: list[str], rows: list[Row], separator: str) -> dict[str, str]:
    """Read cBioPortal's comments, in which the first line labels the columns and a later one types them."""
    lines = [[*map(tidy, _cells(line.removeprefix("#"), separator))] for line in comments]
    if rows and any({*line} <= _PORTAL_TYPES for line in lines[1:]) and len(lines[0]) == len(rows[0].cells):
        return dict(zip(map(tidy, rows[0].cells), lines[0], strict=True))
    return {}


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
