"""The results in the user's own words."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Self

from partdsa_py._data.messages import listing, nearest
from partdsa_py._data.schema import Schema
from partdsa_py._data.values import match_levels
from partdsa_py._data.words import columns_of, levels_of
from partdsa_py._results.base import OneSize


class Labelling(OneSize):
    """Names for the variables, the groups, time and the endpoint."""

    def labelled(
        self,
        variables: Mapping[Any, str] | None = None,
        groups: Sequence[str] | None = None,
        time_unit: str | None = None,
        endpoint: str | None = None,
        *,
        units: Mapping[Any, str] | None = None,
        levels: Mapping[Any, Mapping[Any, str]] | None = None,
        causes: Mapping[Any, str] | None = None,
    ) -> Self:
        """Give the same results with your own words in every table, figure and report, and in the saved model.

        No number changes, and new data keep their column names and values. What is not given stays as it was.

        Parameters
        ----------
        variables : dict, optional
            A label for each covariate, as in ``{"pnodes": "Positive nodes"}``. By default, the labels in the
            data's ``attrs["variable_labels"]``, where `read_table` puts those of a file.
        groups : list of str, optional
            A name for each group of this size, from group 1 on.
        time_unit : str, optional
            The unit that the times are in, such as ``"months"``. Nothing is converted.
        endpoint : str, optional
            What is predicted, such as ``"overall survival"``. With competing risks, the cause of interest.
        units : dict, optional
            A unit for each numeric covariate, as in ``{"tsize": "mm"}``.
        levels : dict of dict, optional
            Names for the values of a category, or of a number with a few, as in
            ``{"sex": {1: "male", 2: "female"}}``.
        causes : dict, optional
            With competing risks, a name for each status, as in ``{1: "progression", 2: "death"}``.

        Returns
        -------
        Results
            A copy; these results keep their words.
        """
        schema, estimates = self._fit.schema, self._grouping.estimates
        words = schema.words
        names = dict.fromkeys(name for v in schema.variables for name in (v.name, *columns_of(v)))
        numbers = names.keys() - {
            variable.name for variable in schema.variables if variable.kind != "numeric"
        }
        words = replace(
            words,
            variables={**words.variables, **_texts_by_name("variables", variables, names, "covariate")},
            units={**words.units, **_texts_by_name("units", units, numbers, "numeric covariate")},
            levels={**words.levels, **_level_labels(levels, schema)},
        )
        if groups is not None:
            others = [given for given in words.groups if len(given) != self._size]
            words = replace(words, groups=[*others, _group_names(groups, self._size)])
        if time_unit is not None:
            words = replace(words, time_unit=_time_unit(time_unit, schema))
        if endpoint is not None:
            words = replace(words, endpoint=_text("endpoint", endpoint))
        if causes is not None:
            statuses = estimates.statuses("causes=")
            words = replace(words, causes=_by_level("causes", causes, statuses, words.causes))
        estimates.check_words(words)
        fit, origin = self._fit.with_words(words), self._origin
        if origin is not None:
            origin = replace(
                origin, dataset=replace(origin.dataset, schema=origin.dataset.schema.with_words(words))
            )
        return type(self)(fit, self._size, origin)


def _text(argument: str, text: Any) -> str:
    if not isinstance(text, str):
        raise TypeError(f"{argument} must be text, not {text!r}.")
    if not text.strip():
        raise ValueError(f"{argument} is empty. Give some words, or leave it out.")
    return " ".join(text.split())


def _items(argument: str, given: Any) -> list[tuple[Any, Any]]:
    if given is not None and not hasattr(given, "items"):
        raise TypeError(f"{argument} must be a dict, not a {type(given).__name__}.")
    return [] if given is None else list(given.items())


def _known(argument: str, name: Any, names: Collection[str], what: str) -> str:
    if str(name) not in names:
        raise ValueError(
            f"{argument} has {name!r}, which is no {what} of this model. {nearest(str(name), names)}"
        )
    return str(name)


def _texts_by_name(argument: str, given: Any, names: Collection[str], what: str) -> dict[str, str]:
    return {
        _known(argument, name, names, what): _text(f"{argument}[{name!r}]", text)
        for name, text in _items(argument, given)
    }


def _level_labels(given: Any, schema: Schema) -> dict[str, dict[str, str]]:
    levels = {variable.name: levels_of(variable) for variable in schema.variables if levels_of(variable)}
    labels = {}
    for key, texts in _items("levels", given):
        name = _known("levels", key, levels, "category or number with a few values")
        labels[name] = _by_level(f"levels[{key!r}]", texts, levels[name], schema.words.levels.get(name, {}))
    return labels


def _by_level(argument: str, given: Any, levels: Sequence[str], earlier: Mapping[str, str]) -> dict[str, str]:
    labels = dict(earlier)
    for value, text in _items(argument, given):
        (position,) = match_levels([value], levels)
        if position < 0:
            raise ValueError(f"{argument} has {value!r}, but the values are {listing(levels, 12)}.")
        labels[levels[position]] = _text(f"{argument}[{value!r}]", text)
    _refuse_repeats(argument, (labels.get(level, level) for level in levels))
    return labels


def _group_names(given: Any, size: int) -> list[str]:
    if isinstance(given, str | Mapping | set) or not isinstance(given, Iterable):
        raise TypeError(f"groups must be a list of names, from group 1 on, not a {type(given).__name__}.")
    names = [_text("Each name in groups", name) for name in given]
    if len(names) != size:
        raise ValueError(
            f"groups must have one name for each group, which is {size}, but it has {len(names)}."
        )
    _refuse_repeats("groups", names)
    return names


def _time_unit(given: Any, schema: Schema) -> str:
    unit = _text("time_unit", given)
    if schema.coding.in_days and unit.lower() not in ("days", "day", "d"):
        raise ValueError(
            f"These times were read in days, and time_unit={given!r} would not convert them. Convert the times "
            "to numbers in that unit, and fit again."
        )
    return unit


def _refuse_repeats(argument: str, names: Iterable[str]) -> None:
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise ValueError(
            f"{argument} has {listing(repeated)} twice, so a reader could not tell which is meant."
        )
