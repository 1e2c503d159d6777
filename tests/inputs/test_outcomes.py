import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from partdsa_py import Surv
from partdsa_py._data.dataset import from_arrays, from_formula
from partdsa_py._data.ties import with_ties
from partdsa_py._limits import MAX_CLASSES

TIME = [1, 2, 2, 3, 4, 4]
STATUS = np.array([1, 1, 0, 1, 1, 0])
X = pd.DataFrame({"x": np.arange(6.0)})


def table(**columns):
    return X.assign(**{"time": TIME, "status": STATUS} | columns)


@pytest.mark.parametrize(
    ("status", "event"),
    [
        (STATUS, "status = 1"),
        (STATUS.tolist(), "status = 1"),
        (STATUS.astype(np.uint8), "status = 1"),
        (pd.Categorical(STATUS), "status = 1"),
        (STATUS + 1, "status = 2"),
        (pd.Series(STATUS + 1, dtype="Int64", name="dead"), "dead = 2"),
        (STATUS == 1, "status is true"),
        ((STATUS == 1).tolist(), "status is true"),
        (pd.array(STATUS == 1, dtype="boolean"), "status is true"),
    ],
)
def test_each_status_coding_gives_the_same_events_and_is_reported(status, event):
    dataset = from_arrays(Surv(TIME, status), X)
    assert_array_equal(dataset.outcome.event, STATUS == 1)
    assert ("Event", event) in dataset.schema.facts()


def test_all_ones_are_events_at_fit_but_follow_the_training_coding_later():
    assert from_arrays(Surv(TIME, [1] * 6), X).outcome.event.all()
    schema = from_formula("Surv(time, status) ~ x", table(status=STATUS + 1)).schema
    assert not schema.read_outcome(table(status=1))[0].event.any()
    assert_array_equal(schema.read_outcome(table(status=STATUS == 1))[0].event, STATUS == 1)
    with pytest.raises(ValueError, match="value 0, but the model was fitted with 1 for censored"):
        schema.read_outcome(table())


def test_a_subset_of_a_surv_keeps_its_coding_and_index():
    surv = Surv(pd.Series(TIME), STATUS + 1)
    assert not surv[[2, 5]].event.any()
    assert repr(surv[1:4]) == "Surv([2, 2+, 3])"
    assert list(from_arrays(surv[1:4], X[1:4]).index) == [1, 2, 3]


@pytest.mark.parametrize(
    ("status", "listed"),
    [([0, 1, 2, 0, 1, 2], "0, 1, 2"), ([0, 2] * 3, "0, 2"), (["dead", "alive"] * 3, "'alive', 'dead'")],
)
def test_another_coding_is_refused_with_its_values(status, listed):
    with pytest.raises(ValueError, match=rf"{listed}, but .*Surv\(time, status == …\)"):
        Surv(TIME, status)


def test_no_events_is_an_error_that_states_the_coding():
    with pytest.raises(ValueError, match=r"no events\. .*status = 1"):
        from_arrays(Surv(TIME, [0] * 6), X)
    with pytest.raises(ValueError, match="no events among the rows with a positive weight"):
        from_arrays(Surv(TIME, STATUS), X, weights=1 - STATUS)


@pytest.mark.parametrize("wrong", [-1.0, np.inf, -np.inf])
def test_a_negative_or_infinite_time_is_an_error_at_fit_only(wrong):
    surv = Surv([1, 2, wrong, 3, 4, 4], STATUS)
    with pytest.raises(ValueError, match=r"index 2\).*rather than their logs"):
        from_arrays(surv, X)


def test_rows_without_an_outcome_are_left_out_with_a_warning():
    data = table(time=[1, None, 2, 3, 4, 4], status=[1, 1, 0, 1, None, 0], site=list("abaaca"), w=range(6))
    with pytest.warns(UserWarning, match=r"Left out 2 rows \(index 1, 4\)"):
        dataset = from_formula("Surv(time, status == 1) ~ .", data, weights="w")
    assert list(dataset.index) == list(dataset.case_weights) == list(dataset.columns[0]) == [0, 2, 3, 5]
    assert dataset.kept.tolist() == [True, False, True, True, False, True]
    assert dataset.schema.variables[1].levels == ("a",)


@pytest.mark.parametrize("formula", ["Surv(wait, status) ~ x", "Surv(end - start, status) ~ x"])
def test_a_timedelta_is_read_as_days(formula):
    wait = pd.to_timedelta(TIME, unit="D") * 1.5
    start = pd.Timestamp("2020-01-01")
    dataset = from_formula(formula, table(wait=wait, start=start, end=start + wait))
    assert_array_equal(dataset.outcome.time, np.array(TIME) * 1.5)
    assert any("read as days" in value for _, value in dataset.schema.facts())


def test_surv_takes_rs_keywords_in_a_formula():
    dataset = from_formula("Surv(event=status, time=time, type='right') ~ .", table())
    assert_array_equal(dataset.outcome.time, TIME)


@pytest.mark.parametrize("fields", [["event", "days"], ["days", "event"]])
def test_a_structured_array_is_a_censored_outcome(fields):
    y = pd.DataFrame({"event": STATUS == 1, "days": TIME})[fields].to_records(index=False)
    outcome = from_arrays(y, X).outcome
    assert_array_equal(outcome.time, TIME)
    assert_array_equal(outcome.event, STATUS == 1)


