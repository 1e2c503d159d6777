"""A point score: conditions that each earn a few points, and the totals at which the groups begin."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from partdsa_py._arrays import Floats, Integers
from partdsa_py._data.variable import Variable
from partdsa_py._rules.wording import EVERYONE, condition_text
from partdsa_py._search.partition import Condition
from partdsa_py._search.routing import assign_groups


class Item(NamedTuple):
    """One line of a card. Its condition says whether a missing value or an unseen level earns the points."""

    condition: Condition
    points: int

    def text(self, variables: Sequence[Variable]) -> str:
        """Word the condition. As in rules, missing values are mentioned only if training had some."""
        variable = variables[self.condition.variable]
        shown = self.condition._replace(missing=self.condition.missing and variable.has_missing)
        return condition_text(shown, variable)


class Card(NamedTuple):
    """A patient earns the points of every item that holds. A card for one group has no items."""

    items: tuple[Item, ...]
    thresholds: tuple[int, ...]
    """The least total of each group after the first, ascending."""

    @property
    def positions(self) -> list[int]:
        """The variables that the items ask about."""
        return sorted({item.condition.variable for item in self.items})

    def totals(self, variables: Sequence[Variable], columns: Mapping[int, Floats], n_rows: int) -> Integers:
        """Add up the points of coded rows."""
        totals = np.zeros(n_rows, dtype=np.intp)
        for condition, points in self.items:
            totals += points * assign_groups(((), ((condition,),)), variables, columns, n_rows)
        return totals

    def range_texts(self) -> list[str]:
        """Word each group's totals, such as "0 to 2 points"."""
        if not self.thresholds:
            return [EVERYONE]
        texts = [
            f"{least} to {stop - 1} points" if stop - least > 1 else points_text(least)
            for least, stop in zip((0, *self.thresholds), self.thresholds, strict=False)
        ]
        return [*texts, f"{points_text(self.thresholds[-1])} or more"]

    def table(self, variables: Sequence[Variable]) -> pd.DataFrame:
        """Tabulate the items."""
        names = [variables[item.condition.variable].name for item in self.items]
        return pd.DataFrame(
            {
                "variable": pd.Series(names, dtype=object),
                "condition": pd.Series([item.text(variables) for item in self.items], dtype=object),
                "points": pd.Series([item.points for item in self.items], dtype=np.int64),
            }
        )


def points_text(points: int) -> str:
    """Write "1 point" or "3 points"."""
    return f"{points} point{'s' * (points != 1)}"
