"""The mirror against R's partDSA itself, on fresh data.

``python -m tests.mirror.test_live 700`` compares that many fits with gaps, and lists those that differ.
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

from tests.support.r_partdsa import (
    KINDS,
    differences_from_r,
    fit_in_r,
    make_problem,
    make_problem_with_options,
    r_has,
)

PROBLEMS = [*map(make_problem, range(len(KINDS))), *map(make_problem_with_options, range(10, 15))]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    if not r_has("partDSA"):
        pytest.skip("R's partDSA package is not installed")
    folder = tmp_path_factory.mktemp("r")
    fit_in_r(PROBLEMS, folder)
    return folder


@pytest.mark.parametrize("problem", PROBLEMS, ids=lambda problem: f"{problem.kind}-{problem.seed}")
def test_a_fit_is_rs(problem, folder):
    assert differences_from_r(problem, folder) == []


if __name__ == "__main__":
    problems = [make_problem_with_options(seed) for seed in range(int(sys.argv[1]))]
    with TemporaryDirectory() as name:
        fit_in_r(problems, Path(name))
        fitted = [problem for problem in problems if Path(name, f"{problem.seed}.txt").exists()]
        found = {(p.seed, p.kind): fields for p in fitted if (fields := differences_from_r(p, Path(name)))}
    for (seed, kind), fields in found.items():
        print(f"seed {seed}, {kind}: {', '.join(fields)}")
    print(
        f"{len(fitted) - len(found)} of {len(fitted)} fits are R's. R failed on {len(problems) - len(fitted)} more."
    )
