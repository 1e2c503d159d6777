"""The seeded tables of tests/outcomes, with their levels as given groups."""

import warnings

import numpy as np

from partdsa_py import FixedGroups
from tests.outcomes.cases import COMPETING, DELAYED, PLAIN, table

OUTCOMES = {"plain": PLAIN, "competing": COMPETING, "delayed": DELAYED}


def cohort(seed):
    """`band` is a rival grouping. Odd seeds keep their case weights."""
    data = table(seed, 150)
    band = np.digitize(data["noise"] + data["level"], [0.5, 1.5])
    return data.assign(band=band, fold=np.arange(len(data)) // 3 % 2, w=data["w"] if seed % 2 else 1)


def repeated(data):
    return data.loc[data.index.repeat(data["w"])].assign(w=1).reset_index(drop=True)


def staged(kind, data, column="level"):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Few were under observation|The order of")
        return FixedGroups.from_formula(f"{OUTCOMES[kind]}ordered({column})", data, weights="w").fit()
