"""Breaking a table that is too wide for a terminal or a page into blocks of columns."""

from partdsa_py._display.text import Table
from partdsa_py._report.tables import grid_lines

_WIDEST = 104
_INTERVAL = "95% CI"


def in_blocks(table: Table) -> list[Table]:
    """Repeat the first column in each block, and keep an interval beside its estimate. Only the first has the title."""
    if not table.header or _width(table) <= _WIDEST:
        return [table]
    starts = [column for column, heading in enumerate(table.header) if column and heading != _INTERVAL]
    blocks = [[0]]
    for start, end in zip(starts, [*starts[1:], len(table.header)], strict=True):
        if len(blocks[-1]) > 1 and _width(_with_columns(table, [*blocks[-1], *range(start, end)])) > _WIDEST:
            blocks.append([0])
        blocks[-1] += range(start, end)
    first, *rest = (_with_columns(table, columns) for columns in blocks)
    return [first, *(block._replace(title="") for block in rest)]


def block_lines(table: Table) -> list[str]:
    """Align a table with a header for a fixed-width font, with an empty line between its blocks."""
    return [line for block in in_blocks(table) for line in ("", *grid_lines(block))][1:]


def _width(table: Table) -> int:
    return max(map(len, grid_lines(table)))


def _with_columns(table: Table, columns: list[int]) -> Table:
    header, alignment, *rows = (
        [row[column] for column in columns] for row in (table.header, table.alignment, *table.rows)
    )
    return Table(table.title, header, rows, "".join(alignment))
