"""What does not apply to competing risks or delayed entry is refused by name."""

import numpy as np
import pandas as pd
import pytest

from partdsa_py import CART, PartDSA, PartDSABoost, PartDSAForest, Surv
from tests.outcomes.cases import COMPETING, DELAYED, PLAIN, by_level, table

DATA = table(0, 200)
OUTCOMES = {"competing risks": COMPETING, "delayed entry": DELAYED}


@pytest.mark.parametrize("model", [PartDSA, CART, PartDSAForest])
@pytest.mark.parametrize(
    ("kind", "loss"),
    [
        *((kind, loss) for kind in OUTCOMES for loss in ("ipcw", "l1", "doubly_robust")),
        ("delayed entry", "brier"),
    ],
)
def test_a_loss_that_does_not_apply(model, kind, loss):
    with pytest.raises(ValueError, match=kind):
        model.from_formula(OUTCOMES[kind] + "level", DATA, loss=loss)


@pytest.mark.parametrize("kind", OUTCOMES)
def test_boosting(kind):
    with pytest.raises(ValueError, match=kind):
        PartDSABoost.from_formula(OUTCOMES[kind] + "level", DATA)


def test_survival_under_competing_risks():
    groups = by_level(COMPETING, DATA)
    forest = PartDSAForest.from_formula(COMPETING + "level", DATA).fit(n_members=2)
    calls = [
        *(lambda fit=fit: fit.predict_survival(DATA, 1) for fit in (groups, forest)),
        *(lambda fit=fit: fit.predict_median(DATA) for fit in (groups, forest)),
        lambda: groups.survival_at(1),
        groups.to_lifelines,
    ]
    for call in calls:
        with pytest.raises(TypeError, match="does not apply to competing risks"):
            call()
    with pytest.raises(ValueError, match="only the incidence of its own cause"):
        forest.predict_incidence(DATA, 1, cause=2)
    with pytest.raises(ValueError, match="cause must be one of 1, 2"):
        groups.incidence_at(1, cause=7)


def test_what_needs_another_kind():
    plain = by_level(PLAIN, DATA)
    for call in (
        lambda: plain.incidence_at(1),
        lambda: plain.predict_incidence(DATA, 1),
        plain.plot_incidence,
    ):
        with pytest.raises(TypeError, match="needs competing risks"):
            call()
    with pytest.raises(TypeError, match="needs delayed entry"):
        plain.conditional_on(1)
    with pytest.raises(AttributeError, match="brier_skill"):
        by_level(DELAYED, DATA).evaluate(DATA).brier_skill  # noqa: B018


def test_new_rows_need_the_kind_of_the_training_rows():
    time, status, X = DATA["time"], DATA["status"], DATA[["level"]]
    outcomes = [
        Surv(time, status == 1),
        Surv(time, status, cause=1),
        Surv(time, status, cause=2),
        Surv(time * 0, time, status == 1),
    ]
    for trained in outcomes:
        results = PartDSA(trained, X).fit(cv=None, select=1)
        for other in (outcome for outcome in outcomes if outcome is not trained):
            with pytest.raises((ValueError, TypeError), match="Surv"):
                results.evaluate(X, y=other)


@pytest.mark.parametrize(
    ("outcome", "message"),
    [
        ("time, status", "cause="),
        ("time, status, cause=5", "No row has cause=5"),
        ("time, status, cause=0", "censored"),
        ("time, status == 1, censored=0", "censored= needs cause="),
        ("entry, time, status, cause=1", "[Dd]elayed entry .* competing risks"),
        ("time, entry, status == 1", r"The order is Surv\(entry, exit, status\)"),
        ("entry - 1, time, status == 1", "negative"),
    ],
)
def test_an_outcome_that_cannot_be_meant(outcome, message):
    with pytest.raises(ValueError, match=message):
        PartDSA.from_formula(f"Surv({outcome}) ~ level", DATA)


@pytest.mark.parametrize("shuffle", [False, True])
def test_time_varying_covariates(shuffle):
    data = DATA.assign(time=DATA["time"] + DATA["noise"].abs())
    halves = [data.assign(entry=0, time=data["time"] / 2, status=0), data.assign(entry=data["time"] / 2)]
    episodes = pd.concat(halves).sort_index(kind="stable").reset_index(drop=True)
    with pytest.raises(ValueError, match="time-varying covariates"):
        PartDSA.from_formula(
            DELAYED + "level", episodes.sample(frac=1, random_state=0) if shuffle else episodes
        )


def test_rows_that_are_never_at_risk_are_counted():
    data = DATA.assign(entry=DATA["entry"].mask(DATA.index < 7, DATA["time"] + DATA.index % 2))
    with pytest.warns(UserWarning, match="Left out 7 rows"):
        results = by_level(DELAYED, data)
    pd.testing.assert_frame_equal(results.groups, by_level(DELAYED, DATA[7:]).groups)


def test_an_event_among_the_first_few_is_pointed_out():
    entry = np.array([0, 0, *np.linspace(2.1, 3, 48)])
    data = pd.DataFrame(
        {"entry": entry, "time": [1, *(entry[1:] + 5.003)], "status": 1, "level": np.arange(50) % 2}
    )
    with pytest.warns(UserWarning, match="an event among 2 at risk at 1"):
        results = PartDSA.from_formula(DELAYED + "level", data).fit(cv=None, select=1)
    assert "conditional_on" in str(results.summary())
    assert results.survival_at(4)["estimate"].item() == 0.5
    assert results.conditional_on(2).survival_at(4)["estimate"].item() == 1
