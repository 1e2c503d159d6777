"""The warning for a new value that a cut admits, but the printed rule does not."""

import numpy as np
import pandas as pd
import pytest

from partdsa_py import PartDSA, PointScore, load

RNG = np.random.default_rng(0)
DATA = pd.DataFrame(
    {name: RNG.integers(*span, 600) for name, span in {"stage": (1, 5), "a": (0, 2), "b": (0, 2)}.items()}
)
NOISE = RNG.normal(0, 0.01, 600)


def fitted(y, size, model=PartDSA):
    return model(y.to_numpy() + NOISE, DATA).fit(select=size)


def test_a_fraction_keeps_its_group_and_warns_only_under_a_single_value(tmp_path):
    results = fitted(DATA["stage"].clip(2, 4), 3)
    assert results.rules["stage"].tolist() == ["≤ 2", "= 3", "> 3"]
    results.save(tmp_path / "model.json")
    for model in (results, load(tmp_path / "model.json")):
        assert model.predict_group(pd.DataFrame({"stage": [-1, 1.5, 3, 3.5, 9]})).tolist() == [1, 1, 2, 3, 3]
        with pytest.warns(
            UserWarning, match=r"'stage' is '2.5' in 1 row \(index 1\), which counts as stage = 3\."
        ):
            assert model.predict_group(pd.DataFrame({"stage": [1.5, 2.5, 3]})).tolist() == [1, 2, 2]


def test_another_clause_that_holds_as_printed_is_enough():
    results = fitted(DATA["a"] | DATA["b"], 2)
    assert results.predict_group({"a": 9, "b": 1}).tolist() == [2]
    with pytest.warns(UserWarning, match=r"^'a' is '9' in 1 row \(index 0\), which counts as a = 1\."):
        assert results.predict_group({"a": 9, "b": 0}).tolist() == [2]


def test_labels_close_an_open_end():
    results = fitted(1 * (DATA["stage"] > 2), 2)
    assert results.predict_group({"stage": 9}).tolist() == [2]
    with pytest.warns(UserWarning, match="counts as stage in {III, IV}"):
        results.labelled(levels={"stage": {3: "III", 4: "IV"}}).predict({"stage": 9})


@pytest.mark.parametrize("member", ["predict_group", "predict_points"])
def test_a_card_warns_of_points_that_are_not_earned_as_printed(member):
    score = fitted(DATA["a"] + DATA["b"], 3, PointScore)
    assert sorted(score.points["condition"]) == ["a = 1", "b = 1"]
    predict = getattr(score, member)
    assert predict({"a": -1, "b": 1}).equals(predict({"a": 0, "b": 1}))
    with pytest.warns(UserWarning, match="'a' is '9' .* counts as a = 1"):
        assert predict({"a": 9, "b": 1}).equals(predict({"a": 1, "b": 1}))
