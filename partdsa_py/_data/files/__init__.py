"""Read a table from a file, as people really save them."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from os import PathLike
from pathlib import Path

import pandas as pd

from partdsa_py._data.cautions import collecting_cautions
from partdsa_py._data.file_notes import LABELS_KEY, notes_of, with_notes
from partdsa_py._data.files.cells import convert_cells, find_decimal_mark
from partdsa_py._data.files.clean_text import read_clean_text
from partdsa_py._data.files.decoding import decode, decompress
from partdsa_py._data.files.delimited import split_rows
from partdsa_py._data.files.layout import ROW_NAMES, arrange
from partdsa_py._data.files.options import ReadOptions
from partdsa_py._data.files.r_files import read_r
from partdsa_py._data.files.statistical import read_sas, read_spss, read_stata
from partdsa_py._data.files.typed_formats import read_parquet, read_workbook
from partdsa_py._data.files.value_labels import as_meant, without_codes
from partdsa_py._data.messages import listing
from partdsa_py._warn import warn

_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_TYPED_READERS = {
    **dict.fromkeys((".parquet", ".pq"), read_parquet),
    ".dta": read_stata,
    **dict.fromkeys((".sav", ".zsav"), read_spss),
    **dict.fromkeys((".sas7bdat", ".xpt"), read_sas),
    **dict.fromkeys((".rds", ".rdata", ".rda"), read_r),
}
BINARY_SUFFIXES = (*_TYPED_READERS, ".xlsx", ".xlsm", ".xls")

_Categories = Mapping[str, Collection[str]]


@dataclass(frozen=True)
class TableFile:
    """A file's rows and columns: as they stand, and as a table to analyse."""

    names: list[str]
    read_cells: Callable[[], pd.DataFrame]
    read_table: Callable[[_Categories], pd.DataFrame]
    separator: str = ","
    decimal: str | None = None
    """The decimal mark, if the user named it or the numbers show it."""
    cautions: list[str] = field(default_factory=list)
    renamed: dict[str, str] = field(default_factory=dict)

    @cached_property
    def cells(self) -> pd.DataFrame:
        """The cells before any text is taken for a number or a missing value."""
        return pd.DataFrame(self.read_cells()).rename(columns=self.renamed)

    def spelt_as(self, names: Collection[str]) -> "TableFile":
        """Rename the columns that differ from a wanted name only in case, as SAS and databases leave them."""
        absent = {name.casefold(): name for name in names if name not in self.names}
        others = [column for column in self.names if str(column).casefold() in absent]
        renamed = {column: absent[str(column).casefold()] for column in others if column not in names}
        if not renamed:
            return self
        warn(f"The file's {listing(renamed)} will stand for {listing(renamed.values())}.")
        return replace(self, renamed=renamed)

    def table(self, categories: _Categories | None = None) -> pd.DataFrame:
        """Give the table to analyse, without row names, and with what the file says of it in `attrs`.

        `categories` gives the known levels of some columns, so that "01" or "NA" there stays as it is.
        """
        in_file = {wanted: name for name, wanted in self.renamed.items()}
        table = self.read_table(
            {in_file.get(name, name): levels for name, levels in (categories or {}).items()}
        )
        notes = replace(notes_of(table).renamed(self.renamed), cautions=self.cautions)
        labels = {
            self.renamed.get(name, name): text for name, text in table.attrs.get(LABELS_KEY, {}).items()
        }
        table = table.iloc[:, 1:] if table.columns[0] in ROW_NAMES else table
        table = table.copy(deep=False)  # rename would copy the values too
        table.columns = [self.renamed.get(name, name) for name in table.columns]
        return with_notes(table, notes, labels)


def open_table(path: str | PathLike[str], options: ReadOptions) -> TableFile:
    """Read a file's cells. A ValueError names the file, the cause, and the flag that settles it."""
    content = Path(path).read_bytes()
    try:
        with collecting_cautions() as cautions:
            opened = _open(content, Path(path), options)
        if not opened.names:
            raise ValueError("The table has no columns.")
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from error
    read_table = opened.read_table
    return replace(
        opened,
        read_table=lambda categories: without_codes(read_table(categories), options, categories),
        cautions=cautions,
    )


def _open(content: bytes, path: Path, options: ReadOptions) -> TableFile:
    content = decompress(content)
    if not content:
        raise ValueError("The file is empty.")
    suffix = Path(path.name.lower().removesuffix(".gz").removesuffix(".bz2").removesuffix(".xz")).suffix
    if suffix in _TYPED_READERS:
        if options.skip:
            raise ValueError("--skip is for text files and workbooks. This kind of file has no lines.")
        return _from_typed(_TYPED_READERS[suffix](content, options), options)
    # By content, because many programs export plain text under the name .xls.
    if content.startswith(_WORKBOOK_STARTS):
        rows, decimal = read_workbook(content, options)
        return _from_cells(arrange(rows, "row"), options, ",", decimal, {})
    carefully = cache(lambda: _open_text(content, options))
    if (clean := read_clean_text(content, options)) is None:
        return carefully()
    return TableFile(
        clean.table.columns.tolist(),
        lambda: carefully().cells,
        lambda categories: carefully().read_table(categories) if any(categories.values()) else clean.table,
        clean.separator,
        clean.decimal,
    )


def _open_text(content: bytes, options: ReadOptions) -> TableFile:
    rows, separator, labels = split_rows(decode(content, options.encoding), options)
    cells = arrange(rows, "line")
    return _from_cells(
        cells, options, separator, options.decimal or find_decimal_mark(cells, separator), labels
    )


def _from_cells(
    cells: pd.DataFrame, options: ReadOptions, separator: str, decimal: str | None, labels: Mapping[str, str]
) -> TableFile:
    return TableFile(
        cells.columns.tolist(),
        lambda: cells,
        lambda categories: with_notes(*convert_cells(cells, options, decimal, categories), labels),
        separator,
        decimal,
    )


def _from_typed(stored: pd.DataFrame, options: ReadOptions) -> TableFile:
    notes, labels = notes_of(stored), stored.attrs.get(LABELS_KEY)
    table = _with_row_names(pd.DataFrame(stored))
    return TableFile(
        table.columns.tolist(),
        lambda: as_meant(table, notes, (), {}),
        lambda categories: with_notes(as_meant(table, notes, options.na, categories), notes, labels),
    )


def _with_row_names(table: pd.DataFrame) -> pd.DataFrame:
    """Move an index that says more than the rows' positions into the first column, and count from 1."""
    if not isinstance(table.index, pd.RangeIndex) or table.index.name is not None:
        names = [name or "" for name in table.index.names]
        table = table.reset_index(names=names, allow_duplicates=True)
    return table.set_axis(pd.RangeIndex(1, len(table) + 1, name="row"))
