import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from tests.support.cohorts import cohort, slow_survival, slow_uncensored
from tests.support.losses import loss_of, plain, risk_of

A = plain([1, 2, 2, 3, 4, 4], [1, 1, 0, 1, 1, 0])


@pytest.mark.parametrize("seed", range(10))
def test_horizons_and_times_follow_their_definitions(seed):
    data = cohort(seed, n=60).repeated()
    times = np.unique(data.time)
    paper = min(t for t in times if 20 * (data.time > t).sum() <= len(data.time))
    auto = min(paper, max(t for t in times if slow_uncensored(data, t) >= 0.5))
    assert loss_of(data, horizon="paper").horizon == paper
    loss = loss_of(data)
    assert loss.horizon == auto
    drops = np.arange(1, 6) / 5 * min(0.75, 1 - slow_survival(data, auto))
    made = np.array([1 - slow_survival(data, t) for t in times])
    assert_array_equal(loss.times, np.unique([times[made >= drop - 1e-12][0] for drop in drops]))


@pytest.mark.parametrize("weight", [1, 0.1, 1 / 3, 7])
@pytest.mark.parametrize("step", range(1, 12))
def test_rounding_does_not_decide_where_a_level_is_reached(step, weight):
    n = 20 * step
    uncensored = plain(range(1, n + 1), [1] * n)._replace(weights=np.full(n, float(weight)))
    loss = loss_of(uncensored)
    assert loss.horizon == 19 * step
    assert_array_equal(loss.times, np.array([3, 6, 9, 12, 15]) * step)
    half_censored = uncensored._replace(event=uncensored.time > n / 2 + 1)
    assert loss_of(half_censored).horizon == n / 2 + 1


def test_even_and_listed_times_and_their_weights():
    assert_allclose(loss_of(A, times="even", horizon=3).times, [0.5, 1, 1.5, 2, 2.5])
    assert_allclose(loss_of(A, times="even", horizon=None).times, np.arange(1, 6) * 4 / 6)
    assert loss_of(A, times=[2.75, 2.25]).column_names == [2.25, 2.75]
    for time_weights, expected in [("equal", [0.5, 0.5]), ("late", [0.25, 0.75]), ([1, 2, 7], [0.2, 0.8])]:
        assert_allclose(loss_of(A, times=[3, 1, 3], time_weights=time_weights).response(None).a, expected)


def test_listed_times_extend_an_automatic_horizon():
    data = cohort(0)
    auto = loss_of(data).horizon
    assert loss_of(data, times=[1, auto + 2]).horizon == auto + 2
    assert loss_of(data, times=1).horizon == auto


def test_the_integrated_risk_is_the_mean_brier_score_up_to_the_horizon():
    data = plain(np.arange(1, 1001) / 1000, [1] * 1000)
    response = loss_of(data, times="integrated", horizon=0.5).response(None)
    assert risk_of(response, data.group) == pytest.approx((0.5**2 / 2 - 0.5**3 / 3) / 0.5, abs=1e-3)


@pytest.mark.parametrize("loss", ["brier", "ipcw", "l1", "doubly_robust"])
def test_a_horizon_before_every_event_gives_no_risk_and_says_why(loss):
    data = plain([2, 3, 4, 5], [0, 0, 1, 1])
    built = loss_of(data, loss, horizon=3)
    assert risk_of(built.response(None), data.group) == pytest.approx(0, abs=1e-12)
    assert "no event falls" in dict(built.facts())["Note"]


def test_the_facts_state_the_settings():
    assert dict(loss_of(A, times=[1, 2.5], time_weights=[1, 3], horizon=3, aggregate="max").facts()) == {
        "Loss": "brier (Brier score, at its worst time)",
        "Horizon": "3",
        "Brier times": "1, 2.5",
        "Time weights": "0.25, 0.75",
        "Censoring model": "Kaplan–Meier",
    }


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"times": 5, "horizon": None}, ValueError, "nobody is followed that long"),
        ({"times": 5}, ValueError, "nobody is followed that long"),
        ({"times": "even", "horizon": 40}, ValueError, "nobody is followed that long"),
        ({"times": 3, "horizon": 2}, ValueError, "past the horizon of 2"),
        ({"times": [0, 1]}, ValueError, "must be positive"),
        ({"times": []}, ValueError, "times must be"),
        ({"times": [1, np.nan]}, ValueError, "times must be"),
        ({"times": "KM"}, ValueError, "'km', 'even' or 'integrated'"),
        ({"times": None}, TypeError, "times must be"),
        ({"times": [[1], [2, 3]]}, TypeError, "times must be"),
        ({"times": np.linspace(1, 2, 201)}, ValueError, "the limit is 200"),
        ({"horizon": 0}, ValueError, "positive"),
        ({"horizon": np.inf}, ValueError, "None for no limit"),
        ({"horizon": [1, 2]}, ValueError, "one positive"),
        ({"horizon": True}, TypeError, "horizon must be"),
        ({"horizon": np.timedelta64(2, "W")}, TypeError, "unit of the follow-up times"),
        ({"horizon": "5"}, ValueError, "'auto' or 'paper'"),
        ({"time_weights": [1, 2]}, ValueError, "There are 5 times"),
        ({"times": [1, 2], "time_weights": [1, -1]}, ValueError, "none negative"),
        ({"times": [1, 2], "time_weights": [0, 0]}, ValueError, "not all 0"),
        ({"times": "integrated", "time_weights": "late"}, ValueError, "sets its own weights"),
    ],
)
def test_bad_times_are_refused(options, error, message):
    with pytest.raises(error, match=message):
        loss_of(A, **options)
