"""The guided models' estimators against the models themselves."""

from inspect import signature

import numpy as np
import pytest
from numpy.testing import assert_array_equal

pytest.importorskip("sklearn")

from sklearn.base import clone
from sklearn.model_selection import cross_val_score

import partdsa_py.sklearn
from partdsa_py import GuidedDSA, PartDSA, PointScore, Surv, load_gbsg2
from partdsa_py.sklearn import GuidedDSAClassifier, PointScoreSurvival

TRIAL = load_gbsg2()[::2]
X = TRIAL[["age", "tgrade", "pnodes", "progrec"]]
TARGETS = {
    "Survival": Surv(TRIAL["time"], TRIAL["cens"]),
    "Regressor": np.log1p(TRIAL["estrec"]),
    "Classifier": TRIAL["menostat"].astype(str),
}
each_target = pytest.mark.parametrize("target", TARGETS)


def estimator_of(model, target):
    return getattr(partdsa_py.sklearn, model.__name__ + target)


@each_target
@pytest.mark.parametrize("model", [PartDSA, GuidedDSA, PointScore])
def test_the_parameters_are_those_of_the_models_fit(model, target):
    parameters = signature(model.fit).parameters
    expected = {name: parameters[name].default for name in parameters.keys() - {"self", "honest", "progress"}}
    assert expected.items() <= estimator_of(model, target)().get_params().items()


@each_target
@pytest.mark.parametrize(
    ("model", "options"),
    [(GuidedDSA, {"cuts": {"age": [45, 55]}}), (PointScore, {"max_points": 2, "max_groups": 3})],
)
def test_an_estimator_finds_the_models_groups(model, options, target):
    y = TARGETS[target]
    estimator, results = clone(estimator_of(model, target)(**options)).fit(X, y), model(y, X).fit(**options)
    assert results.n_groups > 1
    assert_array_equal(estimator.predict_group(X), results.predict_group(X))
    assert estimator.results_.groups.equals(results.groups)


def test_a_scores_risk_rises_with_its_points():
    y = TARGETS["Survival"]
    score = PointScoreSurvival(horizon=1500).fit(X, y)
    points = score.predict_points(X)
    assert_array_equal(points, PointScore(y, X, horizon=1500).fit().predict_points(X))
    assert (np.diff(score.predict(X)[points.argsort()]) >= 0).all()
    assert score.score(X, y) == pytest.approx(score.results_.evaluate(X, y).concordance)
    assert cross_val_score(score, X, y, cv=2, error_score="raise").mean() > 0.55


def test_three_classes_are_sent_to_partdsa():
    with pytest.raises(ValueError, match=r"3 classes\. Use PartDSAClassifier"):
        GuidedDSAClassifier().fit(X[["age"]], TRIAL["tgrade"])
