"""Excel and Parquet files, through pandas' readers."""

import datetime
import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pandas as pd

from partdsa_py._data.cautions import caution
from partdsa_py._data.files.cells import find_decimal_mark
from partdsa_py._data.files.layout import Row
from partdsa_py._data.files.options import ReadOptions, choose
from partdsa_py._data.values import label


@contextmanager
def reading(kind: str, remedy: str = "Export it again, or as CSV.") -> Iterator[None]:
    """Turn whatever a library raises on a damaged file into one clear error, and hush its remarks."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except ImportError as error:
        raise ValueError(f"Reading this {kind} file needs a library that is missing. {error}") from error
    except Exception as error:
        detail = str(error).partition("\n")[0] or type(error).__name__
        raise ValueError(f"This is not a readable {kind} file ({detail}). {remedy}") from error


def read_workbook(content: bytes, options: ReadOptions) -> tuple[list[Row], str | None]:
    """Give a sheet's rows as text, to be read as a text file's are, and their decimal mark."""
    with reading("Excel"):
        sheets = pd.read_excel(io.BytesIO(content), None, header=None, dtype=object, na_filter=False)
    sheet = sheets[_choose_sheet(sheets, options.sheet)]
    if n_errors := int(sheet.isna().to_numpy().sum()):
        caution(f"Cells with an Excel error such as #N/A or #DIV/0! count as missing. There are {n_errors}.")
    # Only numbers that were typed as text have a decimal mark.
    typed = sheet.map(lambda cell: cell if isinstance(cell, str) else "")
    decimal = options.decimal or find_decimal_mark(typed.rename(columns=lambda k: f"column {k + 1}"), None)
    rows = [
        Row(number, [_cell_text(cell, decimal or ".") for cell in cells])
        for number, cells in enumerate(sheet.to_numpy().tolist(), 1)
        if number not in options.skip
    ]
    return rows, decimal


def _choose_sheet(sheets: dict[str, pd.DataFrame], wanted: str | None) -> str:
    """Take the sheet that the user named, or the only one that is more than a page of notes."""
    names = [name for name, sheet in sheets.items() if not sheet.empty]
    if wanted is None and len(names) > 1:
        tables = [name for name in names if min(sheets[name].shape) > 1]
        if len(tables) == 1:
            return tables[0]
    return choose(names, wanted, "sheet", "--sheet")


def _cell_text(cell: Any, decimal: str) -> str:
    if isinstance(cell, datetime.timedelta):
        cell = cell / datetime.timedelta(days=1)
    if isinstance(cell, float):
        return "" if pd.isna(cell) else label(cell).replace(".", decimal)
    return str(cell).removesuffix(" 00:00:00") if isinstance(cell, datetime.datetime) else str(cell)


def read_parquet(content: bytes, options: ReadOptions) -> pd.DataFrame:
    """Read Parquet."""
    with reading("Parquet"):
        # With nullable types, long whole-number identifiers survive a missing value.
        return pd.read_parquet(io.BytesIO(content), dtype_backend="numpy_nullable")
