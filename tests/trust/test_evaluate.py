import pickle

import numpy as np
import pandas as pd
import pytest

from partdsa_py import PartDSA, Surv, load
from tests.support.mixed_trial import CLASSES, NUMERIC, SURVIVAL, fitted, slow_concordance, trial
from tests.support.slow_scores import skill_times, slow_brier, slow_curve, slow_predictions

TRAINING, NEW = trial(0), trial(1, 121)


@pytest.fixture(scope="module")
def results():
    return fitted(TRAINING, select=3)


def test_survival_scores_follow_their_definitions(results):
    evaluation = results.evaluate(NEW)
    times = skill_times(NEW)
    brier = slow_brier(NEW, times, slow_predictions(results, TRAINING, NEW, times))
    one_group = slow_brier(NEW, times, slow_curve(TRAINING, times))
    assert evaluation.brier_skill == pytest.approx(1 - brier / one_group)
    assert evaluation.concordance == pytest.approx(
        slow_concordance(NEW["time"], NEW["dead"], results.predict_group(NEW), np.ones(len(NEW)))
    )


def test_logrank_and_medians_are_those_of_lifelines(results):
    lifelines = pytest.importorskip("lifelines")
    for data, scored in ((NEW, results.evaluate(NEW)), (TRAINING, results)):
        groups = results.predict_group(data)
        test = lifelines.statistics.multivariate_logrank_test(data["time"], groups, data["dead"])
        assert scored.logrank_p == pytest.approx(test.p_value, rel=1e-6, abs=0)
        curves = [
            lifelines.KaplanMeierFitter().fit(rows["time"], rows["dead"]) for _, rows in data.groupby(groups)
        ]
        assert list(scored.groups["median"]) == pytest.approx(
            [curve.median_survival_time_ for curve in curves]
        )


def test_the_training_data_give_the_fitted_table(results):
    pd.testing.assert_frame_equal(results.evaluate(TRAINING).groups, results.groups)


def test_groups_keep_their_numbers_when_the_new_data_reverse_them(results):
    evaluation = results.evaluate(trial(2, effect=-1))
    assert evaluation.concordance < 0.4
    assert evaluation.groups["hazard_ratio"].iloc[-1] < 1


def test_a_weight_counts_as_repeated_rows(results):
    weighted = results.evaluate(NEW, weights=2 * NEW["w"])
    repeated = results.evaluate(NEW.loc[NEW.index.repeat((2 * NEW["w"]).astype(int))])
    pd.testing.assert_frame_equal(weighted.table, repeated.table)
    pd.testing.assert_frame_equal(weighted.groups, repeated.groups)


def test_rows_without_an_outcome_are_left_out_with_a_warning(results):
    with pytest.warns(UserWarning, match="5 rows"):
        evaluation = results.evaluate(NEW.assign(time=NEW["time"].mask(np.arange(len(NEW)) < 5)))
    pd.testing.assert_frame_equal(evaluation.table, results.evaluate(NEW.iloc[5:]).table)


def test_a_group_without_new_patients_has_no_estimates(results):
    evaluation = results.evaluate(NEW[results.predict_group(NEW) != 2])
    assert evaluation.groups.loc[2, "n"] == 0
    assert np.isnan(evaluation.groups.loc[2, "median"])
    assert evaluation.table["value"].notna().all()
    assert "Intermediate" in repr(evaluation)


@pytest.mark.parametrize("formula", [SURVIVAL, NUMERIC, CLASSES])
def test_no_rows_are_refused(formula):
    with pytest.raises(ValueError, match=r"no rows|No row"):
        fitted(TRAINING, formula).evaluate(NEW.iloc[:0])


def test_a_model_without_a_formula_needs_the_outcome(results):
    names = ["age", "site", "marker", "noise"]
    model = PartDSA(Surv(TRAINING["time"], TRAINING["dead"]), TRAINING[names])
    from_arrays = model.fit(max_groups=4, select=3)
    with pytest.raises(ValueError, match="as y"):
        from_arrays.evaluate(NEW[names])
    evaluation = from_arrays.evaluate(NEW[names], Surv(NEW["time"], NEW["dead"]))
    pd.testing.assert_frame_equal(evaluation.table, results.evaluate(NEW).table)


def test_numeric_scores():
    results = fitted(TRAINING, NUMERIC)
    evaluation, errors = results.evaluate(NEW), NEW["score"] - results.predict(NEW)
    one_group = ((NEW["score"] - TRAINING["score"].mean()) ** 2).mean()
    assert evaluation.r_squared == pytest.approx(1 - (errors**2).mean() / one_group)
    assert evaluation.table.loc["mae", "value"] == pytest.approx(errors.abs().mean())
    with pytest.raises(AttributeError, match="r_squared, rmse, mae"):
        _ = evaluation.concordance
    assert not hasattr(results, "logrank_p")


def test_class_scores():
    results = fitted(TRAINING, CLASSES)
    assert results.evaluate(NEW).accuracy == pytest.approx((results.predict(NEW) == NEW["grade"]).mean())


def test_a_loaded_model_evaluates_but_cannot_refit(results, tmp_path):
    results.save(tmp_path / "model.json")
    for loaded in (load(tmp_path / "model.json"), pickle.loads(pickle.dumps(results))):
        assert repr(loaded.evaluate(NEW)) == repr(results.evaluate(NEW))
        for name in ("cross_validate", "stability", "importance"):
            with pytest.raises(ValueError, match=f"{name} refits the training data.*Fit the model again"):
                getattr(loaded.with_groups(2), name)()
