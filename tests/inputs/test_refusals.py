"""Bad input, through the public interface: the message names the column, the values and the remedy."""

import numpy as np
import pandas as pd
import pytest

from partdsa_py import PartDSA
from tests.support.trial import FORMULA, trial

DATA = trial()


def with_first(column, value):
    return {column: [value, *DATA[column][1:]]}


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        (with_first("status", 2), r"values 0, 1, 2.*Surv\(time, status == …\)"),
        ({"status": np.where(DATA["status"], "dead", "alive")}, r"'alive', 'dead'.*status == …"),
        ({"status": 0}, "no events.*status = 1"),
        (with_first("time", -1), "is -1.0 in 1 row.*rather than their logs"),
        (with_first("time", np.inf), "is inf in 1 row"),
        ({"id": DATA.index.map("P{}".format)}, "'id' has a different value.*- id"),
        ({"entry": pd.date_range("2020-01-01", periods=len(DATA))}, "'entry' holds dates.*number of days"),
        ({"marker": DATA["marker"].astype(str)}, "'marker' holds numbers stored as text"),
        (with_first("marker", "<0.1"), "'marker' holds numbers stored as text, and also '<0.1'"),
    ],
)
def test_columns(columns, message):
    with pytest.raises((ValueError, TypeError), match=message):
        PartDSA.from_formula(FORMULA, DATA.assign(**columns))


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("Surv(age, time, status, cause=1) ~ site", "Delayed entry together with competing risks"),
        ("Surv(time, status) ~ . - sitee", "no column 'sitee'. Did you mean 'site'"),
        ("Surv(time, status) ~ age*site", "finds interactions itself"),
        ("Surv(time, status) ~ age:site", "finds interactions itself"),
        ("Surv(time, status) ~ scale(age)", r"cannot use scale\(age\)"),
    ],
)
def test_formulas(formula, message):
    with pytest.raises(ValueError, match=message):
        PartDSA.from_formula(formula, DATA)


@pytest.mark.parametrize("weight", [-1, np.nan])
def test_case_weights(weight):
    with pytest.raises(ValueError, match=r"must not be negative, missing.*\(index 0\)"):
        PartDSA.from_formula(FORMULA, DATA, weights=with_first("age", weight)["age"])


def test_two_columns_with_one_name():
    with pytest.raises(ValueError, match="more than one column named 'age'"):
        PartDSA.from_formula(FORMULA, DATA.rename(columns={"marker": "age"}))


def test_a_cox_censoring_model_with_gaps_or_without_a_maximum():
    with pytest.raises(ValueError, match="complete covariates, but 'age' is missing"):
        PartDSA.from_formula(FORMULA, DATA.assign(**with_first("age", np.nan)), censoring="~ age")
    data = DATA.assign(dead=DATA["status"])
    with pytest.warns(UserWarning, match="did not converge"):
        model = PartDSA.from_formula(f"{FORMULA} - dead", data, censoring="~ dead")
    assert np.isfinite(model.censoring_weights).all(axis=None)
