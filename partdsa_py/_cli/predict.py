"""``partdsa predict``: a file's rows, each with its group."""

import argparse
import sys
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from partdsa_py import Results, load
from partdsa_py._cli.arguments import DATA_HELP, add_reading_flags, numbers, open_data
from partdsa_py._cli.outputs import check_outputs, write_output
from partdsa_py._data.files import BINARY_SUFFIXES, TableFile
from partdsa_py._data.messages import listing, name_rows
from partdsa_py._data.remedies import mark_them_as_missing
from partdsa_py._data.schema import Schema, encode_variable
from partdsa_py._data.table import Table
from partdsa_py._data.values import label
from partdsa_py._data.words import columns_of
from partdsa_py._report.escaping import guard_formula
from partdsa_py._search.partition import variables_in
from partdsa_py._warn import warn
from partdsa_py._writing import write_atomically

_DESCRIPTION = """Give each row of a data file its risk group.

The output is CSV: the input's rows and columns, then the group. For a censored outcome the group's
label and median survival follow, and otherwise its prediction."""
_EXAMPLES = """examples:
  partdsa predict model.json new.csv -o groups.csv
  partdsa predict model.json new.xlsx --times 365,730"""


def add_to(commands: Any) -> None:
    """Declare the command."""
    parser = commands.add_parser(
        "predict",
        help="give new patients their groups",
        description=_DESCRIPTION,
        usage="%(prog)s MODEL DATA [options]",
        epilog=_EXAMPLES,
    )
    add = parser.add_argument
    add("model", metavar="MODEL", help="a file written by 'partdsa fit --save', or by save() in Python")
    add("data", metavar="DATA", help=DATA_HELP)
    add("-o", "--output", metavar="FILE", help="a .csv or .tsv file to write (default: print)")
    add(
        "--times",
        type=numbers,
        help="add survival, or cumulative incidence, at these times, such as 12,36,60",
    )
    add("--groups", metavar="N", type=int, help="use this many groups (default: the size that the fit chose)")
    add_reading_flags(parser)
    parser.set_defaults(run=_run)


def _run(arguments: argparse.Namespace) -> None:
    check_outputs([arguments.output], [arguments.model, arguments.data])
    suffix = Path(arguments.output or "").suffix.lower()
    if suffix in BINARY_SUFFIXES:
        raise ValueError(f"The output is text, not {suffix}. Give it a name that ends in .csv or .tsv.")
    results = load(arguments.model)
    if arguments.groups is not None:
        if not isinstance(results, Results):
            raise ValueError(f"--groups does not apply to {arguments.model}: an ensemble has no groups.")
        results = results.with_groups(arguments.groups)
    schema = results._fit.schema if isinstance(results, Results) else results._schema
    opened = open_data(arguments)
    names = {name for v in schema.variables for name in columns_of(v)}
    data = opened.spelt_as(names).table({variable.name: variable.levels for variable in schema.variables})
    if isinstance(results, Results):
        warn_of_far_values(results, data)
    text = _as_csv(opened, _predictions(results, schema, data, arguments.times), suffix)
    if arguments.output is None:
        sys.stdout.write(text)
    write_output(arguments.output, "the predictions", partial(write_atomically, text=text))


def warn_of_far_values(results: Results, data: pd.DataFrame) -> None:
    """Catch another unit, or a code for missing that only the fit was told about."""
    findings = results._findings
    used = [position for position in variables_in(findings.partition) if position in findings.extents]
    for position in used:
        values, _ = encode_variable(findings.variables[position], Table(data))
        low, high = findings.extents[position]
        least = max(2 * low - high, 0) if low >= 0 else 2 * low - high
        far = (values < least) | (values > 2 * high - low)
        if far.any():
            warn(
                f"{findings.variables[position].name!r} is {listing(map(label, np.unique(values[far])))} in "
                f"{name_rows(data.index[far])}, far outside the {low:g} to {high:g} of training. Check its "
                f"unit; if these are codes, {mark_them_as_missing()}."
            )


def _predictions(results: Any, schema: Schema, data: pd.DataFrame, times: list[float] | None) -> pd.DataFrame:
    kind, parts = schema.kind, []
    if isinstance(results, Results):
        parts.append(results.predict_group(data))
    # An ensemble has no groups to label, and gives its prediction instead.
    for member in kind.printed if parts or "label" not in kind.printed else ("predict",):
        if member == "label":
            parts.append(parts[0].map(results.groups["label"]).rename("label"))
        else:
            parts.append(_prefixed(getattr(results, member)(data), "probability"))
    if times is not None:
        member = f"predict_{kind.printed_at_times}"
        if not hasattr(results, member):
            raise ValueError("--times needs survival curves, and this model has none.")
        parts.append(_prefixed(getattr(results, member)(data, times), str(kind.printed_at_times)))
    return pd.concat(parts, axis=1)


def _prefixed(predicted: pd.Series | pd.DataFrame, prefix: str) -> pd.Series | pd.DataFrame:
    """Name a table's columns, which are classes or times."""
    if isinstance(predicted, pd.Series):
        return predicted
    return predicted.rename(columns=lambda name: f"{prefix}_{label(name)}")


def _as_csv(opened: TableFile, predictions: pd.DataFrame, suffix: str) -> str:
    prefix = ""
    while any(prefix + name in opened.cells.columns for name in predictions):
        prefix += "partdsa_"
    if prefix:
        warn(f"The data already have columns with the usual names, so the new ones start with {prefix}.")
    table = pd.concat([opened.cells, predictions.add_prefix(prefix)], axis=1)
    decimal = opened.decimal or "."
    separator = _separator(opened.separator, decimal, suffix)
    return _guarded(table).to_csv(index=False, sep=separator, decimal=decimal, lineterminator="\n")


def _separator(of_input: str, decimal: str, suffix: str) -> str:
    """Keep the input's separator, unless the output's name asks for another."""
    if suffix == ".tsv":
        return "\t"
    if of_input == ";" or (of_input not in ", " and suffix != ".csv"):
        return of_input
    return ";" if decimal == "," else ","


def _guarded(table: pd.DataFrame) -> pd.DataFrame:
    """Keep text such as =1+1 from running as a formula when a spreadsheet opens the file."""
    guarded = table.rename(columns=lambda name: guard_formula(str(name)))
    for position, (name, column) in enumerate(table.items()):
        if column.dtype.kind not in "OU":
            continue
        texts = {cell for cell in column if isinstance(cell, str)}
        risky = {text: safe for text in texts if (safe := guard_formula(text)) != text}
        if risky:
            guarded.isetitem(
                position, [risky.get(cell, cell) if isinstance(cell, str) else cell for cell in column]
            )
            warn(
                f"{name!r} has text such as {min(risky)!r}, which got a leading ' lest a spreadsheet run it."
            )
    return guarded
