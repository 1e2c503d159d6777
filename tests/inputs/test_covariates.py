import datetime
import json
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from partdsa_py import load_gbsg2
from partdsa_py._data.dataset import from_arrays, from_formula
from partdsa_py._data.schema import Schema
from partdsa_py._data.variable import UNSEEN_LEVEL
from partdsa_py._limits import MAX_LEVELS

NAN = np.nan


def read(column, term="x"):
    dataset = from_formula(f"y ~ {term}", pd.DataFrame({"x": column, "y": np.arange(len(column))}))
    return dataset.schema, dataset.schema.variables[0], dataset.columns[0]


def encode(schema, column):
    return schema.encode(pd.DataFrame({"x": column}), [0])[0][0]


def series(values, dtype):
    if "pyarrow" in dtype:
        pytest.importorskip("pyarrow")
    return pd.Series(values, dtype=dtype)


@pytest.mark.parametrize(
    "dtype",
    ["float32", "object", "Int8", "UInt64", "Float64", "int32[pyarrow]", "double[pyarrow]", "Sparse[float]"],
)
def test_numbers_of_any_dtype_are_the_same(dtype):
    column = series([3, None, 1], dtype)
    schema, variable, coded = read(column)
    assert (variable.kind, variable.has_missing) == ("numeric", True)
    assert_array_equal([coded, encode(schema, column)], [[3, NAN, 1]] * 2)


@pytest.mark.parametrize(
    "dtype", ["object", "string", "category", "string[pyarrow]", "large_string[pyarrow]"]
)
def test_text_of_any_dtype_is_the_same(dtype):
    _, variable, coded = read(series(["b", None, "None"], dtype))
    assert (variable.kind, variable.levels) == ("unordered", ("None", "b"))
    assert_array_equal(coded, [1, NAN, 0])


@pytest.mark.parametrize("dtype", ["bool", "object", "boolean", "bool[pyarrow]", "category"])
def test_booleans_are_two_levels(dtype):
    _, variable, coded = read(series([True, False, True], dtype))
    assert (variable.kind, variable.levels) == ("unordered", ("False", "True"))
    assert_array_equal(coded, [1, 0, 1])


def test_an_arrow_dictionary_keeps_its_order():
    pa = pytest.importorskip("pyarrow")
    grades = pa.array(pd.Categorical(["high", "low"], ["low", "high"], ordered=True))
    _, variable, _ = read(pd.arrays.ArrowExtensionArray(grades))
    assert (variable.kind, variable.levels) == ("ordered", ("low", "high"))


def test_decimals_and_durations_are_numbers():
    assert_array_equal(read([Decimal("1.5"), None])[2], [1.5, NAN])
    assert_array_equal(read(pd.to_timedelta([36, None], unit="h"))[2], [1.5, NAN])


@pytest.mark.parametrize("column", [[None] * 3, pd.Categorical([None] * 3, ["a"]), [pd.NaT] * 3])
def test_a_wholly_missing_column_is_accepted(column):
    assert np.isnan(read(column)[2]).all()


@pytest.mark.parametrize("width", [3, 30])
@pytest.mark.parametrize("with_text", [False, True])
def test_a_long_mixed_table_is_copied_cell_for_cell(width, with_text):
    rng = np.random.default_rng(0)
    n = 20_000
    numbers = {f"x{k}": (100 * rng.random(n)).astype(["f8", "i4", "f4"][k % 3]) for k in range(width)}
    data = pd.DataFrame(numbers)
    data.insert(1, "y", np.where(rng.random(n) < 0.1, NAN, 1.0))
    if with_text:
        data.insert(2, "site", "a")
    with pytest.warns(UserWarning, match="Left out"):
        dataset = from_formula("y ~ .", data)
    expected = data.dropna().drop(columns="y").assign(**{"site": 0} if with_text else {})
    assert dataset.columns.flags.c_contiguous
    as_printed = expected.astype(dict.fromkeys(expected.select_dtypes("f4"), str))
    assert_array_equal(dataset.columns, as_printed.to_numpy(dtype=float).T)


@pytest.mark.parametrize(
    ("column", "message"),
    [
        ([f"P{k}" for k in range(50)], r"'x' has a different value in nearly every row.*\"- x\""),
        (pd.Categorical([f"P{k}" for k in range(50)]), "nearly every row"),
        ([str(k / 10) for k in range(50)], "'x' holds numbers stored as text, such as '0.0'"),
        (["<0.1", *(k / 10 for k in range(20))] * 9, "'x' holds numbers stored as text, and also '<0.1'"),
        (pd.Categorical(["<0.1", *(str(k / 10) for k in range(20))] * 9), "'<0.1'"),
        ([f"{k},5" for k in range(20)] * 9, "stored as text, and also '0,5'"),
        ([f"{k} mm" for k in range(20)] * 9, "stored as text, and also '0 mm'"),
        (pd.date_range("2020", periods=3), "'x' holds dates.*number of days"),
        (pd.date_range("2020", periods=3, tz="Europe/Paris"), "number of days"),
        ([datetime.date(2020, 1, 1), None], "number of days"),
        (["01/02/2020", "02/02/2020"] * 9, "number of days"),
        ([1, np.inf], r"'x' is infinite in 1 row \(index 1\)"),
        ([1j, 2], "complex"),
        ([[1], [2]], "one value per row"),
        ([f"L{k}" for k in range(MAX_LEVELS + 1)] * 2, f"limit is {MAX_LEVELS:,}"),
    ],
)
def test_a_column_that_is_no_covariate_is_refused(column, message):
    with pytest.raises((ValueError, TypeError), match=message):
        read(column)


