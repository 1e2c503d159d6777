"""Awkward inputs, from the public interface to the groups."""

import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal, assert_series_equal

from partdsa_py import PartDSA, Surv, load
from tests.support.trial import FORMULA, trial

A = pd.DataFrame({"time": [1, 2, 2, 3, 4, 4], "status": [1, 1, 0, 1, 1, 0], "x": [0, 1, 0, 1, 0, 1]})


def model_of_a(data=A, **options):
    return PartDSA.from_formula(FORMULA, data, horizon=None, **options)


def fit(data, formula=FORMULA, **options):
    return PartDSA.from_formula(formula, data, **options).fit(cv=None, select=2)


@pytest.fixture(scope="module")
def results():
    results = fit(trial())
    assert set(results.rules.columns) == {"age", "site"}
    return results


def test_the_weights_of_six_patients_worked_by_hand():
    assert_allclose(model_of_a(loss="ipcw").censoring_weights.T, [[1, 1, 0, 4 / 3, 4 / 3, 0]])
    for times in ([2.5], [4], [2.25, 2.75]):
        weights = model_of_a(times=times).censoring_weights
        assert list(weights.columns) == times
        assert_allclose(weights.T, [[1, 1, 0, 4 / 3, 4 / 3, 4 / 3]] * len(times))
    with pytest.raises(ValueError, match="follow"):
        model_of_a(times=5)


def test_the_curve_and_risk_of_six_patients_worked_by_hand():
    results = model_of_a(times=2.5).fit(cv=None, select=1)
    assert_allclose(results.predict_survival(A[:1], [0.5, 2.5, 4]), [[1, 2 / 3, 2 / 9]])
    assert_allclose(results.cv_table["train_risk"], [2 / 9])
    assert "too few rows" in str(results.summary())
    with pytest.warns(UserWarning, match="last follow-up"):
        assert results.predict_survival(A[:1], 5).isna().all(axis=None)
    with pytest.raises(ValueError, match="10 folds but only 6 rows"):
        model_of_a().fit()


@pytest.mark.parametrize("censoring", ["km", "~ x"])
def test_without_censoring_all_weights_are_one(censoring):
    assert (model_of_a(A.assign(status=1), loss="ipcw", censoring=censoring).censoring_weights == 1).all(
        axis=None
    )


def test_a_time_of_zero_works_except_on_the_log_scale():
    data = A.assign(time=A["time"] - 1).set_axis(list("pqrstu"))
    assert model_of_a(data, loss="ipcw", scale="time").censoring_weights.loc["p"].item() == 1
    with pytest.raises(ValueError, match=r"'p'.*scale=\"time\""):
        model_of_a(data, loss="ipcw")


def test_the_summary_says_how_the_outcome_was_read():
    data = trial().assign(
        status=lambda d: d["status"] + 1, time=lambda d: pd.to_timedelta(d["time"], unit="D")
    )
    data.loc[:2, "time"] = pd.NaT
    with pytest.warns(UserWarning, match="Left out 3 rows"):
        summary = str(fit(data).summary())
    for phrase in ("status = 2", "read as days", "3 more left out"):
        assert phrase in summary


def test_a_case_weight_of_two_is_a_repeated_row():
    data = trial()
    counts = np.resize([1, 2], len(data))
    weighted, repeated = fit(data, weights=counts), fit(data.loc[data.index.repeat(counts)])
    assert_allclose(weighted.cv_table["train_risk"][:2], repeated.cv_table["train_risk"][:2])
    assert_allclose(weighted.predict_survival(data, [1, 5]), repeated.predict_survival(data, [1, 5]))


@pytest.mark.parametrize(
    "change",
    [
        lambda data: data.assign(status=data["status"] + 1),
        lambda data: data.assign(status=data["status"] == 1),
        lambda data: data.assign(time=data["time"] * 365.25),
        lambda data: data.assign(constant=1, word="a", empty=np.nan, nothing=None),
        lambda data: data.convert_dtypes(),
        lambda data: data.astype(object),
        lambda data: data.astype({"site": "category"}),
        lambda data: data.set_axis(["same"] * len(data)),
    ],
)
def test_another_form_of_the_data_gives_the_same_fit(results, change):
    data = change(trial())
    other = fit(data)
    assert_frame_equal(other.rules, results.rules)
    assert_allclose(other.cv_table["train_risk"], results.cv_table["train_risk"])
    assert_series_equal(other.predict_group(data), results.predict_group(trial()).set_axis(data.index))


