"""Well-known data sets with their usual formulas get no caution, but for those that are true."""

import shutil
import subprocess
import warnings

import pytest

from partdsa_py._data.dataset import from_formula
from tests.support.files import read_table
from validation.cohort_data import LEAGUE, load_league_cohort

CLEAN = [
    ("aml", "Surv(time, status) ~ x"),
    ("bladder", "Surv(stop, event) ~ rx + number + size", "enum == 1"),
    (
        "cgd",
        "Surv(tstop, status) ~ treat + sex + age + height + weight + inherit + steroids + hos.cat",
        "enum == 1",
    ),
    ("colon", "Surv(time, status) ~ . - id", "etype == 2"),
    ("flchain", "Surv(futime, death) ~ . - chapter"),
    ("gbsg", "Surv(rfstime, status) ~ . - pid"),
    ("jasa", "Surv(futime, fustat) ~ age + surgery"),
    ("lung", "Surv(time, status) ~ ."),
    ("mgus", "Surv(futime, death) ~ age + sex + dxyr + alb + creat + hgb + mspike"),
    ("mgus2", "Surv(futime, death) ~ age + sex + dxyr + hgb + creat + mspike"),
    ("mgus2", "Surv(age, age + futime / 12, death) ~ sex + age + hgb + creat + mspike"),
    ("myeloid", "Surv(futime, death) ~ trt + sex"),
    ("myeloma", "Surv(futime, death) ~ year"),
    ("nafld1", "Surv(futime, status) ~ age + male + weight + height + bmi"),
    ("nwtco", "Surv(edrel, rel) ~ . - seqno"),
    ("ovarian", "Surv(futime, fustat) ~ ."),
    ("pbc", "Surv(time, status == 2) ~ . - id"),
    ("pbc", "Surv(time, status, cause=2) ~ age + edema + log(bili) + log(protime) + log(albumin)"),
    ("rats", "Surv(time, status) ~ ."),
    ("rotterdam", "Surv(dtime, death) ~ . - pid - rtime - recur"),
    ("rotterdam", "Surv(rtime, recur) ~ . - pid - dtime - death"),
    ("stanford2", "Surv(time, status) ~ age + t5"),
    ("transplant", "Surv(futime, event, cause='ltx') ~ age + sex + abo + year"),
    ("udca1", "Surv(futime, status) ~ trt + stage + bili + riskscore"),
    ("veteran", "Surv(time, status) ~ ."),
]
TRUE_ALARMS = [
    ("colon", "Surv(time, status) ~ . - id", ["'id' has 929 different values in 1,858 rows", "etype == 2"]),
    ("retinopathy", "Surv(futime, status) ~ trt + type", ["'id' has 197 different values in 394 rows"]),
    ("kidney", "Surv(time, status) ~ age + sex", ["'id' has 38 different values in 76 rows"]),
    ("mgus2", "Surv(futime, death) ~ . - id", ["'ptime' seems to give the outcome away"]),
    ("mgus2", "Surv(futime / 12, death) ~ . - id", ["'ptime' seems to give the outcome away"]),
    ("rotterdam", "Surv(dtime, death) ~ . - pid", ["'rtime' seems to give the outcome away"]),
    ("flchain", "Surv(futime, death) ~ .", ["'chapter' seems to give the outcome away"]),
    ("nwtco", "Surv(edrel, rel) ~ .", ["'seqno' is a covariate, but looks like an identifier"]),
]


def cautions_of(formula, data, subset=None):
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        return from_formula(formula, data, subset=subset).cautions


@pytest.fixture(scope="module")
def from_survival(tmp_path_factory):
    if shutil.which("Rscript") is None:
        pytest.skip("needs R")
    folder = tmp_path_factory.mktemp("survival")
    names = ", ".join({f'"{case[0]}"' for case in CLEAN + TRUE_ALARMS})
    script = f'library(survival); for (name in c({names})) saveRDS(get(name), paste0(name, ".rds"))'
    subprocess.run(["Rscript", "-e", script], cwd=folder, check=True)
    return lambda name: read_table(folder / f"{name}.rds")


@pytest.mark.parametrize("case", CLEAN, ids=lambda case: case[0])
def test_the_clean_data_of_rs_survival_package(from_survival, case):
    name, formula, *subset = case
    assert cautions_of(formula, from_survival(name), *subset) == ()


@pytest.mark.parametrize(("name", "formula", "phrases"), TRUE_ALARMS)
def test_their_known_traps_get_one_caution_each(from_survival, name, formula, phrases):
    (caution,) = cautions_of(formula, from_survival(name))
    assert all(phrase in caution for phrase in phrases)


@pytest.mark.parametrize("name", LEAGUE)
def test_the_leagues_cohorts(name):
    pytest.importorskip("SurvSet")
    assert cautions_of("Surv(time, event) ~ .", load_league_cohort(name)) == ()
