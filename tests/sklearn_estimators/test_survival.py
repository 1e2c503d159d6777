"""Curves for scikit-survival's scorers, folds that keep clusters whole, and the other censored outcomes."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

pytest.importorskip("sklearn")

from sklearn import config_context
from sklearn.model_selection import GridSearchCV, GroupKFold, KFold, cross_val_score

from partdsa_py import PartDSA, Surv, load_gbsg2
from partdsa_py.sklearn import PartDSARegressor, PartDSASurvival
from tests.outcomes.cases import table

TRIAL = load_gbsg2()
X, Y = TRIAL.drop(columns=["time", "cens"]), Surv(TRIAL["time"], TRIAL["cens"])
CENTRE = np.arange(len(TRIAL)) // 50
OTHERS = table(0, 400)
COMPETING = Surv(OTHERS["time"], OTHERS["status"], cause=1)
DELAYED = Surv(OTHERS["entry"], OTHERS["time"], OTHERS["status"] == 1)


def test_survival_functions_are_the_groups_curves():
    model, times = PartDSASurvival(select=3).fit(X, Y), [0, 1, 365.5, 1500]
    functions = model.predict_survival_function(X)
    assert_allclose([function(times) for function in functions], model.predict_survival(X, times))
    assert functions[0](0) == 1
    assert model.unique_times_.tolist() == sorted(set(TRIAL["time"])) == functions[0].x.tolist()
    assert_allclose(model.predict_survival_function(X, return_array=True), [f(f.x) for f in functions])
    with pytest.raises(ValueError, match="last follow-up in training, 2659"):
        functions[0](3000)


def test_scikit_survivals_brier_scorer_takes_the_estimator():
    metrics = pytest.importorskip("sksurv.metrics")
    records, times = np.asarray(Y), np.linspace(200, 1800, 9)
    scored = metrics.as_integrated_brier_score_scorer(PartDSASurvival(select=3), times).fit(X, records)
    expected = metrics.integrated_brier_score(
        records, records, scored.estimator_.predict_survival(X, times), times
    )
    assert scored.score(X, records) == pytest.approx(-expected)
    search = GridSearchCV(scored, {"estimator__select": [1, 3]}, cv=2, error_score="raise")
    assert search.fit(X, records).best_params_ == {"estimator__select": 3}


@pytest.mark.parametrize("cv", [GroupKFold(4), 4])
def test_groups_stay_whole_in_the_folds(cv):
    labels = np.zeros(len(X), dtype=int)
    for fold, (_, held_out) in enumerate(GroupKFold(4).split(X, groups=CENTRE)):
        labels[held_out] = fold
    found = PartDSASurvival(cv=cv).fit(X, Y, groups=CENTRE).results_
    assert found.cv_table.equals(PartDSA(Y, X).fit(cv=labels).cv_table)


@pytest.mark.parametrize("inner_too", [False, True])
def test_groups_are_routed_to_the_outer_folds_or_to_both(inner_too):
    with config_context(enable_metadata_routing=True):
        model = (
            PartDSARegressor(cv=GroupKFold(3)).set_fit_request(groups=True)
            if inner_too
            else PartDSARegressor()
        )
        scores = cross_val_score(
            model, X[["age"]], X["age"], cv=GroupKFold(2), params={"groups": CENTRE}, error_score="raise"
        )
    assert (scores > 0.9).all()


def test_groups_are_never_ignored_in_silence():
    with pytest.raises(ValueError, match=r"GroupKFold needs fit\(X, y, groups="):
        PartDSASurvival(cv=GroupKFold(4)).fit(X, Y)
    with pytest.raises(ValueError, match="groups= needs"):
        PartDSASurvival(cv=None, select=2).fit(X, Y, groups=CENTRE)
    with pytest.warns(UserWarning, match="groups parameter is ignored"):
        PartDSASurvival(cv=KFold(2)).fit(X, Y, groups=CENTRE)


@pytest.mark.parametrize("y", [COMPETING, DELAYED], ids=["competing", "delayed"])
def test_the_other_outcomes_are_fitted_and_scored_as_what_they_are(y):
    x = OTHERS[["level", "noise"]]
    model, results = PartDSASurvival(select=3).fit(x, y), PartDSA(y, x).fit(select=3)
    assert model.results_.groups.equals(results.groups)
    assert model.score(x, y) == pytest.approx(results.evaluate(x, y).concordance)
    assert (cross_val_score(PartDSASurvival(select=2), x, y, cv=2, error_score="raise") > 0.5).all()
    plain = Surv(y.time, y.event)
    for fitted, other in ((model, plain), (PartDSASurvival().fit(x, plain), y)):
        with pytest.raises(TypeError, match="as it was when the model was fitted"):
            fitted.score(x, other)
    with pytest.raises(TypeError, match="competing risks or delayed entry"):
        model.fit(x, np.asarray(y))


def test_competing_risks_have_an_incidence_and_no_survival():
    x = OTHERS[["level"]]
    model = PartDSASurvival(select=2).fit(x, COMPETING)
    assert_allclose(model.predict_incidence(x, 3, cause=2), model.results_.predict_incidence(x, 3, cause=2))
    with pytest.raises(TypeError, match="predict_survival_function does not apply to competing risks"):
        model.predict_survival_function(x)
