"""The intervals of scores, against numerical derivatives of slow definitions; calibration; paired comparisons."""

import pickle

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose
from scipy.stats import norm

from partdsa_py import FixedGroups, PartDSA, PartDSAForest, compare
from tests.outcomes.cases import PLAIN
from tests.paper.cases import OUTCOMES, cohort, repeated, staged

Z = norm.ppf(0.975)
TRAINING, NEW = cohort(0), cohort(1).head(60)


def derivatives(score, weights):
    steps = 1e-6 * np.eye(len(weights))
    return np.array([(score(weights + step) - score(weights - step)) / 2e-6 for step in steps])


def margin(influences, weights):
    return Z * np.sqrt((weights * influences**2).sum())


def slow_brier(time, ended, event, times, survival, w):
    """Tied events leave before censorings, and a row censored at a time outlives it."""
    lines = np.unique(time)[:-1]
    later, censored = (time > lines[:, None]) @ w, ((time == lines[:, None]) & ~ended) @ w

    def uncensored(at):
        return np.where(lines < at[:, None], later / (later + censored), 1).prod(axis=1)

    outlives = (time[:, None] > times) | ((time[:, None] == times) & ~ended[:, None])
    weights = np.where(outlives, 1 / uncensored(times), (ended / uncensored(time))[:, None])
    return w @ (weights * ((outlives | ~event[:, None]) - survival) ** 2).mean(axis=1)


@pytest.mark.parametrize("kind", ["plain", "competing"])
def test_the_limits_of_the_brier_skill_and_of_its_paired_difference(kind):
    time, status, w = (NEW[name].to_numpy() for name in ("time", "status", "w"))
    times = np.linspace(
        *np.quantile(repeated(NEW)["time"], [0.1, 0.9], method="averaged_inverted_cdf"), 30
    ).round(10)
    ended = status > 0 if kind == "competing" else status == 1

    def brier(results, rows, weights):
        return slow_brier(
            time, ended, status == 1, times, results._grouping.estimates.survival_at(times)[rows], weights
        )

    # The rival was trained on other rows, so that its own reference would differ.
    ours, rival, everyone = (
        staged(kind, TRAINING),
        staged(kind, cohort(2), "band"),
        staged(kind, TRAINING.assign(level=0)),
    )
    skills = [
        lambda weights, model=model, rows=NEW[column]: (
            1 - brier(model, rows, weights) / brier(everyone, 0, weights)
        )
        for model, column in ((ours, "level"), (rival, "band"))
    ]
    own, other = (derivatives(skill, 1.0 * w) for skill in skills)
    evaluation = ours.evaluate(NEW, against=rival)
    assert_allclose(
        evaluation.brier_skill_interval, skills[0](w) + np.array([-1, 1]) * margin(own, w), rtol=1e-6
    )
    gap, reach = skills[0](w) - skills[1](w), margin(own - other, w)
    expected = [gap, gap - reach, gap + reach, 2 * norm.sf(abs(gap) / reach * Z)]
    assert_allclose(evaluation.differences.loc["brier_skill", "difference":], expected, rtol=1e-6)


@pytest.mark.parametrize("outcome", ["time", "C(status)"])
def test_the_limits_of_uncensored_scores(outcome):
    data, w = NEW.head(24), 4.0 * NEW["w"].head(24).to_numpy()
    results = FixedGroups.from_formula(f"{outcome} ~ level", TRAINING).fit()
    table = results.evaluate(data, weights=w).table
    influences = derivatives(lambda weights: results.evaluate(data, weights=weights).table["value"], w)
    assert_allclose(table["upper"] - table["value"], [margin(one, w) for one in influences.T], rtol=1e-5)


@pytest.mark.parametrize("kind", OUTCOMES)
def test_a_weight_is_a_repeated_row_and_0_an_absent_one(kind):
    results, data = staged(kind, TRAINING), cohort(1).assign(w=lambda d: d["w"] * (d.index % 7 > 0))
    weighted, plain = results.evaluate(data), results.evaluate(repeated(data))
    pd.testing.assert_frame_equal(weighted.table, plain.table)
    pd.testing.assert_frame_equal(weighted.calibration(5), plain.calibration(5))


