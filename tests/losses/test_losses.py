import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import entropy

from tests.support.cohorts import cohort
from tests.support.losses import loss_of, plain, risk_of

CENSORED = [
    *({"loss": loss} for loss in ("brier", "ipcw", "l1", "deviance", "doubly_robust")),
    *({"loss": loss, "censoring": "~ a + b"} for loss in ("brier", "ipcw", "doubly_robust")),
    {"times": "even", "time_weights": "late", "horizon": "paper"},
    {"times": "integrated"},
    {"loss": "ipcw", "horizon": None},
]


@pytest.mark.parametrize("options", CENSORED, ids=str)
@pytest.mark.parametrize("seed", range(4))
def test_a_case_weight_is_that_many_rows_in_any_order(seed, options):
    data = cohort(seed, n=500 if seed > 1 else 80)
    source = np.random.default_rng(seed).permutation(
        np.repeat(np.arange(len(data.time)), data.weights.astype(int))
    )
    rows = data.take(source)._replace(weights=np.ones(len(source)))
    weighted, repeated = loss_of(data, **options), loss_of(rows, **options)
    folds = np.arange(len(data.time)) % 3
    first, second = weighted.response(folds), repeated.response(folds[source])
    assert weighted.facts() == repeated.facts()
    assert np.isfinite([first.y, first.w]).all()
    assert_allclose(first.y[source], second.y, atol=1e-8)
    assert_allclose(weighted.censoring_weights[source], repeated.censoring_weights)
    assert risk_of(first, data.group) == pytest.approx(risk_of(second, rows.group), rel=1e-9)
    assert weighted.effective_size(folds > 0) == pytest.approx(repeated.effective_size(folds[source] > 0))


@pytest.mark.parametrize("options", CENSORED, ids=str)
@pytest.mark.parametrize("seed", range(0, 8, 2))
def test_the_unit_of_time_changes_nothing(seed, options):
    data = cohort(seed)
    expected = loss_of(data, **options).response(None)
    for unit in (1 / 365.25, 0.1, 1 / 12, 86400):
        response = loss_of(data._replace(time=data.time * unit), **options).response(None)
        assert_allclose(response.w, expected.w)
        assert risk_of(response, data.group) == pytest.approx(risk_of(expected, data.group), rel=1e-9)


@pytest.mark.parametrize("options", CENSORED, ids=str)
def test_a_loss_can_be_pickled(options):
    loss = loss_of(cohort(0), **options)
    assert_allclose(pickle.loads(pickle.dumps(loss)).response(None).y, loss.response(None).y)


def by_group(function, values, group):
    return sum(function(values[group == g]) * np.mean(group == g) for g in np.unique(group))


def absolute_error(values):
    return abs(values - np.median(values)).mean()


@pytest.mark.parametrize(
    ("loss", "make", "impurity"),
    [
        (None, lambda d: d.time, np.var),
        ("l1", lambda d: d.time, absolute_error),
        ("l1", lambda d: d.time * 0, absolute_error),
        (
            None,
            lambda d: d.a.round().astype(int).astype(str),
            lambda x: entropy(np.unique(x, return_counts=True)[1]),
        ),
        ("gini", lambda d: d.a.round().astype(int).astype(str), lambda x: np.mean(x[:, None] != x)),
    ],
)
def test_uncensored_risks_are_the_textbook_ones(loss, make, impurity):
    data = cohort(0)
    rows = data.repeated()
    built = loss_of(data, loss, y=make(data))
    assert risk_of(built.response(None), data.group) == pytest.approx(
        by_group(impurity, make(rows), rows.group)
    )
    assert built.effective_size(None) == pytest.approx(len(rows.time))


def test_binned_absolute_error_is_close_despite_outliers():
    data = cohort(1, n=3000)._replace(weights=np.ones(3000))
    loss = loss_of(data, "l1", y=data.time**3)
    assert len(loss.column_names) == 63
    assert "64 quantile bins" in dict(loss.facts())["Loss"]
    exact = by_group(absolute_error, data.time**3, data.group)
    assert risk_of(loss.response(None), data.group) == pytest.approx(exact, rel=1e-3)


