"""The values that stand in for gaps."""

from collections.abc import Sequence

import numpy as np

from partdsa_py._for_r import Floats, Integers, Variable


class Gaps:
    """Training columns (variables × rows) with gaps. `classes` holds each row's class, or is all 0."""

    def __init__(self, columns: Floats, variables: Sequence[Variable], classes: Integers) -> None:
        self.columns, self.missing = columns, np.isnan(columns)
        self._variables, self._classes = variables, classes
        self._incomplete = np.flatnonzero(self.missing.any(axis=1)).tolist()

    def refilled(self, filled: Floats, *sets: Integers) -> Floats:
        """Copy the columns `filled`, with new stand-ins for each set of rows in turn."""
        filled = filled.copy()
        for rows in sets:
            for variable in self._incomplete:
                filled[variable, rows] = self.filled_values(variable, rows)
        return filled

    def filled_values(self, variable: int, rows: Integers) -> Floats:
        """Give one variable's values in these rows, with each gap filled from the rows of its own class.

        Failing those it is filled from all these rows, and failing them from all training rows.
        """
        values, gaps = self.columns[variable][rows], self.missing[variable][rows]
        if not gaps.any():
            return values
        classes, observed = self._classes[rows], ~gaps
        for code in set(classes[gaps].tolist()):
            alike = classes == code
            donors = values[observed & alike]
            if not len(donors):
                donors = (
                    values[observed] if observed.any() else self.columns[variable, ~self.missing[variable]]
                )
            values[gaps & alike] = self._typical(variable, donors)
        return values

    def _typical(self, variable: int, values: Floats) -> float:
        """Give the mean, or a factor's first mode. A fold can lack a variable altogether, and never cuts it."""
        if not len(values):
            return 0.0
        if self._variables[variable].levels:
            return float(np.bincount(values.astype(np.intp)).argmax())
        return float(values.sum() / len(values))
