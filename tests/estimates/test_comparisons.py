import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from statsmodels.duration.hazard_regression import PHReg
from statsmodels.duration.survfunc import survdiff

from partdsa_py._estimates import comparisons, cox
from partdsa_py._estimates.curves import Curve
from partdsa_py._estimates.sums import weighted_products
from tests.support.cohorts import cohort


def curves_of(data, n_groups=3):
    return data.outcome.group_curves(data.weights, data.group, n_groups)


def hazard_ratios(curves):
    return comparisons.hazard_ratios(Curve.cells(curves), len(curves))


def logrank_p(curves):
    return comparisons.logrank_p(Curve.cells(curves), len(curves))


def life_table(events=(), censored=()):
    time = np.array([*events, *censored], float)
    return Curve.fit(time, np.arange(len(time)) < len(events), np.ones(len(time)))


@pytest.mark.parametrize("seed", range(6))
def test_ratios_and_test_are_those_of_statsmodels_on_the_repeated_rows(seed):
    data = cohort(seed, n_groups=2 + seed)
    rows, curves = data.repeated(), curves_of(data, 2 + seed)
    fit = PHReg(
        rows.time, pd.get_dummies(rows.group, drop_first=True, dtype=float), rows.event, ties="efron"
    ).fit()
    assert_allclose(hazard_ratios(curves)[1:], np.exp(np.c_[fit.params, fit.conf_int()]), rtol=1e-7)
    assert logrank_p(curves) == pytest.approx(
        survdiff(rows.time, rows.event, rows.group)[1], rel=1e-6, abs=1e-15
    )


def test_groups_without_events_or_rows_leave_the_other_ratios_alone():
    first, second = curves_of(cohort(0, n_groups=2), 2)
    ratios = hazard_ratios([first, life_table(censored=[5, 9]), life_table(), second, life_table([0.5])])
    assert_array_equal(ratios[:, 0], [1, 0, np.nan, hazard_ratios([first, second])[1, 0], np.inf])
    assert np.isnan(ratios[[0, 1, 2, 4], 1:]).all()
    assert logrank_p([life_table(), first, life_table(censored=[0.5]), second]) == logrank_p([first, second])


def test_ratios_against_a_group_without_events_or_rows():
    others = [life_table([1, 3]), life_table(censored=[4])]
    assert_array_equal(hazard_ratios([life_table(censored=[5]), *others])[:, 0], [1, np.inf, np.nan])
    assert np.isnan(hazard_ratios([life_table(), *others])).all()


def test_a_ratio_is_finite_through_a_group_that_overlaps_both():
    ratios = hazard_ratios([life_table([7, 9]), life_table([2, 5, 8]), life_table([1, 3])])
    fit = PHReg([7, 9, 2, 5, 8, 1, 3], np.eye(3)[[0, 0, 1, 1, 1, 2, 2], 1:]).fit()
    assert_allclose(ratios[1:, 0], np.exp(fit.params), rtol=1e-7)


@pytest.mark.parametrize(
    "curves",
    [
        [life_table([1, 2])],
        [life_table(), life_table()],
        [life_table([1]), life_table([1])],
        [life_table([], [1])] * 2,
    ],
)
def test_a_log_rank_test_with_nothing_to_compare_is_nan(curves):
    assert np.isnan(logrank_p(curves))


def test_fractional_weights_move_the_ratios_continuously():
    data = cohort(0)
    exact = hazard_ratios(curves_of(data))
    for factor in (1 - 1e-9, 1 + 1e-9):
        assert_allclose(
            hazard_ratios(curves_of(data._replace(weights=data.weights * factor))), exact, rtol=1e-7
        )


def test_batches_of_tied_events_barely_move_the_ratios(monkeypatch):
    data = cohort(0)
    curves = curves_of(data._replace(weights=data.weights * 1000))
    exact = hazard_ratios(curves)
    monkeypatch.setattr(cox, "_MAX_EFRON_TERMS", 10_000)
    assert_allclose(hazard_ratios(curves), exact, rtol=1e-5)


@pytest.mark.parametrize("ties", ["breslow", "efron"])
@pytest.mark.parametrize("seed", range(2))
def test_cox_fit_is_that_of_statsmodels_whatever_the_scale_and_with_redundant_terms(seed, ties):
    data = cohort(seed)
    rows = data.repeated()
    expected = PHReg(rows.time, np.c_[rows.a, rows.b], rows.event, ties=ties).fit().params
    design = np.c_[data.a * 1e6 + 1e9, np.full(120, 0.1), data.b * 1e-6, data.a - data.b]
    fit = cox.fit_cox(data.outcome.risk_sets(data.weights), design, data.weights, ties)
    assert_allclose(fit.coefficients * [1e6, 1, 1e-6, 1], [expected[0], 0, expected[1], 0], rtol=1e-7)
    assert not fit.unsettled.any()


def test_a_ridge_fit_balances_the_score_against_the_penalty():
    data = cohort(0)._replace(weights=np.ones(120))
    design = np.c_[data.a, data.a, 3 * data.b]
    fit = cox.fit_cox(data.outcome.risk_sets(data.weights), design, data.weights, ridge=4.0)
    assert_allclose(
        PHReg(data.time, design, data.event).score(fit.coefficients), 4 * fit.coefficients, atol=1e-7
    )


@pytest.mark.parametrize("shape", [(0, 5), (1, 5000), (20, 1500), (130, 70)])
def test_tiled_products_equal_the_whole_product(shape):
    left, right = np.random.default_rng(0).random((2, *shape))
    weights = np.arange(float(shape[1]))
    assert_allclose(weighted_products(left, weights, right), (left * weights) @ right.T)


@pytest.mark.parametrize(("n", "ratio"), [(300, 3000), (30_000, 30_000)])
def test_a_small_group_with_an_extreme_ratio_is_found(n, ratio):
    group = np.repeat([1, 2, 0], [15, 15, n - 30])
    time = np.random.default_rng(0).exponential(np.array([1, 1 / ratio, ratio**-0.5])[group])
    ratios = hazard_ratios([life_table(time[group == g]) for g in range(3)])[:, 0]
    risks = (np.eye(3)[group] * ratios)[time.argsort()[::-1]].cumsum(axis=0)
    expected_events = (risks / risks.sum(axis=1, keepdims=True)).sum(axis=0)
    assert_allclose(expected_events, np.bincount(group), rtol=1e-6)
