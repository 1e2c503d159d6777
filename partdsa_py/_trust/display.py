"""Showing a result both at the prompt and in the report."""

import textwrap
from abc import ABC, abstractmethod
from typing import Any

import pandas as pd

from partdsa_py._report.html import Section
from partdsa_py._report.tables import number

MOST_VARIABLES = 20

_WIDTH = 88


class Displayed(ABC):
    """A result that prints as the text and tables of its sections of the report."""

    @abstractmethod
    def _sections(self) -> list[Section]:
        """Describe the result, without any patient's covariates."""

    def __repr__(self) -> str:
        sections = self._sections()
        return "\n\n".join(
            _as_text(title, text, table) for title, text, table, _ in sections if table is not None
        )


def sections_of(include: Any) -> list[Section]:
    """Check what the user adds to a report: one result, or a list of them."""
    parts = include if isinstance(include, list | tuple) else [include]
    for part in parts:
        if not isinstance(part, Displayed):
            raise TypeError(
                "include must list what cross_validate(), stability(), importance() or evaluate() returned, "
                f"not a {type(part).__name__}."
            )
    return [section for part in parts for section in part._sections()]


def _as_text(title: str, text: str, table: pd.DataFrame) -> str:
    rows = table.reset_index(allow_duplicates=True).to_string(index=False, float_format=number, na_rep="")
    return "\n".join(
        [title, "-" * _WIDTH, *textwrap.wrap(text, _WIDTH, break_on_hyphens=False), *[""] * bool(text), rows]
    )


def only_the_first(variables: pd.DataFrame) -> str:
    """Say, after another sentence, that a table of variables has been cut short."""
    return f" The first {MOST_VARIABLES} of {len(variables):,} are shown." * (len(variables) > MOST_VARIABLES)
