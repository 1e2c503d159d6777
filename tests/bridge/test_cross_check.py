import pickle

import numpy as np
import pytest

import r_compat
from partdsa_py import CART, PartDSA, load_gbsg2
from partdsa_py._data.dataset import from_formula
from partdsa_py._estimates.curves import Curve
from partdsa_py._outcomes.censored.censoring import CoxCensoring
from r_compat import cross_check
from r_compat._bridge import checking, partdsa_check
from r_compat._bridge.kinds import kind_of
from r_compat._bridge.report import CrossCheck, Verdict
from r_compat._mirror import stream
from tests.support.embedded_r import need_r, r
from tests.support.tree_trials import FORMULA, trial

GBSG2 = "Surv(time, cens) ~ ."


@pytest.fixture(autouse=True)
def _r_without_its_slow_partdsa(monkeypatch):
    need_r()
    monkeypatch.setattr(checking, "check_partdsa", lambda *_: Verdict("skipped", "tested on its own"))


def checks_that(report, result):
    return report.table.index[report.table["result"] == result].tolist()


def test_gbsg2_agrees_in_everything():
    report = cross_check(GBSG2, load_gbsg2())
    assert report.ok
    assert report.first_difference is None
    assert checks_that(report, "skipped") == ["r_compat.partDSA"]
    assert "OK: 11 agree, 0 differ, 1 skipped" in str(report)


@pytest.mark.parametrize("seed", [1, 3, 5])
def test_messy_data_raise_no_false_alarm_and_what_is_left_out_is_named(seed):
    data = trial(seed).data
    data["größe"] = data["marker"].mask(data.index % 2 == 0)
    data["nodes"] = (data["score"] // 10).astype("Int64").mask(data.index % 20 == 1)
    data.loc[4, "time"] = np.nan
    data.loc[6, ["time", "w"]] = 0, 1
    with pytest.warns(UserWarning, match="Left out 1 row"):
        report = cross_check(FORMULA, data, weights="w", censoring="~ score + treated")
    assert report.ok, report
    others = report.table.drop(["Group hazard ratios", "Missing covariates", "r_compat.partDSA"])
    assert ((others["result"] == "agrees") | others["detail"].str.contains("exactly tied")).all(), (
        others.values
    )
    assert "without 'größe' and " in report.table.loc["Missing covariates", "detail"]


def test_a_cox_model_that_does_not_converge_is_skipped():
    data = load_gbsg2()
    data["site"] = np.where((data["cens"] == 1) & (data.index < 100), "nobody censored", "other")
    report = cross_check(GBSG2, data, censoring="~ site")
    assert "does not converge" in report.table.loc["Cox weights, IPCW", "detail"]


@pytest.mark.parametrize("kind", [PartDSA, CART])
def test_a_right_fit_passes_and_one_of_other_data_is_reported(kind):
    data = load_gbsg2()
    assert cross_check(GBSG2, data, kind.from_formula(GBSG2, data).fit(min_bucket=20)).ok
    miscoded = data.assign(cens=data["cens"].mask(data.index == data["time"][data["cens"] == 0].idxmin(), 1))
    report = cross_check(GBSG2, data, kind.from_formula(GBSG2, miscoded).fit())
    assert not report.ok
    assert not report
    assert checks_that(report, "differs") == [
        f"The fit's {name}" for name in ("curves", "hazard ratios", "weights", "risks")
    ]
    assert report.first_difference.startswith("The fit's curves: the survival of group")
    assert " at 8 is 0.99" in report.first_difference
    assert "NOT OK" in str(report)


def test_a_loaded_fit_is_checked_as_far_as_it_can_be():
    data = load_gbsg2()
    loaded = pickle.loads(pickle.dumps(PartDSA.from_formula(GBSG2, data).fit()))
    assert checks_that(cross_check(GBSG2, data, loaded), "skipped")[:2] == [
        "The fit's weights",
        "The fit's risks",
    ]
    assert checks_that(cross_check(GBSG2, data.iloc[1:], loaded), "differs") == [
        "The fit's curves",
        "The fit's hazard ratios",
    ]


def test_faults_in_the_weights_are_reported(monkeypatch):
    def tied_events_still_at_risk(curve):
        return np.append(1, 1 - curve.censored / curve.at_risk)[:-1].cumprod()

    monkeypatch.setattr(Curve, "uncensored", property(tied_events_still_at_risk))
    monkeypatch.setattr(CoxCensoring, "checked_weights", lambda self, times, _: self.weights(times) * 1.0001)
    report = cross_check(GBSG2, load_gbsg2())
    assert checks_that(report, "differs") == [
        f"{model} weights, {loss}" for model in ("Kaplan–Meier", "Cox") for loss in ("IPCW", "Brier")
    ]


def test_a_report_that_compared_nothing_is_not_ok():
    assert not CrossCheck({"a": Verdict("skipped", "why")}, []).ok
    with pytest.raises(TypeError, match="results of PartDSA or CART"):
        cross_check(GBSG2, load_gbsg2(), "fit")


def test_the_mirror_agrees_with_rs_partdsa_and_a_fault_in_it_is_reported(monkeypatch):
    if not r("requireNamespace('partDSA', quietly = TRUE)")[0]:
        pytest.skip("R's partDSA is not installed")
    monkeypatch.setitem(partdsa_check._CONTROL, "cut.off.growth", 2)
    data = trial(1).data.head(60)
    data = data.assign(
        score=data["score"].mask(data.index % 6 == 0), site=data["site"].mask(data.index % 10 == 3)
    )
    dataset = from_formula("Surv(time, status) ~ score + site", data)
    r("set.seed(5)")
    r_compat.set_seed(5)
    verdict = partdsa_check.check_partdsa(kind_of(dataset), 0)
    assert verdict.result == "agrees"
    assert "on 60 rows, 2 covariates with 16 missing values" in verdict.detail
    assert (stream.shuffle(9) + 1).tolist() == list(r("sample(9)")), "both streams are as they were"
    monkeypatch.setattr(stream, "set_seed", lambda seed: r_compat.set_seed(seed + 1))
    assert partdsa_check.check_partdsa(kind_of(dataset), 0).detail.startswith("mean.cv.risk.DSA at size 1 is")
