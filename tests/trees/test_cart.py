import pickle

import numpy as np
import pandas as pd
import pytest

from partdsa_py import CART, PartDSA, Surv, load_gbsg2
from partdsa_py._outcomes import SurvivalOutcome
from partdsa_py._outcomes.censored.exposure import rescaled_times
from tests.support.tree_trials import trial

GBSG2 = "Surv(time, cens) ~ ."
both_losses = pytest.mark.parametrize("loss", ["ipcw", "deviance"])


def uncensored(y, **covariates):
    return CART(Surv(y, np.ones(len(y))), pd.DataFrame(covariates), horizon=None, scale="time")


def test_gbsg2_has_the_cp_table_that_rpart_prints():
    # rpart(Surv(time, cens) ~ ., GBSG2, minbucket = 15, minsplit = 30, cp = 0), version 4.1.19
    results = CART.from_formula(GBSG2, load_gbsg2(), loss="deviance").fit()
    risks = results.cv_table["train_risk"]
    assert risks.index.tolist() == [1, 2, 3, 4, 5, 6, 7, 10]
    assert risks[1] * 686 == pytest.approx(956.436505, abs=1e-6)
    expected = [1, 0.932679, 0.896022, 0.880116, 0.868587, 0.857347, 0.848431, 0.824074]
    np.testing.assert_allclose(risks / risks[1], expected, atol=1e-6)
    assert results.with_groups(3).groups["n"].tolist() == [376, 166, 144]


def test_rescaled_times_by_hand():
    # The rates are 1/7, 1/6 and 1/4 up to times 1, 2 and 3, and then one event in 6 units at risk.
    outcome = SurvivalOutcome(np.array([1.0, 2, 2, 3, 4, 4, 7]), np.array([1, 1, 0, 1, 1, 0, 0]) == 1)
    expected = np.cumsum([1 / 7, 1 / 6, 0, 1 / 4, 1 / 6, 0, 3 / 6])
    np.testing.assert_allclose(rescaled_times(outcome, np.ones(7)), expected, rtol=1e-14)


def test_an_event_at_time_zero_has_exposure():
    outcome = SurvivalOutcome(np.array([0.0, 1, 2, 3]), np.ones(4, dtype=bool))
    np.testing.assert_allclose(rescaled_times(outcome, np.ones(4)), np.cumsum([1 / 4, 1 / 3, 1 / 2, 1]))


@pytest.mark.parametrize("seed", range(4))
def test_training_risks_are_those_of_the_predicted_groups(seed):
    case = trial(seed + 1)
    model, results = case.model("ipcw"), case.fit("ipcw", max_groups=8)
    w = model.censoring_weights.iloc[:, 0]
    y = np.log(np.minimum(case.data["time"], model._loss.horizon))
    for size, risk in results.cv_table["train_risk"].items():
        group = results.with_groups(size).predict_group(case.data)
        means = (w * y).groupby(group).transform("sum") / w.groupby(group).transform("sum")
        assert risk == pytest.approx(np.average((y - means) ** 2, weights=w), rel=1e-10)
        assert (w > 0).groupby(group).sum().min() >= case.limits["min_bucket"]


def test_a_weak_cut_is_kept_for_the_strong_ones_under_it_and_sizes_are_skipped():
    a, b = np.divmod(np.arange(80) % 4, 2)
    model = uncensored(1 + 4.0 * (a != b) + 0.1 * a, a=a, b=b)
    results = model.fit(cv=None, select=4, cp=0.05)
    assert results.cv_table.index.tolist() == [1, 4]
    assert [results.with_groups(k).n_groups for k in (2, 3, 4, 9)] == [1, 1, 4, 4]
    assert model.fit(cv=None, select=1, max_groups=3).cv_table.index.tolist() == [1]
    with pytest.warns(UserWarning, match="Using 1"):
        model.fit(cv=None, select=3)


@both_losses
def test_max_groups_and_cp_only_shorten_the_sequence(loss):
    case = trial(1)
    full = case.fit(loss, cp=0).cv_table
    pd.testing.assert_frame_equal(case.fit(loss, cp=0, max_groups=6).cv_table, full.loc[:6])
    risks = case.fit(loss, cp=0.02).cv_table["train_risk"]
    assert 1 < len(risks) < len(full)
    np.testing.assert_allclose(risks, full["train_risk"].iloc[: len(risks)])


