from itertools import combinations

import numpy as np
import pytest

from tests.support.cluster import local_cluster
from validation.design import is_good, marginal_median, simulate
from validation.study import runner
from validation.study.__main__ import main
from validation.study.measures import CURVE_TIMES, TestRows
from validation.study.methods import R_METHODS, SETTINGS
from validation.study.replicates import MEASURES, run_as_r


@pytest.mark.parametrize("signal", ["high", "low"])
@pytest.mark.parametrize("censoring", ["dependent", "independent"])
def test_the_design_censors_the_share_asked_for(signal, censoring):
    data = simulate(np.random.default_rng(0), 100_000, signal, censoring, 30)
    censored = data["status"] == 0
    assert censored.mean() == pytest.approx(0.3, abs=0.005)
    gap = censored[is_good(data)].mean() - censored[~is_good(data)].mean()
    assert abs(gap) < 0.01 if censoring == "dependent" else gap > 0.1
    uncensored = simulate(np.random.default_rng(1), 100_000, signal, percent=0)
    assert (uncensored["time"] > marginal_median(signal)).mean() == pytest.approx(0.5, abs=0.005)


def test_measures_agree_with_counting_pairs():
    data = simulate(np.random.default_rng(0), 150, percent=0)
    ranks = ((data["W1"] < 60) * 1 + (data["W3"] < 20)).to_numpy()
    truth, time, rows = is_good(data), data["time"].to_numpy(), TestRows(data, 3.0)
    pairs = list(combinations(range(len(data)), 2))
    assert rows.d_p(ranks) == pytest.approx(
        np.mean([(truth[i] == truth[j]) == (ranks[i] == ranks[j]) for i, j in pairs])
    )
    votes = np.array([np.sign(ranks[i] - ranks[j]) * np.sign(time[j] - time[i]) for i, j in pairs])
    c_p = (votes[votes != 0] > 0).mean()
    assert rows.concordances(ranks) == pytest.approx((c_p, (c_p + (votes.mean() + 1) / 2) / 2))
    y = np.log(data["time"].clip(upper=3))
    assert rows.l_p(ranks) == pytest.approx(
        ((y.groupby(truth).transform("mean") - y.groupby(ranks).transform("mean")) ** 2).mean()
    )
    np.testing.assert_allclose(rows.curves(ranks, 3)[1], (time[ranks == 1, None] > CURVE_TIMES).mean(axis=0))


def run_study(folder, *options):
    main(["--replicates", "2", "--output", str(folder), "--cache", str(folder / "cache"), *options])
    return {path.name: np.load(path) for path in (folder / "cache").rglob("*.npy")}


@pytest.mark.filterwarnings("ignore:.*below 0.05 of being uncensored")
def test_rs_rules_find_the_two_groups_of_a_strong_signal():
    for setting in SETTINGS[:2]:
        found = np.array([run_as_r(0, setting, number) for number in range(3)])
        assert found.shape[1] == len(R_METHODS)
        assert found[:, :, MEASURES.index("d_p")].mean() > 0.8  # one group would score 0.53


@pytest.mark.filterwarnings("ignore:.*below 0.05 of being uncensored")
def test_the_study_resumes_and_gives_the_same_numbers_on_a_cluster(tmp_path, monkeypatch):
    whole = run_study(tmp_path, "--jobs", "1")
    assert "of 60** cells" in (tmp_path / "study.md").read_text(encoding="utf-8")
    assert len(list(tmp_path.glob("stratification/*.png"))) == 10

    lost = sorted((tmp_path / "cache").rglob("high*.npy"))
    for path in lost:
        path.unlink()
    calls, run_on_workers = [], runner.run_on_workers
    monkeypatch.setattr(runner, "run_on_workers", lambda *given: calls.append(1) or run_on_workers(*given))
    monkeypatch.setattr("validation.study.__main__.draw_stratification", lambda *given: None)
    with local_cluster(2, 1) as count_tasks:
        address = pytest.importorskip("distributed").default_client().scheduler.address
        np.testing.assert_equal(run_study(tmp_path, "--scheduler", address), whole)
        assert count_tasks() >= 10
    assert len(calls) == len(lost) == 5
