import numpy as np
import pandas as pd
import pytest

from partdsa_py import CART, PartDSA, compare, load_gbsg2

FORMULA = "Surv(time, cens) ~ ."


def test_every_censored_loss_and_both_baselines_are_tabulated():
    table = compare(FORMULA, load_gbsg2(), cv=3, outer_cv=3, max_groups=4)
    losses = ["brier", "ipcw", "deviance", "doubly_robust", "l1"]
    assert table.index.tolist() == [*(f"partDSA {loss}" for loss in losses), "CART_IPCW", "L&C_NLL"]
    assert table.columns.tolist() == ["groups", "n_variables", "variables", "concordance", "brier_skill"]
    assert table.loc["partDSA brier", "concordance"] > 0.6


def test_each_row_is_that_method_fitted_alone_with_the_options_that_it_takes():
    data, shared = load_gbsg2(), {"cv": 3, "seed": 4, "max_groups": 5, "min_bucket": 20}
    search = {"mpd": 0.02, "refine": False}
    table = compare(
        FORMULA, data, losses=["brier", "deviance"], censoring="~ age", aggregate="max", scale="time",
        cp=0.02, outer_cv=4, **search, **shared,
    )  # fmt: skip
    alone = [
        PartDSA.from_formula(FORMULA, data, censoring="~ age", aggregate="max").fit(**search, **shared),
        PartDSA.from_formula(FORMULA, data, loss="deviance").fit(**search, **shared),
        CART.from_formula(FORMULA, data, censoring="~ age", scale="time").fit(cp=0.02, **shared),
        CART.from_formula(FORMULA, data, loss="deviance").fit(cp=0.02, **shared),
    ]
    for row, results in zip(table.itertuples(), alone, strict=True):
        held_out = results.cross_validate(cv=4, seed=4, n_permutations=0)
        assert (row.groups, row.variables) == (results.n_groups, ", ".join(results.rules.columns))
        assert (row.concordance, row.brier_skill) == (held_out.concordance, held_out.brier_skill)


@pytest.mark.filterwarnings("ignore:select=8")  # pruning may skip that size
def test_groups_forced_on_noise_have_no_held_out_skill():
    rng = np.random.default_rng(0)
    data = pd.DataFrame(rng.random((400, 10))).add_prefix("x").assign(time=rng.exponential(size=400), cens=1)
    table = compare(FORMULA, data, losses="brier", cv=None, select=8)
    assert (table["brier_skill"] < 0).all()


def test_a_method_that_fails_in_an_outer_fold_gets_no_scores():
    data = load_gbsg2()
    folds = np.where(data["cens"] == 1, 0, 1 + data.index % 2)
    with pytest.warns(UserWarning, match="could not be fitted|has no scores"):
        table = compare(FORMULA, data, losses=[], outer_cv=folds, cv=3)
    assert table[["concordance", "brier_skill"]].isna().all(axis=None)


@pytest.mark.parametrize(
    ("formula", "options", "message"),
    [
        ("time ~ .", {}, "needs a censored outcome"),
        (FORMULA, {"losses": ["gini"]}, "losses must be"),
        (FORMULA, {"losses": "ipcw", "aggregate": "max"}, "aggregate= applies to none"),
        (FORMULA, {"outer_cv": 1}, "outer_cv must be at least 2"),
    ],
)
def test_bad_input_is_refused(formula, options, message):
    with pytest.raises(ValueError, match=message):
        compare(formula, load_gbsg2(), **options)
