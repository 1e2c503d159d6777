"""Where competing risks and delayed entry must reduce to something known."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

from partdsa_py import CART, GuidedDSA, PartDSA, PartDSAForest, PointScore, Surv, load_mgus2
from partdsa_py._outcomes.delayed.risk_sets import DelayedSets
from tests.outcomes.cases import COMPETING, DELAYED, PLAIN, by_level, table

pytestmark = pytest.mark.filterwarnings("ignore:Few were under observation")
COVARIATES = "level + noise"
TIMES = [1, 2.5, 4]
SEEDS = range(5)


def test_progression_in_mgus2_is_what_r_gives():
    data = load_mgus2()
    outcome = Surv(data["ptime"], np.where(data["pstat"] == 1, 1, 2 * data["death"]), cause=1)
    times, expected = [60, 120, 240], [0.0341037130, 0.0637221680, 0.0998137159]
    model = PartDSA(outcome, data[["age"]], times=times, horizon=240)
    one_group = model.fit(cv=None, select=1)
    assert_allclose(one_group.incidence_at(times)["estimate"], expected, atol=1e-10)
    # The loss's own prediction, a weighted mean of "had the cause by t", is the same estimate.
    had_it = (data["ptime"].to_numpy()[:, None] <= times) & (data[["pstat"]].to_numpy() == 1)
    assert_allclose(np.average(had_it, axis=0, weights=model.censoring_weights), expected, atol=1e-10)


@pytest.mark.parametrize("seed", SEEDS)
def test_without_a_competing_event_the_incidence_is_one_minus_kaplan_meier(seed):
    data = table(seed).assign(status=lambda rows: (rows["status"] > 0) * 1)
    competing, plain = by_level(COMPETING, data), by_level(PLAIN, data)
    incidence, survival = competing.incidence_at(TIMES), plain.survival_at(TIMES)
    assert_allclose(incidence["estimate"], 1 - survival["estimate"], atol=1e-12)
    assert_allclose(competing.groups["hazard_ratio"], plain.groups["hazard_ratio"], rtol=1e-9)
    assert_allclose(competing.predict(data), plain.predict(data))
    ours, theirs = competing.evaluate(data), plain.evaluate(data)
    assert_allclose([ours.concordance, ours.brier_skill], [theirs.concordance, theirs.brier_skill])


@pytest.mark.parametrize("seed", SEEDS)
def test_the_incidences_of_all_causes_add_up_to_that_of_any_event(seed):
    data = table(seed)
    competing, any_event = by_level(COMPETING, data), by_level("Surv(time, status > 0) ~ ", data)
    total = sum(competing.predict_incidence(data, TIMES[:2], cause) for cause in (1, 2, 3))
    assert_allclose(total, 1 - any_event.predict_survival(data, TIMES[:2]), atol=1e-12)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("model", [PartDSA, CART, GuidedDSA, PointScore])
def test_with_every_entry_at_0_the_fit_is_the_plain_deviance_fit(seed, model):
    data = table(seed, 300).assign(entry=0.0)
    delayed = model.from_formula(DELAYED + COVARIATES, data).fit()
    loss = {"loss": "deviance"} if model in (PartDSA, CART) else {}
    plain = model.from_formula(PLAIN + COVARIATES, data, horizon="paper", **loss).fit()
    for name in ("rules", "groups", "cv_table"):
        assert_frame_equal(getattr(delayed, name), getattr(plain, name))
    assert_frame_equal(delayed.survival_at(TIMES), plain.survival_at(TIMES))
    assert delayed.evaluate(data).concordance == plain.evaluate(data).concordance


def test_with_every_entry_at_0_the_forest_is_the_plain_one():
    data = table(0, 200).assign(entry=0.0)
    delayed, plain = (
        PartDSAForest.from_formula(outcome + COVARIATES, data, horizon="paper").fit(n_members=10)
        for outcome in (DELAYED, PLAIN)
    )
    assert_allclose(delayed.predict_survival(data, TIMES), plain.predict_survival(data, TIMES), atol=1e-6)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("outcome", [COMPETING, DELAYED])
def test_a_case_weight_is_a_repeated_row(seed, outcome):
    data = table(seed)
    repeated = data.loc[data.index.repeat(data["w"])].reset_index(drop=True)
    weighted, plain = by_level(outcome, data, weights="w"), by_level(outcome, repeated)
    assert_frame_equal(weighted.groups, plain.groups, check_dtype=False)
    assert_allclose(weighted.cv_table["train_risk"], plain.cv_table["train_risk"])
    assert_allclose(weighted.logrank_p, plain.logrank_p)


@pytest.mark.parametrize("seed", SEEDS)
def test_conditioning_on_a_time_is_entering_no_earlier(seed):
    data = table(seed, 400)
    later = data[data["time"] > 2].assign(entry=lambda rows: rows["entry"].clip(lower=2))
    conditional, refitted = by_level(DELAYED, data).conditional_on(2), by_level(DELAYED, later)
    assert_allclose(conditional.predict_survival(data, [3, 6]), refitted.predict_survival(data, [3, 6]))
    other, rival = table(seed + 100, 300), by_level(DELAYED, data).with_groups(2)
    other_later = other[other["time"] > 2].assign(entry=lambda rows: rows["entry"].clip(lower=2))
    found, expected = (
        conditional.evaluate(other, against=rival),
        refitted.evaluate(other_later, against=rival),
    )
    assert_frame_equal(found.table, expected.table)
    assert_frame_equal(found.differences, expected.differences)
    assert_frame_equal(found.calibration(4), expected.calibration(4))
    assert "event-free at 2" in " ".join(str(found).split())


@pytest.mark.parametrize("seed", SEEDS)
def test_the_brier_skill_of_an_incidence_is_that_of_its_definition(seed):
    data = table(seed, 200)
    data["time"] += np.random.default_rng(seed).uniform(0, 0.1, 200)  # no ties, so that G is plain
    results = by_level(COMPETING, data)
    time, status = data["time"].to_numpy(), data["status"].to_numpy()
    times = np.linspace(*np.quantile(time, [0.1, 0.9], method="averaged_inverted_cdf"), 30)

    def uncensored(before):
        return np.prod([1 - 1 / (time >= t).sum() for t in time[(status == 0) & (time < before)]])

    has_ended = time[:, None] <= times
    at_own_time, at_times = (np.array([*map(uncensored, values)]) for values in (time, times))
    weights = np.where(has_ended, ((status > 0) / at_own_time)[:, None], 1 / at_times)
    had_it = has_ended & (status == 1)[:, None]
    errors = [
        (weights * (had_it - fit.predict_incidence(data, times).to_numpy()) ** 2).mean()
        for fit in (results, results.with_groups(1))
    ]
    assert_allclose(results.evaluate(data).brier_skill, 1 - errors[0] / errors[1])


def test_the_names_of_the_states_change_nothing():
    data = table(0, 300)
    words = np.array(["well", "relapse", "death", "moved"])[data["status"]]
    numbered = PartDSA.from_formula(COMPETING + COVARIATES, data).fit(select=3)
    for status, spelling in (
        (words, 'cause="relapse", censored="well"'),
        (pd.Categorical(words, ["well", "death", "moved", "relapse"]), 'cause="relapse"'),
    ):
        formula = f"Surv(time, status, {spelling}) ~ {COVARIATES}"
        named = PartDSA.from_formula(formula, data.assign(status=status)).fit(select=3)
        assert_frame_equal(named.rules, numbered.rules)
        assert_frame_equal(named.incidence_at(TIMES, "moved"), numbered.incidence_at(TIMES, 3))


@pytest.mark.parametrize("spread", [1, 40])
@pytest.mark.parametrize("n_times", [1, 7, 16, 45])
def test_sums_with_delayed_entry_keep_small_terms_beside_huge_ones(spread, n_times):
    rng = np.random.default_rng(n_times)
    position = rng.permutation(np.arange(90) % n_times)
    first = np.maximum(position - rng.integers(0, 12, 90), 0)
    sets = DelayedSets(np.arange(n_times) + 1.0, position, np.ones(90, dtype=bool), first)
    is_at_risk = (first[:, None] <= np.arange(n_times)) & (np.arange(n_times) <= position[:, None])
    values, increments = np.exp(spread * rng.normal(size=90)), np.exp(spread * rng.normal(size=n_times))
    np.testing.assert_allclose(sets.at_risk(values), values @ is_at_risk, rtol=1e-6)
    np.testing.assert_allclose(sets.accumulated(increments), is_at_risk @ increments, rtol=1e-6)


def test_a_covariate_that_matters_only_before_the_condition_loses_its_importance():
    rng = np.random.default_rng(0)
    level = np.arange(900) % 3
    early = rng.exponential(10 / 4.0**level)
    time = np.where(early < 1, early, 1 + rng.exponential(3, 900))
    data = pd.DataFrame({"entry": time * rng.uniform(0, 0.3, 900), "time": time, "status": 1, "level": level})
    results = by_level(DELAYED, data)
    # Shuffling the only covariate leaves a concordance of one half, and after time 1 there was no more.
    concordance = results.cross_validate(n_permutations=0).table.loc["concordance", "held_out"]
    for one, lost in ((results, concordance - 0.5), (results.conditional_on(1), 0)):
        assert one.importance(n_repeats=2).table["importance"].item() == pytest.approx(lost, abs=0.04)
