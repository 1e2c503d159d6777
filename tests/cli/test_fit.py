import json
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import partdsa_py
from partdsa_py import GuidedDSA, PartDSA, PointScore, load, load_gbsg2
from partdsa_py._cli.fit import KEYWORDS
from tests.support.trial import FORMULA, trial


def summary(options=None, settings=None, data=None):
    model = PartDSA.from_formula(FORMULA, trial() if data is None else data, **options or {})
    return f"{model.fit(**settings or {}).summary()}\n"


def test_the_demo_prints_the_summary_and_spares_an_existing_file(partdsa):
    Path("partdsa-demo.html").write_text("mine")
    run = partdsa("demo")
    groups, card = run.out.split("The same trial as a point score")
    guided, score = (
        model.from_formula("Surv(time, cens) ~ .", load_gbsg2()).fit() for model in (GuidedDSA, PointScore)
    )
    assert all(f" {ratio:.2f} " in groups for ratio in guided.groups["hazard_ratio"])
    assert re.findall(r"\+(\d) ", card) == [*map(str, score.points["points"])]
    assert run.err == "Wrote the report to partdsa-demo-2.html.\n"
    assert Path("partdsa-demo.html").read_text() == "mine"
    assert "GBSG2" in Path("partdsa-demo-2.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("flags", "options", "settings"),
    [
        ("", {}, {}),
        ("--loss ipcw --scale time --horizon none", {"loss": "ipcw", "scale": "time", "horizon": None}, {}),
        ("--times 2,5.5 --time-weights 1,3", {"times": [2, 5.5], "time_weights": [1, 3]}, {}),
        (
            "--times even --aggregate max --horizon 20",
            {"times": "even", "aggregate": "max", "horizon": 20},
            {},
        ),
        ("--censoring ~age --weights marker", {"censoring": "~age", "weights": "marker"}, {}),
        (
            "--cv none --select 3 --mpd 0.05 --no-refine",
            {},
            {"cv": None, "select": 3, "mpd": 0.05, "refine": False},
        ),
        (
            "--cv 4 --select 1se --seed 3 --honest 0.5",
            {},
            {"cv": 4, "select": "1se", "seed": 3, "honest": 0.5},
        ),
        (
            "--max-groups 3 --min-bucket 9 --min-split 40",
            {},
            {"max_groups": 3, "min_bucket": 9, "min_split": 40},
        ),
    ],
)
def test_flags_mean_what_the_keywords_do(partdsa, flags, options, settings):
    assert partdsa("fit", "trial.csv", FORMULA, *flags.split()).out == summary(options, settings)


def test_every_keyword_has_a_flag(partdsa):
    shown = partdsa("fit", "--help").out
    assert {"loss", "progress"} <= set(KEYWORDS)
    assert [keyword for keyword in KEYWORDS if f"--{keyword.replace('_', '-')}" not in shown] == []


def test_a_column_of_folds_is_no_covariate(partdsa):
    folds = np.resize(["a", "b", "c"], 300)
    trial().assign(fold=folds).to_csv("folds.csv", index=False)
    assert partdsa("fit", "folds.csv", FORMULA, "--cv", "fold").out == summary(settings={"cv": folds})


def test_a_name_in_another_case_is_found_unless_it_is_in_doubt(partdsa):
    trial().rename(columns={"time": "TIME", "status": "Status"}).to_csv("case.csv", index=False)
    assert partdsa("fit", "case.csv", FORMULA).out == summary()
    trial().rename(columns={"age": "c"}).to_csv("case.csv", index=False)
    assert "c > 65" in partdsa("fit", "case.csv", FORMULA + " + C(site)").out
    assert "no column 'Site'" in partdsa("fit", "case.csv", "time ~ site + Site", status=2).err


def test_the_reading_flags_reach_the_reader(partdsa):
    data = trial().assign(marker=lambda data: data["marker"].mask(data.index < 9))
    text = data.to_csv(index=False, sep=":", decimal=",", na_rep="-99")
    Path("odd.txt").write_text(f"a:b:c:d:e\n\n{text}The end\n", encoding="cp850")
    flags = ["--encoding", "cp850", "--sep", ":", "--decimal", ",", "--na", "-99", "--skip", "1-2,304"]
    assert partdsa("fit", "odd.txt", FORMULA, *flags).out == summary(data=data)


def test_the_time_unit_and_the_endpoint_reach_the_summary_and_the_saved_model(partdsa):
    words = ["--time-unit", "years", "--endpoint", "relapse-free survival"]
    run = partdsa("fit", "trial.csv", FORMULA, *words, "--save", "m.json")
    assert "Median (years)" in run.out
    assert "The endpoint was relapse-free survival." in load("m.json").methods_paragraph()


def test_json_is_all_that_is_printed_and_agrees_with_the_saved_model(partdsa):
    outputs = ["--save", "m.json", "--report", "r.html", "--title", "Ours"]
    run = partdsa("fit", "trial.csv", FORMULA, *outputs, "--json", "--max-groups", "2")
    printed, results = json.loads(run.out), load("m.json")
    assert printed["n_groups"] == results.n_groups
    assert [group["median"] for group in printed["groups"]] == results.groups["median"].tolist()
    assert [size["cv_risk"] for size in printed["cv_table"]] == results.cv_table["cv_risk"].tolist()
    assert printed["groups"][0]["hazard_ratio_lower"] is None
    assert printed["groups"][0]["rule"] in repr(results)
    assert "<title>Ours" in Path("r.html").read_text(encoding="utf-8")
    assert "replacing the earlier file" in partdsa("fit", "trial.csv", FORMULA, "--save", "m.json").err


