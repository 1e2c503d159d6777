"""The mirror against R's recorded outputs, from the seed alone and without R."""

import io
from functools import cache
from math import inf

import numpy as np
import pytest
from numpy.testing import assert_allclose

from r_compat import DSA_control, dumpDSA, from_r, predict, set_seed
from r_compat._mirror.fit import Fitter
from r_compat._mirror.inputs import read_training
from r_compat._mirror.kinds import kind_of
from r_compat._mirror.stream import draw_folds
from tests.support.r_cases import FOLDER, NAMES, fit_case, read_case, read_rows

fitted = cache(fit_case)


def having(field):
    return [name for name in NAMES if field in read_case(name)["expected"]]


def as_recorded(partitions):
    def bounds(box):
        return {name: [None if abs(b) == inf else float(f"{b:.15g}") for b in box[name]] for name in box}

    return [[list(map(bounds, group)) for group in partition] for partition in partitions]


def check_against_record(fit, expected):
    assert as_recorded(fit.IkPn) == expected["IkPn"]
    assert_allclose(fit.IkPn_risks, expected["IkPn.risks"], rtol=1e-9)
    assert [counts.tolist() for counts in fit.tablist] == expected["tablist"]
    assert fit.var_importance.to_numpy().tolist() == expected["var.importance"]
    for ours, theirs in zip(fit.coefficients, expected["coefficients"], strict=True):
        assert_allclose(ours, theirs, atol=1e-9)
    for field in ("mean.cv.risk.DSA", "sd.cv.risk", "test.set.risk.DSA"):
        if field in expected:
            assert_allclose(fit[field], np.array(expected[field], dtype=float), rtol=1e-8)
        else:
            assert fit[field] is None
    first_rows = fit.pred_test_set_DSA.to_numpy()[: len(expected["pred.first.rows"])]
    if fit.y_levels is None:
        assert_allclose(first_rows, expected["pred.first.rows"], atol=1e-9)
    else:
        assert first_rows.tolist() == expected["pred.first.rows"]
    assert str(fit).split("\n") == expected["print"]


@pytest.mark.parametrize("name", having("print"))
def test_every_field_and_the_printed_text_are_rs(name):
    check_against_record(fitted(name), read_case(name)["expected"])


@pytest.mark.parametrize("name", having("folds"))
def test_folds_are_rs(name):
    case = read_case(name)
    schema, sample = read_training(*read_rows(case), None)
    set_seed(case["seed"])
    folds = draw_folds(kind_of(schema.coding).strata(sample.outcome), case["control"].get("vfold", 10))
    assert (folds + 1).tolist() == case["expected"]["folds"]


@pytest.mark.parametrize("name", having("weights"))
def test_censoring_weights_are_rs(name):
    case = read_case(name)
    schema, sample = read_training(*read_rows(case), None)
    response = Fitter(schema, sample, DSA_control(**case["control"])).response(sample)
    assert_allclose(response.w.T, case["expected"]["weights"], rtol=1e-8)


@pytest.mark.parametrize("name", having("dumpDSA"))
def test_xml_is_rs_but_for_the_pictures(name):
    written = io.StringIO()
    dumpDSA(fitted(name), written)
    lines = [line for line in written.getvalue().splitlines() if "<data>" not in line]
    assert lines == read_case(name)["expected"]["dumpDSA"]


def test_boosting_is_rs():
    fit, expected = fit_case("boost"), read_case("boost")["expected"]
    assert [len(model.IkPn) for model in fit.Training_Set_Models] == expected.pop("sizes")
    for field, values in expected.items():
        assert_allclose(fit[field], values, rtol=1e-9)


def test_a_model_saved_by_r_has_its_fields_and_predicts_as_it_did():
    case = read_case("gbsg2-ipcw")
    fit = from_r(FOLDER / "gbsg2-ipcw.rds")
    check_against_record(fit, case["expected"])
    assert_allclose(predict(fit, read_rows(case)[0]), fit.pred_test_set_DSA, rtol=1e-14)