def test_numeric_codes_may_be_declared_a_category():
    codes = [str(k) for k in range(20)] * 3
    assert read(codes, "C(x)")[1].levels == tuple(codes[:20])
    assert len(read(pd.Categorical(codes))[1].levels) == 20


def test_a_level_without_rows_keeps_its_place_only_if_ordered():
    ordered = read(pd.Categorical(["I", "III"], ["I", "II", "III"], ordered=True))[0]
    assert_array_equal(encode(ordered, ["II", "III"]), [1, 2])
    unordered = read(pd.Categorical(["I", "III"], ["I", "II", "III"]))[0]
    with pytest.warns(UserWarning, match=r"'x' has levels that training never saw \('II'\)"):
        assert_array_equal(encode(unordered, ["II", "III"]), [UNSEEN_LEVEL, 1])


SPELLINGS = [[0, 1], [0.0, 1.0], ["0", "1"], ["0.0", "1.0"], ["00", "01"], [False, True], ["FALSE", "TRUE"]]


@pytest.mark.parametrize("trained", SPELLINGS)
def test_levels_match_by_value(trained):
    schema = read(trained, "C(x)")[0]
    for given in SPELLINGS:
        assert_array_equal(encode(schema, given[::-1]), [1, 0])
        assert_array_equal(encode(schema, pd.Categorical(given, given[::-1])), [0, 1])


def test_a_value_that_could_be_two_levels_is_neither():
    schema = read(["1.10", "1.100"])[0]
    assert_array_equal(encode(schema, ["1.100"]), [1])
    with pytest.warns(UserWarning, match="never saw"):
        assert_array_equal(encode(schema, [1.1]), [UNSEEN_LEVEL])


def test_new_numbers_may_come_as_text_but_not_with_strays():
    schema = read([1.0, 2.0])[0]
    assert_array_equal(encode(schema, ["1.5", " 2"]), [1.5, 2])
    with pytest.raises(ValueError, match=r"'x' must hold numbers, but it has '<0\.1'"):
        encode(schema, ["1.5", "<0.1"])
    with pytest.raises(ValueError, match="'x' is infinite"):
        encode(schema, [-np.inf])


def test_a_float_column_is_encoded_without_a_copy():
    data = pd.DataFrame({"x": [1.0, 2.0]})
    assert np.shares_memory(read([1, 2])[0].encode(data, [0])[0][0], data["x"].to_numpy())


def test_arrays_and_names_that_are_not_text():
    assert [v.name for v in from_arrays([1, 2], [[1, "a"], [2, "b"]]).schema.variables] == ["x0", "x1"]
    frame = pd.DataFrame({7: [1, 2], ("a", 1): [3, 4]})
    schema = from_arrays([1, 2], frame).schema
    for given in (frame.iloc[:, ::-1], frame.to_numpy()):
        assert_array_equal(schema.encode(given, [1])[0][1], [3, 4])
    with pytest.raises(ValueError, match="has 1 columns, but the model was fitted on 2"):
        schema.encode(np.ones((2, 1)), [0])
    with pytest.raises(ValueError, match="Reshape"):
        from_arrays([1, 2], np.ones(2))


def test_a_masked_value_is_missing():
    masked = np.ma.masked_equal([[1.0], [-99.0]], -99)
    assert_array_equal(from_arrays([1, 2], masked).columns, [[1, NAN]])


def test_two_columns_with_one_name_matter_only_if_used():
    data = pd.DataFrame([[1, 2, 3, 4]], columns=["y", "a", "b", "b"])
    assert_array_equal(from_formula("y ~ a", data).columns, [[2]])
    with pytest.raises(ValueError, match="more than one column named 'b'"):
        from_formula("y ~ .", data)


def saved_schema():
    schema = from_formula("Surv(time, cens) ~ log(age) + tgrade", load_gbsg2()).schema
    return schema, json.loads(json.dumps(schema.to_dict()))


def test_a_schema_survives_json():
    schema, saved = saved_schema()
    assert Schema.from_dict(saved) == schema
    assert schema.variables[1][:3] == ("tgrade", "ordered", ("I", "II", "III"))


@pytest.mark.parametrize(
    "damage",
    [{"expression": "open('f')"}, {"kind": "other"}, {"levels": ["a"]}, {"name": 1}, {"levels": None}],
)
def test_a_damaged_variable_is_refused(damage):
    saved = saved_schema()[1]
    saved["variables"][0] |= damage
    with pytest.raises(ValueError, match=r"valid|cannot use"):
        Schema.from_dict(saved)


def test_the_example_is_the_table_that_lifelines_has():
    theirs = pytest.importorskip("lifelines.datasets").load_gbsg2()
    assert load_gbsg2().to_dict("list") == theirs.to_dict("list")
