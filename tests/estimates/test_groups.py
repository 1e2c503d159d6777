import copy
import json
import pickle
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from partdsa_py._estimates.tables import risk_labels
from partdsa_py._outcomes import ClassOutcome, NumericOutcome, SurvivalOutcome
from partdsa_py._saving.fits import estimates_from_dict
from tests.support.cohorts import cohort

KINDS = ["brier", "l2", "l1", "gini"]


def outcome_of(data, loss):
    if loss == "gini":
        return ClassOutcome(np.digitize(data.time, [3, 8]), ("early", "middle", "late"))
    return data.outcome if loss == "brier" else NumericOutcome(data.time)


def estimates_of(data, loss, n_groups=3, horizon=None):
    settings = SimpleNamespace(name=loss, horizon=horizon)
    return outcome_of(data, loss).estimate(data.weights, data.group, n_groups, settings)


@pytest.mark.parametrize("loss", KINDS)
@pytest.mark.parametrize("seed", range(4))
def test_a_case_weight_is_that_many_rows_in_any_order(seed, loss):
    data = cohort(seed)
    weighted, repeated = (
        estimates_of(data, loss),
        estimates_of(data.repeated().take(slice(None, None, -1)), loss),
    )
    pd.testing.assert_frame_equal(weighted.table(), repeated.table(), rtol=1e-10)
    pd.testing.assert_series_equal(pd.Series(weighted.predictions()), pd.Series(repeated.predictions()))


def test_the_survival_table_has_the_public_columns_and_whole_counts():
    data = cohort(0)
    table = estimates_of(data, "brier").table()
    intervals = [f"{name}{end}" for name in ("median", "hazard_ratio") for end in ("", "_lower", "_upper")]
    assert list(table) == ["label", "n", "events", *intervals]
    assert table["label"].to_dict() == {1: "Low", 2: "Intermediate", 3: "High"}
    assert table["n"].dtype == table["events"].dtype == np.int64
    assert_array_equal(table["events"], np.bincount(data.group, data.weights * data.event))
    thirds = estimates_of(data._replace(weights=data.weights / 3), "brier").table()
    assert_allclose(thirds["n"], table["n"] / 3)


def test_labels_are_distinct_at_every_size():
    assert all(len(set(risk_labels(size))) == len(risk_labels(size)) == size for size in range(1, 201))


def test_means_and_quantiles_are_the_usual_ones():
    data = cohort(1)
    rows, estimates = data.repeated(), estimates_of(data, "l2")
    for group in range(3):
        x = rows.time[rows.group == group]
        interval = stats.ttest_1samp(x, 0).confidence_interval()
        assert_allclose(estimates.table().iloc[group, 2:].astype(float), [x.mean(), *interval])
        levels = [0.05, 0.25, 0.5, 0.75, 0.95]
        assert_allclose(estimates.quantiles[group], np.quantile(x, levels, method="averaged_inverted_cdf"))


@pytest.mark.parametrize("n", [5, 6, 10, 25, 100])
def test_the_interval_of_a_median_is_the_sign_tests(n):
    values = np.arange(1.0, n + 1)
    loss = SimpleNamespace(name="l1", horizon=None)
    row = NumericOutcome(values).estimate(np.ones(n), np.zeros(n, int), 1, loss).table().iloc[0]
    rank = stats.binom.ppf(0.025, n, 0.5) or np.nan
    assert_array_equal(row[2:].astype(float), [np.median(values), rank, n + 1 - rank])


@pytest.mark.parametrize(
    ("loss", "order"), [("brier", [0, 1, 2]), *((loss, [2, 1, 0]) for loss in KINDS[1:])]
)
def test_groups_are_ordered_and_an_empty_one_is_last(loss, order):
    estimates = estimates_of(cohort(3, n=3000), loss, n_groups=4)
    assert estimates.risk_order().tolist() == [*order, 3]
    assert_array_equal(
        estimates.reordered([3, 1, 0, 2]).table()["n"], estimates.table()["n"].iloc[[3, 1, 0, 2]]
    )
    assert pd.isna(estimates.predictions()[3])


@pytest.mark.parametrize("unit", [1, 0.1, 1 / 365.25])
def test_the_whole_follow_up_orders_groups_that_tie_up_to_the_horizon(unit):
    outcome = SurvivalOutcome(np.array([1, 2.3, 7, 3.1, 9]) * unit, np.array([0, 0, 1, 0, 1], bool))
    loss = SimpleNamespace(name="brier", horizon=5 * unit)
    assert outcome.estimate(np.ones(5), np.array([0, 0, 0, 1, 1]), 2, loss).risk_order().tolist() == [1, 0]


@pytest.mark.parametrize("loss", KINDS)
@pytest.mark.parametrize("n", [0, 1, 50])
def test_new_rows_are_estimated_like_the_training_rows(loss, n):
    trained, data = estimates_of(cohort(0), loss, horizon=5.0), cohort(1, n=n)
    again = trained.like(outcome_of(data, loss), data.weights, data.group)
    fresh = estimates_of(data, loss, horizon=5.0)
    pd.testing.assert_frame_equal(again.table(), fresh.table())
    assert_array_equal(again.predictions(), fresh.predictions())


@pytest.mark.parametrize("loss", KINDS)
def test_estimates_survive_strict_json_and_pickle(loss):
    estimates = estimates_of(cohort(0, n=14), loss, n_groups=4)
    saved = json.dumps(estimates.to_dict(), allow_nan=False)
    kind = type(outcome_of(cohort(0), loss))
    for loaded in (estimates_from_dict(json.loads(saved), kind), pickle.loads(pickle.dumps(estimates))):
        pd.testing.assert_frame_equal(loaded.table(), estimates.table(), check_exact=True)
        assert_array_equal(loaded.predictions(), estimates.predictions())


def places(value, path=()):
    """List the paths to the entries of a saved value, taking the first item of each list."""
    keys = list(value) if isinstance(value, dict) else [0] if isinstance(value, list) and value else []
    for key in keys:
        yield (*path, key)
        yield from places(value[key], (*path, key))


@pytest.mark.parametrize("loss", KINDS)
@pytest.mark.parametrize("damage", [None, {}, [[1], 2], np.nan, np.inf, "remove"])
def test_damage_anywhere_is_refused(loss, damage):
    intact = estimates_of(cohort(0), loss).to_dict()
    for *parents, key in places(intact):
        may_be_unknown = damage is None and parents and parents[0] in ("deviations", "median_intervals")
        drops_a_group = damage == "remove" and parents in (["curves"], ["counts"])
        if may_be_unknown or drops_a_group:
            continue
        saved = holder = copy.deepcopy(intact)
        for parent in parents:
            holder = holder[parent]
        holder[key] = damage
        if damage == "remove":
            del holder[key]
        with pytest.raises(ValueError, match="saved entry"):
            estimates_from_dict(saved, type(outcome_of(cohort(0), loss)))


@pytest.mark.parametrize(
    "change",
    [{"time": [2, 1]}, {"time": [-1, 1]}, {"time": ["1", "2"]}, {"events": [1, 0]}, {"events": [1, 10**400]}],
)
def test_an_impossible_life_table_is_refused(change):
    curve = {"time": [1, 2], "events": [1, 1], "censored": [0, 0]}
    assert estimates_from_dict(
        {"kind": "survival", "limit": 2, "curves": [curve]}, SurvivalOutcome
    ).predictions() == [1.5]
    with pytest.raises(ValueError, match=f"saved entry '{next(iter(change))}'"):
        estimates_from_dict({"kind": "survival", "limit": 2, "curves": [curve | change]}, SurvivalOutcome)
