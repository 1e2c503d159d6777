"""An existing staging as a model."""

import sqlite3

import numpy as np
import pandas as pd
import pytest

from partdsa_py import FixedGroups, load
from tests.outcomes.cases import PLAIN, by_level
from tests.paper.cases import OUTCOMES, cohort

DATA = cohort(0).assign(
    stage=lambda d: np.array(["z", "a", "m"])[d["level"]], code=lambda d: 10 - 2.5 * d["level"]
)
LEVELS = pd.DataFrame({"stage": ["z", "a", "m"], "code": [10, 7.5, 5]})


def fixed(covariate, data=DATA):
    return FixedGroups.from_formula(PLAIN + covariate, data).fit()


@pytest.mark.parametrize("outcome", OUTCOMES.values())
def test_the_estimates_are_those_of_a_search_that_finds_the_same_groups(outcome):
    given = FixedGroups.from_formula(outcome + "stage", DATA).fit()
    pd.testing.assert_frame_equal(given.groups, by_level(outcome, DATA).groups)


def test_levels_are_numbered_by_risk_unless_they_have_an_order():
    for covariate in ("stage", "code"):
        assert fixed(covariate).predict_group(LEVELS).tolist() == [1, 2, 3]
    assert fixed("ordered(stage, levels=['a', 'z', 'x', 'm'])").predict_group(LEVELS).tolist() == [2, 1, 3]
    with pytest.warns(UserWarning, match="first level has a higher risk than its last"):
        assert fixed("ordered(code)").predict_group(LEVELS).tolist() == [3, 2, 1]


def test_a_new_value_is_not_placed_in_silence():
    with pytest.warns(UserWarning, match="never saw"):
        fixed("code").predict_group(pd.DataFrame({"code": [8.0]}))


@pytest.mark.parametrize("covariate", ["stage", "ordered(stage, levels=['z', 'x', 'm'])"])
def test_missing_values_are_a_group_placed_by_its_risk_in_every_output(covariate, tmp_path):
    data = DATA.assign(stage=DATA["stage"].where(DATA["level"] != 1))
    with pytest.warns(UserWarning, match="missing in 50 rows. They make a group of their own"):
        results = fixed(covariate, data)
    results.save(tmp_path / "model.json")
    results.to_html(tmp_path / "report.html")
    loaded = load(tmp_path / "model.json")
    assert loaded.predict_group(data).tolist() == [*data["level"] + 1]
    assert str(loaded.summary()) == str(results.summary())
    assert "stage is missing" in str(loaded.summary())
    database = sqlite3.connect(":memory:")
    data.to_sql("patients", database)
    assert [*pd.read_sql(loaded.to_sql("patients"), database)["risk_group"]] == [*data["level"] + 1]
    database.close()


def test_a_level_that_a_fold_lacks_does_not_stop_cross_validation():
    data = DATA.assign(stage=DATA["stage"].where(DATA.index > 0, "rare"))
    validation = fixed("stage", data).cross_validate(n_permutations=0)
    assert sorted(validation.sizes) == [3, 4, 4, 4, 4]
    assert np.isfinite(validation.table).all(axis=None)


def test_what_it_refuses():
    results = fixed("stage")
    for member, arguments in {"with_groups": [2], "plot_cv": [], "stability": [], "importance": []}.items():
        with pytest.raises(TypeError, match=f"{member} needs groups that a search found"):
            getattr(results, member)(*arguments)
    for covariate, message in {
        "stage + code": "takes one covariate",
        "noise": "150 different values",
    }.items():
        with pytest.raises(ValueError, match=message):
            fixed(covariate)
    with pytest.raises(ValueError, match="censoring= shapes a search"):
        FixedGroups.from_formula(PLAIN + "stage", DATA, censoring="~ noise")
    assert fixed("cut(noise, c(-9, 0, 9))", DATA.assign(noise=DATA["level"] - 0.5)).n_groups == 2
