"""Keeping a patient who lies exactly on a cut on the right side, in a language that rounds differently.

Such patients are common, for a cut is often a value that somebody in training had.
"""

from fractions import Fraction
from functools import lru_cache
from math import inf, isinf, nextafter

import numpy as np

from partdsa_py._data.expressions import FUNCTIONS
from partdsa_py._data.variable import Variable
from partdsa_py._report.recipes import MISSING, Recipe, recipe_of
from partdsa_py._rules.wording import number_text

DEFINED_FROM = {"log": 0.0, "log2": 0.0, "log10": 0.0, "log1p": -1.0, "exp": -inf}
"""The rising functions whose last digit varies between programs, each with the least value that it takes."""


def plain_recipe(variable: Variable) -> Recipe:
    """Give a variable's recipe without a last logarithm or exp, which `plain_cut` takes off the cuts."""
    recipe = recipe_of(variable)
    if variable.kind != "numeric" or recipe[0] not in DEFINED_FROM:
        return recipe
    operand, least = recipe[1], DEFINED_FROM[recipe[0]]
    return operand if isinf(least) else ("where", (">=", operand, ("number", least)), operand, MISSING)


@lru_cache(maxsize=1024)
def plain_cut(variable: Variable, cut: float) -> float:
    """Give the greatest value of `plain_recipe` at which the variable is at most `cut`."""
    function = recipe_of(variable)[0]
    if function not in DEFINED_FROM or isinf(cut):
        return cut
    below, above = _rank(DEFINED_FROM[function]), _rank(inf)
    with np.errstate(all="ignore"):
        while above - below > 1:
            middle = (below + above) // 2
            is_within = FUNCTIONS[function](np.array([_of_rank(middle)]))[0] <= cut
            below, above = (middle, above) if is_within else (below, middle)
    return _of_rank(below)


def _rank(value: float) -> int:
    """Count the floats from zero to `value`."""
    return int(np.float64(abs(value)).view(np.int64)) * (-1 if value < 0 else 1)


def _of_rank(rank: int) -> float:
    return float(np.int64(abs(rank)).view(np.float64)) * (-1 if rank < 0 else 1)


def is_read_safely(value: float) -> bool:
    """Tell whether a parser that rounds twice, as R's and SQLite's do, reads the shortest decimal right.

    It does unless the decimal lies almost midway between two floats, as 0.002877 does.
    """
    error = abs(Fraction(number_text(value)) - Fraction(value))
    return error <= Fraction(49, 100) * Fraction(abs(value - nextafter(value, 0)))
