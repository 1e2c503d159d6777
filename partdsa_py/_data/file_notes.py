"""What a file says about its columns beyond their values. It travels in the DataFrame's `attrs`."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

NOTES_KEY = "partdsa_file_notes"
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

    value_labels: dict[str, dict[float, str]] = field(default_factory=dict)
    refusals: dict[str, str] = field(default_factory=dict)
    """Why a column cannot be analysed."""
    doubts: dict[str, str] = field(default_factory=dict)
    """What had to be assumed to read a column."""
    surv_columns: dict[str, SurvColumn] = field(default_factory=dict)
    cautions: list[str] = field(default_factory=list)
    """What had to be assumed to read the file at all."""

    def __deepcopy__(self, memo: Any) -> "FileNotes":
        return self  # pandas copies `attrs` for every column that is fetched

    def codes_of(self, column: str) -> dict[str, float]:
        """Give the code behind each of a column's labels that has just one."""
        labels = self.value_labels.get(column, {})
        texts = list(labels.values())
        return {text: code for code, text in labels.items() if texts.count(text) == 1}
