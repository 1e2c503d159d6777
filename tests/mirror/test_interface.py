"""Calling the mirror: spellings, formulas, predictions, warnings and refusals."""

import io
import logging
import pickle
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from r_compat import DSA_control, Surv, dumpDSA, loglevel, partDSA, predict, set_seed, trim
from tests.support.r_cases import FOLDER, fit_case, read_case

CLINIC = pd.read_csv(FOLDER / "clinic.csv")
X = CLINIC[["age", "marker", "stage"]]
SCORE, TIMES = CLINIC["score"], Surv(CLINIC["time"], CLINIC["status"])


def seeded(*arguments, sleigh=None, data=None, **control):
    set_seed(3)
    control = DSA_control(**{"vfold": 3, "cut_off_growth": 4} | control)
    return partDSA(*arguments, control=control, sleigh=sleigh, data=data)


def test_every_field_has_both_spellings():
    fit = seeded(X, SCORE)
    assert set(fit) == {
        *("cut.off.growth", "minsplit", "minbuck", "MPD", "IkPn", "coefficients", "IkPn.risks", "var.levels"),
        *("var.names", "var.importance", "options", "y.levels", "tablist", "datalist", "x", "y"),
        *("mean.cv.risk.DSA", "sd.cv.risk", "pred.test.set.DSA", "test.set.risk.DSA"),
    }
    for name in fit:
        assert fit[name] is fit[name.replace(".", "_")] is getattr(fit, name.replace(".", "_"))
    with pytest.raises(AttributeError, match=r"mean\.cv\.risk\.DSA"):
        _ = fit.mean_cv_risk


def test_arguments_have_both_spellings():
    assert dict(DSA_control(**{"cut.off.growth": 5, "IBS.wt": 2})) == dict(
        DSA_control(cut_off_growth=5, IBS_wt=2)
    )
    dotted = partDSA(X, SCORE, control={"vfold": 1}, **{"x.test": X[:9], "y.test": SCORE[:9]})
    assert len(dotted.pred_test_set_DSA) == 9


def test_a_name_in_the_wrong_place_is_pointed_to_the_right_one():
    with pytest.raises(TypeError, match=r"control=DSA_control\(cut_off_growth="):
        partDSA(X, SCORE, **{"cut.off.growth": 3})
    with pytest.raises(AttributeError, match=r"predict\(fit, newdata\)"):
        partDSA(X, SCORE, control={"vfold": 1}).predict(X)


def test_a_control_prints_only_what_was_changed():
    assert repr(DSA_control(minsplit=60)) == "DSA_control(minsplit=60)"
    assert repr(DSA_control(minsplit=60, minbuck=7)) == "DSA_control(minsplit=60, minbuck=7)"


def test_a_formula_gives_the_recorded_fit_and_predicts_from_the_raw_table():
    case = read_case("gbsg2-ipcw")
    data = pd.read_csv(FOLDER / case["data"])
    data = data.astype({name: pd.CategoricalDtype(levels) for name, levels in case["levels"].items()})
    set_seed(1)
    fit = partDSA("Surv(log(time), cens) ~ .", data=data, control=case["control"])
    assert str(fit).split("\n") == case["expected"]["print"]
    assert predict(fit, data).equals(fit.pred_test_set_DSA)


def test_a_formula_reads_transforms_weights_and_the_test_outcome_from_the_tables():
    logged = pd.DataFrame({"log(marker)": np.log(X["marker"]), "stage": X["stage"]})
    by_formula = seeded("score ~ log(marker) + stage", CLINIC, "wt", CLINIC[:50])
    assert str(by_formula) == str(seeded(logged, SCORE, CLINIC["wt"], logged[:50], SCORE[:50]))


def test_workers_and_pickling_change_nothing():
    fit = seeded(X, TIMES)
    assert str(seeded(X, TIMES, sleigh=2)) == str(fit) == str(pickle.loads(pickle.dumps(fit)))


def test_saved_input_and_outcomes_by_group():
    fit = seeded(X, SCORE, save_input=True)
    assert fit.x["stage"].tolist() == X["stage"].map({"I": 1, "II": 2, "III": 3, "IV": 4}).tolist()
    assert fit.y.tolist() == SCORE.tolist()
    assert_allclose(
        [group.mean() for group in fit.datalist[2]], fit.coefficients[2][0] + fit.coefficients[2][1:]
    )
    assert seeded(X, SCORE).x is None


def test_predict_goes_by_names_and_labels_and_keeps_the_index():
    fit = seeded(X, SCORE)
    new = X[:7].set_axis(list("abcdefa"))
    shuffled = new.iloc[:, ::-1].astype({"stage": pd.CategoricalDtype(["IV", "III", "II", "I"])})
    assert predict(fit, shuffled).equals(fit.pred_test_set_DSA[:7].set_axis(new.index))
    assert predict(fit, X[:0]).shape == (0, 4)
    with pytest.raises(ValueError, match="'V'"):
        predict(fit, new.assign(stage="V"))


def test_a_missing_value_is_predicted_as_the_training_mean_or_mode():
    fit = seeded(X, SCORE)
    filled = X.assign(age=X["age"].mean(), stage=X["stage"].mode()[0])
    assert predict(fit, X.assign(age=np.nan, stage=None)).equals(predict(fit, filled))


