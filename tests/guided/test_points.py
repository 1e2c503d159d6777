"""The card is the model: what it prints is what it predicts."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from partdsa_py import GuidedDSA, PointScore
from tests.guided.cases import CENSORED, EACH_KIND, strangers, trial

pytestmark = pytest.mark.filterwarnings("ignore:.*(never saw|missing|not seen|unseen)")


@pytest.fixture(scope="module")
def score():
    return PointScore.from_formula(CENSORED, trial()).fit()


def holds(condition, name, data):
    """Read a printed condition as a clinician would."""
    text, column = condition.removeprefix(f"{name} ").removesuffix(" or missing"), data[name]
    if text in ("is missing", "is not missing"):
        return column.isna() == (text == "is missing")
    sign, value = text.split(" ", 1)
    if sign in ("=", "in"):
        met = column.isin(value.strip("{}").split(", "))
    else:
        met = {"<": column.lt, "≤": column.le, ">": column.gt, "≥": column.ge}[sign](float(value))
    return met | (column.isna() & condition.endswith(" or missing"))


@EACH_KIND
def test_the_printed_card_adds_up_to_the_totals(formula):
    data = trial()
    results = PointScore.from_formula(formula, data).fit(max_conditions=6, max_points=3)
    card = results.points
    assert 2 <= len(card) <= 6
    assert card["points"].between(1, 3).all()
    met = [holds(line.condition, line.variable, data) for line in card.itertuples()]
    assert_array_equal(results.predict_points(data), card["points"] @ np.array(met))
    assert all(15 <= flags.sum() <= len(data) - 15 for flags in met)
    assert (results.with_groups(results.cv_table.index[-1]).groups["n"] >= 15).all()


def test_each_group_is_a_range_of_totals_whatever_is_missing_or_new(score):
    for size in score.cv_table.index:
        results = score.with_groups(size)
        totals, thresholds = results.predict_points(strangers()), results._findings.card.thresholds
        assert_array_equal(
            results.predict_group(strangers()), 1 + np.searchsorted(thresholds, totals, "right")
        )
    assert score.with_groups(1).points.empty


def test_the_bands_are_the_best_of_all():
    rng = np.random.default_rng(0)
    X = pd.DataFrame(rng.integers(0, 2, (400, 4)), columns=list("abcd"))
    y = X @ [1, 1, 2, 3]  # without noise, the guide is the outcome
    results = PointScore(y, X).fit(select=3, min_bucket=1)
    assert results.points["points"].tolist() == [1, 1, 2, 3]
    explained = {
        t: y.groupby(np.searchsorted(t, y, "right")).transform("mean").var()
        for t in combinations(range(1, 8), 2)
    }
    assert results._findings.card.thresholds == max(explained, key=explained.get)
    assert results.cv_table.loc[3, "explained"] == pytest.approx(max(explained.values()) / y.var(), abs=1e-3)


@pytest.mark.parametrize("way", [1, -1])
def test_monotone_holds_exactly_against_the_data(way):
    rng = np.random.default_rng(0)
    X = pd.DataFrame({"x": rng.uniform(-1, 1, 500), "flag": rng.random(500) < 0.5})
    y = 3 * X["x"] ** 2 - way * X["flag"] + rng.normal(0, 0.3, 500)
    grid = pd.DataFrame({"x": np.tile(np.linspace(-1, 1, 201), 2), "flag": np.repeat([False, True], 201)})
    free, held = (PointScore(y, X).fit(monotone=monotone) for monotone in (None, {"x": way, "flag": way}))
    for predict in ("predict_points", "predict_group"):
        for axis in (0, 1):
            steps = [
                way * np.diff(getattr(r, predict)(grid).to_numpy().reshape(2, -1), axis=axis)
                for r in (free, held)
            ]
            assert steps[0].min() < 0 <= steps[1].min()
    assert held.n_groups > 1
    assert "A higher x moves some patients up" in str(free.summary())
    assert "moves some patients" not in str(held.summary())


def test_rules_have_no_points():
    with pytest.raises(AttributeError, match="needs a PointScore"):
        GuidedDSA.from_formula(CENSORED, trial()).fit().predict_points(trial())
