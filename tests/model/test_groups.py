"""The groups that a fit reports."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from partdsa_py import PartDSA, Surv, load_gbsg2
from tests.support.mixed_trial import FORMULAS, trial
from validation.design import is_good, simulate


@pytest.mark.parametrize("loss", ["brier", "ipcw", "deviance", "doubly_robust", "l1"])
def test_the_two_true_groups_come_back_with_their_or_rule(loss):
    data = simulate(np.random.default_rng(0), 2000)
    results = PartDSA.from_formula("Surv(time, status) ~ .", data, loss=loss).fit()
    assert "1: W1 > 50 OR W2 > 75\n" in repr(results.with_groups(2))
    assert_array_equal(results.with_groups(2).predict_group(data) == 1, is_good(data))


def test_the_defaults_usually_choose_those_two():
    samples = [simulate(np.random.default_rng(seed), 2000) for seed in range(20)]
    sizes = [PartDSA.from_formula("Surv(time, status) ~ .", data).fit().n_groups for data in samples]
    assert min(sizes) == np.median(sizes) == 2


@pytest.mark.parametrize("kind", FORMULAS)
def test_the_groups_count_every_row_once_at_every_size(kind):
    data = trial()
    results = PartDSA.from_formula(FORMULAS[kind], data).fit(min_bucket=5, min_split=10)
    for size in results.cv_table.index:
        sized = results.with_groups(size)
        assert sized.groups["n"].to_dict() == sized.predict_group(data).value_counts().to_dict()
        assert list(sized.groups.index) == list(range(1, size + 1))
        assert sized.groups["n"].min() >= 5


def test_the_reported_numbers_are_those_of_lifelines():
    lifelines = pytest.importorskip("lifelines")
    data = load_gbsg2()
    results = PartDSA.from_formula("Surv(time, cens) ~ .", data).fit(select=3)
    groups, table, fitters = results.predict_group(data), results.groups, results.to_lifelines()
    for group, rows in data.groupby(groups):
        expected = lifelines.KaplanMeierFitter().fit(rows["time"], rows["cens"])
        assert_allclose(fitters[group].survival_function_, expected.survival_function_)
        assert_allclose(fitters[group].confidence_interval_, expected.confidence_interval_)
        assert_allclose(results.predict_survival(rows[:1], [365, 1000]), [expected.predict([365, 1000])])
        interval = lifelines.utils.median_survival_times(expected.confidence_interval_).iloc[0]
        reported = table.loc[group, ["events", "median", "median_lower", "median_upper"]].tolist()
        assert reported == [rows["cens"].sum(), expected.median_survival_time_, *interval]
    design = pd.get_dummies(groups, prefix="group", drop_first=True).join(data[["time", "cens"]])
    cox = lifelines.CoxPHFitter().fit(design, "time", "cens", fit_options={"precision": 1e-12})
    ratios = np.exp(np.column_stack([cox.params_, cox.confidence_intervals_]))
    assert_allclose(table.filter(like="hazard_ratio")[1:], ratios, rtol=1e-4)
    test = lifelines.statistics.multivariate_logrank_test(data["time"], groups, data["cens"])
    assert_allclose(results.logrank_p, test.p_value)


@pytest.mark.parametrize(
    ("change", "settings", "reason"),
    [
        (lambda data: data, {"max_groups": 1}, "max_groups is 1"),
        (lambda data: data[:20], {}, "too few rows to split (20 rows, and min_split is 30)"),
        (lambda data: data, {"min_bucket": 90}, "too few events"),
        (lambda data: data.assign(age=1, site="a", marker=np.nan, noise=0), {}, "no covariate has two"),
        (
            lambda data: data.assign(age=data.index == data.index[0], site="a", marker=np.nan, noise=0),
            {},
            "no cut",
        ),
    ],
)
def test_the_summary_says_why_there_is_one_group(change, settings, reason):
    results = PartDSA.from_formula(FORMULAS["survival"], change(trial())).fit(**settings)
    assert results.n_groups == 1
    assert f"There is one group: {reason}" in " ".join(str(results.summary()).split())


def test_the_summary_says_when_cross_validation_chose_one_group():
    results = PartDSA.from_formula("noise ~ age", trial()).fit(select="1se")
    assert len(results.cv_table) > results.n_groups == 1
    assert "One group was chosen" in str(results.summary())


def test_a_size_that_was_not_reached_is_pointed_out():
    with pytest.warns(UserWarning, match="select=9, but .* Using 4"):
        results = PartDSA.from_formula("score ~ site", trial()).fit(select=9)
    assert "9 groups were asked for" in str(results.summary())


ROWS = np.arange(1.0, 2003.0)


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: PartDSA(ROWS, ROWS[:, None]).fit(max_groups=201), "at most 200"),
        (lambda: PartDSA.from_formula("y ~ C(x)", {"y": ROWS, "x": ROWS % 1001}), "1,001 levels.*1,000"),
        (lambda: PartDSA.from_formula("C(y) ~ x", {"y": ROWS % 201, "x": ROWS}), "201 classes.*200"),
        (lambda: PartDSA(Surv(ROWS, ROWS > 0), ROWS[:, None] % 7, times=ROWS[:201]), "201 times.*200"),
    ],
)
def test_a_limit_is_refused_before_any_search(monkeypatch, attempt, message):
    monkeypatch.delattr("partdsa_py._model.SortedColumns")
    with pytest.raises(ValueError, match=message):
        attempt()
