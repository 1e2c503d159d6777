"""Flags and values that several commands share."""

import argparse
import re
from collections.abc import Sequence
from dataclasses import fields
from typing import Any

from partdsa_py._data.files import TableFile, open_table
from partdsa_py._data.files.dates import ORDERS
from partdsa_py._data.files.options import ReadOptions

DATA_HELP = "a table: CSV, TSV, Excel, Parquet, Stata, SPSS, SAS, .rds or .RData"

_SEPARATOR_WORDS = {"tab": "\t", r"\t": "\t", "space": " "}
_VALUE_FLAGS = ("--na", "--not-na")
_MOST_SKIPPED = 1_000_000


def add_reading_flags(parser: argparse.ArgumentParser) -> None:
    """Add a flag for each field of ReadOptions."""
    group = parser.add_argument_group("reading the file", "Needed only when a message asks for them.")
    add = group.add_argument
    add("--encoding", metavar="NAME", help="such as cp1250 (default: Unicode, or else Windows-1252)")
    add("--sep", metavar="CHAR", type=_separator, help="the separator: a character, tab or space")
    add("--decimal", metavar="CHAR", help="the decimal mark: . or ,")
    repeated: dict[str, Any] = {"action": "append", "default": [], "metavar": "TEXT", "type": str.strip}
    add(
        "--na",
        **repeated,
        help="a missing value in any column (Unknown) or in one (nodes=98,99); may be repeated",
    )
    add("--not-na", **repeated, help="a real value that looks missing, such as NA; may be repeated")
    add("--dates", choices=ORDERS, help="the order of day, month and year in dates such as 01/02/2024")
    add("--skip", metavar="LINES", type=_line_numbers, default=(), help="lines to pass over, such as 1-3,250")
    add("--sheet", metavar="NAME", help="the sheet of a workbook")
    add("--object", metavar="NAME", help="the data frame in an .RData file")


def with_dashes_kept(words: Sequence[str]) -> list[str]:
    """Put a space before a value such as the -- of ``--na --``, which argparse would drop or take for a flag."""
    kept: list[str] = []
    for word in words:
        flag, equals, value = word.partition("=")
        if equals and flag in _VALUE_FLAGS:
            kept += [flag, f" {value}"]
        else:
            kept.append(
                f" {word}" if kept and kept[-1] in _VALUE_FLAGS and not re.match(r"--\w", word) else word
            )
    return kept


def open_data(arguments: argparse.Namespace) -> TableFile:
    """Open the table that the command names, as its flags say."""
    options = {field.name: getattr(arguments, field.name) for field in fields(ReadOptions)}
    return open_table(arguments.data, ReadOptions(**options))


def _separator(text: str) -> str:
    return _SEPARATOR_WORDS.get(text, text)


def _line_numbers(text: str) -> set[int]:
    numbers: set[int] = set()
    for part in text.split(","):
        ends = re.fullmatch(r"(\d+)(?:-(\d+))?", part.strip())
        lines = range(int(ends[1]), int(ends[2] or ends[1]) + 1) if ends else range(0)
        if not lines or lines.start < 1 or lines.stop - lines.start > _MOST_SKIPPED:
            raise argparse.ArgumentTypeError(f"{text!r} is not a list of lines such as 2 or 1-3,250")
        numbers.update(lines)
    return numbers


def numbers(text: str) -> list[float]:
    """Read numbers joined by commas."""
    try:
        return [float(part) for part in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a list of numbers such as 12,36,60") from None