@pytest.mark.parametrize("kind", OUTCOMES)
def test_calibration_is_the_training_curve_beside_the_new_one(kind):
    trained, seen = (
        (one.incidence_at if kind == "competing" else one.survival_at)(5).to_numpy()
        for one in (staged(kind, TRAINING), staged(kind, cohort(1)))
    )
    evaluation = pickle.loads(pickle.dumps(staged(kind, TRAINING).evaluate(cohort(1))))
    table = evaluation.calibration(5)
    assert_allclose(table.loc[:, "predicted":"at_risk"], np.column_stack((trained[:, 0], seen)))
    points = evaluation.plot_calibration(5, Figure().subplots()).lines[1:]
    assert_allclose([line.get_xydata()[0] for line in points], table[["predicted", "observed"]])


def test_calibration_where_it_has_no_answer():
    with pytest.warns(UserWarning, match="Group 1, 2, 3 was not followed to 500"):
        table = (
            staged("competing", TRAINING.assign(status=TRAINING["status"] * (TRAINING["time"] < 8)))
            .evaluate(NEW.assign(status=0))
            .calibration(500)
        )
    assert table[["predicted", "observed"]].isna().all(axis=None)
    with pytest.raises(TypeError, match="calibration needs a censored outcome"):
        FixedGroups.from_formula("time ~ level", TRAINING).fit().evaluate(NEW).calibration()
    with pytest.raises(AttributeError, match="no brier_skill"):
        _ = staged("delayed", TRAINING).evaluate(NEW).brier_skill_interval


def test_held_out_calibration_averages_the_fits_without_each_fold():
    data = cohort(1)
    results = staged("plain", data)
    table = results.cross_validate(cv=data["fold"], n_permutations=0).calibration(5)
    predicted = pd.concat(
        staged("plain", data[data["fold"] != fold]).predict_survival(rows, 5)[5]
        for fold, rows in data.groupby("fold")
    )
    by_level = (predicted * data["w"]).groupby(data["level"]).sum() / data.groupby("level")["w"].sum()
    assert_allclose(table["predicted"], by_level)
    assert_allclose(table[["observed", "lower", "upper"]], results.survival_at(5).iloc[:, :3])


@pytest.mark.filterwarnings("ignore:.*Few were under observation")
def test_held_out_calibration_keeps_the_condition_of_delayed_entry():
    data = cohort(0)
    validation = staged("delayed", data).conditional_on(3).cross_validate(cv=data["fold"], n_permutations=0)
    later = data[data["time"] > 3].assign(entry=lambda rows: rows["entry"].clip(lower=3))
    refitted = staged("delayed", later).cross_validate(cv=later["fold"], n_permutations=0)
    pd.testing.assert_frame_equal(validation.table, refitted.table)
    assert validation.calibration(6)["n"].tolist() == validation.groups["n"].tolist()
    halves = [
        staged("delayed", rows).conditional_on(3).survival_at(6)["estimate"]
        for _, rows in data.groupby("fold")
    ]
    # Each half's curve is the prediction for those of the other half who reach the time.
    reaching = [staged("delayed", rows).groups["n"] for _, rows in later.groupby("fold")][::-1]
    assert_allclose(validation.calibration(6)["predicted"], np.average(halves, axis=0, weights=reaching))


def test_held_out_concordance_counts_the_differences_between_fits_twice():
    data = cohort(0)
    model = PartDSA.from_formula(PLAIN + "noise + level", data, loss="deviance")
    validation = model.fit(cv=None, select=3).cross_validate(cv=data["fold"], n_permutations=0)
    time, event, fold = data["time"].to_numpy(), data["status"].to_numpy() == 1, data["fold"].to_numpy()
    first = event[:, None] & ((time[:, None] < time) | ((time[:, None] == time) & ~event))

    def influence(group, rows):
        credit = first * (1 + np.sign(group[:, None] - group)) / 2
        return rows * derivatives(lambda w: (w @ credit @ w) / (w @ first @ w), 1.0 * rows)

    fits = [PartDSA.from_formula(PLAIN + "noise + level", data[fold != k], loss="deviance") for k in (0, 1)]
    groups = [fit.fit(cv=None, select=3).predict_group(data).to_numpy() for fit in fits]
    own = sum(influence(groups[k], fold == k) * (fold == k).mean() for k in (0, 1))
    between = np.var([influence(group, fold >= 0) for group in groups], axis=0, ddof=1)
    assert between.sum() > 0
    reach = Z * np.sqrt((own**2 + between).sum())
    assert_allclose(
        validation.concordance_interval, validation.concordance + np.array([-reach, reach]), rtol=1e-6
    )


