"""Registry and trial files as their users hold them. The numbers are those of R's survival package."""

import json
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from partdsa_py import FixedGroups, PartDSA, load
from tests.support.files import read_table

CLINICAL = Path(__file__).parents[1] / "data" / "clinical"
WORKSPACE = CLINICAL.parent / "files" / "analysis.RData"
DECEASED = 'Surv(months, vital == "1:DECEASED") ~ stage'


@pytest.fixture
def fit(partdsa):
    def run(name, formula, *flags):
        printed = partdsa("fit", str(CLINICAL / name), formula, "--json", "--select", "2", *flags)
        found = json.loads(printed.out)
        warnings = "\n".join(line for line in printed.err.splitlines() if "warning" in line)
        return pd.DataFrame(found["groups"]), warnings

    return run


def test_an_unknown_status_is_named_everywhere_and_its_remedy_works(fit):
    _, warned = fit("unknown-status.tsv", DECEASED, "--save", "model.json", "--report", "report.html")
    for text in (warned, str(load("model.json").summary()), Path("report.html").read_text(encoding="utf-8")):
        assert "[Not Available]" in text
    groups, _ = fit(
        "unknown-status.tsv", DECEASED, *shlex.split(warned.split("missing with ")[1].rstrip("."))
    )
    assert groups["n"].sum() == 96
    assert groups["median"].tolist() == [56.6, 10.2]


def test_times_that_differ_by_rounding_are_tied():
    data = read_table(CLINICAL / "near-ties.csv")
    results = PartDSA.from_formula("Surv(exit - entry, dead) ~ x", data).fit(select=2)
    assert results.groups["hazard_ratio"][2] == pytest.approx(3.087270254)
    assert results.survival_at([0.3])["estimate"].tolist() == pytest.approx([0.7077737078, 0.3813029076])
    rounded = data.assign(exit=(data["exit"] - data["entry"]).round(1), entry=0)
    assert results.evaluate(data).concordance == results.evaluate(rounded).concordance


def test_so_are_those_of_competing_risks_and_of_entry():
    data, third = read_table(CLINICAL / "near-ties.csv"), np.arange(1, 121) % 3
    data["cause"] = data["dead"] * (1 + (third == 0))
    results = FixedGroups.from_formula("Surv(exit - entry, cause, cause=1) ~ x", data).fit()
    assert results.incidence_at([0.35])["estimate"].tolist() == pytest.approx([0.1371591372, 0.4317261686])
    data["late"] = data["entry"] + 0.1 * third - data["entry"]
    with pytest.warns(UserWarning, match="Left out 29 rows"):
        results = FixedGroups.from_formula("Surv(late, exit - entry, dead) ~ x", data).fit()
    assert results.groups["hazard_ratio"][2] == pytest.approx(2.496085392)


def test_single_precision_gives_the_cut_of_a_csv(fit, tmp_path):
    pd.read_stata(CLINICAL / "float32.dta").to_csv(tmp_path / "same.csv", index=False)
    found, expected = (
        fit(name, "Surv(months, dead) ~ creat")[0] for name in ("float32.dta", tmp_path / "same.csv")
    )
    pd.testing.assert_frame_equal(found, expected)
    assert found["n"][0] == pd.read_csv("same.csv").eval(found["rule"][0].replace("≤", "<=")).sum()


def test_a_number_with_one_label_stays_a_number(fit):
    assert (
        "999 in 6 rows, which the file labels 'Unknown'"
        in fit("one-label.dta", "Surv(months, dead) ~ age")[1]
    )
    for missing in ("Unknown", "999"):
        groups, warned = fit("one-label.dta", "Surv(months, dead) ~ age", "--na", missing)
        assert (groups["rule"][0], warned) == ("age ≤ 60", "")


def test_a_declared_missing_code_is_missing():
    score = read_table(CLINICAL / "declared-missing.rds")["score"]
    assert (score.isna().sum(), score.max()) == (24, 7)


