import numpy as np
import pytest
from numpy.testing import assert_allclose

from partdsa_py._estimates.concordance import concordance
from partdsa_py._outcomes import ClassOutcome, NumericOutcome, SurvivalOutcome
from partdsa_py._outcomes.censored.estimates import SurvivalEstimates
from partdsa_py._outcomes.censored.scores import BrierScore
from partdsa_py._outcomes.classes.estimates import ClassEstimates
from partdsa_py._outcomes.number.estimates import NumericEstimates
from tests.support.cohorts import cohort, slow_survival, slow_uncensored


def group_scores(trained, outcome, weights, group):
    return outcome.scorer(weights).group_scores(trained, group)


@pytest.mark.parametrize("seed", range(6))
def test_concordance_is_that_of_lifelines_on_the_repeated_rows(seed):
    lifelines = pytest.importorskip("lifelines")
    data = cohort(seed, n_groups=seed + 1)
    rows = data.repeated()
    for risk in (lambda d: d.group, lambda d: d.a, lambda d: d.a.round(1)):
        expected = lifelines.utils.concordance_index(rows.time, -risk(rows), rows.event)
        assert concordance(data.outcome.risk_sets(data.weights), data.weights, risk(data)) == pytest.approx(
            expected, rel=1e-12
        )


@pytest.mark.parametrize("seed", range(20))
def test_concordance_counts_pairs_under_fractional_weights(seed):
    data = cohort(seed, n=10 + seed)
    w, risk = data.weights * (data.b + 1), data.a.round(1)
    t, e = data.time[:, None], data.event[:, None]
    pairs = np.outer(w, w) * (e & ((t < t.T) | ((t == t.T) & ~e.T)))
    expected = (pairs * (np.sign(risk[:, None] - risk) + 1) / 2).sum() / pairs.sum()
    assert concordance(data.outcome.risk_sets(w), w, risk) == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize(
    ("time", "event", "risk"),
    [
        ([], [], []),
        ([1], [1], [0]),
        ([1, 2], [0, 0], [0, 1]),
        ([1, 1], [1, 1], [0, 1]),
        ([1, 2], [1, 1], [0, np.nan]),
    ],
)
def test_concordance_without_a_comparable_pair_is_nan(time, event, risk):
    outcome = SurvivalOutcome(np.array(time, float), np.array(event, bool))
    assert np.isnan(
        concordance(outcome.risk_sets(np.ones(len(time))), np.ones(len(time)), np.array(risk, float))
    )


def slow_brier(data, times, survival):
    own = np.array([slow_uncensored(data, t) for t in data.time])
    total = 0.0
    for t, p in zip(times, survival.T, strict=True):
        dead = data.event & (data.time <= t)
        alive = (data.time >= t) & ~dead
        total += (p**2 / own)[dead].sum() + ((1 - p) ** 2)[alive].sum() / slow_uncensored(data, t)
    return total / len(times) / len(data.time)


@pytest.mark.parametrize("seed", range(4))
def test_brier_skill_follows_its_definition(seed):
    training, data = cohort(seed + 10), cohort(seed, n=60)
    trained = SurvivalEstimates(training.outcome.group_curves(training.weights, training.group, 3), 10.0)
    rows = data.repeated()
    times = np.linspace(*np.quantile(rows.time, [0.1, 0.9], method="averaged_inverted_cdf"), 30).round(12)
    rows = rows._replace(time=rows.time.round(12))
    curves = np.array(
        [[slow_survival(training.take(training.group == g), t) for t in times] for g in range(3)]
    )
    overall = np.array([slow_survival(training, t) for t in times])
    score = slow_brier(rows, times, curves[rows.group])
    skill = 1 - score / slow_brier(rows, times, overall[None].repeat(len(rows.time), axis=0))

    brier = BrierScore(data.outcome, data.weights)
    assert_allclose(brier.times, times, rtol=1e-10)
    assert brier.score(curves, data.group) == pytest.approx(score)
    assert brier.skill(curves[data.group], np.tile(overall, (60, 1))) == pytest.approx(skill)
    assert group_scores(trained, data.outcome, data.weights, data.group)["brier_skill"] == pytest.approx(
        skill
    )


def test_one_group_has_no_skill_and_half_concordance():
    training, data = cohort(1, n_groups=1), cohort(2, n_groups=1)
    trained = SurvivalEstimates(training.outcome.group_curves(training.weights, training.group, 1), 10.0)
    scores = group_scores(trained, data.outcome, data.weights, data.group)
    assert scores == pytest.approx({"concordance": 0.5, "brier_skill": 0.0})


def test_numeric_scores_by_hand():
    group = np.array([0, 0, 1, 1])
    trained = NumericEstimates.fit(NumericOutcome(np.array([0.0, 2, 4, 6])), np.ones(4), group, 2, "mean")
    scores = group_scores(trained, NumericOutcome(np.array([1.0, 99, 3, 6])), np.array([1.0, 0, 2, 1]), group)
    assert scores == pytest.approx({"r_squared": 1 - 9 / 13, "rmse": 1.5, "mae": 5 / 4})


def test_class_scores_by_hand():
    trained = ClassEstimates(("no", "yes"), np.array([[3.0, 1], [1, 3]]))
    outcome = ClassOutcome(np.array([0, 1, 1]), ("no", "yes"))
    scores = group_scores(trained, outcome, np.array([2.0, 1, 1]), np.array([0, 0, 1]))
    assert scores == pytest.approx({"accuracy": 3 / 4, "brier_skill": 1 - (3 * 1 / 8 + 9 / 8) / 4 / 0.5})
