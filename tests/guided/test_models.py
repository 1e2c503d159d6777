"""What both guided models promise, on every kind of outcome."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal

from partdsa_py import GuidedDSA, PartDSA, PointScore, Surv, load
from partdsa_py._guided import effects, method
from partdsa_py._search.partition import variables_in
from tests.guided.cases import CENSORED, EACH_KIND, EACH_MODEL, trial
from tests.support.odd_tables import assert_valid, odd_problem, pick, refusal_allowed
from validation.design import is_good, simulate


def cuts_on(results, name):
    position = [variable.name for variable in results._findings.variables].index(name)
    conditions = [c for group in results._findings.partition for box in group for c in box]
    return {end for c in conditions if c.variable == position for end in (c.low, c.high) if np.isfinite(end)}


@EACH_MODEL
@EACH_KIND
def test_the_groups_follow_the_true_risk_of_new_patients_and_survive_saving(model, formula, tmp_path):
    results, new = model.from_formula(formula, trial(n=800)).fit(), trial(1, 2000)
    groups = results.predict_group(new)
    assert groups.corr(new["risk"]) > 0.7
    assert "noise" not in results.rules
    results.save(tmp_path / "model.json")
    loaded = load(tmp_path / "model.json")
    assert str(loaded.summary()) == str(results.summary())
    assert_frame_equal(loaded.cv_table, results.cv_table)
    assert_array_equal(loaded.with_groups(2).predict_group(new), results.with_groups(2).predict_group(new))


@EACH_MODEL
@EACH_KIND
@pytest.mark.parametrize("honest", [None, 0.4])
def test_neither_the_order_of_the_rows_nor_the_threads_matter(model, formula, honest):
    data = trial()
    one = model.from_formula(formula, data, weights="w").fit(honest=honest, n_jobs=1)
    other = model.from_formula(formula, data.sample(frac=1, random_state=1), weights="w").fit(
        honest=honest, n_jobs=2
    )
    assert one._findings.partition == other._findings.partition
    assert_frame_equal(one.cv_table, other.cv_table, check_exact=True)
    assert_frame_equal(one.groups, other.groups)


@EACH_MODEL
@EACH_KIND
def test_a_weight_is_a_repeated_row(model, formula, monkeypatch):
    # The limits count rows, so they are taken out of play.
    monkeypatch.setattr(effects, "_LEAST_ROWS", 1)
    data = trial().dropna()
    repeated = data.loc[data.index.repeat(data["w"])].assign(entry=0)
    weighted = model.from_formula(formula, data.assign(entry=0), weights="w").fit(min_bucket=1, max_groups=3)
    assert_frame_equal(
        weighted.groups, model.from_formula(formula, repeated).fit(min_bucket=1, max_groups=3).groups
    )


@EACH_MODEL
def test_an_honest_fit_finds_its_groups_on_one_part_alone(model):
    results = model.from_formula(CENSORED, trial()).fit(honest=0.25, select=3)
    assert results.groups["n"].sum() == 100
    assert "found on 300 rows" in str(results.summary())


@EACH_MODEL
def test_it_finds_the_papers_or_at_round_cuts(model):
    rng = np.random.default_rng(0)
    data, new = simulate(rng, 1000), simulate(rng, 500)
    data[["W1", "W2"]] -= rng.random((1000, 2))  # so that no value is round
    results = model.from_formula("Surv(time, status) ~ .", data).fit()
    assert_array_equal(results.predict_group(new) == 1, is_good(new))
    assert (results.n_groups, cuts_on(results, "W1"), cuts_on(results, "W2")) == (2, {50}, {75})


def test_noise_mostly_gives_one_group_and_says_why():
    samples = (simulate(np.random.default_rng(seed), 250, "none") for seed in range(25))
    fits = [GuidedDSA.from_formula("Surv(time, status) ~ .", data).fit() for data in samples]
    single = [results for results in fits if results.n_groups == 1]
    assert len(single) >= 20
    assert any("too weak" in note for note in single[0]._findings.notes)
    assert single[0].with_groups(2).n_groups == 2


def test_crossing_hazards_are_found_and_pointed_out():
    rng = np.random.default_rng(0)
    X = pd.DataFrame({"x": rng.integers(0, 2, 600), "noise": rng.random(600)})
    time = np.where(X["x"], 1.15 * rng.weibull(3, 600), rng.weibull(0.7, 600))
    results = GuidedDSA(Surv(time, np.ones(600)), X).fit()
    assert list(results.with_groups(2).rules) == ["x"]
    assert results.n_groups > 1
    assert any("may cross" in note for note in results._findings.notes)


@EACH_MODEL
def test_cuts_are_only_where_they_are_allowed(model):
    results = model.from_formula(CENSORED, trial()).fit(cuts={"age": [70, 62.5, 200], "marker": 0.25})
    for size in results.cv_table.index:
        assert cuts_on(results.with_groups(size), "age") <= {62.5, 70}
        assert cuts_on(results.with_groups(size), "marker") <= {0.25}
    assert 62.5 in cuts_on(results, "age")
    assert "age at 62.5, 70, 200; marker at 0.25" in str(results.summary())


@EACH_MODEL
@pytest.mark.parametrize(("n_missing", "has_own_group"), [(16, False), (100, True)])
def test_being_missing_earns_a_rule_only_with_enough_patients(model, n_missing, has_own_group):
    rng = np.random.default_rng(0)
    x, is_missing = rng.random(400), np.arange(400) < n_missing
    y = x + 3 * is_missing + rng.normal(0, 0.3, 400)
    results = model(y, pd.DataFrame({"x": np.where(is_missing, np.nan, x)})).fit()
    groups = results.predict_group(pd.DataFrame({"x": [np.nan, *np.linspace(0, 1, 200)]})).to_numpy()
    assert (groups[0] not in groups[1:]) == has_own_group


@EACH_MODEL
def test_a_wide_table_gives_up_its_one_signal(model):
    rng = np.random.default_rng(0)
    X = rng.normal(size=(120, 600))
    results = model(Surv(rng.exponential(np.exp(-2.5 * (X[:, 7] > 0))), np.ones(120)), X).fit()
    assert variables_in(results._findings.partition) == [7]


@pytest.mark.parametrize(("slope", "is_sampled"), [(3.0, True), (0.1, False)])
def test_a_sample_of_the_rows_serves_only_if_the_signal_is_strong(monkeypatch, slope, is_sampled):
    monkeypatch.setattr(method, "_FIRST_SAMPLE", 1000)
    rng = np.random.default_rng(0)
    X = rng.normal(size=(5000, 2))
    results = GuidedDSA(slope * X[:, 0] + rng.normal(size=5000), X).fit()
    assert ("1,000 evenly spread rows" in dict(results._findings.facts)["Guide"]) == is_sampled
    assert results.groups["n"].sum() == 5000
    assert results.n_groups > 1


@EACH_MODEL
def test_the_tools_refit_the_guide(model):
    results = model.from_formula(CENSORED, trial()).fit(max_groups=3)
    assert_allclose(results.cv_table["explained"], 1 - results.cv_table["train_risk"])
    assert results.cv_table[["cv_risk", "cv_se"]].isna().all(axis=None)
    assert results.cross_validate(cv=2, n_permutations=4, n_jobs=1).permutation_p == 0.2
    assert results.importance(cv=2, n_repeats=1, n_jobs=1).table["importance"].idxmax() == "age"
    assert "age" in str(results.stability(n_resamples=3, n_jobs=1))
    assert results.evaluate(trial(1)).concordance > 0.65
    assert "penalised Cox model" in results.methods_paragraph()


@pytest.mark.parametrize(
    ("options", "settings", "message"),
    [
        ({"loss": "brier"}, {}, "loss= does not apply to PointScore"),
        ({"censoring": "~ age"}, {}, "censoring= does not apply"),
        ({"times": 5}, {}, "times= does not apply"),
        ({}, {"select": "1se"}, "select must be 'auto', or a number"),
        ({}, {"select": 7}, "more than max_groups"),
        ({}, {"cuts": [60]}, "must be a dict"),
        ({}, {"cuts": {"Age": [60]}}, "cuts names 'Age'"),
        ({}, {"cuts": {"site": [1]}}, "is a category"),
        ({}, {"cuts": {"age": [np.nan]}}, "one number or more"),
        ({}, {"monotone": {"age": 2}}, "must be 1"),
        ({}, {"monotone": {"site": 1}}, "needs an order"),
        ({}, {"max_conditions": 0}, "at least 1"),
        ({}, {"max_points": 2.5}, "whole number"),
    ],
)
def test_what_would_be_ignored_is_refused(options, settings, message):
    with pytest.raises((ValueError, TypeError), match=message):
        PointScore.from_formula(CENSORED, trial(), **options).fit(**settings)


def test_more_classes_are_sent_to_partdsa():
    with pytest.raises(ValueError, match=r"3 classes.*Use PartDSA"):
        GuidedDSA.from_formula("stage ~ age", trial())


@pytest.mark.parametrize("kind", ["survival", "numeric", "class"])
def test_odd_tables_give_valid_results_or_a_clear_error(kind):
    refusals, n_cases = [], 24
    for seed in range(n_cases):
        rng = np.random.default_rng(seed)
        y, X, weights = odd_problem(rng, kind)
        with refusal_allowed(refusals):
            model = pick(rng, [GuidedDSA, PointScore])(y, X, weights=weights)
            results = model.fit(min_bucket=pick(rng, [1, 3]), select=pick(rng, ["auto", 3]))
            assert_valid(results, X, cross_validated=False)
    assert len(refusals) < 0.9 * n_cases


def test_partdsa_says_when_its_folds_do_not_settle_the_size():
    unsettled = []
    for data, formula in (
        (trial(), CENSORED),
        (simulate(np.random.default_rng(0), 1000), "Surv(time, status) ~ ."),
    ):
        model = PartDSA.from_formula(formula, data)
        sizes = {model.fit(select=rule).n_groups for rule in ("first_min", "min", "1se")}
        unsettled.append(any("do not settle" in n and "GuidedDSA" in n for n in model.fit()._findings.notes))
        assert unsettled[-1] == (len(sizes) > 1)
    assert unsettled == [True, False]


@EACH_MODEL
@pytest.mark.parametrize("seed", range(4))
def test_rounding_does_not_choose_between_covariates_that_say_the_same(model, seed, monkeypatch):
    rng = np.random.default_rng(seed)
    stage, treated = rng.integers(1, 6, 300), rng.integers(2, size=300)
    time = rng.exponential(np.exp(0.7 * treated - 1.2 * (stage > 3))).round(4) + 0.01
    X = pd.DataFrame({"stage": stage, "level": pd.Categorical(stage), "arm": treated, "control": 1 - treated})
    made = model(Surv(time, rng.random(300) < 0.8), X)
    expected, exp = made.fit(), np.exp
    for _ in range(4):  # another processor's last bits
        monkeypatch.setattr(np, "exp", lambda x: exp(x) * (1 + 2e-16 * rng.integers(-1, 2, np.shape(x))))
        found = made.fit()
        assert_frame_equal(found.cv_table, expected.cv_table)
        assert_frame_equal(found.rules, expected.rules)
