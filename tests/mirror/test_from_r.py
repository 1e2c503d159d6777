"""Models that R saved; tests/data/r-cases/saved/record.R made them."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from r_compat import DSA_control, Surv, from_r, partDSA, predict, set_seed, trim
from r_compat._mirror.leafy_importance import usage
from tests.support.embedded_r import r
from tests.support.r_cases import FOLDER, read_case, read_rows

SAVED = FOLDER / "saved"
COVARIATES = ["age", "marker", "stage"]
ROWS = pd.read_csv(FOLDER / "clinic.csv")[:60]
NEW = pd.read_csv(FOLDER / "clinic_test.csv")[:12]
GAPS = NEW.assign(age=NEW["age"].mask(NEW.index < 3))


def check_prints_and_predicts_as_r(fit, name):
    assert f"{fit}\n" == (SAVED / f"{name}.txt").read_text()
    ours, theirs = (
        pd.DataFrame(predict(fit, GAPS if name == "brier" else NEW)),
        pd.read_csv(SAVED / f"{name}.csv"),
    )
    if name in ("classes", "leafy-response"):
        assert ours.to_numpy().tolist() == theirs.to_numpy().tolist()
    else:
        assert_allclose(ours, theirs, atol=1e-12)


@pytest.mark.parametrize("name", ["classes", "brier", "boost", "leafy-score", "leafy-response"])
def test_a_saved_model_prints_and_predicts_as_in_r(name):
    check_prints_and_predicts_as_r(from_r(SAVED / f"{name}.rds"), name)


@pytest.mark.parametrize(
    ("name", "rows", "control"),
    [
        ("classes", [ROWS["response"]], {"vfold": 2, "cut.off.growth": 3}),
        (
            "brier",
            [Surv(ROWS["time"], ROWS["status"])],
            {"vfold": 1, "cut.off.growth": 4, "loss.function": "Brier", "brier.vec": [6, 12]},
        ),
        (
            "boost",
            [ROWS["score"], ROWS["wt"], NEW[COVARIATES], NEW["score"]],
            {"boost": 1, "boost.rounds": 3, "cut.off.growth": 5},
        ),
    ],
)
def test_the_same_call_here_prints_and_predicts_the_same(name, rows, control):
    set_seed(1)
    fit = partDSA(ROWS[COVARIATES], *rows, control=DSA_control(minsplit=8, minbuck=3, **control))
    check_prints_and_predicts_as_r(fit, name)


@pytest.mark.parametrize("outcome", ["score", "response"])
def test_rs_members_give_rs_scores_and_importances_here(outcome):
    fit = from_r(SAVED / f"leafy-{outcome}.rds")
    scores = predict(fit, NEW, NEW[outcome])
    assert scores.Prediction_Error_Rate == pytest.approx(fit.Test_Set_Error)
    if outcome == "response":
        assert_allclose(scores.Confusion_Matrix, fit.Test_Set_Confusion_Matrix)
    for field, values in usage(fit.Prediction_Rules).items():
        assert_allclose(values, fit[field])


def test_saved_input_is_enough_for_results():
    fit = from_r(SAVED / "brier.rds")
    results = fit.to_results(3)
    assert sorted(results.groups["n"]) == sorted(fit.tablist[2])
    assert results.groups["events"].sum() == ROWS["status"].sum()
    assert "Brier" in str(results.summary())


def test_what_needs_the_training_data_says_so():
    fit = from_r(FOLDER / "gbsg2-ipcw.rds")
    x = read_rows(read_case("gbsg2-ipcw"))[0]
    with pytest.raises(ValueError, match=r"'pnodes'.*save\.input=TRUE"):
        predict(fit, x.assign(pnodes=np.nan))
    with pytest.raises(ValueError, match=r"save\.input=TRUE"):
        fit.to_results(2)


def test_trimming_cuts_the_fields_that_r_stored():
    fit = trim(from_r(SAVED / "classes.rds"), 2)
    assert {len(fit[name]) for name in ("IkPn", "coefficients", "tablist", "datalist", "sd.cv.risk")} == {2}
    assert fit.pred_test_set_DSA.shape == (60, 2)


@pytest.mark.filterwarnings("ignore:Unknown file type")
@pytest.mark.parametrize("length", [0, 5, 900])
def test_a_damaged_file_is_refused(tmp_path, length):
    path = tmp_path / "fit.rds"
    path.write_bytes((FOLDER / "gbsg2-ipcw.rds").read_bytes()[:length])
    with pytest.raises(ValueError, match=r"fit\.rds cannot be read"):
        from_r(path)


def test_other_things_are_refused(tmp_path):
    import rdata

    rdata.write_rds(tmp_path / "numbers.rds", np.arange(3.0))
    with pytest.raises(ValueError, match="not a model from R's partDSA"):
        from_r(tmp_path / "numbers.rds")
    with pytest.raises(TypeError, match="rpy2 object"):
        from_r({"IkPn": []})


def test_an_rpy2_object_is_read_like_its_file():
    check_prints_and_predicts_as_r(from_r(r("readRDS")(str(SAVED / "classes.rds"))), "classes")
