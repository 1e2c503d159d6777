"""What a real fit prints and exports, against predict_group."""

import re
import sqlite3
from contextlib import closing

import numpy as np
import pandas as pd
import pytest

from partdsa_py import CART, PartDSA, Surv, load, load_gbsg2
from tests.support.programs import ask_browser, r_data_frame, run_r, typed_patients
from tests.support.rule_reader import selected_by


def awkward_cohort(seed, n_rows=300):
    rng = np.random.default_rng(seed)
    table = pd.DataFrame(
        {
            "tumour size": rng.integers(0, 8, n_rows) / 2,
            "marker": rng.lognormal(size=n_rows),
            "big": rng.choice([16777216, 16777217], n_rows),
            "close": rng.choice([0.1, np.nextafter(0.1, 1)], n_rows),
            "site": rng.choice(["O'Brien", "a, b", "missing", "<script>", "größe"], n_rows),
            "grade": pd.Categorical(rng.choice(["I", "II", "III"], n_rows), ordered=True),
            "treated": rng.random(n_rows) < 0.5,
        }
    )
    for name in ("marker", "site", "grade"):
        table[name] = table[name].mask(rng.random(n_rows) < 0.15)
    signs = [
        table["tumour size"] > 1, table.marker > 1, table.marker.isna(), table.big % 2 == 1,
        table.close > 0.1, table.site.isin(["a, b", "missing"]), table.grade == "II", table.treated,
    ]  # fmt: skip
    time = rng.exponential(np.exp(np.column_stack(signs) @ rng.normal(size=len(signs))))
    return Surv(time, rng.random(n_rows) < 0.8), table


def printed_rules(results):
    """Read the rules from the summary's text, joining wrapped lines."""
    text = re.search(r"\nRules\n-+\n(.*?)\n=====", str(results.summary()), re.DOTALL)[1]
    return [" ".join(rule.split()) for rule in re.split(r"(?m)^Group \d+ \(.*?\):", text)[1:]]


@pytest.mark.parametrize(
    ("method", "options", "seed"),
    [(PartDSA, {"mpd": 0.0}, seed) for seed in range(10)] + [(CART, {}, seed) for seed in range(3)],
)
@pytest.mark.filterwarnings("ignore:.site. has .missing.")
def test_the_printed_rules_select_the_rows_of_predict_group(method, options, seed):
    outcome, table = awkward_cohort(seed)
    fit = method(outcome, table).fit(max_groups=8, min_bucket=5, min_split=10, cv=None, select=1, **options)
    assert len(fit.cv_table) > 3
    for size in fit.cv_table.index:
        results = fit.with_groups(size)
        selected = np.column_stack([selected_by(rule, table) for rule in printed_rules(results)])
        np.testing.assert_array_equal(
            selected, np.eye(results.n_groups, dtype=bool)[results.predict_group(table) - 1]
        )


@pytest.mark.parametrize(
    "pair", [(16777216, 16777217), (0.1, np.nextafter(0.1, 1)), (np.nextafter(5, 0), 5.0)]
)
def test_the_printed_rule_parts_neighbouring_values(pair):
    table = pd.DataFrame({"x": np.repeat(pair, 30)})
    results = PartDSA(np.repeat([0.0, 1.0], 30), table).fit(cv=None, select=2)
    assert selected_by(printed_rules(results)[1], table).tolist() == [False] * 30 + [True] * 30


@pytest.fixture(scope="module")
def trial():
    """A fit of GBSG2, and its patients with some values missing or never seen."""
    data = load_gbsg2()
    results = PartDSA.from_formula(
        "Surv(time, cens) ~ np.log(pnodes) + progrec + tgrade + horTh + age", data
    ).fit(max_groups=4, cv=None, select=4)
    rng = np.random.default_rng(0)
    patients = data.iloc[::8].astype({"tgrade": object, "horTh": object})
    patients.loc[rng.random(len(patients)) < 0.1, ["tgrade", "horTh"]] = "unknown"
    patients = patients.mask(rng.random(patients.shape) < 0.1)
    with pytest.warns(UserWarning, match="follow the larger side"):
        return results, patients, results.predict_group(patients).tolist()


def test_the_form_agrees_with_predict_group(trial, tmp_path):
    results, patients, groups = trial
    results.to_html(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert ask_browser([(page, f"{typed_patients(patients)}.map(enter)")], tmp_path) == [groups]


def test_r_agrees_with_predict_group(trial, tmp_path):
    results, patients, groups = trial
    printed = run_r(f"{results.to_r()}cat(predict_group({r_data_frame(patients)}))", tmp_path)
    assert [*map(int, printed.split())] == groups


def test_sqlite_agrees_with_predict_group(trial):
    results, patients, groups = trial
    with closing(sqlite3.connect(":memory:")) as database:
        patients.to_sql("patients", database)
        assert [group for (group,) in database.execute(f"SELECT {results.to_sql()} FROM patients")] == groups


def test_the_report_holds_no_patients_covariates_and_survives_saving(tmp_path):
    rng = np.random.default_rng(0)
    table = pd.DataFrame(
        rng.integers(10**8, 10**9, (200, 2)), [f"patient-{i}" for i in range(200)], ["a", "b"]
    )
    results = PartDSA(Surv(rng.exponential(table.a), np.ones(200)), table).fit(
        max_groups=2, cv=None, select=2
    )
    results.to_html(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "patient-" not in page
    assert not [value for value in table.to_numpy().ravel() if str(value) in page]
    results.save(tmp_path / "model.json")
    load(tmp_path / "model.json").to_html(tmp_path / "again.html")
    assert (tmp_path / "again.html").read_text("utf-8") == page
