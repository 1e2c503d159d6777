"""Files saved in format version 1 must load, and say the same, in every later release.

They hold the models of tests/support/saved_models.py, with what those gave before they were saved. Never
write them again: a new format version gets files of its own.
"""

import json
from pathlib import Path

import pandas as pd
import pytest

from partdsa_py import load
from tests.support.saved_models import MODELS, predictions

FOLDER = Path(__file__).parents[1] / "data" / "saved" / "version-1"


@pytest.mark.parametrize("name", MODELS)
def test_an_old_file_predicts_and_summarises_as_it_did(name):
    expected = json.loads((FOLDER / "expected.json").read_text("utf-8"))[name]
    results = load(FOLDER / f"{name}.json")
    found = predictions(results, pd.read_csv(FOLDER / "patients.csv"))
    assert found.keys() == expected["predictions"].keys()
    for method, values in expected["predictions"].items():
        pd.testing.assert_frame_equal(pd.DataFrame(found[method]), pd.DataFrame(values), rtol=1e-12, atol=0)
    summary = " ".join(str(results.summary()).split())
    for fact in expected["facts"]:
        assert fact in summary
    if "groups" in expected:
        groups = pd.DataFrame(expected["groups"])
        pd.testing.assert_frame_equal(results.groups.reset_index()[groups.columns], groups, rtol=1e-7)