def test_repeated_patients_are_named_even_if_left_out(fit):
    assert (
        "'case_id' has 120 different values in 484 rows"
        in fit("repeated-patients.csv", "Surv(months, dead) ~ . - case_id")[1]
    )
    assert "'case_id' is a covariate" in fit("repeated-patients.csv", "Surv(months, dead) ~ .")[1]


def test_cdiscs_flag_marks_censoring(fit):
    assert "write Surv(AVAL, CNSR == 0)" in fit("censor-flag.csv", "Surv(AVAL, CNSR) ~ STAGE")[1]
    groups, warned = fit("censor-flag.csv", "Surv(AVAL, CNSR == 0) ~ STAGE")
    assert (groups["events"].sum(), warned) == (89, "")


@pytest.mark.parametrize(
    ("name", "formula", "medians"),
    [
        ("short-dates.csv", "Surv(last - first, dead) ~ stage", [897, 1860, 309, 285]),
        ("comment-header.tsv", DECEASED, [29.9, 62, 10.3, 9.5]),
    ],
)
def test_short_dates_and_comment_lines(name, formula, medians):
    """The third curve rests at one half. Its median is the start of that stretch, where R gives the middle."""
    groups = FixedGroups.from_formula(formula, read_table(CLINICAL / name)).fit().groups.sort_values("n")
    assert groups["n"].tolist() == [25, 26, 30, 39]
    assert groups["median"].tolist() == pytest.approx(medians)


def test_cbioportals_first_comment_labels_the_columns():
    assert read_table(CLINICAL / "comment-header.tsv").attrs["variable_labels"]["months"] == "Follow-up"


@pytest.mark.parametrize(
    ("time", "flags"),
    [
        ('ifelse(vital == "Dead", to_death, to_contact)', ["--na=--"]),
        ("np.where(is.na(to_death), to_contact, to_death)", ["--na", "--"]),
        ("pmax(to_death, to_contact, na.rm=TRUE)", ["--na=--"]),
    ],
)
def test_a_time_in_two_columns(fit, time, flags):
    groups, warned = fit("two-times.tsv", f'Surv({time}, vital == "Dead") ~ stage', *flags)
    assert (groups["median"].tolist(), warned) == ([1698, 303], "")


def test_losing_the_censored_rows_is_pointed_out(fit):
    _, warned = fit("two-times.tsv", 'Surv(to_death, vital == "Dead") ~ stage', "--na=--")
    assert "missing for 31 of the 31 censored rows" in warned


def test_rs_surv_columns_beside_a_model(fit, partdsa):
    assert fit(WORKSPACE, "plain ~ stage")[0]["hazard_ratio"][1] == pytest.approx(6.0251785)
    assert fit(WORKSPACE, "entered ~ stage")[0]["hazard_ratio"][1] == pytest.approx(4.9304645)
    assert "Surv(states, cause='relapse')" in partdsa("fit", str(WORKSPACE), "states ~ stage", status=2).err
    others = "plain - entered - between - notes - wave - bytes - score - odd"
    fit(WORKSPACE, f"Surv(states, cause='relapse') ~ . - {others}", "--save", "model.json")
    assert load("model.json").incidence_at([3])["estimate"].tolist() == pytest.approx([0.1, 0.51884025])
    assert 0.5 < load("model.json").evaluate(read_table(WORKSPACE)).concordance < 1


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        ("between ~ stage", "Surv of type 'interval'"),
        ("plain ~ notes", "class 'list'"),
        ("plain ~ wave", "class 'complex'"),
        ("plain ~ bytes", "class 'raw'"),
    ],
)
def test_a_column_that_cannot_be_analysed_is_refused_by_name(partdsa, formula, cause):
    assert cause in partdsa("fit", str(WORKSPACE), formula, status=2).err


def test_rs_attributes_are_applied_and_an_unknown_class_is_named(fit):
    table = read_table(WORKSPACE)
    assert (table["score"].isna().sum(), table.attrs["variable_labels"]) == (40, {"score": "Pain score"})
    assert "class 'octmode'" in fit(WORKSPACE, "plain ~ stage + odd")[1]
