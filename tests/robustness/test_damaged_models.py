"""A saved model whose content was changed, and its checksum with it, is refused or still works."""

import json

import numpy as np
import pytest

from partdsa_py import load
from partdsa_py._saving.envelope import sealed
from tests.support.mixed_trial import trial
from tests.support.odd_tables import pick, refusal_allowed
from tests.support.saved_models import MODELS, MODELS_OF_VERSION_2, fit, predictions

STRANGERS = [
    None,
    True,
    0,
    1,
    2,
    -1,
    0.5,
    1e308,
    -1e308,
    10**400,
    "",
    "x",
    "class",
    [],
    [[]],
    [0],
    {},
    {"a": 1},
]
NEW_ROWS = trial(seed=1, n=30)


def damage(rng, model):
    """Walk down to some entry, and replace, remove or repeat it."""
    node = model
    while True:
        key = pick(rng, list(node) if isinstance(node, dict) else range(len(node)))
        child = node[key]
        if not (child and isinstance(child, dict | list)) or rng.random() < 0.1:
            break
        node = child
    way = rng.random()
    if way < 0.15:
        del node[key]
    elif way < 0.3 and isinstance(node, list):
        node.append(child)
    elif way < 0.6 and isinstance(child, int | float):
        node[key] = (not child) if isinstance(child, bool) else pick(rng, [child + 1, child - 1, -child])
    else:
        node[key] = pick(rng, STRANGERS)


def use_damaged(seed, envelope, path, refusals):
    model = json.loads(json.dumps(envelope["model"]))
    damage(np.random.default_rng(seed), model)
    path.write_text(json.dumps(sealed(envelope["kind"], model)))
    with refusal_allowed(refusals):
        results = load(path)
        sizes = results.cv_table.index if hasattr(results, "groups") else []
        for sized in [results.with_groups(size) for size in sizes] or [results]:
            assert str(sized.summary())
            predicted = predictions(sized, NEW_ROWS)
            assert len(predicted["predict"]) == len(NEW_ROWS)
            assert set(predicted.get("predict_group", ())) <= set(range(1, max(sizes, default=0) + 1))


@pytest.mark.parametrize("name", [*MODELS, *MODELS_OF_VERSION_2])
def test_a_damaged_model_is_refused_or_works(tmp_path, name):
    envelope, refusals = fit(name).__getstate__(), []
    for seed in range(80):
        use_damaged(seed, envelope, tmp_path / "model.json", refusals)
    assert 20 < sum("damaged" in message for message in refusals) < 80


def test_an_expression_in_a_saved_model_is_never_run(tmp_path):
    envelope, witness = fit("survival").__getstate__(), tmp_path / "witness"
    envelope["model"]["schema"]["variables"][0]["expression"] = f"open({str(witness)!r}, 'w')"
    (tmp_path / "model.json").write_text(json.dumps(sealed("groups", envelope["model"])))
    with pytest.raises(ValueError, match="damaged"):
        load(tmp_path / "model.json")
    assert not witness.exists()
