"""A subset gives what the same rows give as a table of their own."""

import numpy as np
import pandas as pd
import pytest

from partdsa_py import CART, PartDSA, compare, load, load_gbsg2
from partdsa_py._cli import main

FORMULA = "Surv(time, cens) ~ age + pnodes + progrec"
DATA = load_gbsg2()
MASK = (DATA["horTh"] == "no") & (DATA["age"] > 40)
CONDITION = "horTh == 'no' & age > 40"


@pytest.mark.parametrize("subset", [CONDITION, MASK, MASK.to_numpy(), MASK.tolist(), MASK.astype("boolean")])
def test_weights_and_folds_are_given_for_every_row(subset):
    weights, folds = np.where(MASK, 1 + DATA["age"] % 2 / 2, np.nan), DATA["tsize"] % 4
    found = PartDSA.from_formula(FORMULA, DATA, subset=subset, weights=weights).fit(cv=folds)
    expected = PartDSA.from_formula(FORMULA, DATA[MASK], weights=weights[MASK]).fit(cv=folds[MASK])
    pd.testing.assert_frame_equal(found.cv_table, expected.cv_table)
    assert f"{(~MASK).sum()} more outside the subset" in " ".join(str(found.summary()).split())


def test_trees_and_compare_take_it():
    assert CART.from_formula(FORMULA, DATA, subset=CONDITION).fit().groups["n"].sum() == MASK.sum()
    settings = {"losses": "deviance", "cv": 2, "outer_cv": 2}
    pd.testing.assert_frame_equal(
        compare(FORMULA, DATA, subset=CONDITION, **settings), compare(FORMULA, DATA[MASK], **settings)
    )


def test_a_missing_condition_leaves_the_row_out_as_in_r():
    data = DATA.assign(site=[np.nan] * 6 + [1] * 600 + [2] * 80)
    with pytest.warns(UserWarning, match="Left out 6 rows for which the subset"):
        assert PartDSA.from_formula(FORMULA, data, subset="site != 2").fit().groups["n"].sum() == 600


@pytest.mark.parametrize(
    ("subset", "message"),
    [
        ("age > 200", "No row is in the subset"),
        ("age", "need true or false"),
        ("agee > 3", "Did you mean 'age'"),
        ("age = 50", "write =="),
        (np.arange(686), "True or False for each row"),
        ([True, False], "2 values of subset"),
        (MASK[::-1], "indexes"),
        ("cens == 1", "no events in the subset"),
    ],
)
def test_refusals(subset, message):
    with pytest.raises(ValueError, match=message):
        PartDSA.from_formula(FORMULA, DATA.assign(cens=DATA["cens"] + 1), subset=subset)


def test_the_command_saves_it_and_scoring_other_rows_warns(tmp_path, capsys):
    DATA.to_csv(tmp_path / "trial.csv", index=False)
    saved = str(tmp_path / "model.json")
    assert main(["fit", str(tmp_path / "trial.csv"), FORMULA, "--subset", CONDITION, "--save", saved]) == 0
    assert CONDITION in capsys.readouterr().out
    assert load(saved).groups["n"].sum() == MASK.sum()
    with pytest.warns(UserWarning, match=f"{(~MASK).sum()} rows outside that subset"):
        load(saved).evaluate(DATA)


def test_a_subset_may_pass_over_unknown_values_without_a_caution():
    data = DATA.assign(sex=np.resize(["F", "M", "Unknown"], 686), smokes=np.resize([0, 1, 1, 9], 686))
    PartDSA.from_formula(FORMULA, data, subset="sex == 'F' & smokes < 9")