def test_a_surv_can_be_split_by_scikit_learn_or_made_an_array():
    split = pytest.importorskip("sklearn.model_selection").train_test_split
    assert repr(split(Surv(TIME, STATUS + 1), test_size=2, shuffle=False)[1]) == "Surv([4, 4+])"
    assert np.asarray(Surv([5, 8], [2, 1])).tolist() == [(True, 5), (False, 8)]


def test_pandas_objects_with_different_indexes_are_not_paired():
    time, backwards = pd.Series(TIME), pd.Series(STATUS)[::-1]
    for pair in (
        lambda: Surv(time, backwards),
        lambda: from_arrays(Surv(time, STATUS), X[::-1]),
        lambda: from_arrays(backwards, X),
        lambda: from_arrays(time, X.to_numpy(), weights=backwards),
        lambda: from_formula("time ~ x", table(), weights=backwards),
    ):
        with pytest.raises(ValueError, match=r"indexes of .* differ.*to_numpy"):
            pair()
    assert_array_equal(from_arrays(backwards, X.to_numpy()).outcome.values, STATUS[::-1])


def test_inputs_of_different_lengths_are_refused():
    with pytest.raises(ValueError, match="6 times but 5 status"):
        Surv(TIME, STATUS[1:])
    with pytest.raises(ValueError, match="5 values of the outcome, but 6 rows"):
        from_arrays(TIME[1:], X)


def test_an_outcome_left_among_the_covariates_is_pointed_out():
    data = table().drop(columns="status")
    with pytest.warns(UserWarning, match="own column 'time'"):
        from_arrays(Surv(data["time"], STATUS), data)


@pytest.mark.parametrize("wrong", [-1, np.nan, np.inf])
def test_bad_weights_are_refused(wrong):
    with pytest.raises(ValueError, match=r"Case weights must not .*index 3"):
        from_arrays(TIME, X, weights=[1, 1, 1, wrong, 1, 1])


def test_the_weights_column_is_no_covariate():
    data = table(w=[1, 2, 1, 2, 1, 2])
    for dataset in (
        from_formula("Surv(time, status) ~ .", data, weights="w"),
        from_formula("Surv(time, status) ~ .", data, weights=data["w"]),
        from_arrays(TIME, data[["w", "x"]], weights="w"),
    ):
        assert [variable.name for variable in dataset.schema.variables] == ["x"]
        assert_array_equal(dataset.case_weights, data["w"])
        assert_array_equal(
            dataset.schema.read_outcome(data, y=None if dataset.schema.formula else TIME)[1], data["w"]
        )


@pytest.mark.parametrize(
    ("y", "classes"),
    [
        (["b", "a"] * 3, ("a", "b")),
        (np.array([True, False] * 3), (False, True)),
        (pd.Categorical([10, 2] * 3, categories=[7, 10, 2]), (10, 2)),
    ],
)
def test_class_labels_keep_their_type(y, classes):
    outcome = from_arrays(y, X).outcome
    assert [(type(c), c) for c in outcome.classes] == [(type(c), c) for c in classes]
    assert [outcome.classes[code] for code in outcome.codes] == list(y)


def test_an_unknown_class_or_too_many_classes_are_refused():
    schema = from_formula("C(status) ~ x", table()).schema
    with pytest.raises(ValueError, match="has 2, but the model knows only the classes 0, 1"):
        schema.read_outcome(table(status=2))
    many = np.arange(MAX_CLASSES + 1)
    with pytest.raises(ValueError, match=f"limit is {MAX_CLASSES}"):
        from_formula("C(y) ~ x", {"y": many, "x": many})


def test_the_dataset_shares_no_memory_with_its_inputs():
    values = np.arange(1.0, 7.0)
    dataset = from_arrays(values, values[:, None], weights=values)
    for ours in (dataset.outcome.values, dataset.columns, dataset.case_weights):
        assert not np.shares_memory(ours, values)


def test_the_censoring_design_is_dummy_coded_and_complete():
    data = table(site=list("abcabc"), gap=[1, None, 1, 1, 2, 2])
    design = from_formula("Surv(time, status) ~ x", data, censoring="~ site + log(x + 1)").censoring_design
    assert design.names == ("site[b]", "site[c]", "log(x + 1)")
    assert_array_equal(design.matrix.T, [[0, 1, 0] * 2, [0, 0, 1] * 2, np.log(np.arange(1, 7))])
    with pytest.raises(ValueError, match=r"'gap' is missing in 1 row \(index 1\)"):
        from_formula("Surv(time, status) ~ x", data, censoring="~ .")
    with pytest.raises(ValueError, match='censoring must be "km", or'):
        from_formula("Surv(time, status) ~ x", data, censoring="cox")


@pytest.mark.parametrize(
    ("times", "expected"),
    [
        ([1, 1 + 1e-8, 1 + 2e-8, 1 + 5e-8, 2], [1, 1, 1, 1 + 5e-8, 2]),
        ([1000, 1000 + 1e-5, 1000 + 5e-5, 2000], [1000, 1000, 1000 + 5e-5, 2000]),
        ([0.01, 0.01 + 1e-8, 0.02], [0.01, 0.01, 0.02]),
        ([1e-12, 2e-12, 1], [1e-12, 2e-12, 1]),
    ],
)
def test_near_ties_are_those_of_rs_aeqsurv_but_for_times_of_another_magnitude(times, expected):
    assert with_ties(Surv(times, [1] * len(times))).time.tolist() == expected
