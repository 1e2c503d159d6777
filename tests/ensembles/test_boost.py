"""Boosting against a slow loop over PartDSA."""

import numpy as np
import pytest

from partdsa_py import PartDSA, PartDSABoost
from tests.support.mixed_trial import FORMULAS, trial

COVARIATES = ["age", "site", "marker", "noise"]
LIMITS = {"max_groups": 3, "min_bucket": 8, "min_split": 16, "mpd": 0.05}


def slow_boost(data, values, weights, n_rounds, shrinkage):
    """Give every row's prediction after each round, from 0."""
    X, fitted = data[COVARIATES], [np.full(len(data), np.average(values, weights=weights))]
    for _ in range(n_rounds):
        step = PartDSA(values - fitted[-1], X, weights=weights).fit(cv=None, select=3, refine=False, **LIMITS)
        fitted.append(fitted[-1] + shrinkage * step.predict(X).to_numpy())
    return np.array(fitted)


def test_risks_rounds_and_predictions_are_those_of_the_slow_loop():
    data, folds = trial(), np.arange(200) % 3
    values, weights = data["score"].to_numpy(), data["w"].to_numpy()
    model = PartDSABoost.from_formula(FORMULAS["numeric"], data, weights="w")
    boosted = model.fit(max_rounds=15, shrinkage=0.6, cv=folds, **LIMITS)
    fitted = slow_boost(data, values, weights, 15, 0.6)
    held_out = sum(slow_boost(data, values, weights * (folds != k), 15, 0.6) * (folds == k) for k in range(3))
    risks = [
        np.average((values - predicted) ** 2, axis=1, weights=weights) for predicted in (fitted, held_out)
    ]
    np.testing.assert_allclose(boosted.cv_table[["train_risk", "cv_risk"]].T, risks)
    assert 0 < boosted.n_rounds == risks[1].argmin() < 15
    np.testing.assert_allclose(boosted.predict(data), fitted[boosted.n_rounds])


@pytest.mark.parametrize(("scale", "there", "back"), [("log", np.log, np.exp), ("time", np.array, np.array)])
def test_censored_times_are_boosted_with_their_weights(scale, there, back):
    data = trial(n=300)
    model = PartDSABoost.from_formula(FORMULAS["survival"], data, horizon=10, scale=scale, censoring="~ age")
    boosted = model.fit(max_rounds=4, shrinkage=1, cv=None, **LIMITS)
    weights = model.censoring_weights.to_numpy()[:, 0]
    expected = back(slow_boost(data, there(data["time"].clip(upper=10).to_numpy()), weights, 4, 1)[-1])
    # Where a cut lies between two rows with weight is settled by the censored rows, which the loop lacks.
    np.testing.assert_allclose(boosted.predict(data)[weights > 0], expected.clip(0, 10)[weights > 0])
    assert boosted.cv_table["cv_risk"].isna().all()


def test_with_nothing_to_learn_no_round_is_kept():
    data = trial().assign(score=2.5)
    boosted = PartDSABoost.from_formula(FORMULAS["numeric"], data).fit(max_rounds=5)
    assert boosted.n_rounds == 0
    assert (boosted.predict(data) == 2.5).all()
    assert "none was kept" in str(boosted.summary())


def test_the_summary_says_when_the_rounds_ran_out():
    model = PartDSABoost.from_formula(FORMULAS["numeric"], trial())
    assert "Raise max_rounds" in str(model.fit(max_rounds=3).summary())
    assert "Raise max_rounds" not in str(model.fit(max_rounds=3, cv=None).summary())


@pytest.mark.parametrize(("kind", "loss"), [("class", None), ("survival", "brier"), ("numeric", "l1")])
def test_other_losses_are_sent_to_the_forest(kind, loss):
    with pytest.raises(ValueError, match="PartDSAForest"):
        PartDSABoost.from_formula(FORMULAS[kind], trial(), loss=loss)


@pytest.mark.parametrize("keywords", [{"max_rounds": 0}, {"shrinkage": 0}, {"shrinkage": 1.5}, {"cv": 1}])
def test_bad_settings_are_named(keywords):
    with pytest.raises(ValueError, match=next(iter(keywords))):
        PartDSABoost.from_formula(FORMULAS["numeric"], trial()).fit(**keywords)


def test_a_fold_with_all_the_weight_is_refused():
    data = trial()
    model = PartDSABoost.from_formula(FORMULAS["survival"], data, horizon=None)
    with pytest.raises(ValueError, match="One fold holds every row that carries weight"):
        model.fit(max_rounds=2, cv=data["dead"])
