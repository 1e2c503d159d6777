"""Find the table among a file's rows: below any title, without blank rows and columns."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from partdsa_py._data.cautions import caution
from partdsa_py._data.files.cells import MISSING, looks_numeric, tidy
from partdsa_py._data.messages import listing
from partdsa_py._warn import warn

ROW_NAMES = ("", "Unnamed: 0", "...1")
"""What R, pandas and readr call a first column that only numbers or names the rows."""

_SAMPLE_ROWS = 100
_TOTALS = ("total", "totals", "grand total", "sum", "summe", "gesamt", "mean", "average")


class Row(NamedTuple):
    """The cells of a line of text or of a sheet's row, and its number in the file."""

    number: int
    cells: list[str]


def arrange(rows: Sequence[Row], unit: str) -> pd.DataFrame:
    """Make a table of text, indexed by the rows' numbers in the file. `unit` is "line" or "row"."""
    # In a table of one column, a lone empty cell is a missing value rather than a blank row.
    one_column = all(len(row.cells) == 1 for row in rows)
    rows = [row for row in rows if one_column or any(map(str.strip, row.cells))]
    if not any(any(map(str.strip, row.cells)) for row in rows):
        raise ValueError("The file is empty.")
    start = _find_header(rows[:_SAMPLE_ROWS])
    header, body = rows[start], rows[start + 1 :]
    if start:
        warn(
            f"The column names were taken from {unit} {header.number}, and the text above it was passed over."
        )
    if len(body) > 2 and is_total(body[-1].cells) and _is_new(body[-1].cells[0], body[:-1]):
        caution(f"{unit.capitalize()} {body[-1].number} starts with {body[-1].cells[0]!r}, and was left out.")
        body = body[:-1]
    names = [tidy(cell) for cell in header.cells]
    if _has_unheaded_row_names(names, body):
        names.insert(0, "")
    grid = np.array([_cells(row, names, unit) for row in body], dtype=object).reshape(len(body), len(names))
    _refuse_second_header(grid[:_SAMPLE_ROWS], body, unit)
    filled = [k for k, name in enumerate(names) if name or any(map(str.strip, grid[:, k]))]
    names = [names[k] or _name_unnamed(k, grid[:, k], is_first=k == filled[0]) for k in filled]
    index = pd.Index([row.number for row in body], dtype=np.int64, name=unit)
    return pd.DataFrame(grid[:, filled], index=index, columns=names, dtype=object)


def is_total(cells: Sequence[str]) -> bool:
    """Tell whether a row starts like one that sums up those above it."""
    return len(cells) > 1 and cells[0].strip(' :"').lower() in _TOTALS


def _is_new(word: str, rows: Sequence[Row]) -> bool:
    """Tell a word that stands alone among identifiers or numbers from a level, as in a "total" gastrectomy."""
    firsts = {row.cells[0] for row in rows}
    return word not in firsts and (2 * len(firsts) > len(rows) or all(map(looks_numeric, firsts - MISSING)))


def _find_header(rows: Sequence[Row]) -> int:
    """Give the position of the first row that names most columns, or of a fuller one just below it."""
    filled = [sum(bool(cell.strip()) for cell in row.cells) for row in rows]
    fullest = max(filled)
    start = next(k for k, count in enumerate(filled) if 2 * count > fullest or _names_one_column(rows[k:]))
    for below in range(start + 1, len(rows)):
        if any(map(looks_numeric, rows[below].cells)) and filled[below] > filled[start]:
            break
        if filled[below] > filled[start] + _leaves_room_for_row_names(rows[start], rows[below]):
            start = below
        elif filled[start] == fullest:
            break
    return start


def _names_one_column(rows: Sequence[Row]) -> bool:
    """Tell the header of one column with row names, which is only half full, from a title."""
    first = rows[0].cells
    return len(first) == 2 and not first[0].strip() and all(len(row.cells) == 2 for row in rows)


def _leaves_room_for_row_names(header: Row, below: Row) -> bool:
    return not header.cells[0].strip() or (
        len(header.cells) == len(below.cells) - 1 and all(map(str.strip, header.cells))
    )


def _has_unheaded_row_names(names: list[str], body: Sequence[Row]) -> bool:
    """Recognise R's write.table, whose header is one cell shorter than every row."""
    if not body or any(len(row.cells) != len(names) + 1 for row in body):
        return False
    ends_in_separator = not any(row.cells[-1].strip() for row in body)
    return not ends_in_separator and len({row.cells[0] for row in body}) == len(body)


def _cells(row: Row, names: list[str], unit: str) -> list[str]:
    """Fit a row to the header. Only unnamed, empty cells at the end may be lacking or left over."""
    cells, width = row.cells, len(names)
    if len(cells) == width:
        return cells
    if any(names[len(cells) :]) or any(map(str.strip, cells[width:])):
        raise ValueError(
            f"{unit.capitalize()} {row.number} ({listing(cells, 3)}) does not fit the header "
            f"({listing(names, 3)}), which has {width} cells to its {len(cells)}. Mend it, pass over it with "
            f"--skip {row.number}, or name the separator with --sep."
        )
    return cells[:width] + [""] * (width - len(cells))


def _refuse_second_header(sample: np.ndarray, body: Sequence[Row], unit: str) -> None:
    """Refuse a first row that has words in most of the columns where all later rows have numbers."""
    tops = Counter[bool]()
    for first, *rest in sample.T.tolist() if len(sample) > 2 else []:
        present = [cell for cell in rest if cell.strip() not in MISSING]
        if first.strip() not in MISSING and present and all(map(looks_numeric, present)):
            tops[looks_numeric(first)] += 1
    if tops[False] > tops[True]:
        number = body[0].number
        raise ValueError(
            f"{unit.capitalize()} {number} ({listing(filter(None, body[0].cells), 4)}) looks like units or a "
            f"second header. Keep one {unit} of names, and pass over the other, as in --skip {number}."
        )


def _name_unnamed(position: int, cells: np.ndarray, *, is_first: bool) -> str:
    if is_first and len(set(cells)) == len(cells):
        return ROW_NAMES[0]
    name = f"column_{position + 1}"
    warn(f"Column {position + 1} has values but no name, so it is called {name!r}.")
    return name
