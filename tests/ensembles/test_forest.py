"""The forest against single searches on its resamples."""

import numpy as np
import pandas as pd
import pytest

from partdsa_py import PartDSA, PartDSAForest
from partdsa_py._draws import draw_resample
from tests.support.mixed_trial import FORMULAS, slow_concordance, trial

LIMITS = {"max_groups": 4, "min_bucket": 8, "min_split": 16, "mpd": 0.05}
ALL_ROWS = {"n_members": 1, "n_candidates": 4, "subsample": 1, **LIMITS}
CURVE_DIGITS = 5.1e-5


def single_search(formula, data, **options):
    return PartDSA.from_formula(formula, data, **options).fit(cv=None, select=4, refine=False, **LIMITS)


def by_hand(kind, data, n_members, **options):
    """Fit a forest, and repeat each member with PartDSA. Also give how often each drew each row."""
    model = PartDSAForest.from_formula(FORMULAS[kind], data, weights="w", **options)
    forest = model.fit(n_members=n_members, n_candidates=4, **LIMITS)
    draws = np.array([forest._bagging._draw(number)[0] for number in range(n_members)])
    members = [
        single_search(FORMULAS[kind], data, weights=data["w"].to_numpy() * d, **options) for d in draws
    ]
    return forest, members, draws


def out_of_bag(predictions, draws, data):
    left_out = (draws == 0) & (data["w"].to_numpy() > 0)
    rows = left_out.any(axis=0)
    mean = np.array(
        [np.mean(np.array(predictions)[left_out[:, row], row], axis=0) for row in rows.nonzero()[0]]
    )
    return mean, data[rows]


@pytest.mark.parametrize(
    ("kind", "loss"), [("numeric", "l2"), ("numeric", "l1"), ("class", "entropy"), ("class", "gini")]
)
def test_one_member_of_everything_is_the_single_search(kind, loss):
    data, new = trial(), trial(1)
    forest = PartDSAForest.from_formula(FORMULAS[kind], data, loss=loss, weights="w").fit(**ALL_ROWS)
    single = single_search(FORMULAS[kind], data, loss=loss, weights="w")
    pd.testing.assert_series_equal(forest.predict(new), single.predict(new))
    if kind == "class":
        pd.testing.assert_frame_equal(forest.predict_proba(new), single.predict_proba(new))


@pytest.mark.parametrize("loss", ["deviance", "brier", "ipcw", "doubly_robust", "l1"])
def test_with_few_event_times_one_member_has_the_single_searchs_curves(loss):
    data, new = trial(n=400), trial(1)
    data = data.assign(time=np.ceil(data["time"]).clip(upper=20))
    forest = PartDSAForest.from_formula(FORMULAS["survival"], data, loss=loss, weights="w").fit(**ALL_ROWS)
    single = single_search(FORMULAS["survival"], data, loss=loss, weights="w")
    times = [0, 0.5, 1, 2.5, 4]
    pd.testing.assert_frame_equal(
        forest.predict_survival(new, times), single.predict_survival(new, times), atol=CURVE_DIGITS
    )
    pd.testing.assert_series_equal(forest.predict(new), single.predict(new), atol=20 * CURVE_DIGITS)
    pd.testing.assert_series_equal(forest.predict_median(new), single.predict_median(new))


def test_one_group_has_the_kaplan_meier_curve_between_the_stored_times_too():
    data = trial()
    forest = PartDSAForest.from_formula(FORMULAS["survival"], data).fit(subsample=1, max_groups=1)
    single = PartDSA.from_formula(FORMULAS["survival"], data).fit(cv=None, select=1)
    times = np.sort(data["time"])
    pd.testing.assert_frame_equal(
        forest.predict_survival(data, times), single.predict_survival(data, times), atol=CURVE_DIGITS
    )
    assert "No member found a cut" in str(forest.summary())


@pytest.mark.parametrize("seed", range(4))
def test_means_and_medians_are_those_of_the_predicted_curves(seed):
    data = trial(seed)
    data.loc[data["time"] > 12, ["time", "dead"]] = 12, False
    data.loc[data.index[:3], "time"] = 0
    forest = PartDSAForest.from_formula(FORMULAS["survival"], data, horizon=9).fit(n_members=7)
    times = np.unique(data["time"])
    curves = forest.predict_survival(data, times).to_numpy()
    assert (np.diff(curves, prepend=1, append=0) <= 1e-15).all()
    np.testing.assert_allclose(forest.predict(data), curves @ np.diff(times.clip(max=9), append=9))
    reached = curves <= 0.5 + 1e-10
    medians = np.where(reached.any(axis=1), times[reached.argmax(axis=1)], np.inf)
    np.testing.assert_array_equal(forest.predict_median(data), medians)
    assert np.isinf(medians).any()
    with pytest.warns(UserWarning, match=r"past the last follow-up \(12\)"):
        assert forest.predict_survival(data, 13)[13].isna().tolist() == (curves[:, -1] > 0).tolist()