def test_the_apparent_score_stands_beside_that_of_its_own_size():
    results = PartDSA.from_formula(PLAIN + "noise + level + band", cohort(3)).fit(cv=3, max_groups=4)
    free = results.cross_validate(n_permutations=0)
    fixed = results.with_groups(results.n_groups).cross_validate(n_permutations=0)
    assert free.sizes != fixed.sizes
    assert_allclose(free.table["same_size"], fixed.table["held_out"])
    apparent, same_size = free.table.loc["concordance", ["apparent", "same_size"]]
    assert f"Concordance {apparent:.3f} {same_size:.3f} {free.concordance:.3f} (" in " ".join(
        repr(free).split()
    )


def test_only_models_of_one_outcome_are_compared():
    results = staged("plain", TRAINING)
    for other in ("Surv(time / 12, status == 1)", "Surv(time, status > 0)", "Surv(time, status, cause=1)"):
        with pytest.raises(ValueError, match="must predict the same outcome"):
            results.evaluate(NEW, against=FixedGroups.from_formula(f"{other} ~ band", TRAINING).fit())
    with pytest.raises(TypeError, match="against must be the Results"):
        results.evaluate(NEW, against="band")
    with pytest.raises(AttributeError, match="against="):
        _ = results.evaluate(NEW).differences
    assert not results.evaluate(NEW, against=results).differences.loc[:, "difference":"upper"].any(axis=None)


@pytest.mark.filterwarnings("ignore:.*Few were under observation")
@pytest.mark.parametrize("kind", OUTCOMES)
def test_compare_scores_each_method_as_cross_validate_does(kind):
    data, formula = cohort(1), OUTCOMES[kind] + "level + noise"
    staging = staged(kind, data, "band")
    table = compare(
        formula, data, methods=[staging, "guided", "points", "cox"], weights="w", outer_cv=data["fold"]
    )
    assert [*table.index] == ["FixedGroups band", "GuidedDSA", "PointScore", "Cox"]
    validation = staging.cross_validate(cv=data["fold"], n_permutations=0)
    assert tuple(table.iloc[0][["concordance_lower", "concordance_upper"]]) == validation.concordance_interval
    assert_allclose(table["concordance_difference"][1:], table["concordance"][1:] - validation.concordance)
    assert ("brier_skill" in table) == (kind != "delayed")


def test_a_cox_model_of_one_flag_ranks_as_its_two_groups_do():
    data = cohort(0).assign(flag=lambda d: d["level"] == 2)
    methods = {"groups": FixedGroups.from_formula(PLAIN + "flag", data), "regression": "cox"}
    table = compare(PLAIN + "flag", data, methods=methods)
    assert table.loc["regression", "concordance_difference":"concordance_difference_upper"].tolist() == [
        0,
        0,
        0,
    ]
    assert table.loc["regression", "brier_skill"] == pytest.approx(
        table.loc["groups", "brier_skill"], abs=0.02
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"methods": []}, "empty"),
        ({"methods": ["lasso"]}, "Each of methods must be 'guided'"),
        ({"methods": ["cox", "Cox"]}, "'Cox' twice"),
        ({"methods": [FixedGroups]}, "its own formula"),
        ({"methods": [FixedGroups.from_formula(PLAIN + "band", NEW)]}, "other rows"),
        ({"methods": [PartDSAForest.from_formula(PLAIN + "band", TRAINING)]}, "has none"),
        ({"methods": [pickle.loads(pickle.dumps(staged("plain", TRAINING)))]}, "loaded model"),
        ({"methods": ["guided"], "mpd": 0.1}, "mpd= applies to none"),
        ({"methods": ["guided"], "times": [2]}, "times= applies to none"),
        ({"methods": ["guided"], "losses": "ipcw"}, "losses= is for"),
    ],
)
def test_what_compare_refuses(options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        compare(PLAIN + "level + noise", TRAINING, **options)


def test_the_fitted_patients_are_not_called_independent():
    results = staged("plain", TRAINING)
    for data, is_new in ((TRAINING[::-1], False), (NEW, True)):
        evaluation = results.evaluate(data)
        assert ("independent data" in repr(evaluation)) == is_new
        assert ("independent patients" in results.methods_paragraph(evaluation)) == is_new
