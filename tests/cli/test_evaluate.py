import json
from pathlib import Path

import pandas as pd
import pytest

from partdsa_py import FixedGroups, PartDSA, PartDSAForest, Surv, load
from tests.support.trial import FORMULA, trial


@pytest.fixture
def other(partdsa):
    partdsa(
        "fit",
        "trial.csv",
        FORMULA,
        "--save",
        "model.json",
        "--select",
        "2",
        "--cv",
        "none",
        "--max-groups",
        "3",
    )
    data = trial(200, seed=1)
    data.to_csv("other.csv", index=False)
    return data


def test_evaluate_prints_what_python_gives(partdsa, other):
    assert partdsa("evaluate", "model.json", "other.csv").out == f"{load('model.json').evaluate(other)}\n"


def test_every_flag_of_evaluate(partdsa, other):
    staging = FixedGroups.from_formula("Surv(time, status) ~ site", trial()).fit()
    staging.save("staging.json")
    flags = (
        "--against staging.json --time 7 --groups 3 --weights marker --subset age>40 --report out.html --json"
    )
    printed = json.loads(partdsa("evaluate", "model.json", "other.csv", *flags.split()).out)
    expected = (
        load("model.json")
        .with_groups(3)
        .evaluate(other[other["age"] > 40], weights="marker", against=staging)
    )
    for name, table in {"differences": expected.differences, "calibration": expected.calibration(7)}.items():
        pd.testing.assert_frame_equal(pd.DataFrame(printed[name]), table.reset_index(), check_dtype=False)
    assert "Survival at 7" in Path("out.html").read_text("utf-8")


def test_what_evaluate_refuses(partdsa, other):
    other.drop(columns="status").to_csv("no-outcome.csv", index=False)
    PartDSAForest.from_formula(FORMULA, other).fit(n_members=2).save("forest.json")
    FixedGroups(Surv(other["time"], other["status"]), other[["site"]]).fit().save("arrays.json")
    refused = {
        "model.json no-outcome.csv": "'status'",
        "forest.json other.csv": "is an ensemble",
        "arrays.json other.csv": "without a formula",
        "model.json other.csv --report model.json": "Will not overwrite",
    }
    for arguments, message in refused.items():
        assert message in partdsa("evaluate", *arguments.split(), status=2).err


def test_validate_adds_the_cross_validation(partdsa):
    arguments = "fit", "trial.csv", FORMULA, "--validate", "--max-groups", "3", "--cv", "3", "--seed", "4"
    results = PartDSA.from_formula(FORMULA, trial()).fit(max_groups=3, cv=3, seed=4)
    validation = results.cross_validate(n_permutations=0, seed=4)
    assert partdsa(*arguments, "--report", "out.html").out.endswith(f"\n\n{validation}\n")
    assert "Held-out scores" in Path("out.html").read_text("utf-8")
    scores = json.loads(partdsa(*arguments, "--json").out)["validation"]["scores"]
    assert scores[0]["held_out"] == validation.concordance


def test_validate_keeps_a_fold_label_together(partdsa):
    data = trial().assign(centre=lambda table: table.index // 25)
    data.to_csv("centres.csv", index=False)
    printed = partdsa(
        "fit", "centres.csv", FORMULA, "--validate", "--cv", "centre", "--select", "2", "--json"
    ).out
    results = PartDSA.from_formula(FORMULA, trial()).fit(cv=data["centre"], select=2)
    expected = results.cross_validate(cv=data["centre"] % 5, n_permutations=0)
    assert json.loads(printed)["validation"]["scores"][0]["held_out"] == expected.concordance
