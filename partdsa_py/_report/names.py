"""Finding the covariate that a user names."""

from collections.abc import Sequence
from typing import Any

from partdsa_py._data.messages import nearest
from partdsa_py._data.variable import Variable


def position_of(name: Any, variables: Sequence[Variable]) -> int:
    """Give a covariate's position, by its name or its label. A column named by a number is found by that number."""
    names = [variable.name for variable in variables]
    labels = [variable.label for variable in variables]
    if name and str(name) not in names and str(name) in labels:
        return labels.index(str(name))
    if str(name) not in names:
        raise ValueError(f"{name!r} is not a covariate of this model. {nearest(str(name), names)}")
    return names.index(str(name))
