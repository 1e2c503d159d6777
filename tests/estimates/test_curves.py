import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from partdsa_py._estimates.curves import Curve
from tests.support.cohorts import cohort, slow_survival, slow_uncensored


def curve_of(time, event):
    return Curve.fit(np.array(time, float), np.array(event, bool), np.ones(len(time)))


def test_a_curve_worked_by_hand():
    curve = curve_of([1, 2, 2, 3, 4, 4], [1, 1, 0, 1, 1, 0])
    assert_allclose(curve.at([0.5, 2, 2.5, 4, 9]), [1, 2 / 3, 2 / 3, 2 / 9, 2 / 9])
    assert_array_equal(curve.at_risk_at([0, 2, 2.5, 4, 5]), [6, 5, 3, 2, 0])
    assert (curve.median, curve.last_time) == (3, 4)
    assert curve.restricted_mean(0.5) == 0.5
    assert curve.restricted_mean(2.5) == pytest.approx(1 + 5 / 6 + 1 / 3)
    assert curve.restricted_mean(6) == pytest.approx(1 + 5 / 6 + 2 / 3 + 4 / 9 + 4 / 9)


@pytest.mark.parametrize("seed", range(8))
def test_curves_bands_and_medians_are_those_of_lifelines_on_the_repeated_rows(seed):
    lifelines = pytest.importorskip("lifelines")
    data = cohort(seed, n=10 + 15 * seed)
    rows = data.repeated()
    with np.errstate():
        expected = lifelines.KaplanMeierFitter().fit(rows.time, rows.event)
    curve = Curve.fit(data.time, data.event, data.weights)
    assert_array_equal(curve.time, expected.timeline[1:])
    assert_allclose(curve.survival, expected.survival_function_.iloc[1:, 0], atol=1e-12)
    assert_allclose(np.c_[curve.lower, curve.upper], expected.confidence_interval_.iloc[1:], atol=1e-12)
    assert curve.median == expected.median_survival_time_
    interval = lifelines.utils.median_survival_times(expected.confidence_interval_)
    assert curve.median_interval == tuple(interval.iloc[0])


@pytest.mark.parametrize("seed", range(4))
def test_group_curves_follow_the_definitions_under_fractional_weights(seed):
    data = cohort(seed, n=50)
    data = data._replace(weights=data.weights * (data.b + 1))
    for group, curve in enumerate(data.outcome.group_curves(data.weights, data.group, 3)):
        rows = data.take(data.group == group)
        assert_allclose(curve.at(data.time), [slow_survival(rows, t) for t in data.time], atol=1e-12)
        assert_allclose(curve.uncensored, [slow_uncensored(rows, t) for t in curve.time])


def test_groups_that_meet_at_one_time_stay_apart():
    data = cohort(0, n=40)._replace(time=np.ones(40), weights=np.ones(40))
    curves = data.outcome.group_curves(data.weights, data.group * 150, 301)
    assert [curve.at_risk[0] for curve in curves[::150]] == np.bincount(data.group).tolist()


@pytest.mark.parametrize("n", range(2, 80, 2))
def test_rounding_does_not_move_a_median_where_the_curve_is_exactly_one_half(n):
    assert curve_of(np.arange(1, n + 1), np.ones(n)).median == n / 2


def test_a_curve_that_stays_above_one_half_has_an_infinite_median():
    curve = curve_of([1, 2, 3], [0, 0, 0])
    assert (curve.median, *curve.median_interval) == (np.inf,) * 3


def test_a_curve_without_rows_knows_nothing():
    curve = curve_of([], [])
    assert np.isnan([curve.median, *curve.median_interval, curve.last_time, curve.restricted_mean(1)]).all()
    assert np.isnan(curve.at([0, 1])).all()
    assert_array_equal(curve.at_risk_at([0, 1]), 0)