def test_a_warning_is_a_plain_line_that_names_the_files_line(partdsa):
    trial().assign(time=lambda data: data["time"].mask(data.index == 3)).to_csv("gap.csv", index=False)
    assert partdsa("fit", "gap.csv", FORMULA, "--method", "partdsa").err == (
        "partdsa: warning: Left out 1 row (line 5) with a missing time or status.\n"
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["absent.csv", FORMULA], "absent.csv: No such file"),
        (["trial.csv"], "required: FORMULA. See 'partdsa fit --help'"),
        (["trial.csv", "Surv(time, statos) ~ ."], "Did you mean 'status'?"),
        (["trial.csv", FORMULA, "--loss", "cox"], "'brier'"),
        (["trial.csv", FORMULA, "--scale", "time"], "--scale does not apply to --loss brier"),
        (["trial.csv", FORMULA, "--times", "1;2"], "such as 12,36,60"),
        (["trial.csv", FORMULA, "--skip", "3-1"], "such as 2 or 1-3,250"),
        (["trial.csv", FORMULA, "--title", "Ours"], "needs --report"),
        (["trial.csv", FORMULA, "--save", "./trial.csv"], "it is an input"),
        (["trial.csv", FORMULA, "--save", "same", "--report", "same"], "another output"),
        (["trial.csv", FORMULA, "--save", "m.json", "--report", "absent/r.html"], "does not exist"),
        (["trial.csv", FORMULA, "--save", "."], "it is a folder"),
    ],
)
def test_bad_input_gives_one_message_and_writes_nothing(partdsa, arguments, message):
    before = Path("trial.csv").read_bytes()
    assert message in partdsa("fit", *arguments, status=2).err
    assert {path.name: path.read_bytes() for path in Path().iterdir()} == {"trial.csv": before}


def test_the_module_runs_where_the_console_has_only_ascii(partdsa):
    root = str(Path(partdsa_py.__file__).parents[1])
    environment = os.environ | {"PYTHONPATH": root, "PYTHONIOENCODING": "ascii"}
    command = [sys.executable, "-m", "partdsa_py", "fit", "trial.csv", FORMULA]
    run = subprocess.run(command, env=environment, capture_output=True, encoding="utf-8", check=True)
    assert run.stdout == summary()
    assert run.stderr.startswith("partdsa: --method guided")


def test_a_file_with_every_quirk_at_once_gives_the_same_results(partdsa):
    table = pd.read_csv("trial.csv", keep_default_na=False)
    table.loc[::9, "marker"] = None
    table.to_csv("plain.csv", index=False)
    text = table.to_csv(sep=";", decimal=",", na_rep="N/A", lineterminator="\r\n").replace(";", " ; ")
    Path("quirky.csv").write_bytes(f"Second look\r\n\r\n{text}\r\n".encode("utf-16"))
    assert partdsa("fit", "quirky.csv", FORMULA).out == partdsa("fit", "plain.csv", FORMULA).out


@pytest.mark.parametrize(
    ("method", "title"),
    [("guided", "Guided partDSA"), ("points", "Point score"), ("partdsa", "partDSA"), ("cart", "CART")],
)
def test_a_method_is_named_and_then_no_other_is_mentioned(partdsa, method, title):
    run = partdsa("fit", "trial.csv", "Surv(time, status) ~ age + site", "--method", method)
    assert run.out.split("\n")[0].strip() == f"{title} risk groups"
    assert run.err == ""


def test_without_a_method_it_is_partdsa_with_a_hint(partdsa):
    command = "fit", "trial.csv", "Surv(time, status) ~ age + site"
    run = partdsa(*command)
    assert run.out == partdsa(*command, "--method", "partdsa").out
    assert "--method guided" in run.err


def test_fixed_groups_are_the_levels(partdsa):
    run = partdsa("fit", "trial.csv", "Surv(time, status) ~ site", "--method", "fixed", "--json")
    assert json.loads(run.out)["n_groups"] == pd.read_csv("trial.csv")["site"].nunique(dropna=False)


def test_a_score_takes_its_constraints_and_prints_its_card(partdsa):
    flags = "--method", "points", "--cuts", "age=58,63", "--monotone", "age=1", "--max-points", "1", "--json"
    content = json.loads(partdsa("fit", "trial.csv", "Surv(time, status) ~ age", *flags).out)
    assert {line["condition"] for line in content["points"]} in (
        {"age > 58"},
        {"age > 63"},
        {"age > 58", "age > 63"},
    )
    assert content["groups"][0]["rule"] == "0 points"


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (
            "--method guided --cv 5",
            "--cv does not apply to --method guided. It is for --method partdsa or cart",
        ),
        ("--cuts age=60", "It is for --method guided or points"),
        ("--method fixed --seed 1", "--seed does not apply"),
        ("--method guided --loss ipcw", "does not apply to GuidedDSA"),
        ("--method points --cuts 60", "such as age=60,65"),
        ("--method points --monotone age=up", "1 or -1"),
        ("--method points --cuts age=60 --cuts age=70", "twice"),
    ],
)
def test_a_flag_that_does_not_suit_the_method_is_refused(partdsa, flags, message):
    assert message in partdsa("fit", "trial.csv", "Surv(time, status) ~ age", *flags.split(), status=2).err
