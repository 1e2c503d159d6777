"""Both baselines against the real rpart: leaves, cp, error and cross-validated error, at every size."""

import numpy as np
import pandas as pd
import pytest

from partdsa_py import load_gbsg2
from partdsa_py._outcomes import SurvivalOutcome
from partdsa_py._outcomes.censored.exposure import rescaled_times
from partdsa_py._trees.method import PruningSequence
from r_compat._bridge.ties import describe_tie
from r_compat._bridge.tree_checks import TreeCheck
from r_compat._bridge.values import from_r, to_r
from tests.support.embedded_r import need_r, r
from tests.support.tree_trials import Trial, trial

both_losses = pytest.mark.parametrize("loss", ["ipcw", "deviance"])


def verdicts(case, loss):
    need_r()
    method, training = case.method_and_training(loss)
    return TreeCheck(method, training, training.dataset.outcome).verdicts()


def small_case(time, folds, min_bucket, cp=0.0, **covariates):
    data = pd.DataFrame({**covariates, "time": time, "status": 1, "w": 1})
    return Trial(
        data, np.array(folds), {"max_groups": 50, "min_bucket": min_bucket, "min_split": 2, "cp": cp}
    )


@both_losses
def test_fifty_seeded_trials_agree_but_for_proven_ties(loss):
    ties = []
    for seed in range(50):
        for result, detail in verdicts(trial(seed), loss):
            if "exactly tied" in detail:
                ties.append(f"seed {seed}: {detail}")
            elif detail not in ("the trees are not the same", "the tree has one leaf"):
                assert result == "agrees", f"seed {seed}: {detail}"
    print(f"{len(ties)} of 50 trials had an exact tie that rpart decided the other way", *ties, sep="\n")
    assert len(ties) <= 5, "ties must not become a way to pass"


@both_losses
@pytest.mark.parametrize("cp", [0, 0.01])
@pytest.mark.parametrize("formula", ["Surv(time, cens) ~ .", "Surv(time, cens) ~ . + C(grade) - tgrade"])
def test_gbsg2_agrees(formula, cp, loss):
    data = load_gbsg2()
    if "C(" in formula:
        data["grade"] = data["tgrade"].astype(str)
    limits = {"max_groups": 200, "min_bucket": 15, "min_split": 30, "cp": cp}
    case = Trial(data, np.arange(len(data)) % 10, limits, formula=formula)
    assert [verdict.result for verdict in verdicts(case, loss)] == ["agrees", "agrees"]


@pytest.mark.parametrize("step", [0.2, 1.5, 2, 3])
def test_the_root_stands_in_for_ten_times_its_cp(step):
    # The two folds disagree, so each has a strong cut where all rows together have a weak one.
    y = np.repeat([-step, 1, 1, 0], 10)
    case = small_case(np.exp(y), np.repeat([0, 1], 20), 10, 0.001, x=np.tile(np.arange(20), 2))
    assert [verdict.result for verdict in verdicts(case, "ipcw")] == ["agrees", "agrees"]


@pytest.mark.parametrize(
    "time",
    [
        np.random.default_rng(0).exponential(size=4000),  # more event times than rpart keeps
        np.array([0.3, 0.1 + 0.2, 20, 30, 40, 50, 60, 70]),  # two that differ by rounding
        np.array([1.0, 2, 2, 2, 2, 3]),
    ],
)
def test_rescaled_times_are_rparts(time):
    event = np.arange(len(time)) % 3 < 2
    rescale = r("function(t, e) rpart::rpart.exp(survival::Surv(t, e), NULL, wt = rep(1, length(t)))$y[, 1]")
    expected = from_r(rescale(to_r(time), to_r(event)))
    np.testing.assert_allclose(
        rescaled_times(SurvivalOutcome(time, event), np.ones(len(time))), expected, 1e-10
    )


def test_a_tie_is_found_only_where_two_different_cuts_gain_the_same():
    def tie(time, **more):
        method, training = small_case(time, [0, 1] * 3, 2, x=np.arange(6), **more).method_and_training("ipcw")
        return describe_tie(PruningSequence(method, training), training.dataset)

    assert tie([1, 1, 5, 5, 1, 1]) == "cuts of 6 rows on 'x' are exactly tied"
    assert tie([1, 1, 5, 5, 1, 1.000001]) is None
    assert tie([1, 1.1, 5, 5.2, 6, 7], copy=-np.arange(6)) is None


@both_losses
def test_a_fault_in_growing_pruning_or_scoring_would_be_seen(loss, monkeypatch):
    case = trial(3)
    with monkeypatch.context() as patch:
        patch.setattr(PruningSequence, "in_fold", lambda self, rows, old=PruningSequence.in_fold: (
            old(self, rows)[0], old(self, rows)[1] * 1.5))  # fmt: skip
        assert [verdict.result for verdict in verdicts(case, loss)] == ["agrees", "differs"]

    def smaller_leaves(self, method, training, old=PruningSequence.__init__):
        old(self, type(method)(method.settings._replace(min_bucket=12), method.cp), training)

    monkeypatch.setattr(PruningSequence, "__init__", smaller_leaves)
    assert verdicts(case, loss)[0].result == "differs"
