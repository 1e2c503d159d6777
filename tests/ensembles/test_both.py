"""What holds for the forest and for boosting alike: workers, importance and saving."""

import copy
import json
import pickle
import re

import numpy as np
import pandas as pd
import pytest

from partdsa_py import PartDSABoost, PartDSAForest, load
from partdsa_py._saving.envelope import sealed
from tests.support.cluster import local_cluster
from tests.support.mixed_trial import FORMULAS, trial

KINDS = [(PartDSAForest, kind) for kind in FORMULAS] + [(PartDSABoost, "survival"), (PartDSABoost, "numeric")]
SMALL = {
    PartDSAForest: {"n_members": 20, "max_groups": 6},
    PartDSABoost: {"max_rounds": 12, "shrinkage": 0.3},
}
each_kind = pytest.mark.parametrize(("model", "kind"), KINDS)


def fit(model, kind, data=None, **keywords):
    data = trial() if data is None else data
    return model.from_formula(FORMULAS[kind], data, weights="w").fit(**SMALL[model], **keywords)


def everything(model, kind, **keywords):
    results = fit(model, kind, **keywords)
    return results.__getstate__(), results.importance(n_repeats=2, **keywords).table.to_dict()


@each_kind
def test_the_seed_decides_and_the_threads_do_not(model, kind):
    alone = everything(model, kind, n_jobs=1)
    assert everything(model, kind, n_jobs=3) == alone
    assert everything(model, kind, n_jobs=1, seed=1)[1] != alone[1]


def test_a_dask_cluster_gives_the_same():
    alone = [everything(model, "survival", n_jobs=1) for model in SMALL]
    with local_cluster(n_workers=2, threads_per_worker=1) as count_tasks:
        assert [everything(model, "survival") for model in SMALL] == alone
        assert count_tasks() >= 20


@each_kind
def test_rows_of_weight_0_are_absent(model, kind):
    data = trial()
    with_them, without = fit(model, kind, data), fit(model, kind, data[data["w"] > 0])
    pd.testing.assert_series_equal(with_them.predict(data), without.predict(data))


@each_kind
def test_the_true_covariates_lead_the_importance(model, kind):
    importance = fit(model, kind, trial(n=800)).importance().table["importance"]
    assert importance.index[:2].tolist() == ["age", "site"]
    assert importance[["marker", "noise"]].abs().max() < importance["site"] / 2


@pytest.mark.parametrize("model", SMALL)
def test_shuffling_the_only_cause_loses_twice_the_variance(model):
    """Perfect predictions have R² 1, and those of another row 1 − 2."""
    data = trial(n=1000).assign(score=lambda d: d["site"].isin(["a", "b"]) * 1.0)
    keywords = (
        {"n_members": 10, "n_candidates": 4} if model is PartDSAForest else {"shrinkage": 1, "max_rounds": 2}
    )
    table = model.from_formula(FORMULAS["numeric"], data).fit(**keywords).importance(n_repeats=20).table
    np.testing.assert_allclose(table["importance"], [2, 0, 0, 0], atol=0.06)


@each_kind
def test_predictions_keep_the_index_of_any_rows(model, kind):
    results, new = fit(model, kind), trial(1)
    batch = results.predict(new)
    pd.testing.assert_series_equal(results.predict(new.iloc[[5, 2, 5], ::-1]), batch.iloc[[5, 2, 5]])
    assert results.predict(new[:0]).empty
    with pytest.warns(UserWarning, match="'site' has levels that training never saw") as caught:
        assert results.predict(new.assign(site="z")).notna().all()
    assert len(caught) == 1


@each_kind
def test_saved_and_pickled_models_are_the_same_and_hold_no_covariates(model, kind, tmp_path):
    results, new, path = fit(model, kind), trial(1), tmp_path / "model.json"
    results.save(path)
    for restored in (load(path), pickle.loads(pickle.dumps(results))):
        pd.testing.assert_series_equal(restored.predict(new), results.predict(new), check_exact=True)
        assert str(restored.summary()) == str(results.summary())
        assert restored.__getstate__() == results.__getstate__()
        with pytest.raises(ValueError, match="needs the training rows"):
            restored.importance()
    numbers = set(map(float, re.findall(r"-?\d+\.\d+", path.read_text())))
    assert numbers.isdisjoint(trial()[["age", "marker", "noise"]].to_numpy().ravel())


def places(value, path=()):
    """Walk a saved model, looking only at the first item of each list."""
    items = (
        value.items() if isinstance(value, dict) else enumerate(value[:1] if isinstance(value, list) else [])
    )
    for key, item in items:
        yield (*path, key)
        yield from places(item, (*path, key))


@each_kind
def test_a_damaged_model_is_refused_or_still_works(model, kind, tmp_path):
    keywords = {"n_members": 1} if model is PartDSAForest else {"max_rounds": 1}
    state = model.from_formula(FORMULAS[kind], trial(n=60)).fit(max_groups=2, **keywords).__getstate__()
    path, new, n_refused = tmp_path / "model.json", trial(1, n=5), 0
    for *parents, last in places(
        {k: v for k, v in state["model"].items() if k not in ("schema", "description")}
    ):
        for damage in (None, "x", -1, []):
            holder = damaged = copy.deepcopy(state["model"])
            for key in parents:
                holder = holder[key]
            holder[last] = damage
            path.write_text(json.dumps(sealed(state["kind"], damaged)))
            try:
                restored = load(path)
            except ValueError:
                n_refused += 1
            else:
                assert restored.predict(new).notna().all()
                assert "partDSA" in str(restored.summary())
    assert n_refused > 40
