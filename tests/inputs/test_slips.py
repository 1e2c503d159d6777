"""Mistakes that would give plausible but wrong numbers are pointed out."""

import numpy as np
import pandas as pd
import pytest

from partdsa_py import PartDSA, Surv
from tests.support.trial import FORMULA, trial


def test_events_spelt_in_another_way_are_pointed_out_in_training_and_later():
    data = trial().assign(status=lambda d: np.where(d["status"], "Dead", "Alive"))
    formula = "Surv(time, status == 'Dead') ~ ."
    results = PartDSA.from_formula(formula, data).fit()
    data.loc[:1, "status"] = ["dead", ""]
    for use in (lambda: PartDSA.from_formula(formula, data), lambda: results.evaluate(data)):
        with pytest.warns(UserWarning, match="also has 'dead', '', which will not count as 'Dead'"):
            use()


@pytest.mark.parametrize(
    ("levels", "message"),
    [
        (["M", "F", "m", "F "], "'x' has 'F', 'F ', 'M', 'm', which count as different levels"),
        ([0, 1, 2, 3, "?"], r"'x' has '\?' among its numbers"),
    ],
)
def test_doubtful_levels_are_pointed_out_unless_declared(levels, message):
    data = trial().assign(x=levels * (300 // len(levels)))
    with pytest.warns(UserWarning, match=message):
        PartDSA.from_formula(FORMULA, data)
    PartDSA.from_formula(FORMULA + " + C(x)", data)
    PartDSA.from_formula(FORMULA + " - x", data)
    PartDSA.from_formula(FORMULA, data.astype({"x": "category"}))


@pytest.mark.parametrize("name", ["id", "Patient ID", "PATID", "subject_no", "Unnamed: 0"])
def test_a_patient_number_among_the_covariates_is_pointed_out(name):
    with pytest.warns(UserWarning, match=f"'{name}' is a covariate, but looks like an identifier"):
        PartDSA.from_formula(FORMULA, trial().assign(**{name: range(300)}))


def test_other_numbers_are_not_taken_for_identifiers():
    PartDSA.from_formula(FORMULA, trial().assign(lipid=range(300), site_id=np.arange(300) % 7))


@pytest.mark.parametrize(
    "formula", ["Surv(time / 12, status) ~ time + age", "Surv(time, status) ~ log(time)"]
)
def test_a_covariate_made_from_the_outcome_is_pointed_out(formula):
    with pytest.warns(UserWarning, match="gives the outcome away"):
        PartDSA.from_formula(formula, trial())


def test_the_date_of_entry_may_be_a_covariate():
    PartDSA.from_formula("Surv(end - age, status) ~ age", trial().eval("end = age + time"))


def test_a_recoded_or_uncensored_outcome_left_in_x_is_pointed_out():
    data = trial()
    for y in (Surv(data["time"] / 12, data["status"] == 1), np.log(data["time"])):
        with pytest.warns(UserWarning, match="own column 'time'"):
            PartDSA(y, data.drop(columns="status"))


def test_weights_are_said_to_count_as_rows():
    with pytest.warns(UserWarning, match="300 rows count as 1,"):
        PartDSA.from_formula(FORMULA, trial(), weights=np.full(300, 1 / 300))
    for weights, is_noted in ((np.full(300, 2.5), True), (np.ones(300), False)):
        summary = PartDSA.from_formula(FORMULA, trial(), weights=weights).fit().summary()
        assert ("counts as that many rows" in str(summary)) == is_noted


@pytest.mark.parametrize("scale", [1e-200, 1e200])
def test_a_scale_that_sums_of_squares_cannot_hold_is_refused(scale):
    values, X = np.arange(1.0, 4.0), np.eye(3)
    for y, weights in (
        (values * scale, None),
        (Surv(values * scale, [1] * 3), None),
        (values, values * scale),
    ):
        with pytest.raises(ValueError, match="must lie between 1e-50 and 1e"):
            PartDSA(y, X, weights=weights)


def test_censored_rows_coded_one_are_not_read_as_events_of_a_model_coded_zero_one():
    data = trial()
    results, censored = PartDSA.from_formula(FORMULA, data).fit(), (data["status"] == 0).to_numpy()
    with pytest.raises(ValueError, match="Code it in the same way"):
        results.evaluate(data[censored], Surv(data["time"], data["status"] + 1)[censored])


def test_a_name_without_its_unit_suggests_the_column():
    with pytest.raises(ValueError, match=r"Did you mean 'Age \(y\)'"):
        PartDSA.from_formula("y ~ Age", pd.DataFrame({"y": [1], "Stage": [1], "Age (y)": [1]}))
