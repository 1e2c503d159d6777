import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from tests.support.cohorts import cohort, slow_survival, slow_uncensored
from tests.support.losses import loss_of, plain, risk_of

A = plain([1, 2, 2, 3, 4, 4], [1, 1, 0, 1, 1, 0])


def test_ipcw_weights_worked_by_hand():
    loss = loss_of(A, "ipcw", horizon=None)
    assert_allclose(loss.censoring_weights[:, 0], [1, 1, 0, 4 / 3, 4 / 3, 0])
    assert_allclose(loss.response(None).y[:, 0], np.log(A.time))
    assert loss.effective_size(None) == pytest.approx((14 / 3) ** 2 / (2 + 32 / 9))
    assert loss.effective_size(A.time < 3) == 2


def test_follow_up_that_reaches_the_horizon_is_complete():
    response = loss_of(A, "ipcw", horizon=2, scale="time").response(None)
    assert_array_equal(response.y[:, 0], [1, 2, 2, 2, 2, 2])
    assert_array_equal(response.w, 1)


@pytest.mark.parametrize(("time", "survival"), [(2.5, 2 / 3), (4, 2 / 9)])
def test_brier_worked_by_hand(time, survival):
    response = loss_of(A, horizon=None, times=time).response(None)
    assert_allclose(response.w[:, 0], [1, 1, 0, 4 / 3, 4 / 3, 4 / 3])
    assert np.average(response.y, weights=response.w) == pytest.approx(survival)
    assert risk_of(response, A.group) == pytest.approx(survival * (1 - survival))


@pytest.mark.parametrize("seed", range(10))
def test_the_one_group_brier_prediction_is_kaplan_meier(seed):
    data = cohort(seed, n=60)
    data = data._replace(weights=data.weights * (data.b + 1))
    loss = loss_of(data, times=np.unique(data.time[data.weights > 0]))
    response = loss.response(None)
    expected = [slow_survival(data, t) for t in loss.times]
    assert_allclose(np.average(response.y, weights=response.w, axis=0), expected, atol=1e-12)
    assert_allclose(response.w.sum(axis=0), data.weights.sum())


@pytest.mark.parametrize("seed", range(4))
def test_kaplan_meier_weights_follow_the_definition(seed):
    data = cohort(seed, n=40)
    loss = loss_of(data)
    for row in data.weights.nonzero()[0]:
        end, event = data.time[row], data.event[row]
        expected = [(event or end >= t) / slow_uncensored(data, min(end, t)) for t in loss.times]
        assert_allclose(loss.censoring_weights[row], expected)


def test_cox_weights_are_those_of_lifelines():
    lifelines = pytest.importorskip("lifelines")
    data = cohort(1)._replace(weights=np.ones(120))
    table = data.covariates.assign(time=data.time, censored=~data.event)
    fit = lifelines.CoxPHFitter().fit(
        table, "time", "censored", fit_options={"precision": 1e-12, "r_precision": 0}
    )
    curves = fit.predict_survival_function(table)
    loss = loss_of(data, censoring="~ a + b")
    for t, weights in zip(loss.times, loss.censoring_weights.T, strict=True):
        before = curves.index.searchsorted(np.minimum(data.time, t))
        uncensored = np.vstack([np.ones(120), curves])[before, np.arange(120)]
        assert_allclose(weights, (data.event | (data.time >= t)) / uncensored, rtol=1e-6)


def test_cox_weights_let_tied_events_leave_first():
    from statsmodels.duration.hazard_regression import PHReg

    data = cohort(0).repeated()
    moved, X = data.time - 0.5 * data.event, data.covariates.to_numpy()
    risk = np.exp(X @ PHReg(moved, X, ~data.event, ties="breslow").fit().params)
    loss = loss_of(data, "ipcw", censoring="~ a + b")
    hazards = [
        sum(1 / risk[moved >= u].sum() for u in moved[~data.event] if u < min(t, loss.horizon))
        for t in data.time
    ]
    known = data.event | (data.time >= loss.horizon)
    assert_allclose(loss.censoring_weights[:, 0], known * np.exp(risk * hazards), rtol=1e-7)


@pytest.mark.parametrize("censoring", ["km", "~ a"])
@pytest.mark.parametrize("loss", ["ipcw", "brier", "doubly_robust"])
def test_without_censoring_all_weights_are_one(loss, censoring):
    assert_array_equal(loss_of(plain(range(1, 30), [1] * 29), loss, censoring).censoring_weights, 1)


def test_the_cox_floor_warns_and_counts_the_rows():
    data = plain(range(1, 201), np.arange(200) >= 197)._replace(a=np.arange(200.0) % 2)
    with pytest.warns(UserWarning, match="gives 3 rows a chance below 0.05"):
        loss = loss_of(data, "ipcw", "~ a", horizon=None)
    assert_array_equal(loss.censoring_weights[-3:], 20)


@pytest.mark.parametrize("column", ["event", "time"])
def test_a_cox_model_that_diverges_says_so_and_gives_finite_weights(column):
    data = cohort(1)
    data = data._replace(a=getattr(data, column).astype(float))
    with pytest.warns(UserWarning, match="Cox censoring model|give the outcome away") as caught:
        loss = loss_of(data, censoring="~ a + b")
    assert "did not converge: the coefficient of 'a'" in str(caught[1].message)
    assert np.isfinite(loss.censoring_weights).all()
    assert "did not converge" in dict(loss.facts())["Censoring model"]


def test_a_constant_censoring_covariate_changes_nothing():
    data = cohort(0)._replace(b=np.full(120, 0.1))
    assert_allclose(*(loss_of(data, censoring=model).censoring_weights for model in ("~ a", "~ a + b")))
