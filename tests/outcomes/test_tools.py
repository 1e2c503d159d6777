"""Every model and tool, on outcomes whose truth is known: `level` matters and `noise` does not."""

import pickle

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from partdsa_py import CART, GuidedDSA, PartDSA, PartDSAForest, PointScore, compare, load
from partdsa_py._cli import main
from tests.outcomes.cases import COMPETING, DELAYED, table

pytestmark = pytest.mark.filterwarnings("ignore:Few were under observation")
DATA, NEW = table(1, 900), table(4, 900)
TIMES = [1, 3]
MODELS = [
    *((model, COMPETING, {"loss": loss}) for model in (PartDSA, CART) for loss in ("brier", "deviance")),
    (PartDSA, COMPETING, {"censoring": "~ noise"}),
    *((model, DELAYED, {}) for model in (PartDSA, CART)),
    *((model, outcome, {}) for model in (GuidedDSA, PointScore) for outcome in (COMPETING, DELAYED)),
]
EACH_MODEL = pytest.mark.parametrize(("model", "outcome", "options"), MODELS)
EACH_OUTCOME = pytest.mark.parametrize("outcome", [COMPETING, DELAYED])


def made(model, outcome, **options):
    return model.from_formula(outcome + "level + noise", DATA, **options)


def chance_of_event(results, outcome):
    if outcome == COMPETING:
        return results.predict_incidence(NEW, TIMES)
    return 1 - results.predict_survival(NEW, TIMES)


@EACH_MODEL
def test_the_groups_follow_the_truth_and_are_saved_whole(model, outcome, options, tmp_path):
    results = made(model, outcome, **options).fit(select=2)
    assert "level" in results.rules.columns
    assert results.predict_group(NEW).groupby(NEW["level"]).mean()[[0, 2]].tolist() == [1, 2]
    results.save(tmp_path / "model.json")
    for copy in (load(tmp_path / "model.json"), pickle.loads(pickle.dumps(results))):
        assert str(copy.summary()) == str(results.summary())
        assert_frame_equal(copy.groups, results.groups)
        assert_frame_equal(chance_of_event(copy, outcome), chance_of_event(results, outcome))
        assert_frame_equal(copy.evaluate(NEW).table, results.evaluate(NEW).table)


@EACH_MODEL
def test_the_trust_tools_see_the_truth(model, outcome, options):
    results = made(model, outcome, **options).fit(select=2, max_groups=2)
    held_out = results.cross_validate(cv=3, n_permutations=9)
    assert held_out.concordance > 0.55
    assert held_out.permutation_p == 0.1
    assert results.importance(cv=3).table.index[0] == "level"
    assert results.stability(n_resamples=10).table.index[0] == "level"
    assert made(model, outcome, **options).fit(select=2, honest=0.5).logrank_p < 0.01


@EACH_OUTCOME
def test_the_forest_ranks_the_levels_and_is_saved_whole(outcome, tmp_path):
    forest = made(PartDSAForest, outcome).fit(n_members=30)
    chances = chance_of_event(forest, outcome)
    assert chances[3].groupby(NEW["level"]).mean().is_monotonic_increasing
    assert forest.oob_scores["concordance"] > 0.55
    assert forest.importance().table.index[0] == "level"
    forest.save(tmp_path / "forest.json")
    assert_frame_equal(chance_of_event(load(tmp_path / "forest.json"), outcome), chances)


@EACH_OUTCOME
def test_compare_runs_the_methods_that_apply(outcome):
    methods = compare(outcome + "level + noise", DATA, max_groups=3)
    assert len(methods) == (4 if outcome == COMPETING else 2)
    assert (methods["concordance"] > 0.55).all()


@EACH_OUTCOME
def test_the_command_gives_what_python_does(outcome, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    DATA.to_csv("trial.csv", index=False)
    NEW.to_csv("new.csv", index=False)
    assert main(["fit", "trial.csv", outcome + "level + noise", "--save", "model.json"]) == 0
    assert main(["predict", "model.json", "new.csv", "--times", "1,3", "--output", "groups.csv"]) == 0
    written, results = pd.read_csv("groups.csv"), made(PartDSA, outcome).fit()
    assert written["group"].tolist() == results.predict_group(NEW).tolist()
    chances = written["incidence_3"] if outcome == COMPETING else 1 - written["survival_3"]
    np.testing.assert_allclose(chances, chance_of_event(results, outcome)[3], atol=1e-5)
