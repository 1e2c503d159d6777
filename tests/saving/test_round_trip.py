"""Saving, loading and pickling."""

import json
import os
import pickle
import re
import subprocess
import sys
from pathlib import Path

import pytest
from pandas.testing import assert_frame_equal

from partdsa_py import load
from tests.support.mixed_trial import trial
from tests.support.saved_models import MODELS, fit, predictions, training_rows

NEW_PROCESS = """
import pickle, sys
from partdsa_py import load
from tests.support.saved_models import predictions
data, models = pickle.load(sys.stdin.buffer)
models += map(load, sys.argv[1:])
pickle.dump([(predictions(model, data), str(model.summary())) for model in models], sys.stdout.buffer)
"""


@pytest.fixture
def saved(tmp_path):
    fit("survival").save(tmp_path / "model.json")
    return tmp_path / "model.json"


def test_a_new_process_predicts_and_summarises_as_before(tmp_path):
    data, models, paths = trial(seed=1), list(map(fit, MODELS)), [tmp_path / name for name in MODELS]
    for model, path in zip(models, paths, strict=True):
        model.save(path)
    run = subprocess.run(
        [sys.executable, "-c", NEW_PROCESS, *paths],
        input=pickle.dumps((data, models)),
        stdout=subprocess.PIPE,
        cwd=Path(__file__).parents[2],
        check=True,
    )
    assert pickle.loads(run.stdout) == 2 * [
        (predictions(model, data), str(model.summary())) for model in models
    ]


def test_every_size_is_kept_and_the_one_shown_stays_shown(tmp_path):
    results = fit("survival").with_groups(2)
    results.save(tmp_path / "model.json")
    loaded = load(tmp_path / "model.json")
    assert loaded.n_groups == 2
    for size in (1, 2, 3):
        for table in ("groups", "rules", "cv_table"):
            assert_frame_equal(*(getattr(r.with_groups(size), table) for r in (loaded, results)))
    with pytest.raises(ValueError, match="training data"):
        loaded.stability()


def test_only_an_honest_fit_reports_the_log_rank_test_after_loading():
    for name in ("honest", "survival"):
        assert ("Log-rank test" in str(pickle.loads(pickle.dumps(fit(name))).summary())) == (name == "honest")


@pytest.mark.parametrize("name", MODELS)
def test_the_file_holds_no_covariates_or_row_labels(tmp_path, name):
    fit(name).save(tmp_path / "model.json")
    text, numbers, data = (tmp_path / "model.json").read_text(), [], training_rows()
    json.loads(text, parse_float=lambda number: numbers.append(float(number)))
    assert numbers
    assert not data[["age", "marker", "noise"]].isin(numbers).any(axis=None)
    assert not re.search(r'"p\d+"', text)


def test_a_failed_write_leaves_the_old_file_and_no_litter(saved, monkeypatch):
    def full_disk(_):
        raise OSError("No space left on device")

    before = saved.read_bytes()
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(OSError, match="No space"):
        fit("numeric").save(saved)
    assert saved.read_bytes() == before
    assert list(saved.parent.iterdir()) == [saved]


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[: len(text) // 2], "not JSON"),
        (lambda text: "", "not JSON"),
        (lambda text: "[" * 100_000, "not JSON"),
        (lambda text: '{"age": 3}', "not a model saved by partdsa"),
        (lambda text: re.sub(r'"version":\d+', '"version":99', text), "newer partdsa.*Upgrade"),
        (lambda text: re.sub(r'"version":\d+', '"version":"1"', text), "not a format version"),
        (lambda text: text.replace('"kind":"groups"', '"kind":"hedge"'), "its kind is 'hedge'"),
        (lambda text: text.replace('"chosen_size":3', '"chosen_size":2'), "checksum"),
    ],
)
def test_a_damaged_or_newer_file_is_refused_by_name(saved, damage, message):
    saved.write_text(damage(saved.read_text()))
    with pytest.raises(ValueError, match=rf"Cannot load .*model\.json.*{message}"):
        load(saved)


def test_a_file_that_an_editor_saved_again_still_loads(saved):
    before = str(load(saved).summary())
    saved.write_text(json.dumps(json.loads(saved.read_text()), indent=2, ensure_ascii=False), "utf-8-sig")
    assert str(load(saved).summary()) == before
