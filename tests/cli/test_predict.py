import io
import os
from pathlib import Path

import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from partdsa_py import PartDSA, load
from partdsa_py._ensembles.forest import PartDSAForest
from tests.support.trial import FORMULA, trial


@pytest.fixture
def predict(partdsa):
    partdsa("fit", "trial.csv", FORMULA, "--select", "2", "--save", "model.json")

    def run(text, *flags, status=0):
        Path("new.csv").write_text(text, encoding="utf-8")
        return partdsa("predict", "model.json", "new.csv", *flags, status=status)

    return run


def table_of(text, **options):
    return pd.read_csv(io.StringIO(text), **options)


def test_the_predictions_are_the_models(predict):
    new, results = trial(seed=1), load("model.json").with_groups(3)
    found = table_of(predict(new.to_csv(index=False), "--groups", "3", "--times", "1,2.5").out)
    assert list(found.columns) == [*new.columns, "group", "label", "median", "survival_1", "survival_2.5"]
    assert_array_equal(found["group"], results.predict_group(new))
    assert_array_equal(found["label"], results.groups["label"][found["group"]])
    assert_allclose(found["median"], results.predict_median(new))
    assert_allclose(found[["survival_1", "survival_2.5"]], results.predict_survival(new, [1, 2.5]))


@pytest.mark.parametrize(
    "lines",
    [
        [",id,age,site,dose,note", '1,007,40.0,colon,-1.50,"a, b"', "2,1e3,70,None,NA,"],
        ["id;age;site", "007;40,5;colon", "008;70,0;None"],
        ["id\tage\tsite", "007\t40\tcolon", "008\t70\tNone"],
    ],
)
def test_the_inputs_cells_come_back_as_they_were(predict, lines):
    found = predict("\n".join(lines)).out.splitlines()
    assert [out[: len(line)] for line, out in zip(lines, found, strict=True)] == lines
    assert [out[len(line) + 1] for line, out in zip(lines, found, strict=True)] == ["g", "1", "2"]


def test_the_outputs_name_sets_its_separator_and_numbers_keep_the_decimal_mark(predict):
    run = predict("age;site\n40,5;colon\n", "-o", "groups.tsv")
    median = str(load("model.json").groups["median"][1]).replace(".", ",")
    assert (
        Path("groups.tsv").read_text() == f"age\tsite\tgroup\tlabel\tmedian\n40,5\tcolon\t1\tLow\t{median}\n"
    )
    assert (run.out, run.err) == ("", "Wrote the predictions to groups.tsv.\n")


def test_a_file_without_rows_gives_a_header(predict):
    assert predict("age,site\n").out == "age,site,group,label,median\n"


def test_a_formula_in_a_cell_stays_text(predict):
    run = predict("age,site,=note\n40,colon,=1+1\n")
    assert run.out.startswith("age,site,'=note,group,label,median\n40,colon,'=1+1,1,")
    assert "'=1+1'" in run.err


def test_the_inputs_own_group_column_is_kept(predict):
    run = predict("age,site,group\n70,colon,placebo\n")
    assert table_of(run.out).loc[0, ["group", "partdsa_group"]].tolist() == ["placebo", 2]
    assert "start with partdsa_" in run.err


def test_names_in_capitals_are_found_and_written_back_in_capitals(predict):
    run = predict("AGE,SITE\n70,colon\n")
    assert run.out.startswith("AGE,SITE,group,label,median\n70,colon,2,")
    assert "'AGE', 'SITE' will stand for 'age', 'site'" in run.err


def test_an_unseen_level_is_reported_once(predict):
    assert predict("age,site\n40,lung\n", "--times", "1").err.count("'lung'") == 1


