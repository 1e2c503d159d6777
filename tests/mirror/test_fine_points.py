"""Small problems that single out one of R's rules. Every expected value was printed by R 4.2.2."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from partdsa_py._outcomes import SurvivalOutcome
from r_compat import DSA_control, Surv, partDSA, rnorm, runif, set_seed
from r_compat._mirror.r_text import format_number, format_numbers, rounded, vector_lines
from r_compat._mirror.stream import shuffle
from r_compat._mirror.weights import km_weights
from tests.support.r_cases import FOLDER

BALANCED = [1, 1, 2, 2, 1, 1, 2, 2]
CLASSES = pd.Categorical(BALANCED)
CLINIC = pd.read_csv(FOLDER / "clinic.csv")[:80]


def first_cut(a, y, minbuck=1, wt=None, **control):
    control = DSA_control(vfold=1, minsplit=2, minbuck=minbuck, cut_off_growth=2, **control)
    partitions = partDSA(pd.DataFrame({"a": a}), y, wt, control=control).IkPn
    return round(partitions[1][0][0]["a"][1], 6) if len(partitions) > 1 else None


def test_the_stream_is_rs_and_runs_on_between_draws():
    set_seed(1)
    assert (shuffle(10) + 1).tolist() == [9, 4, 7, 1, 2, 5, 3, 10, 6, 8]
    assert (shuffle(5) + 1).tolist() == [3, 5, 1, 4, 2]


def test_negative_seeds_and_indices_past_sixteen_bits():
    set_seed(-7)
    assert (shuffle(70_000)[[0, 1, -1]] + 1).tolist() == [12885, 22569, 66060]


def test_censoring_is_read_at_the_time_itself():
    outcome = SurvivalOutcome(np.array([1.0, 2, 2, 3, 4, 4]), np.array([1, 1, 0, 1, 1, 0]) == 1)
    assert_allclose(km_weights(outcome, None)[:, 0], [1, 1.25, 0, 1.25, 2.5, 0])


@pytest.mark.parametrize(("delay", "risk"), [(0, 160.7170797), (1e-12, 160.7170797), (1e-5, 161.1020683)])
def test_times_that_differ_by_rounding_are_tied(delay, risk):
    y = Surv(CLINIC["time"] + delay * (1 - CLINIC["status"]), CLINIC["status"])
    assert partDSA(CLINIC[["age"]], y, control=DSA_control(vfold=1)).IkPn_risks[0] == pytest.approx(
        risk, abs=1e-7
    )


@pytest.mark.parametrize(
    ("ordered", "risks"), [(False, [115.63020483, 86.36334513]), (True, [127.64068268, 91.17835966])]
)
def test_an_ordered_factor_changes_the_cox_weights(ordered, risks):
    x = CLINIC[["age", "marker", "stage", "site"]].astype({"stage": pd.CategoricalDtype(ordered=ordered)})
    control = DSA_control(vfold=1, cut_off_growth=2, wt_method="Cox")
    assert_allclose(
        partDSA(x, Surv(CLINIC["time"], CLINIC["status"]), control=control).test_set_risk_DSA,
        risks,
        atol=1e-6,
    )


def test_numbers_are_cut_without_gain_but_classes_are_not():
    halves = [1] * 4 + [2] * 4
    assert first_cut(halves, BALANCED) == 1
    assert first_cut(halves, CLASSES) is None


def test_classes_are_cut_without_gain_if_a_forbidden_cut_of_that_variable_has_some():
    assert first_cut([0, 1, 1, 1, 2, 2, 2, 2], CLASSES, minbuck=3) == 1


def test_classes_are_cut_where_rounding_leaves_a_gain_of_either_sign():
    y = pd.Categorical(([1] * 3 + [2]) * 5)
    assert first_cut([1] * 4 + [2] * 16, y, loss_function="gini") == 1
    assert first_cut([1] * 4 + [2] * 16, y, loss_function="entropy") is None


def test_equal_cuts_are_dropped_together_if_the_middle_one_is_forbidden():
    assert first_cut([0, 1, 0, 1, 2, 2, 2, 2], BALANCED, minbuck=3) is None


def test_only_rows_with_weight_make_a_response_vary():
    y, wt = np.full(12, 0.1), np.array([1, 0, 0.3, 1, 1, 1.7, 1, 0, 1, 1, 1, 1])
    y[wt == 0] = 5, 7
    assert first_cut(range(1, 13), y, wt=wt) is None


def test_minbuck_counts_rows_with_weight_and_may_be_a_fraction():
    assert first_cut(range(1, 13), [9, 9, 9] + [1, 2] * 4 + [1], 3, wt=[1, 0, 0] + [1] * 9) == 5
    assert first_cut(range(1, 13), [9, 9, 1] + [1, 2] * 4 + [1], 2.5) == 3


def test_a_cut_takes_in_values_within_its_margin():
    x = pd.DataFrame({"a": [1, 1, 1, 1 + 1e-12, 1 + 1e-12, 2]})
    fit = partDSA(
        x, [0, 0, 0, 5, 5, 5], control=DSA_control(vfold=1, minsplit=2, minbuck=1, cut_off_growth=2)
    )
    assert fit.IkPn_risks.tolist() == [6.25, 5]


def test_levels_without_rows_keep_their_numbers():
    y = pd.Categorical(["c", "b"] * 6, ["a", "b", "c"])
    fit = partDSA(np.arange(12.0)[:, None], y, control=DSA_control(vfold=1))
    assert (fit.y_levels, fit.coefficients[0].tolist(), fit.var_names) == (["a", "b", "c"], [2], ["X1"])


def test_the_training_weights_score_the_test_set_only_if_there_is_none():
    x, y, wt = np.arange(12.0)[:, None], [9, 9, 9] + [1, 2] * 4 + [1], np.arange(1, 13)
    assert partDSA(x, y, wt, control={"vfold": 1}).test_set_risk_DSA[0] == pytest.approx(4.281394)
    assert partDSA(x, y, wt, x, y, control={"vfold": 1}).test_set_risk_DSA[0] == pytest.approx(12.59895)


def test_numbers_and_factors_print_as_in_r():
    assert [format_number(x) for x in (1e5, 180788.84, 1e-4, -0.0, 123456.0)] == [
        "1e+05",
        "180788.8",
        "1e-04",
        "0",
        "123456",
    ]
    assert format_numbers([1, 0.25, np.nan]) == ["1.00", "0.25", "NA"]
    assert [rounded(x, 1) for x in (0.15, 0.25, 0.35, 0.45, 0.65)] == [0.1, 0.2, 0.3, 0.4, 0.7]
    levels = [f"level{n}" for n in range(20)]
    assert vector_lines(pd.Categorical(levels[:1], levels)) == [
        "[1] level0",
        "20 Levels: level0 level1 level2 level3 level4 level5 level6 level7 ... level19",
    ]


@pytest.mark.parametrize("gaps", [False, True])
def test_a_cut_keeps_15_digits_of_its_value_as_in_r(gaps):
    set_seed(5)
    x = pd.DataFrame({"a": runif(40) * 1e7, "b": runif(40)})
    y = 3 * (x["a"] > x["a"].median()) + rnorm(40) / 5
    fit = partDSA(
        x.assign(b=x["b"].mask(gaps & (x.index == 0))), y, control={"vfold": 1, "cut.off.growth": 2}
    )
    # R's numbers. The twentieth value is 4374118.596315384, and so falls above its own cut.
    assert fit.IkPn[1][0] == [{"a": (-np.inf, 4374118.59631538)}]
    assert list(fit.tablist[1]) == [19 - gaps, 21]  # of complete rows
    assert fit.IkPn_risks[1] == 0.2929