def test_names_are_printed_unchanged():
    results = fit(trial().rename(columns={"age": "größe (µm)", "site": "class"}))
    assert "größe (µm) > 65" in str(results.summary())
    assert set(results.rules.columns) == {"größe (µm)", "class"}


def test_sixty_levels_are_cut_into_the_right_two_sets():
    level = np.arange(1200) % 60
    X = pd.DataFrame({"centre": [f"c{k}" for k in level]})
    results = PartDSA(Surv(np.where(level % 3, 10, 1) + np.linspace(0, 1, 1200), [1] * 1200), X).fit(select=2)
    assert_array_equal(results.predict_group(X), np.where(level % 3, 1, 2))


def test_an_ordered_category_cut_twice_lists_only_its_own_levels():
    X = pd.DataFrame({"stage": pd.Categorical(list("abcde") * 30, ordered=True)})
    results = PartDSA(np.tile([0, 5, 5, 9, 9], 30), X).fit(cv=None, select=3)
    assert set(results.rules.loc[[2], "stage"].item()) & set("abcde") == {"b", "c"}


@pytest.mark.parametrize(("low", "high"), [(16777216, 16777217), (0.1, np.nextafter(0.1, 1))])
def test_neighbouring_values_are_separated_by_the_printed_rule(low, high):
    X = pd.DataFrame({"x": [low, high] * 30})
    results = PartDSA([0.0, 1.0] * 30, X).fit(cv=None, select=2)
    assert results.predict(X).tolist() == [0, 1] * 30
    assert low <= float(results.rules["x"].iloc[0].split()[-1]) < high


def test_any_arrangement_of_new_rows_is_predicted_as_in_the_batch(results):
    data = trial(seed=1)
    batch = results.predict_group(data)
    backwards = data.astype({"site": pd.CategoricalDtype(["größe", "other", "colon", "None"])}).iloc[
        ::-1, ::-1
    ]
    for new in (backwards.assign(extra="?"), data[["site", "age"]], data[7:8], data[:0]):
        assert_series_equal(results.predict_group(new), batch.loc[new.index], check_index_type=False)
    for patient in (data.loc[7], data.loc[7].to_dict()):
        assert results.predict_group(patient).item() == batch[7]
    with pytest.raises(ValueError, match="no column 'site'"):
        results.predict_group(data.drop(columns="site"))


def test_what_training_never_saw_follows_the_larger_side_with_one_warning(results):
    new = pd.DataFrame({"age": [40, np.nan, 40], "site": ["lung", "colon", "colon"]})
    with pytest.warns(UserWarning, match="'age' is missing in 1 row.*'site' .*'lung'") as caught:
        assert results.predict_group(new).tolist() == [1, 1, 1]
    assert len(caught) == 1


def test_transforms_survive_saving_and_pickling_into_a_new_process(tmp_path):
    data = (
        trial()
        .rename(columns={"age": "ph.age", "site": "class"})
        .assign(id=lambda d: d.index.map("P{}".format))
    )
    results = fit(data, "Surv(time, status) ~ . - id - ph.age + np.log(ph.age + 1) + C(`class`)")
    assert set(results.rules.columns) == {"np.log(ph.age + 1)", "class"}
    new = data[["ph.age", "class"]]
    results.save(tmp_path / "model.json")
    assert_series_equal(load(tmp_path / "model.json").predict_group(new), results.predict_group(new))
    script = (
        "import pickle, sys; model, new = pickle.load(sys.stdin.buffer); print(*model.predict_group(new))"
    )
    run = subprocess.run(
        [sys.executable, "-c", script], input=pickle.dumps((results, new)), capture_output=True
    )
    assert list(map(int, run.stdout.split())) == results.predict_group(new).tolist()


@pytest.mark.parametrize(
    ("name", "written"), [("fu.days", "fu.days"), ("fu.days", "`fu.days`"), ("exp", "exp")]
)
def test_an_oddly_named_outcome_is_no_covariate(results, name, written):
    other = fit(trial().rename(columns={"time": name}), f"Surv({written}, status) ~ .")
    assert_frame_equal(other.cv_table, results.cv_table)


def test_a_column_made_a_category_is_cut_as_one():
    data = pd.DataFrame({"stage": [1, 2, 3] * 30, "y": [0.0, 1.0, 0.0] * 30})
    assert fit(data, "y ~ . + C(stage)").predict(data).tolist() == data["y"].tolist()


def test_arrow_dtypes_give_the_same_fit(results):
    pytest.importorskip("pyarrow")
    assert_frame_equal(fit(trial().convert_dtypes(dtype_backend="pyarrow")).rules, results.rules)