def test_trim_really_trims_and_leaves_the_original():
    fit = fit_case("ipcw-km")
    before, trimmed = str(fit), trim(fit, **{"cut.off.growth": 3})
    for name in ("IkPn", "coefficients", "IkPn.risks", "tablist", "mean.cv.risk.DSA", "test.set.risk.DSA"):
        assert repr(trimmed[name]) == repr(fit[name][:3])
    assert trimmed.var_importance.equals(fit.var_importance.iloc[:, :3])
    assert trimmed.pred_test_set_DSA.shape[1] == trimmed.cut_off_growth == 3
    assert "Best 4" not in str(trimmed)
    assert str(fit) == before


@pytest.mark.parametrize(
    "y", [SCORE, TIMES, CLINIC["response"] + " & $x_$"], ids=["numbers", "times", "classes"]
)
def test_the_dump_is_well_formed_and_has_a_picture_of_each_group(y, tmp_path):
    from matplotlib.image import imread

    x = pd.DataFrame({"a<b": X["age"], "stage": '"' + X["stage"]})
    dumpDSA(seeded(x, y, cut_off_growth=2), tmp_path / "fit.xml")
    root = ElementTree.parse(tmp_path / "fit.xml").getroot()
    assert [variable.get("name") for variable in root.iter("variable")] == ["a<b", "stage"]
    pictures = {"".join(line.text for line in image) for image in root.iter("image")}
    assert [imread(io.BytesIO(bytes.fromhex(text))).shape[:2] for text in pictures] == [(200, 200)] * 2


def test_loglevel_switches_messages_on_and_off(caplog):
    loglevel("debug")
    seeded(X, SCORE)
    loglevel("warn")
    seeded(X, SCORE)
    logging.getLogger("r_compat").setLevel(logging.NOTSET)
    assert sum(message.startswith("fold") for message in caplog.messages) == 3


@pytest.mark.parametrize(
    ("arguments", "control", "message"),
    [
        ([TIMES, CLINIC["wt"]], {}, "wt and wt.test are ignored"),
        ([CLINIC["response"], CLINIC["wt"]], {}, "wt and wt.test are ignored"),
        ([TIMES], {"brier_vec": 5}, "brier.vec is ignored"),
        ([TIMES], {"cox_vec": 1}, "cox.vec is ignored"),
        ([SCORE], {"wt_method": "Cox"}, "wt.method is ignored"),
        ([SCORE], {"boost_rounds": 3}, "boost.rounds is ignored"),
        ([SCORE], {"loss_function": "L1"}, "means L2"),
    ],
)
def test_what_r_ignores_is_ignored_with_a_warning(arguments, control, message):
    with pytest.warns(UserWarning, match=message) as caught:
        fit = seeded(X, *arguments, **control)
    assert caught[0].filename == __file__
    assert str(fit) == str(seeded(X, arguments[0]))


@pytest.mark.parametrize(("y", "control"), [(SCORE / 10_000, {}), (SCORE, {"MPD": 0})])
def test_where_r_never_ends_we_end_with_a_warning(y, control):
    with pytest.warns(UserWarning, match="never end"):
        assert len(seeded(X, y, **control).IkPn) == 4


@pytest.mark.parametrize(
    ("arguments", "control", "message"),
    [
        ([X, SCORE], {"loss_function": "gini"}, "does not suit a numeric outcome"),
        ([X, SCORE], {"loss_function": "brier"}, "'Brier'"),
        ([X, SCORE], {"vfold": 0}, "vfold must be"),
        ([X, SCORE], {"MPD": np.nan}, "MPD must be"),
        ([X, SCORE], {"cut.off.growth": 3}, "two spellings"),
        ([X, SCORE], {"minbucket": 3}, "minbuck"),
        ([X, SCORE.mask(X.index == 4)], {}, "'score' is missing or infinite"),
        ([X, SCORE[:5]], {}, "5 values"),
        ([X, SCORE, 0 * SCORE.abs()], {}, "No row carries weight"),
        ([X, Surv(CLINIC["time"], 0 * CLINIC["status"])], {}, "needs events"),
        ([X, TIMES], {"loss_function": "Brier", "brier_vec": [3, 6], "IBS_wt": 1}, "one weight for each"),
        ([X, TIMES], {"wt_method": "Cox", "cox_vec": [0, 1]}, "columns 1 to 3"),
        ([X.assign(age=X["age"].shift()), TIMES], {"wt_method": "Cox"}, "no missing covariates.*'age'"),
        ([X.assign(age=X["age"].shift()), SCORE], {"missing": "no"}, "no missing covariates.*'age'"),
        ([X, SCORE, None, X], {}, "y_test"),
        ([X, SCORE, None, X, TIMES], {}, "uncensored"),
        ([X[:1], SCORE[:1]], {}, "too few rows"),
        ([TIMES, X], {}, "covariates first"),
        (["score ~ ."], {}, "needs one table"),
    ],
)
def test_bad_calls_are_refused_clearly(arguments, control, message):
    with pytest.raises((ValueError, TypeError), match=message):
        seeded(*arguments, **control)
