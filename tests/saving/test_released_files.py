"""Files saved in each released format version must load, and say the same, in every later release.

They hold the models of tests/support/saved_models.py, with what those gave before they were saved. Never
write them again. ``python -m tests.saving.test_released_files`` gives a new format version files of its own.
"""

import json
import re
from pathlib import Path

import pandas as pd
import pytest

from partdsa_py import load
from partdsa_py._saving.envelope import VERSION
from tests.support.saved_models import MODELS, MODELS_OF_VERSION_2, fit, predictions

SAVED = Path(__file__).parents[1] / "data" / "saved"
PATIENTS = pd.read_csv(SAVED / "version-1" / "patients.csv")
NAMES = {1: [*MODELS], 2: [*MODELS, *MODELS_OF_VERSION_2]}


def test_the_present_version_has_files():
    assert max(NAMES) == VERSION


@pytest.mark.parametrize(
    ("version", "name"), [(version, name) for version in NAMES for name in NAMES[version]]
)
def test_an_old_file_predicts_and_summarises_as_it_did(version, name):
    folder = SAVED / f"version-{version}"
    expected = json.loads((folder / "expected.json").read_text("utf-8"))[name]
    results = load(folder / f"{name}.json")
    found = predictions(results, PATIENTS)
    assert found.keys() == expected["predictions"].keys()
    for method, values in expected["predictions"].items():
        pd.testing.assert_frame_equal(pd.DataFrame(found[method]), pd.DataFrame(values), rtol=1e-12, atol=0)
    summary = " ".join(str(results.summary()).split())
    for fact in expected["facts"]:
        assert fact in summary
    if "groups" in expected:
        groups = pd.DataFrame(expected["groups"])
        pd.testing.assert_frame_equal(results.groups.reset_index()[groups.columns], groups, rtol=1e-7)


def record():
    (folder := SAVED / f"version-{VERSION}").mkdir()
    expected = {}
    for name in NAMES[VERSION]:
        results = fit(name)
        results.save(folder / f"{name}.json")
        summary = " ".join(str(results.summary()).split())
        facts = re.findall(r"Rows: \d+|Events: \d+|hospital|overall survival", summary)
        expected[name] = {"predictions": predictions(results, PATIENTS), "facts": sorted(set(facts))}
        if hasattr(results, "groups"):
            expected[name]["groups"] = results.groups.reset_index().to_dict("list")
    (folder / "expected.json").write_text(json.dumps(expected) + "\n", "utf-8")


if __name__ == "__main__":
    record()
