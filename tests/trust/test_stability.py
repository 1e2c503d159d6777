import numpy as np
import pandas as pd
import pytest

from partdsa_py import CART, PartDSA
from partdsa_py._draws import generator
from partdsa_py._trust.ranks import Ranking
from tests.support.mixed_trial import CLASSES, NUMERIC, SURVIVAL, fitted, trial

DATA = trial()


@pytest.mark.parametrize("select", [2, "first_min"])
def test_shares_are_those_of_fresh_fits_with_the_draws_as_case_weights(select):
    results, refits = fitted(DATA, select=select), []
    for run in range(8):
        rng = generator(3, run)
        draws = np.bincount(rng.integers(len(DATA), size=len(DATA)), minlength=len(DATA))
        refits.append(fitted(DATA, options={"weights": draws}, select=select, seed=int(rng.integers(2**63))))
    stability = results.stability(n_resamples=8, seed=3)
    for size, share in stability.sizes.items():
        assert share == np.mean([refit.n_groups == size for refit in refits])
    assert stability.sizes.sum() == 1
    for name, (share, reported) in stability.table[["share", "reported"]].iterrows():
        assert share == np.mean([name in refit.rules for refit in refits])
        assert reported == (name in results.rules)
    if select == 2:
        groups = results.predict_group(DATA)
        kept = pd.concat([refit.predict_group(DATA) == groups for refit in refits], axis=1).mean(axis=1)
        expected = pd.DataFrame({"group": groups, "keeps_rank": kept})
        pd.testing.assert_frame_equal(stability.patients, expected)
        assert list(stability.groups["keeps_rank"]) == pytest.approx(list(kept.groupby(groups).mean()))


@pytest.mark.parametrize(
    ("values", "cut"),
    [
        ([1, 2, 3, 4], 2),
        (pd.Categorical(list("dcba"), list("dcba"), ordered=True), "c | b"),
        (list("acbd"), "a, c | b, d"),
        ([1, 2, np.nan, np.nan], None),
    ],
)
def test_a_perfect_cut_is_found_every_time(values, cut):
    x = pd.DataFrame({"x": pd.Series(values).repeat(50), "noise": np.random.default_rng(0).random(200)})
    stability = PartDSA(np.repeat([0.0, 1.0], 100), x).fit(cv=3).stability(n_resamples=5)
    assert stability.cuts("x").to_dict() == ({} if cut is None else {cut: 1})
    assert stability.cuts("noise").empty
    assert stability.table["share"].to_dict() == {"x": 1, "noise": 0}
    assert (stability.patients["keeps_rank"] == 1).all()


def test_copies_of_a_patient_do_not_make_noise_look_like_signal():
    noise = trial(effect=0)
    settings = {"min_bucket": 1, "min_split": 2, "max_groups": 10, "select": "min", "cv": 5}
    sizes = fitted(noise, NUMERIC, **settings).stability(n_resamples=20).sizes
    copied = [
        fitted(noise.sample(frac=1, replace=True, random_state=i), NUMERIC, **settings) for i in range(20)
    ]
    assert sizes @ sizes.index < 3 < np.mean([refit.n_groups for refit in copied])


@pytest.mark.parametrize(
    ("sizes", "reported", "ranks"),
    [
        ([10, 90], [90, 10], [0, 1]),
        ([30, 20, 50], [60, 40], [0, 0, 1]),
        ([20, 80], [30, 20, 50], [0, 2]),
        ([100], [90, 10], [-1]),
        ([50, 50], [100], [0, 0]),
    ],
)
def test_ranks_are_matched_by_the_middle_patient(sizes, reported, ranks):
    one, other = (Ranking(np.arange(len(n)), np.array(n, dtype=float)) for n in (sizes, reported))
    assert list(one.matched_to(other)) == ranks


@pytest.mark.parametrize(("model", "formula"), [(PartDSA, NUMERIC), (PartDSA, CLASSES), (CART, SURVIVAL)])
def test_the_true_cut_is_the_stable_one(model, formula):
    age = fitted(trial(effect=2), formula, model).stability(n_resamples=20).table.loc["age"]
    assert age["share"] >= 0.9
    assert age["cut_50"] == pytest.approx(55, abs=3)


def test_rows_of_weight_zero_are_absent():
    with_zeros, without = (
        fitted(data, options={"weights": "w"}).stability(n_resamples=10)
        for data in (DATA, DATA.query("w > 0"))
    )
    pd.testing.assert_frame_equal(with_zeros.patients, without.patients)
    pd.testing.assert_frame_equal(with_zeros.table, without.table)


def test_resamples_without_events_are_counted():
    results = fitted(DATA.assign(dead=DATA.index == "p0"))
    with pytest.warns(UserWarning, match="of the 30 resamples could not be fitted.*no events") as caught:
        stability = results.stability(n_resamples=30)
    lacking = sum(0 not in generator(0, run).integers(len(DATA), size=len(DATA)) for run in range(30))
    assert stability.n_resamples == 30 - lacking
    assert [str(warning.message).split()[0] for warning in caught] == [str(lacking)]
    assert stability.sizes.sum() == pytest.approx(1)
    assert f"{lacking} of the 30" in " ".join(repr(stability).split())


def test_a_warning_of_every_resample_comes_once():
    data = DATA.assign(dead=DATA["dead"].mask(DATA["site"] == "a", True))
    with pytest.warns(UserWarning, match="did not converge"):
        results = fitted(data, options={"censoring": "~ site"})
    with pytest.warns(UserWarning, match="Resamples: 12 of 12 runs warned.*did not converge") as caught:
        results.stability(n_resamples=12)
    assert len(caught) == 1


def test_bad_arguments():
    results = fitted(DATA)
    with pytest.raises(ValueError, match="n_resamples must be at least 1"):
        results.stability(n_resamples=0)
    with pytest.raises(ValueError, match="Did you mean 'age'"):
        results.stability(n_resamples=1).cuts("agee")
