"""Telling codes and counts from measurements, so that rules and figures can show each in its own way."""

from collections.abc import Sequence

import numpy as np

from partdsa_py._arrays import Floats
from partdsa_py._data.variable import Variable

_FEW_VALUES = 7
_ROWS_PER_VALUE = 3
"""With fewer rows, a measurement has few values too, and a saved model would give them away."""
_FIRST_ROWS = 32
"""These settle most variables, without a pass over all the rows."""


def with_scales(variables: Sequence[Variable], columns: Floats) -> tuple[Variable, ...]:
    """Mark the numbers that are whole, and list the values of those that have only a few."""
    first = np.sort(columns[:, :_FIRST_ROWS], axis=1)
    may_be_whole = ~(first > np.floor(first)).any(axis=1)
    may_be_few = (first[:, 1:] > first[:, :-1]).sum(axis=1) < _FEW_VALUES
    described = list(variables)
    for position in (may_be_whole | may_be_few).nonzero()[0].tolist():
        variable, found = variables[position], columns[position]
        if variable.kind != "numeric":
            continue
        values: tuple[float, ...] = ()
        if may_be_few[position]:
            found = np.unique(found[~np.isnan(found)] if variable.has_missing else found) + 0.0
            if len(found) <= min(_FEW_VALUES, columns.shape[1] // _ROWS_PER_VALUE):
                values = tuple(found.tolist())
        described[position] = variable._replace(is_whole=not (found > np.floor(found)).any(), values=values)
    return tuple(described)
