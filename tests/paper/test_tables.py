"""The tables of a paper: their defaults, their refusals, and what honest and saved models give."""

import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from statsmodels.iolib.table import SimpleTable

from partdsa_py import CART, FixedGroups, GuidedDSA, PartDSA, PointScore, Surv, load, load_gbsg2
from partdsa_py._estimates.round_times import round_times
from tests.outcomes.cases import PLAIN
from tests.paper.cases import OUTCOMES, cohort, repeated, staged

TRIAL, BREAST = load_gbsg2(), "Surv(time, cens) ~ ."
VERSION_1 = Path(__file__).parents[1] / "data" / "saved" / "version-1"


@pytest.mark.parametrize(
    ("start", "end", "name", "times"),
    [
        (0, 5.5, "years", [1, 3, 5]),
        (0, 2014, "time", [500, 1000, 2000]),
        (0, 2014, "Time (days)", [365, 1095, 1826]),
        (0, 5.5, "days / 365.25", [1, 3, 5]),
        (0, 130, "os_months", [24, 60, 120]),
        (0, 20, "months", [6, 12, 18]),
        (0, 4, "days", [1, 2, 3]),
        (0, 0.31, "time", [0.1, 0.2, 0.3]),
        (51, 93, "age", [70, 80, 90]),
        (0, 0, "time", []),
    ],
)
def test_round_times(start, end, name, times):
    assert round_times(start, end, name).tolist() == times


def test_the_summary_has_survival_at_round_times_as_statsmodels_tables():
    results = FixedGroups.from_formula("Surv(time, cens) ~ tgrade", TRIAL).fit().labelled(time_unit="days")
    tables = {table.title: table for table in results.summary().tables}
    assert all(isinstance(table, SimpleTable) for table in tables.values())
    header, first, *_ = tables["Survival, % (95% CI)"].data
    assert header == ["Group", "At 365 days", "At 1095 days", "At 1826 days"]
    assert first[2] == "{:.1f} ({:.1f}, {:.1f})".format(*100 * results.survival_at(1095).iloc[0, :3])


def test_differences_of_restricted_means_add_their_variances():
    results = staged("plain", cohort(0))
    means = results.restricted_means()
    assert_allclose(means["mean"], results.predict(pd.DataFrame({"level": [0, 1, 2]})))
    assert_allclose(means["difference"], means["mean"] - means["mean"][1])
    margins = means["upper"] - means["mean"]
    assert_allclose((means["difference"] - means["difference_lower"])[1:], np.hypot(margins, margins[1])[1:])


def test_a_restricted_mean_never_goes_past_a_groups_follow_up():
    data = pd.DataFrame(
        {"time": [1, 2, 5, 9, 9, 9, 1, 3], "dead": [0, 1, 1, 0, 0, 1, 1, 0], "arm": [*"aaaaaabb"]}
    )
    results = FixedGroups.from_formula("Surv(time, dead) ~ arm", data, horizon=8).fit()
    assert results.restricted_means()[["mean", "horizon"]].to_numpy().tolist() == [[2.8, 3], [2, 3]]
    with pytest.warns(UserWarning, match="Group 2 was not followed to 4"):
        assert results.restricted_means(4)["mean"].isna().tolist() == [False, True]
    for horizon in (-1, np.inf, "5", [1, 2]):
        with pytest.raises((TypeError, ValueError), match="horizon must be"):
            results.restricted_means(horizon)


def test_restricted_means_warn_of_a_group_that_enters_late():
    data = cohort(0).query("level < 2 or entry >= 3")
    with pytest.warns(UserWarning, match="One group has nobody under observation until 3|Few were"):
        staged("delayed", data).restricted_means()


def test_characteristics_by_hand():
    data = pd.DataFrame(
        {
            "time": [1, 2, 3, 4, 5, 6, None],
            "dead": [1, 0, 1, 0, 0, 1, 1],
            "arm": [*"aaabbbb"],
            "age": [50.5, 60, None, 40, 45, 70, 99],
            "node": [0, 1, 1, 0, 0, 0, 1],
            "w": [1, 1, 2, 1, 1, 1, 1],
        }
    )
    with pytest.warns(UserWarning, match="missing time"):
        results = FixedGroups.from_formula("Surv(time, dead) ~ arm", data, weights="w").fit()
    with pytest.warns(UserWarning, match="missing time"):
        table = results.labelled(groups=["B", "A"]).characteristics(data, "age + node")
    assert [*table.columns] == ["All", "B", "A"]
    assert table["A"].to_dict() == {
        ("Patients", "n"): "4",
        ("age", "median (Q1, Q3)"): "55.25 (50.5, 60)",
        ("age", "missing"): "2",
        ("node", "0"): "1 (25.0%)",
        ("node", "1"): "3 (75.0%)",
        ("Events", "n (%)"): "3 (75.0%)",
        ("Follow-up", "median"): "NR",
    }
    with pytest.warns(UserWarning, match="each row counts once"):
        without_outcome = results.characteristics(data[["arm"]])
    assert without_outcome["All"].tolist() == ["7", "3 (42.9%)", "4 (57.1%)"]