def test_the_cut_is_midway_between_rows_that_carry_weight_and_the_midpoint_goes_right():
    x = np.array([1.0, 2, 3, 9, 10])
    model = CART(Surv([1, 1, 0.5, 8, 8], [1, 1, 0, 1, 1]), pd.DataFrame({"x": x}), horizon=None)
    results = model.fit(min_bucket=2, min_split=4, cv=None, select=2)
    groups = results.predict_group(pd.DataFrame({"x": [3, np.nextafter(5.5, 0), 5.5]}))
    assert groups.tolist() == [2, 2, 1]


@pytest.mark.parametrize("larger", ["short", "long"])
def test_a_level_without_weight_follows_the_larger_side(larger):
    site = ["short"] * 20 + ["long"] * 20 + [larger] * 5 + ["lost"]
    time = pd.Series(site).map({"short": 1.0, "long": 9.0, "lost": 0.5})
    results = CART(Surv(time, time > 0.5), pd.DataFrame({"site": site})).fit(cv=None, select=2)
    assert results.predict_group(pd.DataFrame({"site": ["lost", larger]})).nunique() == 1


@both_losses
def test_a_case_weight_counts_as_repeated_rows(loss):
    data = trial(3).data.assign(
        w=lambda data: np.ceil(data["w"]).astype(int), fold=lambda data: data.index % 4
    )
    repeated = data.loc[data.index.repeat(data["w"])]
    formula, limits = "Surv(time, status) ~ stage + treated", {"min_bucket": 1, "min_split": 2}
    one = CART.from_formula(formula, data, loss=loss, weights="w").fit(cv=data["fold"], **limits)
    other = CART.from_formula(formula, repeated, loss=loss).fit(cv=repeated["fold"], **limits)
    assert len(one.cv_table) > 3
    pd.testing.assert_frame_equal(one.cv_table, other.cv_table, rtol=1e-9)


@both_losses
def test_row_order_unit_of_time_and_threads_change_nothing(loss):
    case = trial(6)
    order = np.random.default_rng(0).permutation(len(case.data))
    moved = case._replace(
        data=case.data.assign(time=case.data["time"] * 365.25).iloc[order], folds=case.folds[order]
    )
    one, other = case.fit(loss, n_jobs=1), moved.fit(loss, n_jobs=2)
    pd.testing.assert_frame_equal(one.cv_table, other.cv_table, rtol=1e-9)
    assert one.predict_group(case.data).equals(other.predict_group(case.data))


def test_the_folds_are_those_of_partdsa():
    limits = {"max_groups": 1, "min_split": 1000, "seed": 3}
    tree, dsa = (
        kind.from_formula(GBSG2, load_gbsg2(), loss="ipcw").fit(**limits) for kind in (CART, PartDSA)
    )
    pd.testing.assert_frame_equal(tree.cv_table, dsa.cv_table, rtol=1e-10)


@both_losses
def test_missing_values_honest_fits_and_saving(loss):
    data = load_gbsg2()
    data["pnodes"] = data["pnodes"].mask(data.index % 7 == 0)
    results = CART.from_formula(GBSG2, data, loss=loss).fit(honest=0.5, select=2)
    assert results.groups["n"].sum() == 343
    loaded = pickle.loads(pickle.dumps(results))
    assert loaded.predict_group(data).equals(results.predict_group(data))
    assert str(loaded.summary()) == str(results.summary())
    assert "cp=0" in str(results.summary())


@both_losses
def test_a_fold_that_holds_every_event_leaves_the_risks_finite(loss):
    status = np.arange(80) < 40
    model = CART(Surv(1.0 + np.arange(80) % 40, status), pd.DataFrame({"x": np.arange(80) % 40}), loss=loss)
    assert np.isfinite(model.fit(cv=status, min_bucket=5).cv_table.to_numpy(float)).all()


def test_a_constant_outcome_gives_one_group():
    results = uncensored(np.full(100, 0.1), x=np.arange(100)).fit()
    assert results.cv_table.index.tolist() == [1]
    assert results.cv_table["cv_risk"][1] == pytest.approx(0, abs=1e-20)


def test_bad_input_is_refused():
    data = load_gbsg2()
    with pytest.raises(ValueError, match="'ipcw' or 'deviance', not 'brier'"):
        CART.from_formula(GBSG2, data, loss="brier")
    with pytest.raises(ValueError, match="needs a censored outcome"):
        CART.from_formula("time ~ .", data)
    with pytest.raises(ValueError, match="times= does not apply"):
        CART.from_formula(GBSG2, data, times=[365])
    with pytest.raises(ValueError, match="cp must be"):
        CART.from_formula(GBSG2, data).fit(cp=-0.1)
