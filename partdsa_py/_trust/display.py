"""Showing a result at the prompt, in a notebook and in the report."""

import textwrap
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

import pandas as pd

from partdsa_py._data.variable import Variable
from partdsa_py._report.blocks import block_lines
from partdsa_py._report.html import Section
from partdsa_py._report.templating import fill
from partdsa_py._search.partition import Partition

MOST_VARIABLES = 20

_WIDTH = 88


class Displayed(ABC):
    """A result that prints as the text and tables of its sections of the report."""

    _partition: Partition | None = None
    """The groups that it speaks of, if it speaks of any."""

    @abstractmethod
    def _sections(self) -> list[Section]:
        """Describe the result, without any patient's covariates."""

    def _sentences(self) -> list[str]:
        """Say what was done, for the methods of a paper."""
        return []

    def __repr__(self) -> str:
        lines: list[str] = []
        for title, text, table, _ in self._sections():
            if table is not None:
                paragraph = [*textwrap.wrap(text, _WIDTH, break_on_hyphens=False), ""] if text else []
                lines += ["", title, "-" * _WIDTH, *paragraph, *block_lines(table)]
        return "\n".join(lines[1:])

    def _repr_html_(self) -> str:
        return fill("sections.html", sections=[part for part in self._sections() if part.table is not None])


def sections_of(include: Any, partition: Partition) -> list[Section]:
    """Give the sections that the user adds to the report of `partition`."""
    return [section for part in _checked(include, partition) for section in part._sections()]


def sentences_of(include: Any, partition: Partition) -> list[str]:
    """Give the sentences that the user adds to the methods paragraph of `partition`, each once."""
    return [
        *dict.fromkeys(sentence for part in _checked(include, partition) for sentence in part._sentences())
    ]


def _checked(include: Any, partition: Partition) -> Sequence[Displayed]:
    """Check one result, or a list of them."""
    parts = include if isinstance(include, list | tuple) else [include]
    for part in parts:
        if not isinstance(part, Displayed):
            raise TypeError(
                "include must list what cross_validate(), stability(), importance() or evaluate() returned, "
                f"not a {type(part).__name__}."
            )
        if part._partition not in (None, partition):
            raise ValueError(
                f"The {type(part).__name__} in include is of other groups than the report would show. "
                "Make it from the same results, at the same size."
            )
    return parts


def only_the_first(variables: pd.DataFrame) -> str:
    """Say, after another sentence, that a table of variables has been cut short."""
    return f" The first {MOST_VARIABLES} of {len(variables):,} are shown." * (len(variables) > MOST_VARIABLES)


def titled(table: pd.DataFrame, variables: Sequence[Variable]) -> pd.DataFrame:
    """Put the variables' labels in place of their names, in a table to be shown."""
    return table.rename({variable.name: variable.label for variable in variables if variable.label})