def test_levels_that_look_like_numbers_or_missing_values_stay_levels(predict):
    data = trial().assign(site=lambda data: data["site"].map({"größe": "NA", "colon": "1.1", "None": "1.10"}))
    results = PartDSA.from_formula(FORMULA + " + C(site)", data).fit(select=2)
    results.save("model.json")
    run = predict(data.to_csv(index=False))
    assert_array_equal(table_of(run.out)["group"], results.predict_group(data))
    assert run.err == ""


def test_other_outcomes_get_their_predictions(partdsa):
    partdsa("fit", "trial.csv", "C(status) ~ age + site", "--select", "2", "--save", "model.json")
    found = table_of(partdsa("predict", "model.json", "trial.csv").out)
    assert_array_equal(found["prediction"], load("model.json").predict(trial()))
    assert_allclose(found[["probability_0", "probability_1"]], load("model.json").predict_proba(trial()))
    assert (
        "needs survival curves" in partdsa("predict", "model.json", "trial.csv", "--times", "1", status=2).err
    )


def test_a_forest_saved_in_python_predicts_too(partdsa):
    forest = PartDSAForest.from_formula(FORMULA, trial()).fit(n_members=5)
    forest.save("forest.json")
    found = table_of(partdsa("predict", "forest.json", "trial.csv").out)
    assert_allclose(found["prediction"], forest.predict(trial()))


def test_a_file_with_its_own_types_is_written_as_text(partdsa, predict):
    new = pd.DataFrame({"id": ["007", "=1+1"], "age": [40, 70], "site": pd.Categorical(["colon", "None"])})
    new.to_stata("new.dta", write_index=False)
    found = table_of(partdsa("predict", "model.json", "new.dta").out, dtype=str)
    assert found[["id", "age", "group"]].to_numpy().tolist() == [["007", "40", "1"], ["'=1+1", "70", "2"]]


@pytest.mark.parametrize("output", ["trial.csv", "model.json", "symbolic.csv", "hard.csv"])
def test_no_input_is_overwritten_under_any_name(partdsa, predict, output):
    os.symlink("trial.csv", "symbolic.csv")
    os.link("trial.csv", "hard.csv")
    before = Path(output).read_bytes()
    assert "Will not overwrite" in partdsa("predict", "model.json", "trial.csv", "-o", output, status=2).err
    assert Path(output).read_bytes() == before


def test_bad_input_gives_one_message(partdsa, predict):
    assert "no column 'site'" in predict("age,place\n40,colon\n", status=2).err
    assert "'<40'" in predict("age,site\n<40,colon\n", status=2).err
    assert ".csv or .tsv" in predict("age,site\n40,colon\n", "-o", "groups.xlsx", status=2).err
    assert "Cannot load trial.csv" in partdsa("predict", "trial.csv", "model.json", status=2).err


def test_a_missing_code_that_only_the_fit_knew_is_pointed_out(partdsa):
    assert (
        "does not remember --na" in partdsa("fit", "trial.csv", FORMULA, "--na=-99", "--save", "m.json").err
    )
    Path("coded.csv").write_text("age,site\n85,colon\n-99,colon\n25000,colon\n")
    assert "'age' is '-99', '25000' in 2 rows (line 3, 4)" in partdsa("predict", "m.json", "coded.csv").err
    assert "far outside" not in partdsa("predict", "m.json", "trial.csv").err


def test_the_advice_on_codes_names_the_flag(partdsa, predict):
    advice = "mark them as missing with --na."
    assert advice in predict("age,site\n25000,colon\n").err

    trial().assign(age=float("inf")).to_csv("infinite.csv", index=False)
    assert advice in partdsa("fit", "infinite.csv", FORMULA, status=2).err

    pd.DataFrame({"flag": [0, 1] * 30, "y": [1.0, 9.0, 2.0, 8.0] * 15}).to_csv("flags.csv", index=False)
    partdsa("fit", "flags.csv", "y ~ flag", "--select", "2", "--save", "model.json")
    warned = predict("flag\n0.8\n").err
    assert "counts as flag = " in warned
    assert advice in warned