def test_numbers_are_averaged_and_scored_out_of_bag():
    data = trial()
    forest, members, draws = by_hand("numeric", data, 5)
    predictions = [member.predict(data).to_numpy() for member in members]
    np.testing.assert_allclose(forest.predict(data), np.mean(predictions, axis=0))
    predicted, scored = out_of_bag(predictions, draws, data)
    assert forest.oob_error == pytest.approx(
        np.average((scored["score"] - predicted) ** 2, weights=scored["w"])
    )
    n_rows = np.count_nonzero(data["w"])
    assert f"drew {n_rows - len(scored)} of the {n_rows} rows" in str(forest.summary())


def test_classes_are_averaged_and_scored_out_of_bag():
    data = trial()
    forest, members, draws = by_hand("class", data, 5)
    shares = [member.predict_proba(data).to_numpy() for member in members]
    np.testing.assert_allclose(forest.predict_proba(data), np.mean(shares, axis=0))
    predicted, scored = out_of_bag(shares, draws, data)
    wrong = np.array(["low", "mid", "top"])[predicted.argmax(axis=1)] != scored["grade"]
    assert forest.oob_error == pytest.approx(np.average(wrong, weights=scored["w"]))


def test_survival_is_averaged_and_scored_out_of_bag():
    data = trial(n=300)
    # With no censoring before the one Brier time, the loss is the same whichever rows it is built from.
    data = data.assign(time=np.ceil(data["time"]).clip(upper=15), dead=data["dead"] | (data["time"] < 4))
    forest, members, draws = by_hand("survival", data, 6, loss="brier", times=3, horizon=12)
    means = [member.predict(data).to_numpy() for member in members]
    np.testing.assert_allclose(forest.predict(data), np.mean(means, axis=0), atol=12 * CURVE_DIGITS)
    predicted, scored = out_of_bag(means, draws, data)
    expected = slow_concordance(scored["time"], scored["dead"], -predicted, scored["w"])
    assert forest.oob_error == pytest.approx(1 - expected)


@pytest.mark.parametrize(
    ("kind", "skill"), [("survival", "brier_skill"), ("numeric", "r_squared"), ("class", "brier_skill")]
)
def test_noise_has_no_skill_out_of_bag(kind, skill):
    data = trial(n=400).assign(**trial(1, n=400)[["age", "site"]])
    assert PartDSAForest.from_formula(FORMULAS[kind], data).fit(n_members=30).oob_scores[skill] < 0.02


def test_each_cut_sees_only_some_variables():
    """With no substitution able to win, each member is one cut: on age, whenever age is drawn."""
    model = PartDSAForest.from_formula("score ~ age + marker + noise", trial())
    used = [
        model.fit(n_members=30, n_candidates=k, max_groups=2, mpd=0.99).importance().table["importance"] != 0
        for k in (1, 3)
    ]
    assert [flags.sum() for flags in used] == [3, 1]


def test_resamples_draw_only_rows_that_are_present():
    weights, rng = np.array([0, 1, 2.5, 0, 1, 1] * 10), np.random.default_rng(0)
    bootstraps = np.array([draw_resample(weights, None, rng) for _ in range(500)])
    assert (bootstraps.sum(axis=1) == 40).all()
    np.testing.assert_allclose(bootstraps.mean(axis=0), weights > 0, rtol=0.2)
    half = draw_resample(weights, 0.5, rng)
    assert (half.max(), half.sum(), half[weights == 0].sum()) == (1, 20, 0)


def test_without_rows_out_of_bag_there_is_no_error_and_no_importance():
    for formula in FORMULAS.values():
        forest = PartDSAForest.from_formula(formula, trial()).fit(n_members=2, subsample=1)
        assert forest.oob_scores.isna().all()
        assert np.isnan(forest.oob_error)
        with pytest.raises(ValueError, match="Lower subsample"):
            forest.importance()


@pytest.mark.parametrize("loss", ["deviance", "brier", "ipcw"])
def test_resamples_without_events_still_predict(loss):
    data = trial(n=30).assign(dead=np.arange(30) == 4)
    forest = PartDSAForest.from_formula(FORMULAS["survival"], data, loss=loss).fit(min_bucket=1, min_split=2)
    assert forest.predict(data).between(0, data["time"].max()).all()


def test_the_unit_of_time_changes_nothing():
    data = trial()
    days, years = (
        PartDSAForest.from_formula(FORMULAS["survival"], data.assign(time=data["time"] / unit)).fit(
            n_members=10
        )
        for unit in (1, 365.25)
    )
    np.testing.assert_allclose(days.predict(data), years.predict(data) * 365.25)


@pytest.mark.parametrize(
    "keywords",
    [{"n_members": 0}, {"n_candidates": 5}, {"subsample": 0}, {"mpd": "bic"}, {"seed": -1}, {"n_jobs": 0}],
)
def test_bad_settings_are_named(keywords):
    with pytest.raises(ValueError, match=next(iter(keywords))):
        PartDSAForest.from_formula(FORMULAS["numeric"], trial()).fit(**keywords)


def test_predictions_of_another_kind_are_refused():
    forest = PartDSAForest.from_formula(FORMULAS["numeric"], trial()).fit(n_members=2)
    with pytest.raises(TypeError, match="needs a censored outcome"):
        forest.predict_median(trial())
    with pytest.raises(TypeError, match="needs a class outcome"):
        forest.predict_proba(trial())
