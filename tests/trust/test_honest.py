import numpy as np
import pandas as pd
import pytest

from partdsa_py import PartDSA, load
from partdsa_py._data.dataset import from_formula
from partdsa_py._fitting.folds import set_aside
from tests.support.mixed_trial import NUMERIC, SURVIVAL, fitted, trial

DATA = trial(n=300)
ASIDE = set_aside(0.4, from_formula(SURVIVAL, DATA), np.random.default_rng(0))


@pytest.mark.parametrize("options", [{}, {"censoring": "~ age"}, {"loss": "deviance"}, {"loss": "ipcw"}])
def test_one_part_finds_the_groups_and_the_other_estimates_them(options):
    honest = fitted(DATA, options=options, honest=0.4, select=3)
    found = fitted(DATA[~ASIDE], options=options, select=3)
    pd.testing.assert_frame_equal(honest.rules, found.rules)
    estimated = found.evaluate(DATA[ASIDE])
    pd.testing.assert_frame_equal(honest.groups, estimated.groups)
    assert honest.groups["n"].sum() == 120
    assert honest.logrank_p == estimated.logrank_p


@pytest.mark.parametrize("loss", ["brier", "doubly_robust"])
def test_the_rows_set_aside_have_no_say_in_the_groups_or_their_order(loss):
    changed = DATA.assign(time=DATA["time"].mask(ASIDE, 1 / DATA["time"]), age=DATA["age"] + 0.37 * ASIDE)
    before, after = (fitted(data, options={"loss": loss}, honest=0.4) for data in (DATA, changed))
    pd.testing.assert_frame_equal(before.rules, after.rules)
    pd.testing.assert_frame_equal(before.cv_table, after.cv_table)
    assert after.groups["hazard_ratio"].iloc[-1] < 1 < before.groups["hazard_ratio"].iloc[-1]


def test_only_an_honest_summary_has_the_logrank_test(tmp_path):
    noise = trial(effect=0)
    honest = fitted(noise, honest=0.5, select=2)
    honest.save(tmp_path / "model.json")
    for results in (honest, load(tmp_path / "model.json")):
        assert f"p = {honest.logrank_p:.3g}" in str(results.summary())
    assert "p < 0.0001" in str(fitted(DATA, honest=0.5).summary())
    for without in (fitted(noise, select=2), honest.with_groups(1), fitted(DATA, NUMERIC, honest=0.5)):
        assert "Log-rank test:" not in str(without.summary())


def test_without_signal_the_naive_test_rejects_and_the_honest_one_does_not():
    samples = [trial(seed, 160, effect=0) for seed in range(100)]
    naive, honest = (
        sum(fitted(data, honest=share, select=2, cv=None).logrank_p <= 0.05 for data in samples)
        for share in (None, 0.5)
    )
    assert honest <= 13  # a test of level 5% rejects more often once in 2,000 times
    assert naive >= 30


def estimating_rows(results, data):
    """Read which rows were set aside from the groups' total weight, in which row i has the bit i."""
    total = int(results.groups["n"].sum())
    return np.array([total >> row & 1 for row in range(len(data))], dtype=bool)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("share", [0.05, 0.5, 0.95])
@pytest.mark.parametrize("n_labels", [3, 20])
@pytest.mark.filterwarnings("ignore:.*have case weights that sum")
def test_a_fold_label_stays_on_one_side(seed, share, n_labels):
    data = pd.DataFrame({"y": np.arange(40.0), "x": np.arange(40) % 7, "w": 2.0 ** np.arange(40)})
    labels = np.random.default_rng(seed).permutation(40) % n_labels
    results = PartDSA.from_formula("y ~ x", data, weights="w").fit(
        cv=labels, honest=share, seed=seed, select=1
    )
    aside = estimating_rows(results, data)
    assert not set(labels[aside]) & set(labels[~aside])
    assert aside.any()
    assert len(set(labels[~aside])) >= 2
    if n_labels == 20:
        assert aside.sum() == min(40 * share, 36)
    assert "take every row as independent" in " ".join(str(results.summary()).split())


def test_twins_no_longer_confirm_each_others_noise():
    confirmed = 0
    for seed in range(40):
        twins = pd.concat([trial(seed, 120, effect=0)] * 2, ignore_index=True)
        results = fitted(twins, cv=np.arange(240) % 120 % 10, honest=0.5, select=2)
        confirmed += results.groups["hazard_ratio"].iloc[-1] > 1
    assert confirmed <= 29  # a fair coin gives more once in 1,000 times


def test_labels_that_must_be_split_are_pointed_out():
    with pytest.warns(UserWarning, match="only two fold labels"):
        results = fitted(DATA, cv=np.arange(300) % 2, honest=0.4, select=3)
    pd.testing.assert_frame_equal(results.groups, fitted(DATA, honest=0.4, select=3).groups)
    labels = np.arange(300) % 5
    clustered = fitted(DATA, cv=labels, select=2)
    for cv, is_told in ((3, True), (labels, False)):
        assert ("split the fold labels" in " ".join(str(clustered.cross_validate(cv=cv)).split())) == is_told
