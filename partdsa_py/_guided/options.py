"""Checking the guided models' keywords that name covariates."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from partdsa_py._checks import is_whole
from partdsa_py._data.messages import listing
from partdsa_py._data.variable import Variable
from partdsa_py._guided.features import Cuts
from partdsa_py._losses.options import check_numbers
from partdsa_py._rules.wording import number_text


def _by_position(keyword: str, given: Any, example: str, variables: Sequence[Variable]) -> dict[int, Any]:
    if given is None:
        return {}
    if not isinstance(given, Mapping):
        raise TypeError(f"{keyword} must be a dict such as {example}, not {given!r}.")
    positions = {variable.name: position for position, variable in enumerate(variables)}
    if unknown := [name for name in given if name not in positions]:
        raise ValueError(
            f"{keyword} names {listing(unknown)}, but the covariates are {listing(list(positions), 20)}."
        )
    return {positions[name]: value for name, value in given.items()}


def checked_cuts(cuts: Any, variables: Sequence[Variable]) -> Cuts:
    """Give the allowed cuts by the position of their variable."""
    checked = {}
    for position, places in _by_position("cuts", cuts, '{"age": [60, 65, 70]}', variables).items():
        name = variables[position].name
        if variables[position].kind != "numeric":
            raise ValueError(f"cuts is for numbers, and {name!r} is a category. Merge its levels instead.")
        checked[position] = np.unique(check_numbers(f"cuts[{name!r}]", places, "one number or more")).tolist()
    return checked


def checked_monotone(monotone: Any, variables: Sequence[Variable]) -> dict[int, int]:
    """Give the directions by the position of their variable."""
    directions = _by_position("monotone", monotone, '{"bili": 1, "albumin": -1}', variables)
    for position, direction in directions.items():
        variable = variables[position]
        if not is_whole(direction) or direction not in (-1, 0, 1):
            raise ValueError(
                f"monotone[{variable.name!r}] must be 1 if risk may only rise with it, -1 if only fall, or 0 "
                f"for either, not {direction!r}."
            )
        if direction and variable.kind == "unordered" and variable.levels != ("False", "True"):
            raise ValueError(
                f"monotone needs an order, and the levels of {variable.name!r} have none. Make it an ordered "
                "Categorical, or a number."
            )
    return {position: int(direction) for position, direction in directions.items() if direction}


def constraint_facts(
    cuts: Cuts, monotone: Mapping[int, int], variables: Sequence[Variable]
) -> list[tuple[str, str]]:
    """List the constraints, for the summary."""
    places = [f"{variables[j].name} at {', '.join(map(number_text, at))}" for j, at in cuts.items()]
    ways = [f"{'rises' if way > 0 else 'falls'} with {variables[j].name}" for j, way in monotone.items()]
    return [(name, "; ".join(texts)) for name, texts in (("Cuts only", places), ("Risk only", ways)) if texts]
