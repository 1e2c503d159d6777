"""What the results of a forest and of boosting share."""

import os
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, TypeVar

import pandas as pd

from partdsa_py._arrays import Floats
from partdsa_py._data.schema import Schema
from partdsa_py._display.text import Table
from partdsa_py._ensembles.members import Member, add_up, variables_used
from partdsa_py._fitting.fit import Description
from partdsa_py._saving.envelope import write_envelope

if TYPE_CHECKING:
    from partdsa_py._report.summary import Summary

T = TypeVar("T")

_VARIABLES_SHOWN = 15
_USE_IS_NOT_IMPORTANCE = "A variable with many values is used often even if it is noise: see importance()."


class EnsembleResults(ABC):
    """Members that predict together."""

    _schema: Schema
    _members: list[Member]

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the model as JSON that `load` reads. It holds no patient's covariates.

        Parameters
        ----------
        path : str or path
            The file to write. One that exists is replaced, and stays whole if writing fails.
        """
        write_envelope(path, self.__getstate__())

    @abstractmethod
    def __getstate__(self) -> dict[str, Any]: ...

    def _add_up(self, members: Sequence[Member], data: Any) -> tuple[Floats, pd.Index]:
        columns, index = self._schema.encode(data, sorted(variables_used(members)))
        return add_up(members, self._schema.variables, columns, len(index)), index

    def _summarise(self, title: str, description: Description, errors: Table, members: str) -> "Summary":
        """Lay out the facts, the table of `errors`, and how many of the `members` use each variable."""
        from partdsa_py._report.summary import Summary

        counts = sorted(variables_used(self._members).items(), key=lambda pair: (-pair[1], pair[0]))
        rows = [(self._schema.variables[variable].name, f"{count:,}") for variable, count in counts]
        heading = "Variables in use"
        if len(rows) > _VARIABLES_SHOWN:
            heading += f" ({_VARIABLES_SHOWN} of {len(rows):,})"
        use = Table(heading, ("Variable", members), rows[:_VARIABLES_SHOWN], "lr")
        notes = [_USE_IS_NOT_IMPORTANCE] if rows else []
        tables = [Table("", (), description.facts, "lp"), errors, use]
        return Summary(title, tables, [*description.notes, *notes])


def require_rows(origin: T | None) -> T:
    """Refuse what needs the training rows, once they are gone."""
    if origin is None:
        raise ValueError(
            "importance needs the training rows, which a saved or pickled model does not hold. Fit it again."
        )
    return origin