def test_censored_absolute_error_uses_the_ipcw_weights():
    data = plain([1, 2, 2, 3, 4, 4], [1, 1, 0, 1, 1, 0])
    response = loss_of(data, "l1", horizon=None, scale="time").response(None)
    assert risk_of(response, data.group) == pytest.approx((2 + 1 + 4 / 3) / (14 / 3))


@pytest.mark.parametrize("seed", range(2))
def test_the_deviance_is_that_of_a_poisson_model_per_row(seed):
    from statsmodels.genmod.families import Poisson
    from statsmodels.genmod.generalized_linear_model import GLM

    data = cohort(seed)
    rows = data.repeated()
    exposure = np.array(
        [sum(1 / (rows.time >= u).sum() for u in rows.time[rows.event] if u <= t) for t in rows.time]
    )
    exposed = rows.take(exposure > 0)
    fit = GLM(exposed.event * 1.0, np.eye(3)[exposed.group], Poisson(), exposure=exposure[exposure > 0]).fit()
    response = loss_of(data, "deviance", horizon=2).response(None)
    assert risk_of(response, data.group) == pytest.approx(fit.deviance / len(rows.time))
    assert response.prior_weight == pytest.approx(1)


@pytest.mark.parametrize("loss", ["ipcw", "l1"])
def test_a_time_of_zero_is_refused_only_where_its_log_is_needed(loss):
    data = plain([3, 0, 1, 0, 2], [1, 1, 1, 0, 1])
    with pytest.raises(ValueError, match=r'2 rows \(index 1, 3\).*scale="time"'):
        loss_of(data, loss)
    absent = data._replace(weights=np.sign(data.time))
    others = [loss_of(data, name) for name in ("brier", "deviance", "doubly_robust")]
    for built in (loss_of(data, loss, scale="time"), loss_of(absent, loss), *others):
        assert 0 < risk_of(built.response(None), data.group) < np.inf


def test_a_resample_without_events_is_refused():
    data = cohort(0)
    with pytest.raises(ValueError, match="no events"):
        loss_of(data._replace(weights=~data.event * 1.0))


NUMBERS, CLASSES = np.arange(120.0), ["x", "y"] * 60


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"loss": "Brier"}, "loss must be 'brier'"),
        ({"loss": "l2"}, "'l2' is for a numeric outcome, but this is a censored"),
        ({"loss": "brier", "y": NUMBERS}, r"pass the outcome as Surv\(time, status\)"),
        ({"loss": "gini", "y": NUMBERS}, "Categorical"),
        ({"loss": "l1", "y": CLASSES}, "Choose 'entropy' or 'gini'"),
        ({"scale": "linear"}, "scale must be 'log' or 'time'"),
        ({"aggregate": "mean"}, "aggregate must be 'sum' or 'max'"),
        ({"scale": "time"}, "scale= does not apply to loss='brier'"),
        ({"loss": "ipcw", "times": np.array([1, 2])}, "times= does not apply"),
        ({"loss": "ipcw", "time_weights": "late"}, "time_weights= does not apply"),
        ({"loss": "ipcw", "aggregate": "max"}, "aggregate= does not apply"),
        ({"loss": "deviance", "censoring": "~ a"}, "censoring= does not apply"),
        ({"loss": "l1", "y": NUMBERS, "scale": "time"}, "scale= does not apply"),
        ({"y": CLASSES, "horizon": 3}, "horizon= does not apply"),
    ],
)
def test_an_option_that_does_not_apply_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        loss_of(cohort(0), **options)


@pytest.mark.parametrize("loss", ["brier", "doubly_robust"])
def test_only_the_max_aggregate_asks_for_the_worst_column(loss):
    assert loss_of(cohort(0), loss, aggregate="max").response(None).worst_column
    assert not loss_of(cohort(0), loss).response(None).worst_column
