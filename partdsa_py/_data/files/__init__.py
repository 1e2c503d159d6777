"""Read a table from a file, as people really save them."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path

import pandas as pd

from partdsa_py._data.files import typed_formats
from partdsa_py._data.files.cells import convert_cells, find_decimal_mark, mark_missing
from partdsa_py._data.files.decoding import decode, decompress
from partdsa_py._data.files.delimited import split_rows
from partdsa_py._data.files.layout import ROW_NAMES, arrange
from partdsa_py._data.files.options import ReadOptions
from partdsa_py._data.files.r_files import read_r
from partdsa_py._data.messages import listing
from partdsa_py._warn import warn

_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_TYPED_READERS = {
    ".parquet": typed_formats.read_parquet,
    ".pq": typed_formats.read_parquet,
    ".dta": typed_formats.read_stata,
    ".sas7bdat": typed_formats.read_sas,
    ".xpt": typed_formats.read_sas,
    ".rds": read_r,
    ".rdata": read_r,
    ".rda": read_r,
}
BINARY_SUFFIXES = (*_TYPED_READERS, ".xlsx", ".xlsm", ".xls")


@dataclass(frozen=True)
class TableFile:
    """A file's rows and columns, before any text is taken for a number or a missing value."""

    cells: pd.DataFrame
    options: ReadOptions
    is_text: bool
    """Whether the cells are all text. If not, they have the types that the file gave them."""
    separator: str = ","
    decimal: str | None = None
    """The decimal mark, if the user named it or the numbers show it."""

    def spelt_as(self, names: Collection[str]) -> "TableFile":
        """Rename the columns that differ from a wanted name only in case, as SAS and databases leave them."""
        absent = {name.casefold(): name for name in names if name not in self.cells.columns}
        others = [column for column in self.cells.columns if str(column).casefold() in absent]
        renamed = {column: absent[str(column).casefold()] for column in others if column not in names}
        if not renamed:
            return self
        warn(f"The file's {listing(renamed)} will stand for {listing(renamed.values())}.")
        return replace(self, cells=self.cells.rename(columns=renamed))

    def table(self, categories: Mapping[str, Collection[str]] | None = None) -> pd.DataFrame:
        """Give the table to analyse, without row names.

        `categories` gives the known levels of some columns, so that "01" or "NA" there stays as it is.
        """
        cells = self.cells.iloc[:, 1:] if self.cells.columns[0] in ROW_NAMES else self.cells
        if self.is_text:
            return convert_cells(cells, self.options, self.decimal, categories or {})
        return mark_missing(cells, self.options.na)


def open_table(path: str | PathLike[str], options: ReadOptions) -> TableFile:
    """Read a file's cells. A ValueError names the file, the cause, and the flag that settles it."""
    content = Path(path).read_bytes()
    try:
        opened = _open(content, Path(path), options)
        if not len(opened.cells.columns):
            raise ValueError("The table has no columns.")
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from error
    return opened


def _open(content: bytes, path: Path, options: ReadOptions) -> TableFile:
    content = decompress(content)
    if not content:
        raise ValueError("The file is empty.")
    suffix = Path(path.name.lower().removesuffix(".gz").removesuffix(".bz2").removesuffix(".xz")).suffix
    if suffix in _TYPED_READERS:
        if options.skip:
            raise ValueError("--skip is for text files and workbooks. This kind of file has no lines.")
        return TableFile(_with_row_names(_TYPED_READERS[suffix](content, options)), options, is_text=False)
    # By content, because many programs export plain text under the name .xls.
    if content.startswith(_WORKBOOK_STARTS):
        rows, decimal = typed_formats.read_workbook(content, options)
        return TableFile(arrange(rows, "row"), options, is_text=True, decimal=decimal)
    rows, separator = split_rows(decode(content, options.encoding), options)
    cells = arrange(rows, "line")
    return TableFile(cells, options, True, separator, options.decimal or find_decimal_mark(cells, separator))


def _with_row_names(table: pd.DataFrame) -> pd.DataFrame:
    """Move an index that says more than the rows' positions into the first column, and count from 1."""
    if not isinstance(table.index, pd.RangeIndex) or table.index.name is not None:
        names = [name or "" for name in table.index.names]
        table = table.reset_index(names=names, allow_duplicates=True)
    return table.set_axis(pd.RangeIndex(1, len(table) + 1, name="row"))
