import numpy as np
import pandas as pd
import pytest

from partdsa_py import CART, PartDSA
from partdsa_py._trust.permutation import permuted
from tests.support.mixed_trial import CLASSES, NUMERIC, SURVIVAL, fitted, slow_concordance, trial
from tests.support.slow_scores import skill_times, slow_brier, slow_curve, slow_predictions

DATA = trial(n=181)
FOLDS = np.arange(len(DATA)) % 3
SPLITS = [(DATA[fold != FOLDS], DATA[fold == FOLDS]) for fold in range(3)]


def held_out(results, **options):
    return results.cross_validate(**{"cv": FOLDS, "n_permutations": 0} | options)


@pytest.mark.parametrize(
    "how",
    [
        {},
        {"select": 2},
        {"honest": 0.3},
        {"options": {"loss": "ipcw", "censoring": "~ age"}},
        {"options": {"loss": "doubly_robust"}, "select": 3},
        {"model": CART, "options": {"loss": "deviance"}},
        {"model": CART, "select": 2},
    ],
)
def test_each_fold_is_scored_by_a_fresh_fit_to_the_other_rows(how):
    validation = held_out(fitted(DATA, **how))
    refits = [fitted(training, **how) for training, _ in SPLITS]
    assert validation.sizes == [refit.n_groups for refit in refits]
    by_fold = [
        slow_concordance(test["time"], test["dead"], refit.predict_group(test), np.ones(len(test)))
        for refit, (_, test) in zip(refits, SPLITS, strict=True)
    ]
    assert validation.concordance == pytest.approx(np.average(by_fold, weights=np.bincount(FOLDS)))


def test_brier_skill_is_against_each_folds_own_training_curve():
    results, times = fitted(DATA), skill_times(DATA)
    predicted, one_group = np.empty((2, len(DATA), len(times)))
    for fold, (training, test) in enumerate(SPLITS):
        predicted[fold == FOLDS] = slow_predictions(fitted(training), training, test, times)
        one_group[fold == FOLDS] = slow_curve(training, times)
    table = held_out(results).table
    skill = 1 - slow_brier(DATA, times, predicted) / slow_brier(DATA, times, one_group)
    assert table.loc["brier_skill", "held_out"] == pytest.approx(skill)
    assert table.loc["brier_skill", "apparent"] == results.evaluate(DATA).brier_skill


def test_uncensored_scores():
    errors = pd.concat([test["score"] - fitted(training, NUMERIC).predict(test) for training, test in SPLITS])
    one_group = pd.concat([test["score"] - training["score"].mean() for training, test in SPLITS])
    r_squared = 1 - (errors**2).sum() / (one_group**2).sum()
    assert held_out(fitted(DATA, NUMERIC)).r_squared == pytest.approx(r_squared)
    hits = pd.concat([test["grade"] == fitted(training, CLASSES).predict(test) for training, test in SPLITS])
    assert held_out(fitted(DATA, CLASSES)).accuracy == pytest.approx(hits.mean())


def test_curves_pool_the_held_out_rows_by_rank():
    ranks = pd.concat([fitted(training, select=2).predict_group(test) for training, test in SPLITS])
    groups = held_out(fitted(DATA, select=4).with_groups(2)).groups
    assert list(groups["n"]) == list(ranks.value_counts().sort_index())
    assert list(groups["events"]) == list(DATA["dead"].groupby(ranks).sum())


def test_one_group_has_exactly_no_skill_however_the_folds_differ():
    by_time = DATA["time"].rank().to_numpy() // 61
    validation = held_out(fitted(DATA, select=1), cv=by_time, n_permutations=9)
    assert (validation.concordance, validation.permutation_p) == (0.5, 1)
    assert validation.brier_skill == pytest.approx(0, abs=1e-12)


def test_folds_with_one_group_rank_nobody():
    validation = held_out(fitted(DATA, min_split=150, cv=None, select=2))
    assert validation.sizes == [1, 1, 1]
    assert list(validation.groups["n"]) == [0, 0]
    assert "only one group are left out" in " ".join(repr(validation).split())


def test_rows_of_weight_zero_are_absent():
    options = {"weights": "w"}
    with_zeros, without = (
        fitted(data, options=options).cross_validate(cv=3, n_permutations=9)
        for data in (trial(effect=0.5), trial(effect=0.5).query("w > 0"))
    )
    pd.testing.assert_frame_equal(with_zeros.table, without.table)
    assert with_zeros.permutation_p == without.permutation_p


@pytest.mark.parametrize("formula", [SURVIVAL, NUMERIC, CLASSES])
def test_a_strong_signal_beats_every_permutation(formula):
    assert held_out(fitted(DATA, formula), n_permutations=9).permutation_p == 0.1


def test_without_signal_the_p_value_is_uniform_and_the_concordance_unbiased():
    """Fits of one group would tie, and so raise the p-value. Small buckets let every fold make its cut."""
    validations = [
        fitted(trial(seed, 90, effect=0), max_groups=2, min_bucket=5, cv=None, select=2).cross_validate(
            cv=2, n_permutations=4, seed=seed, n_jobs=1
        )
        for seed in range(100)
    ]
    p_values, concordances = np.array([(one.permutation_p, one.concordance) for one in validations]).T
    # Each bound is 3.5 standard errors.
    assert p_values.mean() == pytest.approx(0.6, abs=0.1)
    assert (p_values == 0.2).mean() == pytest.approx(0.2, abs=0.14)
    assert concordances.mean() == pytest.approx(0.5, abs=0.35 * concordances.std())


def test_outcome_weight_and_censoring_covariates_move_together_within_folds():
    origin = PartDSA.from_formula(SURVIVAL, DATA, weights="w", censoring="~ age").fit(cv=3)._origin
    moved = permuted(origin, FOLDS, np.random.default_rng(0)).dataset
    source = pd.Index(DATA["time"]).get_indexer(moved.outcome.time)
    assert sorted(source) == list(range(len(DATA)))
    assert (source != np.arange(len(DATA)))[DATA["w"] > 0].mean() > 0.9
    assert (FOLDS[source] == FOLDS).all()
    together = np.column_stack([moved.outcome.event, moved.case_weights, moved.censoring_design.matrix])
    np.testing.assert_array_equal(together, DATA[["dead", "w", "age"]].iloc[source].astype(float))
    np.testing.assert_array_equal(moved.columns[0], DATA["age"])


def test_a_fold_that_cannot_be_fitted_is_reported():
    results = fitted(DATA, options={"times": [2, DATA["time"].max()]})
    with pytest.warns(UserWarning, match="1 of the 3 outer folds could not be fitted.*nobody is followed"):
        validation = held_out(results)
    assert len(validation.sizes) == 2
    assert validation.concordance > 0.6
    assert "could not be fitted" in " ".join(repr(validation).split())


def test_an_error_says_why_no_fold_can_be_fitted():
    with pytest.raises(ValueError, match=r"None of the 2 outer folds.*two different values"):
        held_out(fitted(DATA, cv=FOLDS > 0), cv=FOLDS > 0)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cv": 1}, "at least 2 folds"),
        ({"cv": None}, "at least 2 folds"),
        ({"cv": [0, 1]}, "2 fold labels"),
        ({"cv": 500}, "fewer folds"),
        ({"n_permutations": -1}, "n_permutations"),
        ({"seed": None}, "seed"),
        ({"n_jobs": 0}, "n_jobs"),
        ({"progress": "yes"}, "progress"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        held_out(fitted(DATA), **options)
