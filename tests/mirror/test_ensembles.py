"""Bagging and boosting under R's names. Bagging's draws are not R's, so its fields are worked by hand."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from r_compat import DSA_control, Surv, partDSA, predict, set_seed, trim

RNG = np.random.default_rng(0)
X = pd.DataFrame({"a": np.arange(120.0), "noise": RNG.integers(0, 15, 120)})
STEP = pd.Series(10 * (X["a"] >= 60) + RNG.normal(size=120) * 0.3)


def bagged(y=STEP, *arguments, sleigh=None, **control):
    set_seed(2)
    defaults = {"leafy_num_trees": 12, "leafy_random_num_variables_per_split": 2, "cut_off_growth": 2}
    return partDSA(X, y, *arguments, control=DSA_control(leafy=1, **defaults | control), sleigh=sleigh)


def left_out(member):
    return ~STEP.isin(member.datalist[0][0]).to_numpy()


def test_training_predictions_are_the_mean_of_the_members_that_left_the_row_out():
    wt = np.tile([1, 5], 60)
    fit = bagged(STEP, wt, leafy_num_trees=3)
    by_member = pd.DataFrame(
        [predict(member, X)[2].where(left_out(member)) for member in fit.Prediction_Rules]
    )
    expected = by_member.mean()
    assert_allclose(fit.Predicted_Training_Set_Values, expected)
    known = expected.notna()
    assert fit.Training_Set_Error == pytest.approx(
        np.average((expected - STEP)[known] ** 2, weights=wt[known])
    )
    assert np.isnan(fit.Test_Set_Error)


def test_members_get_a_bootstrap_sample_or_a_share_without_replacement():
    drawn = bagged().Prediction_Rules[0].datalist[0][0]
    assert len(set(drawn)) < len(drawn) == 120
    drawn = bagged(leafy_subsample=0.5).Prediction_Rules[0].datalist[0][0]
    assert len(set(drawn)) == len(drawn) == 60


def test_one_candidate_variable_makes_members_use_the_noise():
    assert bagged().VIMP.tolist() == [1, 2]
    assert 1 < bagged(leafy_random_num_variables_per_split=1).VIMP["noise"] < 2


def test_importances_of_a_step_of_ten():
    fit = bagged(leafy_subsample=0.5, leafy_num_trees=40)
    squared_step = np.mean([member.coefficients[1][1] ** 2 for member in fit.Prediction_Rules])
    assert_allclose(fit.Partial_Derivative_Error, [squared_step / 59, 0])
    assert_allclose(fit.Partial_STEP_Derivative_Error, [squared_step / 119, 0])
    assert list(map(len, fit.Partial_STEP_Derivative_by_Value)) == [119, 14]
    # Permuted, about 20 members average to the overall mean: the variance 25, and a twentieth more.
    assert_allclose(fit.Breiman_Training_Error, [26.25, 0], rtol=0.15)
    assert fit.Breiman_Rank.tolist() == fit.Partial_Derivative_Rank.tolist() == [1, 2]
    assert len(bagged(partial="deciles").Partial_STEP_Derivative_by_Value[0]) == 10


def test_classes_are_voted_on_and_tabulated():
    y = pd.Series(np.where(STEP + RNG.normal(size=120) * 4 > 5, "high", "low"))
    fit = bagged(y, None, X[::3], y[::3], leafy_num_trees=3)
    votes = pd.DataFrame([predict(member, X[::3])[2].astype(str) for member in fit.Prediction_Rules])
    assert list(fit.Predicted_Test_Set_Values) == votes.mode().iloc[0].tolist() == list(predict(fit, X[::3]))
    table, unpredicted = fit.Training_Set_Confusion_Matrix, pd.isna(fit.Predicted_Training_Set_Values)
    assert table["<NA>"].sum() == unpredicted.sum() > 0
    assert table.loc["high", "low"] == ((y == "high") & (fit.Predicted_Training_Set_Values == "low")).sum()
    assert (
        fit.Training_Set_Error == (table.loc["high", "low"] + table.loc["low", "high"]) / (~unpredicted).sum()
    )


def test_the_number_of_workers_changes_nothing():
    assert str(bagged(sleigh=1)) == str(bagged(sleigh=2))
    boosted = []
    for sleigh in (1, 2):
        set_seed(2)
        boosted.append(
            str(partDSA(X, STEP, control={"boost": 1, "cut.off.growth": 5, "boost.rounds": 4}, sleigh=sleigh))
        )
    assert boosted[0] == boosted[1]


def test_what_the_ensembles_cannot_do_is_refused():
    with pytest.raises(ValueError, match="PartDSAForest"):
        bagged(Surv(X["a"], STEP > 0))
    with pytest.raises(ValueError, match="only 2 covariates"):
        bagged(leafy_random_num_variables_per_split=4)
    with pytest.raises(TypeError, match="one member of an ensemble"):
        trim(bagged(), 1)
    with pytest.raises(ValueError, match="at most 5"):
        DSA_control(boost=1)
    with pytest.raises(ValueError, match="numeric outcome"):
        partDSA(X, STEP.gt(5).astype(str), control={"boost": 1, "cut.off.growth": 3})
