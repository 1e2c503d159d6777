"""The summary of a fit as text, HTML, LaTeX and CSV."""

import csv
import io
import re
import textwrap
from collections.abc import Sequence
from typing import Any

from partdsa_py._display.text import Table
from partdsa_py._report.blocks import block_lines, in_blocks
from partdsa_py._report.by_time import by_time_notes, means_table, times_tables
from partdsa_py._report.escaping import escape_latex, guard_formula
from partdsa_py._report.findings import Findings
from partdsa_py._report.tables import (
    GAP,
    card_table,
    facts_table,
    groups_table,
    notes_of,
    rules_in_words,
    sizes_table,
)
from partdsa_py._report.templating import fill

_NARROWEST = 88
_LATEX_PROSE = r"@{}p{0.3\linewidth}@{\quad}p{0.66\linewidth}@{}"


class Summary:
    """A fit's settings, cross-validation, groups and rules, ready to print or paste.

    ``print`` shows it as text, and a notebook as HTML. Names and levels stay text in every format.
    """

    def __init__(self, title: str, tables: Sequence[Table], notes: Sequence[str]) -> None:
        self._title = title
        self._tables = [table for table in tables if table.rows]
        self._notes = notes

    @property
    def tables(self) -> list[Any]:
        """The tables in the order printed, each as statsmodels' ``SimpleTable`` of text."""
        from statsmodels.iolib.table import SimpleTable

        return [
            SimpleTable([*map(list, table.rows)], [*table.header] or None, title=table.title)
            for table in self._tables
        ]

    def as_text(self) -> str:
        """Give the summary as plain text.

        Returns
        -------
        str
            Aligned for a fixed-width font.
        """
        grids = [line for table in self._tables if table.header for line in block_lines(table)]
        width = max([_NARROWEST, *map(len, grids)])
        lines = [self._title.center(width).rstrip(), "=" * width]
        for table in self._tables:
            if table.title:
                lines += ["", table.title, "-" * width]
            lines += block_lines(table) if table.header else _prose_lines(table, width)
        lines.append("=" * width)
        for note in self._notes:
            lines += _wrapped(note, width)
        return "\n".join(lines)

    def as_html(self) -> str:
        """Give the summary as HTML.

        Returns
        -------
        str
            A fragment that takes its style from the page around it.
        """
        return fill("summary.html", title=self._title, tables=self._tables, notes=self._notes)

    def as_latex(self) -> str:
        """Give the summary as LaTeX.

        Returns
        -------
        str
            A fragment that needs no package. A character that plain pdflatex cannot set is written
            as its code, such as ``[U+4E2D]``.
        """
        parts = [rf"\noindent\textbf{{\large {escape_latex(self._title)}}}"]
        parts += [_latex_table(block) for table in self._tables for block in in_blocks(table)]
        parts += [rf"\noindent{{\footnotesize {escape_latex(note)}\par}}" for note in self._notes]
        return "\n\n".join(parts) + "\n"

    def as_csv(self) -> str:
        """Give the summary as CSV.

        Returns
        -------
        str
            The tables, with an empty row after each. An apostrophe precedes any text that a
            spreadsheet would run as a formula.
        """
        rows: list[Sequence[str]] = [[self._title]]
        for table in self._tables:
            rows += [row for row in ([table.title], table.header) if any(row)] + [*table.rows, []]
        rows += [[note] for note in self._notes]
        text = io.StringIO()
        # Quoting everything keeps a cell whole in a spreadsheet that splits at semicolons too.
        writer = csv.writer(text, quoting=csv.QUOTE_ALL, lineterminator="\n")
        writer.writerows(map(guard_formula, row) for row in rows)
        return text.getvalue()

    def __repr__(self) -> str:
        return self.as_text()

    def _repr_html_(self) -> str:
        return self.as_html()


def summarise(findings: Findings) -> Summary:
    """Gather the tables and notes of a fit."""
    sizes = () if findings.is_fixed else (sizes_table,)
    tables = [build(findings) for build in (facts_table, *sizes, groups_table)] + times_tables(findings)
    tables += [means_table(findings), card_table(findings)]
    rules = rules_in_words(findings)
    if any(name != rule for name, rule in rules.rows):  # given groups are called by their rules
        tables.append(rules)
    notes = [*dict.fromkeys([*findings.cautions, *by_time_notes(findings), *notes_of(findings)])]
    return Summary(f"{findings.method} risk groups", tables, notes)


def _prose_lines(table: Table, width: int) -> list[str]:
    indent = max(len(name) for name, _ in table.rows) + len(":" + GAP)
    lines = []
    for name, text in table.rows:
        first, *rest = _wrapped(text, max(width - indent, 40))
        lines += [f"{name}:".ljust(indent) + first, *(" " * indent + line for line in rest)]
    return lines


def _wrapped(text: str, width: int) -> list[str]:
    """Wrap prose between words, and a rule only before OR and AND, so that no condition is torn."""
    if len(text) <= width:
        return [text]
    if " OR " not in text and " AND " not in text:
        return textwrap.wrap(text, width, break_long_words=False, break_on_hyphens=False)
    lines = []
    for clause in re.split(" (?=OR )", text):
        first, *rest = re.split(" (?=AND )", clause)
        lines.append(first)
        for condition in rest:
            if len(lines[-1]) + len(condition) < width:
                lines[-1] += " " + condition
            else:
                lines.append("    " + condition)
    return lines


def _latex_table(table: Table) -> str:
    rows = [" & ".join(map(escape_latex, row)) + r" \\" for row in (table.header, *table.rows)]
    if table.header:
        blocks = [_tabular(table.alignment, [r"\hline", rows[0], r"\hline", *rows[1:], r"\hline"])]
    else:  # A block for each row lets long rules run over to the next page.
        blocks = [_tabular(_LATEX_PROSE, [row]) for row in rows[1:]]
    title = (
        [rf"\noindent\textbf{{{escape_latex(table.title)}}}\par\nopagebreak\smallskip"] if table.title else []
    )
    return "\n".join([r"\medskip", *title, *blocks, r"\medskip"])


def _tabular(columns: str, lines: Sequence[str]) -> str:
    return "\n".join(
        [
            rf"\noindent{{\footnotesize\tabcolsep=3pt\begin{{tabular}}{{{columns}}}",
            *lines,
            r"\end{tabular}}\par",
        ]
    )
