"""The risks in `cv_table`, recomputed from what the public interface predicts."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from partdsa_py import PartDSA
from tests.support.mixed_trial import FORMULAS, trial

DATA = trial()
FOLDS = np.arange(len(DATA)) % 4
TIMES = np.array([2.0, 5.0, 9.0])
HORIZON = 12.0
CASES = {
    "brier": ("survival", {"times": TIMES, "time_weights": "late"}),
    "ipcw": ("survival", {"horizon": HORIZON}),
    "l2": ("numeric", {}),
    "gini": ("class", {}),
}


def response(loss, model):
    """Give y and w as rows × columns, and the columns' weights."""
    time = DATA[["time"]].to_numpy()
    y, a = {
        "brier": (time > TIMES, TIMES / TIMES.sum()),
        "ipcw": (np.log(np.minimum(time, HORIZON)), [1]),
        "l2": (DATA[["score"]], [1]),
        "gini": (pd.get_dummies(DATA["grade"]), [1, 1, 1]),
    }[loss]
    return (
        np.asarray(y, dtype=float),
        model.censoring_weights.to_numpy() * DATA[["w"]].to_numpy(),
        np.array(a),
    )


def squared_errors(y, w, groups, training):
    """Give each row's weighted squared error about the training mean of its group."""
    errors = np.empty(y.shape)
    for group in np.unique(groups):
        own = groups == group
        mean = np.average(y[own & training], axis=0, weights=w[own & training])
        errors[own] = w[own] * (y[own] - mean) ** 2
    return errors


def every_size(results):
    return [results.with_groups(size) for size in results.cv_table.index]


@pytest.mark.parametrize("loss", CASES)
@pytest.mark.parametrize("search", [{}, {"mpd": 0.05, "refine": False}, {"mpd": 0, "refine": True}])
def test_the_stored_risk_is_the_recomputed_one(loss, search):
    kind, options = CASES[loss]
    model = PartDSA.from_formula(FORMULAS[kind], DATA, loss=loss, weights="w", **options)
    results, (y, w, a) = model.fit(min_bucket=5, min_split=10, **search), response(loss, model)
    groupings = [sized.predict_group(DATA).to_numpy() for sized in every_size(results)]
    risks = [squared_errors(y, w, groups, True).sum(axis=0) / w.sum(axis=0) @ a for groups in groupings]
    assert len(risks) > 4
    assert_allclose(results.cv_table["train_risk"], risks, rtol=1e-10)


def test_the_stored_entropy_and_absolute_error_are_the_recomputed_ones():
    data = DATA.round({"score": 1})
    for sized in every_size(PartDSA.from_formula(FORMULAS["numeric"], data, loss="l1").fit()):
        risk = (data["score"] - sized.predict(data)).abs().mean()
        assert sized.cv_table.loc[sized.n_groups, "train_risk"] == pytest.approx(risk)
    for sized in every_size(PartDSA.from_formula(FORMULAS["class"], data).fit()):
        shares = sized.predict_proba(data).to_numpy()[pd.get_dummies(data["grade"]).to_numpy()]
        assert sized.cv_table.loc[sized.n_groups, "train_risk"] == pytest.approx(-np.log(shares).mean())


@pytest.mark.filterwarnings("ignore:select=")
@pytest.mark.parametrize("loss", ["l2", "gini", "ipcw"])
def test_the_cross_validated_risk_is_that_of_a_fit_to_each_fold(loss):
    kind, options = CASES[loss]
    settings = {"mpd": 0.02, "refine": True, "min_bucket": 10, "min_split": 20, "max_groups": 6}
    model = PartDSA.from_formula(FORMULAS[kind], DATA, loss=loss, weights="w", **options)
    table, (y, w, a) = model.fit(cv=FOLDS, **settings).cv_table, response(loss, model)
    # The censoring weights come from all rows, so a fold's IPCW fit is a weighted fit to the log times.
    outcome = DATA["grade"] if loss == "gini" else y[:, 0]
    covariates = DATA[["age", "site", "marker", "noise"]]
    risks = np.zeros(len(table))
    for fold in range(4):
        training = fold != FOLDS
        model = PartDSA(
            outcome, covariates, weights=w[:, 0] * training, loss="gini" if loss == "gini" else "l2"
        )
        for size in table.index:
            groups = model.fit(cv=None, select=size, **settings).predict_group(DATA).to_numpy()
            risks[size - 1] += (
                squared_errors(y, w, groups, training)[~training].sum(axis=0) / w.sum(axis=0) @ a
            )
    assert len(table) > 3
    assert_allclose(table["cv_risk"], risks, rtol=1e-10)


def test_with_equal_folds_the_standard_error_is_the_usual_one():
    table = PartDSA.from_formula(FORMULAS["numeric"], DATA).fit(cv=FOLDS, max_groups=3).cv_table
    risks = np.empty((4, 3))
    for fold in range(4):
        training, held_out = DATA[fold != FOLDS], DATA[fold == FOLDS]
        results = PartDSA.from_formula(FORMULAS["numeric"], training).fit(cv=None, select=3, max_groups=3)
        risks[fold] = [((held_out["score"] - r.predict(held_out)) ** 2).mean() for r in every_size(results)]
    assert_allclose(table["cv_risk"], risks.mean(axis=0))
    assert_allclose(table["cv_se"], risks.std(axis=0, ddof=1) / 2)


def test_each_rule_chooses_the_size_that_it_describes():
    choices = []
    for seed in range(20):
        model = PartDSA.from_formula(FORMULAS["numeric"], trial(seed))
        table = model.fit(min_bucket=5, min_split=10).cv_table
        risk, best = table["cv_risk"], table["cv_risk"].idxmin()
        expected = {
            "min": best,
            "first_min": next(k for k in risk.index if risk.get(k + 1, np.inf) >= risk[k]),
            "1se": next(k for k in risk.index if risk[k] <= risk[best] + table["cv_se"][best]),
            4: 4,
        }
        assert {s: model.fit(min_bucket=5, min_split=10, select=s).n_groups for s in expected} == expected
        choices.append(expected)
    assert not pd.DataFrame(choices).T.duplicated().any(), "the data must tell the rules apart"
