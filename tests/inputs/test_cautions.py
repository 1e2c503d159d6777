"""Each kind of trap in its several spellings, beside the honest data that look most like it."""

import warnings

import numpy as np
import pandas as pd
import pytest

from partdsa_py import PartDSA, PartDSAForest, Surv
from partdsa_py._data.dataset import from_arrays, from_formula

N = 300
RNG = np.random.default_rng(0)
DATA = pd.DataFrame(
    {
        "time": RNG.exponential(900, N).round() + 1,
        "dead": RNG.integers(2, size=N),
        "age": RNG.integers(30, 80, N),
    }
)
DEAD = DATA["dead"] == 1


def said(formula="Surv(time, dead) ~ .", weights=None, **columns):
    with warnings.catch_warnings(record=True, action="always") as caught:
        cautions = from_formula(formula, DATA.assign(**columns), weights).cautions
    assert len(caught) >= len(cautions)
    return "\n".join(cautions)


def cycle(*values):
    return np.resize(np.array(values, dtype=object if isinstance(values[-1], str) else float), N)


@pytest.mark.parametrize(
    ("values", "codes"),
    [
        ((0, 500, -99), "-99"),
        ((0, 3, 9), "9"),
        ((1, 2, 3, 4, 5, 9), "9"),
        ((0, 1, 8, 9), "8, 9"),
        ((30, 80, 999), "999"),
        ((18.5, 41.2, 99.9), "99.9"),
        ((*range(61), 95, 97, 98, 99), "95, 97, 98, 99"),
        ((*range(1, 120), 600, 988, 990, 998, 999), "988, 990, 998, 999"),
        ((*range(1, 50), 600, 990, 998, 999), "990, 998, 999"),
        ((0, 12, 40, -7, -8, -9), "-9, -8, -7"),
        ((30, 80, -1), "-1"),
    ],
)
def test_codes_for_unknown(values, codes):
    assert f"'x' is {codes} in" in said(x=cycle(*values))


@pytest.mark.parametrize(
    "values",
    [
        (30, 80, 99),
        (0, 9),
        (6, 7, 8, 9),
        range(100),
        (-1, 0, 1),
        range(-9, 10),
        (50, 60, 70, 80, 90),
        (2, 4, 6, 8),
    ],
)
def test_scales_that_end_in_such_numbers(values):
    assert said(x=cycle(*values)) == ""


def test_codes_in_the_time_the_status_and_under_arithmetic():
    coded = DATA["time"].clip(upper=2000).mask(DATA.index < 9, 9999)
    assert "'time' is 9999 in 9 rows" in said(time=coded)
    assert "'time' is 9999 in 9 rows" in said("Surv(time / 12, dead) ~ age", time=coded)
    assert "'x' is 999 in" in said("Surv(time, dead) ~ log(x)", x=cycle(1, 30, 999))
    assert said("Surv(time, dead) ~ ifelse(x == 999, NA, x)", x=cycle(1, 30, 999)) == ""
    assert "also has 9" in said("Surv(time, dead == 1) ~ age", dead=cycle(0, 1, 9))
    assert "also has 9" in said("Surv(time, dead > 0) ~ age", dead=cycle(0, 1, 9))
    assert "also has -1" in said("Surv(time, dead == 1) ~ age", dead=cycle(0, 1, -1))
    assert said("Surv(time, ifelse(dead == 9, NA, dead == 1)) ~ age", dead=cycle(0, 1, 9)) == ""
    assert "has 9, which will count as a competing" in said(
        "Surv(time, dead, cause=1) ~ age", dead=cycle(0, 1, 2, 9)
    )


@pytest.mark.parametrize(
    "word",
    ["[Not Available]", "Not Reported", "'--", "Blank(s)", "UNK", "Dead (missing/unknown COD)", "9: Unknown"],
)
def test_words_for_unknown(word):
    assert repr(word) in said("Surv(time, dead == 'Dead') ~ age", dead=cycle("Alive", "Dead", word))
    assert repr(word) in said(x=cycle("I", "II", word))
    assert "place in the order" in said(x=pd.Categorical(cycle("I", "II", word), ordered=True))
    assert said("Surv(time, dead) ~ C(x)", x=cycle("I", "II", word)) == ""


def test_the_remedy_in_python_can_be_run():
    data = DATA.assign(x=cycle(30, 80, 999))
    exec(said(x=data["x"]).split("missing with ")[1].rstrip("."), {"data": data})
    assert data["x"].isna().sum() == 100


def test_a_factor_whose_first_level_is_not_the_censored_one():
    states = pd.Categorical(cycle("death", "relapse", "well"))
    assert "censored='well'" in said("Surv(time, dead, cause='relapse') ~ age", dead=states)


