"""The estimators against the model that they adapt, and inside scikit-learn's tools."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

pytest.importorskip("sklearn")

from sklearn.compose import make_column_transformer
from sklearn.exceptions import NotFittedError
from sklearn.impute import SimpleImputer
from sklearn.model_selection import (
    GridSearchCV,
    KFold,
    ShuffleSplit,
    StratifiedKFold,
    TimeSeriesSplit,
    cross_val_score,
)
from sklearn.pipeline import make_pipeline

from partdsa_py import PartDSA, Surv, load_gbsg2
from partdsa_py.sklearn import PartDSAClassifier, PartDSARegressor, PartDSASurvival
from tests.support.mixed_trial import slow_concordance


@pytest.fixture
def trial():
    data = load_gbsg2()
    data["pnodes"] = data["pnodes"].where(np.arange(len(data)) % 9 > 0)
    return data.set_axis([f"p{row}" for row in range(len(data))])


@pytest.fixture
def X(trial):
    return trial.drop(columns=["time", "cens"])


@pytest.fixture
def y(trial):
    return np.array(list(zip(trial["cens"], trial["time"], strict=True)), [("dead", bool), ("days", float)])


def test_survival_is_the_model_with_categories_and_gaps_kept(trial, X, y):
    weights = 1 + np.arange(len(X)) % 3
    estimator = PartDSASurvival(loss="ipcw", horizon=1500, min_bucket=20, select=5, seed=3).fit(X, y, weights)
    model = PartDSA(Surv(trial["time"], trial["cens"]), X, loss="ipcw", horizon=1500, weights=weights)
    results = model.fit(min_bucket=20, select=5, seed=3)
    pd.testing.assert_frame_equal(estimator.results_.cv_table, results.cv_table)
    pd.testing.assert_frame_equal(estimator.results_.rules, results.rules)
    np.testing.assert_array_equal(estimator.predict(X), -results.predict(X))
    np.testing.assert_array_equal(estimator.predict_group(X), results.predict_group(X))
    np.testing.assert_array_equal(estimator.predict_survival(X, [365]), results.predict_survival(X, [365]))


def test_score_is_the_concordance_of_the_risk(X, y):
    estimator, weights = PartDSASurvival(select=4).fit(X[:400], y[:400]), 1 + np.arange(286) % 3
    expected = slow_concordance(y["days"][400:], y["dead"][400:], estimator.predict(X[400:]), weights)
    assert estimator.score(X[400:], y[400:], weights) == pytest.approx(expected)
    assert expected > 0.55


def test_cross_val_score_takes_either_outcome(trial, X, y):
    estimator, folds = PartDSASurvival(select=3), KFold(3)
    by_hand = [estimator.fit(X.iloc[a], y[a]).score(X.iloc[b], y[b]) for a, b in folds.split(X)]
    for outcome in (y, Surv(trial["time"], trial["cens"] + 1)):
        assert cross_val_score(estimator, X, outcome, cv=folds, error_score="raise").tolist() == by_hand


def test_grid_search_over_a_pipeline(X, y):
    fill = make_column_transformer(
        (SimpleImputer(), ["pnodes"]), remainder="passthrough", verbose_feature_names_out=False
    )
    pipeline = make_pipeline(fill.set_output(transform="pandas"), PartDSASurvival(cv=None))
    search = GridSearchCV(pipeline, {"partdsasurvival__select": [1, 3]}, cv=3, error_score="raise").fit(X, y)
    assert search.cv_results_["mean_test_score"][0] == 0.5
    assert search.best_estimator_[-1].results_.n_groups == 3
    assert set(search.best_estimator_[-1].results_.rules) <= set(X)


def test_regressor_cuts_text_into_sets_of_levels():
    X = pd.DataFrame({"site": list("abc") * 40})
    y = np.array([1, 5, 1] * 40)
    estimator = PartDSARegressor().fit(X, y)
    assert estimator.results_.n_groups == 2
    np.testing.assert_allclose(estimator.predict(X), y)


@pytest.mark.parametrize("labels", [["z", "b", "m"], [10, 2, 7], [True, False, True]])
def test_classifier_keeps_labels_and_their_columns_together(labels):
    X = np.arange(120.0)[:, None]
    y = pd.Series(np.repeat(labels, 40), dtype=pd.CategoricalDtype(list(dict.fromkeys(labels))))
    estimator = PartDSAClassifier().fit(X, y)
    assert estimator.classes_.tolist() == sorted(set(labels))
    assert estimator.predict(X).tolist() == y.tolist()
    np.testing.assert_array_equal(estimator.predict_proba(X), y.to_numpy()[:, None] == estimator.classes_)


def test_rows_are_paired_by_position(trial, X):
    age, others = X["age"], X.drop(columns="age")
    shifted = PartDSARegressor().fit(others, age.reset_index(drop=True), pd.Series(np.ones(len(X))))
    np.testing.assert_array_equal(shifted.predict(others), PartDSA(age, others).fit().predict(others))


def test_a_splitter_gives_the_folds(X, y):
    by_splitter = PartDSASurvival(cv=KFold(2)).fit(X, y).results_.cv_table
    by_label = PartDSA(y, X).fit(cv=np.arange(len(X)) >= len(X) / 2).cv_table
    pd.testing.assert_frame_equal(by_splitter, by_label)


@pytest.mark.parametrize("cv", [ShuffleSplit(3, random_state=0), TimeSeriesSplit(3)])
def test_splits_that_are_not_folds_are_refused(cv, X, y):
    with pytest.raises(ValueError, match="hold out each row once"):
        PartDSASurvival(cv=cv).fit(X, y)


def test_an_uncensored_outcome_is_refused_and_leaves_no_old_fit(trial, X, y):
    estimator = PartDSASurvival().fit(X, y)
    with pytest.raises(TypeError, match="use PartDSARegressor"):
        estimator.fit(X, trial["time"])
    with pytest.raises(NotFittedError):
        estimator.predict(X)


def test_without_scikit_learn_the_import_says_what_to_install():
    code = "import sys; sys.modules['sklearn'] = None; import partdsa_py.sklearn"
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert "pip install 'scikit-learn>=1.6'" in run.stderr.splitlines()[-1]


def test_a_stratified_splitter_or_its_splits_stratify_by_event(X, y):
    splits = StratifiedKFold(4).split(X, y[y.dtype.names[0]])
    tables = [PartDSASurvival(cv=cv).fit(X, y).results_.cv_table for cv in (StratifiedKFold(4), splits)]
    pd.testing.assert_frame_equal(*tables)


def test_the_summary_keeps_the_outcomes_names_and_coding(X, y):
    event, time = (y[field] for field in y.dtype.names)
    recoded = Surv(pd.Series(time, name="months"), pd.Series(event + 1, name="vital"))
    estimator = PartDSASurvival().fit(X, recoded)
    assert "vital = 2" in str(estimator.results_.summary())
    assert estimator.score(X, y) == estimator.score(X, recoded) == PartDSASurvival().fit(X, y).score(X, y)


@pytest.mark.parametrize("estimator", [PartDSARegressor(), PartDSAClassifier()])
def test_a_censored_outcome_is_sent_to_the_survival_estimator(estimator, X, y):
    with pytest.raises(TypeError, match="Use PartDSASurvival"):
        estimator.fit(X, y)


def test_an_array_with_text_gets_the_remedy(X, y):
    with pytest.raises(ValueError, match="pass a DataFrame"):
        PartDSASurvival().fit(X.to_numpy(), y)
