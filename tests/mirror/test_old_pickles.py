import pickle

import pytest

from tests.support.r_cases import fit_case

RELEASED_CLASSES = {
    "r_compat._boost": ["BoostFit"],
    "r_compat._bridge.baseline": ["RpartBaseline"],
    "r_compat._bridge.report": ["CrossCheck", "Verdict"],
    "r_compat._control": ["Control"],
    "r_compat._inputs": ["Sample"],
    "r_compat._leafy": ["LeafyFit", "LeafyScores"],
    "r_compat._model": ["DSA", "PartDSAFit"],
    "partdsa_py._data.outcome_coding": ["OutcomeCoding"],
    "partdsa_py._data.outcomes": ["ClassOutcome", "NumericOutcome", "SurvivalOutcome"],
    "partdsa_py._data.schema": ["Schema"],
    "partdsa_py._data.surv": ["Surv"],
    "partdsa_py._data.variable": ["Variable"],
    "partdsa_py._search.partition": ["Condition"],
    "partdsa_py._search.response": ["Response"],
}


@pytest.mark.parametrize("module", RELEASED_CLASSES)
def test_the_classes_in_fits_pickled_by_version_1_are_found(module):
    for name in RELEASED_CLASSES[module]:
        assert pickle.loads(f"c{module}\n{name}\n.".encode()).__name__ == name


def test_a_fit_pickled_without_the_later_fields_gives_its_results():
    fit = fit_case("missing-l2-both-15", vfold=1)
    expected = str(fit.to_results(2).summary())
    del vars(fit._schema)["words"], vars(fit._schema)["subset"]
    assert str(pickle.loads(pickle.dumps(fit)).to_results(2).summary()) == expected
