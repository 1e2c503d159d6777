"""cross_check on the estimates of each kind of outcome, and what the rest of r_compat refuses."""

import warnings

import pytest

from partdsa_py import FixedGroups, GuidedDSA, PartDSA, PointScore, Surv
from partdsa_py._estimates import comparisons
from r_compat import cross_check, partDSA, rpart_baseline
from r_compat._bridge import checking, kinds
from r_compat._bridge.report import Verdict
from tests.outcomes.cases import COMPETING, DELAYED, PLAIN, by_level, table
from tests.support.embedded_r import need_r

ESTIMATES = ["The fit's curves", "The fit's hazard ratios", "The fit's concordance"]
each_outcome = pytest.mark.parametrize("outcome", [PLAIN, COMPETING, DELAYED])
extended = pytest.mark.parametrize(
    ("outcome", "name"), [(COMPETING, "competing risks"), (DELAYED, "delayed entry")]
)


@pytest.fixture
def checked(monkeypatch):
    need_r()
    monkeypatch.setattr(kinds, "check_trees", lambda *_: ())
    monkeypatch.setattr(checking, "check_partdsa", lambda *_: Verdict("skipped", "tested on its own"))
    return lambda outcome, *args, **options: cross_check(outcome + "C(level)", *args, **options).table


@each_outcome
@pytest.mark.parametrize(("seed", "weights"), [(0, None), (1, None), (2, "w")])
def test_the_estimates_agree(outcome, seed, weights, checked):
    data = table(seed)
    found = checked(outcome, data, by_level(outcome, data, weights=weights), weights=weights)
    assert (found.loc[ESTIMATES, "result"] == "agrees").all(), found.values
    assert "differs" not in found["result"].tolist(), found.values


@each_outcome
@pytest.mark.parametrize("model", [PartDSA, FixedGroups, GuidedDSA, PointScore])
def test_each_models_default_fit_of_a_subset_agrees(outcome, model, checked):
    data = table(1, 450)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Few were under observation")
        fit = model.from_formula(outcome + "C(level)", data, subset="noise > -1").fit()
    found = checked(outcome, data, fit, subset="noise > -1")
    assert (found.loc[ESTIMATES, "result"] == "agrees").all(), found.values
    assert "differs" not in found["result"].tolist(), found.values
    assert checked(outcome, data, fit).loc["The fit's curves", "result"] == "differs"


@each_outcome
def test_fractional_weights_skip_only_what_r_counts_otherwise(outcome, checked):
    data = table(3).assign(w=lambda data: data["w"] * 0.7)
    found = checked(outcome, data, by_level(outcome, data, weights="w"), weights="w")
    assert found.loc[ESTIMATES, "result"].tolist() == ["agrees", "skipped", "agrees"], found.values


def test_a_conditional_fit_is_compared_from_its_start(checked):
    data = table(4)
    found = checked(DELAYED, data, by_level(DELAYED, data).conditional_on(2))
    assert (found.loc[ESTIMATES, "result"] == "agrees").all(), found.values


@pytest.mark.parametrize(
    ("outcome", "change"),
    [
        (
            COMPETING,
            {"status": lambda data: data["status"].mask(data.index < 20, data["status"].replace(2, 0))},
        ),
        (DELAYED, {"entry": lambda data: data["entry"] / 2}),
    ],
)
def test_other_competing_events_or_entries_are_reported(outcome, change, checked):
    data = table(5)
    found = checked(outcome, data, by_level(outcome, data.assign(**change)))
    assert found.loc[ESTIMATES[:2], "result"].tolist() == ["differs", "differs"]


@pytest.mark.parametrize(
    ("fitted", "given"),
    [(PLAIN, COMPETING), (DELAYED, PLAIN), (COMPETING, COMPETING.replace("cause=1", "cause=2"))],
)
def test_a_fit_of_another_outcome_is_reported(fitted, given, checked):
    data = table(5)
    assert checked(given, data, by_level(fitted, data)).loc["The fit's estimates", "result"] == "differs"


@each_outcome
def test_a_fault_in_the_limits_is_reported(outcome, checked, monkeypatch):
    monkeypatch.setattr(comparisons, "Z_95", 1.96)
    data = table(0)
    detail = checked(outcome, data, by_level(outcome, data)).loc["The fit's hazard ratios", "detail"]
    assert detail.startswith("the hazard_ratio_lower of group 2 is")


@pytest.mark.parametrize("outcome", ["time ~ ", "C(status) ~ "])
def test_means_and_shares_are_compared(outcome, checked):
    data = table(0)
    fit = PartDSA.from_formula(outcome + "C(level)", data, weights="w").fit(cv=None, select=2, mpd=0)
    assert checked(outcome, data, fit, weights="w").loc["The fit's estimates", "result"] == "agrees"
    assert checked(outcome, data, fit).loc["The fit's estimates", "result"] == "differs"


@extended
def test_without_a_fit_the_report_names_what_does_not_apply(outcome, name):
    need_r()
    found = cross_check(outcome + "level + noise", table(1, 200)).table
    assert "differs" not in found["result"].tolist(), found.values
    assert found.loc["Group curves", "result"] == "agrees"
    assert found.loc[["Tree baselines", "r_compat.partDSA"], "detail"].str.contains(name).all()
    assert ("Cox weights, Brier" in found.index) == (outcome == COMPETING)


@extended
def test_the_mirror_and_rpart_refuse_by_name(outcome, name):
    data = table(0)
    for function in (partDSA, rpart_baseline):
        with pytest.raises(ValueError, match=name):
            function(outcome + "level", data)
    x, plain = data[["level"]], Surv(data["time"], data["status"] == 1)
    other = {
        COMPETING: Surv(data["time"], data["status"], cause=1),
        DELAYED: Surv(data["entry"], data["time"], data["status"] == 1),
    }[outcome]
    for arguments in ({"y": other}, {"y": plain, "x_test": x, "y_test": other}):
        with pytest.raises(ValueError, match=name):
            partDSA(x, **arguments)
