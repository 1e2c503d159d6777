"""Curves, intervals, hazard ratios, tests and concordance against R's survival package.

``python -m tests.outcomes.test_against_r`` stores R's answers for the first tables, which then need no R.
"""

import json
import os
import subprocess
import tempfile
from collections import defaultdict
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from tests.outcomes.cases import COMPETING, DELAYED, by_level, table
from tests.support.r_partdsa import r_has

STORED = Path(__file__).parents[1] / "data" / "outcomes" / "survival.json"
N_STORED, N_LIVE = 6, 60
TIMES = np.array([1, 2.5, 4, 7])
RATIOS = ["hazard_ratio", "hazard_ratio_lower", "hazard_ratio_upper"]


def fits(data):
    return {"competing": by_level(COMPETING, data), "delayed": by_level(DELAYED, data)}


def answers_of_r(seeds):
    tables = []
    for seed in seeds:
        data = table(seed)
        tables.append(
            data.assign(seed=seed, **{name: fit.predict_group(data) for name, fit in fits(data).items()})
        )
    with tempfile.TemporaryDirectory() as folder:
        pd.concat(tables).to_csv(f"{folder}/tables.csv", index=False)
        command = ["Rscript", Path(__file__).with_name("survival.R"), f"{folder}/tables.csv"]
        printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    answers = defaultdict(lambda: defaultdict(list))
    for seed, name, value in (line.split(",") for line in printed.splitlines()):
        answers[seed][name].append(np.nan if value == "NA" else float(value))
    return answers


def our_answers(data):
    ours, fitted = {}, fits(data)
    for name, results in fitted.items():
        ours[f"{name} ratios"] = results.groups[RATIOS].to_numpy()[1:].ravel()
        ours[f"{name} p"] = [results.logrank_p]
        ours[f"{name} concordance"] = [results.evaluate(data).concordance]
    for cause in (1, 2, 3):
        curves = fitted["competing"].incidence_at(TIMES, cause)
        for part, column in {"pstate": "estimate", "lower": "lower", "upper": "upper"}.items():
            ours[f"competing {part}{cause}"] = curves[column]
    for start, results in ((0, fitted["delayed"]), (2, fitted["delayed"].conditional_on(2))):
        curves = results.survival_at(TIMES[start < TIMES])
        for part, column in {"surv": "estimate", "lower": "lower", "upper": "upper"}.items():
            ours[f"delayed {part}{start}"] = curves[column]
    return ours


def check(answers):
    for seed, theirs in answers.items():
        ours = our_answers(table(int(seed)))
        assert ours.keys() == theirs.keys()
        for name, expected in theirs.items():
            found, expected = np.array(ours[name]), np.array(expected)
            # Where a curve is 0 or 1 our limits are that too, and R has none. Past the end R carries it flat.
            is_curve = name[-1].isdigit()
            without_answer = (np.isnan(expected) & np.isin(found, (0, 1))) | np.isnan(found)
            compared = ~(without_answer & is_curve)
            assert np.isfinite(found).sum() >= len(found) / 3
            assert_allclose(
                found[compared], expected[compared], rtol=1e-7, atol=1e-12, err_msg=f"{seed}: {name}"
            )


def test_the_stored_answers_of_r():
    answers = json.loads(STORED.read_text())
    assert len(answers) == N_STORED
    check(answers)


@pytest.mark.skipif(not os.environ.get("CI") and not r_has("survival"), reason="needs R with survival")
def test_fresh_answers_of_r():
    answers = answers_of_r(range(N_STORED, N_STORED + N_LIVE))
    assert len(answers) == N_LIVE
    check(answers)


if __name__ == "__main__":
    STORED.write_text(json.dumps(answers_of_r(range(N_STORED))) + "\n")
