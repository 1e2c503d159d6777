"""Codes and their labels, as Stata, SPSS and R's haven keep them, and the values that --na names."""

from collections.abc import Collection, Mapping
from typing import Any

import pandas as pd
from pandas.api.types import infer_dtype

from partdsa_py._data.checks.words import means_unknown
from partdsa_py._data.file_notes import FileNotes, notes_of
from partdsa_py._data.files.cells import convert_column
from partdsa_py._data.files.options import ReadOptions
from partdsa_py._data.values import NUMBER, label, match_levels, meaning


def as_meant(
    table: pd.DataFrame, notes: FileNotes, na: Collection[str], categories: Mapping[str, Collection[str]]
) -> pd.DataFrame:
    """Mark the values or labels in `na` as missing, and show each labelled category by its labels.

    `categories` gives the levels that a model knows for some columns, and none for its numbers.
    """
    table = table.copy(deep=False)
    for position, name in enumerate(table.columns):
        labels = notes.value_labels.get(name, {})
        if not (na or labels):
            continue
        column = table.iloc[:, position]
        if na and column.dtype.kind != "b":
            column = _without(column, set(map(meaning, na)), labels)
        if labels:
            codes = sorted(column.dropna().unique().tolist())
            if _shows_labels(codes, labels, categories.get(name)):
                column = _labelled(column, codes, labels, ordered=name in notes.ordinal)
        table.isetitem(position, column)
    return table


def without_codes(
    table: pd.DataFrame, options: ReadOptions, categories: Mapping[str, Collection[str]]
) -> pd.DataFrame:
    """Apply each ``--na nodes=98,99``, which is about one column."""
    notes, names = notes_of(table), [str(name).casefold() for name in table.columns]
    for name, equals, text in (word.rpartition("=") for word in options.na):
        if not equals or name.casefold() not in names:
            continue
        position = names.index(name.casefold())
        column: Any = table.iloc[:, position]
        values = text.split(",") if all(map(NUMBER.fullmatch, text.split(","))) else [text]
        unwanted, labels = set(map(meaning, values)), notes.value_labels.get(table.columns[position], {})
        unwanted |= {meaning(shown) for code, shown in labels.items() if meaning(label(code)) in unwanted}
        column = _without(column, unwanted, labels)
        if infer_dtype(column) == "string" and not categories.get(table.columns[position]):
            column = convert_column(column.fillna("").to_numpy(dtype=object), options, None)
        table = table.copy(deep=False)
        table.isetitem(position, column)
    return table


def _without(column: Any, unwanted: Collection[Any], labels: Mapping[Any, str]) -> pd.Series:
    found = [
        value
        for value in column.dropna().unique().tolist()
        if meaning(label(value)) in unwanted or (value in labels and meaning(labels[value]) in unwanted)
    ]
    if isinstance(column.dtype, pd.CategoricalDtype):
        return column.cat.remove_categories(found)
    return column.mask(column.isin(found))


def _shows_labels(codes: list[Any], labels: Mapping[Any, str], levels: Collection[str] | None) -> bool:
    """Tell a category from a number with a few labels, such as an age in which 999 is "Unknown"."""
    if levels is not None:
        return max(match_levels(list(labels.values()), list(levels))) >= 0
    known = [code for code in codes if not means_unknown(labels.get(code))]
    return 2 * sum(code in labels for code in known) > len(known)


def _labelled(column: pd.Series, codes: list[Any], labels: Mapping[Any, str], *, ordered: bool) -> pd.Series:
    """Put the labels in the order of their codes. Codes that share a label are one level."""
    shown = {code: labels.get(code, code if isinstance(code, str) else _whole(code)) for code in codes}
    levels = pd.CategoricalDtype(pd.Index(list(dict.fromkeys(shown.values())), dtype=object), ordered)
    return column.astype(object).map(shown).astype(levels)


def _whole(code: float) -> float:
    return int(code) if float(code).is_integer() else code