def test_adjusted_without_covariates_is_the_table_of_groups():
    for honest in (None, 0.5):
        results = PartDSA.from_formula(BREAST, TRIAL).fit(cv=None, select=3, honest=honest)
        assert_allclose(
            np.exp(results.adjusted([], TRIAL).params), results.groups["hazard_ratio"][1:], rtol=1e-6
        )
    with pytest.warns(UserWarning, match="cannot be matched to those that it set aside"):
        pickle.loads(pickle.dumps(results)).adjusted("age", TRIAL)
    later = staged("delayed", cohort(0)).conditional_on(2)
    assert_allclose(np.exp(later.adjusted([], cohort(0)).params), later.groups["hazard_ratio"][1:], rtol=1e-6)


@pytest.mark.filterwarnings("ignore:Maximum Likelihood optimization failed")
def test_adjusted_drops_and_ignores_nothing_in_silence():
    data, results = cohort(0), staged("plain", cohort(0))
    with pytest.warns(UserWarning, match="Left out 15 rows in which 'noise' is missing"):
        fitted = results.adjusted("noise", data.assign(noise=data["noise"].where(data.index >= 15)))
    assert_allclose(fitted.params, results.adjusted("noise", data[15:]).params)
    with pytest.warns(UserWarning, match="'safe' may be 0 or infinite"):
        results.adjusted("safe", data.assign(safe=1.0 * ((data["status"] == 0) & (data["noise"] > 0))))
    with pytest.warns(UserWarning, match="each row counts once"):
        staged("plain", cohort(1)).adjusted("noise", cohort(1).drop(columns="w"))
    refused = {
        "takes no case weights": lambda: results.adjusted("noise", cohort(1)),
        "follows from the groups": lambda: results.adjusted("level", data),
        "is the outcome": lambda: results.adjusted("time", data),
        "no patient of": lambda: results.adjusted("noise", data[data["level"] > 0]),
        "cause_specific=True": lambda: staged("competing", data).adjusted("noise", data),
        "needs a censored outcome": lambda: (
            FixedGroups.from_formula("time ~ level", data).fit().adjusted("noise", data)
        ),
    }
    for message, call in refused.items():
        with pytest.raises((TypeError, ValueError), match=message):
            call()


@pytest.mark.parametrize("model", [PartDSA, CART, GuidedDSA, PointScore])
def test_every_model_has_the_tables_and_a_saved_one_keeps_them(model, tmp_path):
    made = model.from_formula(BREAST, TRIAL)
    results = made.fit(honest=0.4, select=2).labelled(
        {"age": "age at surgery"}, time_unit="days", endpoint="relapse"
    )
    assert (results.model, results.nobs, results.median_follow_up) == (made, 686, 1645)
    results.save(tmp_path / "model.json")
    loaded = load(tmp_path / "model.json")
    assert (loaded.nobs, loaded.median_follow_up) == (686, 1645)
    pd.testing.assert_frame_equal(loaded.restricted_means(), results.restricted_means())
    pd.testing.assert_frame_equal(loaded.characteristics(TRIAL), results.characteristics(TRIAL))
    paragraph = loaded.methods_paragraph()
    assert paragraph == results.methods_paragraph()
    for words in ("686 patients", "was relapse", "1645 days", "age at surgery", "the other 274", "2 groups"):
        assert words in paragraph
    with pytest.raises(AttributeError, match="model holds the training data"):
        _ = loaded.model


