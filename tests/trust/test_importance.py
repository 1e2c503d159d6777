import numpy as np
import pandas as pd
import pytest

from partdsa_py import CART, Importance, PartDSA
from partdsa_py._data.variable import Variable
from tests.support.mixed_trial import CLASSES, NUMERIC, SURVIVAL, fitted, trial


@pytest.mark.parametrize(
    ("model", "formula"), [(PartDSA, SURVIVAL), (PartDSA, NUMERIC), (PartDSA, CLASSES), (CART, SURVIVAL)]
)
def test_the_true_covariates_lead(model, formula):
    table = fitted(trial(n=500), formula, model).importance(cv=3, n_repeats=2).table
    assert list(table.index[:2]) == ["age", "site"]
    assert table["importance"].iloc[1] > 2 * table["importance"].iloc[2:].abs().max()


@pytest.mark.parametrize("weight", [1, 9])
def test_shuffling_a_perfect_predictor_doubles_the_variance(weight):
    """With y = x, R² falls from 1 to 1 − E(x − x')² / Var(x) = −1, however the rows are weighted."""
    x = pd.DataFrame({"x": np.arange(1200) % 2, "unused": np.arange(1200) % 7})
    results = PartDSA(x["x"].to_numpy(float), x, weights=np.where(x["x"], weight, 1)).fit(cv=2)
    importance = results.importance(cv=3, n_repeats=3).table["importance"]
    assert importance["x"] == pytest.approx(2, abs=0.1)
    assert importance["unused"] == 0


def test_a_covariate_that_only_fits_noise_gains_nothing_on_held_out_rows():
    means = [
        fitted(trial(seed, effect=0), NUMERIC, select=4)
        .importance(cv=2, n_repeats=1)
        .table["importance"]
        .sum()
        for seed in range(20)
    ]
    assert np.mean(means) == pytest.approx(0, abs=3.5 * np.std(means) / np.sqrt(20))


def test_the_table_has_the_mean_and_spread_of_the_repeats():
    table = Importance(
        [Variable("a"), Variable("b")], np.array([[0.0, 1.0], [0.0, 2.0], [0.0, 3.0]]), "Loss", ""
    ).table
    assert table.to_dict("index") == {"b": {"importance": 2, "sd": 1}, "a": {"importance": 0, "sd": 0}}
    assert list(table.index) == ["b", "a"]


def test_folds_that_cannot_be_fitted_are_reported():
    data = trial()
    with pytest.warns(UserWarning, match="2 of the 6 outer folds could not be fitted"):
        importance = fitted(data, options={"times": [2, data["time"].max()]}).importance(cv=3, n_repeats=2)
    assert importance.table.index[0] == "age"
