"""Crossing from the mirror to the results class and its report."""

import webbrowser
from math import isfinite

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from partdsa_py import load
from r_compat import Surv, partDSA, predict, showDSA
from tests.support.r_cases import FOLDER, fit_case, read_case, read_rows

CLINIC = pd.read_csv(FOLDER / "clinic.csv")
NO_FOLDS = {"vfold": 1, "cut.off.growth": 3}


def at_the_cuts(fit, x):
    """Repeat the rows with a number on either side of each cut, and missing."""
    boxes = [box for partition in fit.IkPn for group in partition for box in group]
    cuts = {(name, high) for box in boxes for name, (_, high) in box.items() if isfinite(high)}
    return pd.concat(
        x[:40].assign(**{name: value})
        for name, cut in cuts
        for value in (
            [None] if fit.var_levels[name] else [round(cut - 1e-10, 12), np.nextafter(cut, np.inf), np.nan]
        )
    )


@pytest.mark.filterwarnings("ignore:.*missing", "ignore::FutureWarning")
@pytest.mark.parametrize("name", ["ipcw-factors-tied-times", "l2-weights-test-set", "missing-ipcw"])
def test_the_groups_are_those_of_predict(name):
    fit, x = fit_case(name), read_rows(read_case(name))[0]
    rows = pd.concat([x, at_the_cuts(fit, x)])
    for size, predicted in predict(fit, rows).items():
        groups = fit.to_results(size).predict_group(rows)
        assert (
            len(set(zip(groups, predicted, strict=True))) == groups.nunique() == predicted.nunique() == size
        )


@pytest.mark.parametrize("name", ["l2-weights-test-set", "gini-test-set"])
def test_uncensored_predictions_are_the_same(name):
    fit, x = fit_case(name), read_rows(read_case(name))[0]
    expected = predict(fit, x)[4].tolist()
    assert fit.to_results(4).predict(x).tolist() == (expected if fit.y_levels else pytest.approx(expected))


def test_the_table_holds_rs_risks_and_the_default_size_is_their_first_minimum():
    fit = fit_case("gbsg2-ipcw")
    results = fit.to_results()
    assert results.n_groups == 2
    assert results.groups["n"].tolist() == [547, 139]
    assert_allclose(results.cv_table["cv_risk"], fit.mean_cv_risk_DSA)
    assert_allclose(results.cv_table["cv_se"], fit.sd_cv_risk / np.sqrt(5))
    with pytest.raises(ValueError, match="largest found has 5"):
        fit.to_results(6)


def test_logs_of_times_are_undone_when_known_and_the_summary_says_so():
    def medians(results):
        return results.groups["median"].tolist()

    by_formula = partDSA("Surv(log(time), status) ~ age + stage", CLINIC, control=NO_FOLDS).to_results()
    assert set(medians(by_formula)) <= set(CLINIC["time"])
    assert medians(by_formula.evaluate(CLINIC)) == medians(by_formula)
    assert "natural logs" in str(by_formula.summary())

    logs, x = np.log(CLINIC["time"]), CLINIC[["age", "stage"]]
    positive = partDSA(x, Surv(logs, CLINIC["status"]), control=NO_FOLDS)
    assert medians(positive.to_results()) == medians(by_formula)
    assert_allclose(medians(positive.to_results(log_times=False)), np.log(medians(by_formula)))

    for times in (CLINIC["time"], logs + 1):
        as_given = partDSA(x, Surv(times, CLINIC["status"]), control=NO_FOLDS)
        assert "pass log_times=True" in str(as_given.to_results().summary())
    assert_allclose(medians(as_given.to_results(log_times=True)), np.e * np.array(medians(by_formula)))

    negative = partDSA(x, Surv(logs - 2, CLINIC["status"]), control=NO_FOLDS)
    assert "natural logs" in str(negative.to_results().summary())
    with pytest.raises(ValueError, match="log_times=True"):
        negative.to_results(log_times=False)


@pytest.mark.parametrize(
    ("left", "cut"),
    [(5, "5"), (0, "0"), (-0.3, "-0.3"), (1e12, "1000000000000"), (np.log(10), "2.302585093")],
)
def test_a_rule_drops_the_offset_of_rs_cut(left, cut):
    x = pd.DataFrame({"x": np.repeat([left, left + 1.0], 20)})
    results = partDSA(x, np.arange(40.0), control=NO_FOLDS).to_results(2)
    assert results.rules["x"].tolist() == [f"≤ {cut}", f"> {cut}"]
    assert results.predict_group(x).tolist() == [1] * 20 + [2] * 20


def test_the_results_can_be_saved(tmp_path):
    results = fit_case("brier-factors-test-set").to_results(3)
    results.save(tmp_path / "model.json")
    assert load(tmp_path / "model.json").predict_group(CLINIC).equals(results.predict_group(CLINIC))


def test_show_writes_the_report_and_opens_it(tmp_path, monkeypatch):
    opened = []
    monkeypatch.setattr(webbrowser, "open", lambda address: opened.append(address) or True)
    path = showDSA(fit_case("ipcw-km", **{"cut.off.growth": 2}), tmp_path / "report.html")
    assert opened == [path.as_uri()]
    assert "W1" in path.read_text(encoding="utf-8")