@pytest.mark.parametrize("name", ["CNSR", "os_cnsr", "censored", "is_censored", "alive"])
def test_a_flag_that_marks_censoring(name):
    flag = {name: 1 - DATA["dead"]}
    assert f"Surv(time / 7, {name} == 0)" in said(f"Surv(time / 7, {name}) ~ age", **flag)
    assert said(f"Surv(time, 1 - {name}) ~ age", **flag) == ""
    with pytest.warns(UserWarning, match=f"{name} == 0"):
        from_arrays(Surv(DATA["time"], flag[name].rename(name)), DATA[["age"]])


def test_the_living_as_events():
    assert "write != for ==" in said("Surv(time, dead == 'Alive') ~ age", dead=cycle("Alive", "Dead"))


def test_several_reasons_for_censoring():
    with pytest.raises(ValueError, match=r"such as CNSR == 0\.$"):
        said("Surv(time, CNSR) ~ age", CNSR=cycle(0, 1, 2))


@pytest.mark.parametrize(
    "name", ["USUBJID", "PATIENT_ID", "Patient ID", "record_id", "cases.submitter_id", "patno", "id"]
)
def test_repeated_patients_and_the_column_that_tells_their_rows_apart(name):
    columns = {name: np.arange(N) // 2, "PARAMCD": cycle("OS", "PFS")}
    found = said("Surv(time, dead) ~ age", **columns)
    assert f"{name!r} has 150 different values in 300 rows" in found
    assert "subset=\"PARAMCD == 'OS'\"" in found


def test_copies_of_patients_are_found_under_any_name_but_sites_and_families_are_not_patients():
    pairs = np.arange(N) // 2
    barcodes = [f"TCGA-A1-{pair:04}" for pair in pairs]
    assert "'ref' has 150" in said(
        "Surv(time, dead) ~ age", ref=barcodes, time=DATA["time"].to_numpy()[pairs]
    )
    assert (
        said("Surv(time, dead) ~ age", ref=barcodes, family_id=pairs, SITEID=pairs % 20, STUDYID="A-1") == ""
    )
    assert said(site_id=pairs % 20, fluid=np.arange(N), x=np.arange(N)) == ""


@pytest.mark.parametrize(
    "leak",
    [
        (DATA["time"] / 30.44).round(1),
        DATA["time"].where(DATA.index % 2 == 0, DATA["time"] * RNG.random(N)),
        DATA["age"].where(DEAD),
        np.where(DEAD, cycle("cancer", "heart", "other"), "alive"),
        np.where(DEAD, cycle("death", "progression"), cycle("withdrew", "lost", "cut-off")),
        np.where(DEAD, cycle(1, 2, 3), 0),
        np.where(DEAD, cycle("this cancer", "this cancer", "alive or other"), "alive or other"),
    ],
)
def test_a_covariate_from_follow_up(leak):
    assert "'later' seems to give the outcome away" in said(later=leak)


def test_strong_but_honest_covariates():
    marker = np.log(DATA["time"]) + RNG.normal(0, 0.3, N)
    assert said(marker=marker, start=9000 - DATA["time"], sign=DEAD ^ (RNG.random(N) < 0.15)) == ""
    assert "'DFS_STATUS' seems" in said(DFS_STATUS=cycle(0, 1))


def test_counts_as_weights():
    assert "300 rows have case weights that sum to 3,000" in said(weights="w", w=cycle(5, 15))
    assert "data.index.repeat(data['n'])" in said(weights="n", n=cycle(1, 2))
    assert said(weights="w", w=cycle(5.5, 15)) == ""


def test_one_group_because_outcome_and_covariates_are_in_different_rows():
    visits = pd.concat([DATA[["age"]], DATA[["time", "dead"]]], ignore_index=True)
    with pytest.warns(UserWarning, match="Left out|no value of 'age'"):
        summary = " ".join(
            str(PartDSA.from_formula("Surv(time, dead) ~ age", visits).fit().summary()).split()
        )
    assert "one group: the rows that have an outcome have no covariates" in summary
    assert "join those into one row" in summary


def test_kept_cautions_name_no_patient_and_reach_a_forest():
    data = DATA.assign(x=cycle(-1, 2, 3)).set_axis([f"Ann {k}" for k in range(N)])
    with pytest.warns(UserWarning, match="undefined.*Ann 0"):
        summary = str(PartDSAForest.from_formula("Surv(time, dead) ~ age + log(x)", data).fit().summary())
    assert "undefined" in summary
    assert "Ann" not in summary
