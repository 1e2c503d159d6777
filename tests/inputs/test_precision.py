"""Single precision is read as the decimals that were typed."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from partdsa_py import PartDSA
from partdsa_py._data.precision import as_typed, from_truncated

FORMS = {
    "float32": lambda column: column.astype("float32"),
    "nullable": lambda column: column.astype("Float32"),
    "widened": lambda column: column.astype("float32").astype("float64"),
    "objects": lambda column: pd.Series(list(column.to_numpy("float32")), dtype=object),
}


def test_a_float32_is_the_decimal_that_numpy_prints():
    rng = np.random.default_rng(0)
    narrow = (rng.lognormal(0, 3, 40_000) * rng.choice([-1, 1], 40_000)).astype(np.float32)
    narrow = np.append(narrow, np.array([0, np.nan, np.inf, 0.001, 1000, 1.2], dtype=np.float32))
    assert_array_equal(as_typed(narrow), narrow.astype(str).astype(np.float64))


@pytest.mark.parametrize(
    "numbers", [[1 / 3, 0.5], [1 / 4096, 5 / 4096, 0.75], [2.0**24, 1234.5], [1e300, 0.5]]
)
def test_a_real_double_is_left_alone(numbers):
    assert as_typed(np.array(numbers)).tolist() == numbers


def test_sas_short_numbers_are_the_decimals_that_were_typed():
    typed = np.array([1.2, -0.3, 98.6, 1234.5, 0, 20454, np.nan])
    stored = (typed.view(np.uint64) >> np.uint64(32) << np.uint64(32)).view(np.float64)
    assert stored[0] < 1.2
    assert_array_equal(from_truncated(stored, 4), typed)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("formula", ["y ~ creat", "y ~ I(creat <= 1.2)"])
def test_fits_and_predictions_are_those_of_the_decimals(form, formula):
    creat = np.repeat([0.8, 1.1, 1.2, 1.3, 1.7], 20)
    exact = pd.DataFrame({"creat": creat, "y": (creat > 1.2) + np.resize([0, 0.1], 100)})
    narrow = exact.assign(creat=FORMS[form](exact["creat"]))
    expected, found = (PartDSA.from_formula(formula, data).fit(select=2) for data in (exact, narrow))
    pd.testing.assert_frame_equal(found.rules, expected.rules)
    for results in (expected, found):
        assert results.predict_group(narrow).tolist() == [1] * 60 + [2] * 40
        assert results.predict_group({"creat": narrow["creat"][40]}).tolist() == [1]
