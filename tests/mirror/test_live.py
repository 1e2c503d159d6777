"""The mirror against R's partDSA itself, on fresh data."""

import pytest
from numpy.testing import assert_allclose

from r_compat import Surv, from_r, partDSA, set_seed
from tests.support.r_partdsa import KINDS, fit_in_r, make_problem, r_has

PROBLEMS = [make_problem(seed) for seed in range(len(KINDS))]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    if not r_has("partDSA"):
        pytest.skip("R's partDSA package is not installed")
    folder = tmp_path_factory.mktemp("r")
    fit_in_r(PROBLEMS, folder)
    return folder


@pytest.mark.parametrize("problem", PROBLEMS, ids=KINDS)
def test_a_fit_is_rs(problem, folder):
    seed, kind, data, control = problem
    outcomes = {"L2": [data["score"], data["wt"]], "entropy": [data["label"]], "gini": [data["label"]]}
    set_seed(seed)
    ours = partDSA(
        data[["a", "b", "f"]], *outcomes.get(kind, [Surv(data["time"], data["status"])]), control=control
    )
    theirs = from_r(folder / f"{seed}.rds")
    assert ours.IkPn == theirs.IkPn
    for field in ("IkPn.risks", "mean.cv.risk.DSA", "sd.cv.risk", "test.set.risk.DSA"):
        assert_allclose(ours[field], theirs[field], rtol=0, atol=1e-6)
    assert f"{ours}\n" == (folder / f"{seed}.txt").read_text()