def test_the_methods_paragraph_follows_the_analysis():
    data = cohort(1)
    assert "Fine and Gray" in staged("competing", data).methods_paragraph()
    some = PartDSA.from_formula(PLAIN + "level", data, subset="noise > 0").fit(cv=None, select=1)
    assert "patients who met the condition noise > 0." in some.methods_paragraph()
    assert "reached 2 without" in staged("delayed", data).conditional_on(2).methods_paragraph()
    results = PartDSA.from_formula(PLAIN + "level + noise", data, loss="deviance").fit(
        cv=4, select="1se", min_bucket=9
    )
    plain = results.methods_paragraph()
    for words in ("4-fold", "one standard error", "at least 9 patients", "deviance", "optimistic"):
        assert words in plain
    tools = [
        results.cross_validate(cv=3, n_permutations=2),
        results.stability(n_resamples=2),
        results.evaluate(data[:80]),
    ]
    for words in ("3-fold", "2 permutations", "2 bootstrap", "80 independent"):
        assert words in results.methods_paragraph(tools)
        assert words not in plain


def test_a_model_of_format_1_gives_the_number_or_says_why_not():
    results, honest = (load(VERSION_1 / f"{name}.json") for name in ("survival", "honest"))
    assert results.nobs == honest.nobs == results.groups["n"].sum()
    curves = results.with_groups(1)._grouping.estimates.curves[0]
    remaining = np.cumprod(1 - curves.censored / curves.at_risk)
    assert results.median_follow_up == curves.time[remaining <= 0.5][0]
    assert results.restricted_means()["mean"].notna().all()
    with pytest.raises(AttributeError, match="kept only those set aside"):
        _ = honest.median_follow_up
    with pytest.raises(ValueError, match="Fit the model again"):
        results.methods_paragraph()


@pytest.mark.parametrize("kind", OUTCOMES)
def test_weights_count_as_rows_in_the_first_table(kind):
    data = cohort(1)
    tables = [staged(kind, rows).characteristics(rows, "noise + band") for rows in (data, repeated(data))]
    pd.testing.assert_frame_equal(*tables)


def test_a_model_without_a_formula_takes_the_outcome_apart():
    y, covariates = Surv(TRIAL["time"], TRIAL["cens"]), TRIAL[["tgrade"]]
    results, by_formula = (
        FixedGroups(y, covariates).fit(),
        FixedGroups.from_formula("Surv(time, cens) ~ tgrade", TRIAL).fit(),
    )
    pd.testing.assert_frame_equal(results.characteristics(covariates, y=y), by_formula.characteristics(TRIAL))
    assert_allclose(results.adjusted("age", TRIAL, y).params, by_formula.adjusted("age", TRIAL).params)


def test_a_wide_table_is_printed_in_blocks_with_every_cell():
    summary = FixedGroups.from_formula(OUTCOMES["competing"] + "level", cohort(0)).fit().summary()
    text = str(summary)
    assert max(map(len, text.splitlines())) <= 104
    (groups,) = (table.data for table in summary.tables if table.title == "Groups")
    assert len(" ".join(groups[0])) > 104
    assert all(cell in text for row in groups for cell in row)


def test_the_subset_of_the_fit_applies_to_the_first_table_and_to_adjustment():
    formula, older = "Surv(time, cens) ~ tgrade", TRIAL["age"] > 50
    results = FixedGroups.from_formula(formula, TRIAL, subset="age > 50").fit()
    assert results.characteristics(TRIAL)["All"].iloc[0] == str(older.sum())
    assert_allclose(np.exp(results.adjusted([], TRIAL).params), results.groups["hazard_ratio"][1:], rtol=1e-6)
    with pytest.warns(UserWarning, match=f"a subset of {older.sum()} rows, but all 686 count"):
        FixedGroups.from_formula(formula, TRIAL, subset=older).fit().characteristics(TRIAL)


def test_adjusted_finds_a_strong_effect_of_a_rare_flag():
    data = TRIAL.assign(rare=(TRIAL["time"] < 180) & (TRIAL["cens"] == 1) & (TRIAL.index % 2 == 0))
    flagged = FixedGroups.from_formula("Surv(time, cens) ~ rare", data).fit()
    assert flagged.groups["hazard_ratio"][2] > 100
    assert np.exp(flagged.adjusted([], data).params) == pytest.approx([flagged.groups["hazard_ratio"][2]])


def test_an_honest_fit_does_not_call_its_own_patients_independent():
    data = cohort(1)
    results = PartDSA.from_formula(PLAIN + "level", data).fit(honest=0.5, select=2)
    own, other = results.evaluate(data), results.evaluate(cohort(2))
    assert "no validation" in " ".join(str(own).split())
    assert "independent patients" not in results.methods_paragraph([own])
    assert "independent patients" in results.methods_paragraph([other])
