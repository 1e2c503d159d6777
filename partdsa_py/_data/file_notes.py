"""What a file says about its columns beyond their values. It travels in the DataFrame's `attrs`."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import pandas as pd

_NOTES_KEY = "partdsa_file_notes"
LABELS_KEY = "variable_labels"


class SurvColumn(NamedTuple):
    """One of R's Surv columns, which the table holds as several plain ones."""

    parts: tuple[str, ...]
    """The columns of the times and, last, the status."""
    causes: tuple[str, ...] = ()
    """With competing risks, what the status 1, 2, … stands for."""


@dataclass(frozen=True)
class FileNotes:
    """Notes by column name. They matter only if a formula uses the column."""

    value_labels: dict[str, dict[Any, str]] = field(default_factory=dict)
    ordinal: set[str] = field(default_factory=set)
    refusals: dict[str, str] = field(default_factory=dict)
    """Why a column cannot be analysed."""
    doubts: dict[str, str] = field(default_factory=dict)
    """What had to be assumed to read a column."""
    surv_columns: dict[str, SurvColumn] = field(default_factory=dict)
    cautions: list[str] = field(default_factory=list)
    """What had to be assumed to read the file at all."""

    def __deepcopy__(self, memo: Any) -> "FileNotes":
        return self  # pandas copies `attrs` for every column that is fetched

    def renamed(self, names: Mapping[str, str]) -> "FileNotes":
        """Give the notes of a table in which some columns have these new names."""
        fields = ("value_labels", "refusals", "doubts")
        moved: Any = {
            key: {names.get(name, name): note for name, note in getattr(self, key).items()} for key in fields
        }
        return replace(self, **moved)

    def codes_of(self, column: str) -> dict[str, Any]:
        """Give the code behind each of a column's labels that has just one."""
        labels = self.value_labels.get(column, {})
        counts = Counter(labels.values())
        return {text: code for code, text in labels.items() if counts[text] == 1}


def notes_of(table: pd.DataFrame) -> FileNotes:
    """Give a table's notes, which are empty unless it was read from a file."""
    notes = table.attrs.get(_NOTES_KEY)
    return notes if isinstance(notes, FileNotes) else FileNotes()


def with_notes(table: pd.DataFrame, notes: FileNotes, labels: Any) -> pd.DataFrame:
    """Put notes and the variables' labels in a table's `attrs`, and give the table."""
    given = labels.items() if isinstance(labels, Mapping) else ()
    texts = {name: text.strip() for name, text in given if isinstance(text, str) and text.strip()}
    table.attrs = {_NOTES_KEY: notes, LABELS_KEY: texts}
    return table
