"""Missing covariates, beyond R's recorded fits."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from r_compat import Surv, partDSA, predict, set_seed, trim
from r_compat._mirror.rows import Sample
from tests.support.r_cases import NAMES, fit_case, read_case, read_rows

X, SCORE, _ = read_rows(read_case("missing-l2-both-15"))
COMPLETE = [name for name in NAMES if not name.startswith(("missing", "boost", "gbsg2"))]


@pytest.mark.parametrize("name", COMPLETE)
def test_on_complete_data_the_search_on_rows_finds_what_the_compiled_one_does(name, monkeypatch):
    compiled = fit_case(name, vfold=1)
    monkeypatch.setattr(Sample, "has_gaps", lambda _: True)
    on_rows = fit_case(name, vfold=1)
    assert on_rows.IkPn == compiled.IkPn
    assert_allclose(on_rows.IkPn_risks, compiled.IkPn_risks, rtol=1e-12)
    assert_allclose(on_rows.test_set_risk_DSA, compiled.test_set_risk_DSA, rtol=1e-12)


def test_trimming_keeps_the_stand_ins_of_the_whole_search():
    expected = read_case("missing-l2-weights-both-30-test-both")["expected"]["coefficients"][2]
    assert_allclose(
        trim(fit_case("missing-l2-weights-both-30-test-both"), 3).coefficients[2], expected, atol=1e-9
    )


def test_a_covariate_that_no_row_has_changes_nothing():
    plain, padded = (partDSA(x, SCORE, control={"vfold": 1}) for x in (X, X.assign(empty=np.nan)))
    assert padded.IkPn == plain.IkPn
    assert_allclose(padded.test_set_risk_DSA, plain.test_set_risk_DSA)


def test_a_bagged_member_of_all_rows_and_variables_is_the_plain_fit():
    control = {"leafy": 1, "leafy_num_trees": 2, "leafy_subsample": 1, "cut_off_growth": 4}
    member = partDSA(X, SCORE, control=control).Prediction_Rules[0]
    plain = partDSA(X, SCORE, control={"vfold": 1, "cut_off_growth": 4})
    assert member.IkPn == plain.IkPn
    assert_allclose(predict(member, X), predict(plain, X))


def test_bagging_draws_the_variables():
    set_seed(1)
    control = {
        "leafy": 1,
        "leafy_num_trees": 20,
        "leafy_random_num_variables_per_split": 1,
        "cut_off_growth": 2,
    }
    members = partDSA(X, SCORE, control=control).Prediction_Rules
    assert {name for member in members if len(member.IkPn) > 1 for name in member.IkPn[1][0][0]} == set(X)


def test_boosting_which_fails_in_r_warns_and_gives_the_released_numbers():
    set_seed(1)
    with pytest.warns(UserWarning, match="R's boosting fails"):
        fit = partDSA(X, SCORE, control={"boost": 1, "boost_rounds": 3, "cut_off_growth": 3})
    assert_allclose(fit.Training_Set_Errors, [323.229308845, 270.834242371], rtol=1e-9)


def test_the_brier_loss_without_a_complete_row_warns_and_uses_all_rows():
    time = np.arange(40.0)
    x = pd.DataFrame({"even": np.where(time % 2, np.nan, time), "odd": np.where(time % 2, time, np.nan)})
    with pytest.warns(UserWarning, match="means come from all rows"):
        fit = partDSA(x, Surv(time * 7 % 40, np.ones(40)), control={"vfold": 1, "loss_function": "Brier"})
    assert fit.test_set_risk_DSA[0] == pytest.approx(0.25)
