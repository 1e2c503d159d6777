"""The user's own words for the variables, the groups, time and the endpoint. They change no number."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

import pandas as pd

from partdsa_py._data.formula import Term
from partdsa_py._data.values import label
from partdsa_py._data.variable import Variable

_NAME_IN_A_TERM = re.compile(r"""`([^`]+)`|"[^"]*"|'[^']*'|([^\W\d][\w.]*)""")
_SAVED_TYPES: dict[str, tuple[type, ...]] = {
    **dict.fromkeys(("variables", "from_file", "units", "causes"), (dict, str)),
    **dict.fromkeys(("time_unit", "endpoint"), (str,)),
    "levels": (dict, dict, str),
    "groups": (list, list, str),
}


@dataclass(frozen=True)
class Words:
    """What `Results.labelled` was given. A variable's key is its name, or that of a column that it reads."""

    variables: Mapping[str, str] = field(default_factory=dict)
    from_file: Mapping[str, str] = field(default_factory=dict)
    """The labels that came with the data. They stand where `variables` has none."""
    units: Mapping[str, str] = field(default_factory=dict)
    levels: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    groups: Sequence[Sequence[str]] = field(default_factory=list)
    """The groups' names, for each size that has them."""
    causes: Mapping[str, str] = field(default_factory=dict)
    time_unit: str = ""
    endpoint: str = ""

    def label_of(self, name: str) -> str:
        """Give what to call a variable or a column."""
        return self.variables.get(name) or self.from_file.get(name) or name

    def names_of_causes(self, statuses: Sequence[Any]) -> list[str]:
        """Give what to call each kind of event. The first is of interest, and by default is the endpoint."""
        first, *others = map(label, statuses)
        return [self.causes.get(first, self.endpoint or first), *(self.causes.get(s, s) for s in others)]

    def duration(self, time: str) -> str:
        """Put the unit after a time, as in "5 years" and "1 year"."""
        is_singular = time == "1" and re.fullmatch(r"(hour|day|week|month|year|cycle)s", self.time_unit)
        return f"{time} {self.time_unit[:-1] if is_singular else self.time_unit}".rstrip()

    def with_time_unit(self, heading: str) -> str:
        """Put the unit after a heading, as in "Median (years)"."""
        return f"{heading} ({self.time_unit})" if self.time_unit else heading

    def names_of(self, n_groups: int) -> Sequence[str]:
        """Give the names that the groups of this size were given, if any."""
        return next((names for names in self.groups if len(names) == n_groups), ())

    def named(self, groups: pd.DataFrame) -> pd.DataFrame:
        """Put the groups' names in the column ``label`` of a table with a row per group."""
        names = self.names_of(len(groups))
        return groups.assign(label=list(names)) if names else groups

    def applied_to(self, variables: Sequence[Variable]) -> tuple[Variable, ...]:
        """Give the variables with their labels and units. Where two would read alike, each keeps its name too."""
        titles = list(map(self._title, variables))
        counts = Counter(titles)
        return tuple(
            variable._replace(
                label="" if title == variable.name else title + f" [{variable.name}]" * (counts[title] > 1),
                unit=self.units.get(variable.name, ""),
                level_labels=self._level_labels(variable),
            )
            for variable, title in zip(variables, titles, strict=True)
        )

    def _title(self, variable: Variable) -> str:
        """Give a variable's label. Without its own, log(bili) takes that of bili, and reads log(Bilirubin)."""
        if variable.expression is None or variable.name in self.variables:
            return self.label_of(variable.name)
        labels = {column: self.label_of(column) for column in columns_of(variable)}
        labels = {column: text for column, text in labels.items() if text != column}
        return _NAME_IN_A_TERM.sub(lambda found: labels.get(found[1] or found[2], found[0]), variable.name)

    def _level_labels(self, variable: Variable) -> tuple[str, ...]:
        labels = self.levels.get(variable.name)
        return tuple(labels.get(level, level) for level in levels_of(variable)) if labels else ()

    def to_dict(self) -> dict[str, Any]:
        """Give the words as JSON values."""
        return asdict(self) | {"groups": list(map(list, self.groups))}

    @classmethod
    def from_dict(cls, saved: Any) -> "Words":
        """Rebuild the words from `to_dict`, raising ValueError if they are damaged."""
        if not isinstance(saved, dict) or not all(
            _nests(saved[key], _SAVED_TYPES.get(key, ())) for key in saved
        ):
            raise ValueError("The labels are not valid.")
        return cls(**saved)


def columns_of(variable: Variable) -> list[str]:
    """List the columns that a variable reads."""
    return Term(variable.name, variable.expression).columns()


def levels_of(variable: Variable) -> tuple[str, ...]:
    """List a category's levels, or a number's few values, as the data spell them."""
    return variable.levels or tuple(map(label, variable.values))


def file_words(labels: Mapping[Any, Any], variables: Sequence[Variable]) -> Words:
    """Keep the labels that a file gave to the columns of these variables."""
    if not labels:
        return Words()
    columns = {column for variable in variables for column in columns_of(variable)}
    texts = {str(name): " ".join(text.split()) for name, text in labels.items() if isinstance(text, str)}
    return Words(from_file={name: text for name, text in texts.items() if text and name in columns})


def _nests(value: Any, types: Sequence[type]) -> bool:
    """Tell whether a value is of the first type, all that it holds of the second, and so on."""
    if not (types and isinstance(value, types[0])):
        return False
    inner: Any = value.values() if isinstance(value, dict) else value
    return len(types) == 1 or all(_nests(part, types[1:]) for part in inner)
