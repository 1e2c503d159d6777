"""Whatever the table, a fit gives a valid result or a clear error."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from partdsa_py import PartDSA
from tests.support.odd_tables import assert_valid, odd_problem, pick, refusal_allowed

LOSSES = [
    *(("survival", loss) for loss in ("brier", "ipcw", "deviance", "doubly_robust", "l1")),
    ("numeric", "l2"),
    ("numeric", "l1"),
    ("class", "entropy"),
    ("class", "gini"),
]


def odd_options(rng, kind, loss):
    choices = {"horizon": ["auto", "paper", None]} if kind == "survival" else {}
    if kind == "survival" and loss != "deviance":
        choices["censoring"] = ["km", "km", "~ v0"]
    if kind == "survival" and loss in ("ipcw", "l1"):
        choices["scale"] = ["log", "time"]
    if loss in ("brier", "doubly_robust"):
        choices |= {"times": ["km", "even", "integrated"], "aggregate": ["sum", "max"]}
    return {name: pick(rng, values) for name, values in choices.items()}


def fit_odd_table(seed, kind, loss):
    """Give the results, or None if the table was refused."""
    rng, results = np.random.default_rng(seed), None
    y, X, weights = odd_problem(rng, kind)
    with refusal_allowed([]):
        results = PartDSA(y, X, loss=loss, weights=weights, **odd_options(rng, kind, loss)).fit(
            max_groups=4,
            min_bucket=pick(rng, [1, 1, 5]),
            min_split=2,
            mpd=pick(rng, [None, 0, "bic"]),
            refine=pick(rng, [True, False]),
            cv=pick(rng, [2, 3]),
            select=pick(rng, ["first_min", "min", "1se", 4, 4]),
        )
    if results is not None:
        assert_valid(results, X)
        counts = pd.Series(1.0 if weights is None else weights, X.index).groupby(results.predict_group(X))
        assert_allclose(results.groups["n"], counts.sum())
    return results


@pytest.mark.parametrize(("kind", "loss"), LOSSES)
def test_an_odd_table_gives_a_valid_result_or_a_clear_error(kind, loss):
    first = 100 * LOSSES.index((kind, loss))
    fits = [fit_odd_table(seed, kind, loss) for seed in range(first, first + 40)]
    assert any(results is not None and results.n_groups > 1 for results in fits)
