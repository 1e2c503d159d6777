"""Restricted means, follow-up, concordance, adjusted ratios and the Cox baseline against R's survival package.

R gets each row as often as its weight says. ``python -m tests.paper.test_against_r`` stores its answers for the
first tables, which then need no R.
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
from scipy.stats import norm

from partdsa_py._compare.cox import CoxHeldOut
from partdsa_py._data.dataset import from_formula
from tests.paper.cases import OUTCOMES, cohort, repeated, staged
from tests.support.r_partdsa import r_has

STORED = Path(__file__).parents[1] / "data" / "paper" / "tables.json"
N_STORED, N_LIVE = 4, 2
HORIZON = 6
Z = norm.ppf(0.975)


def answers_of_r(seeds):
    with tempfile.TemporaryDirectory() as folder:
        pd.concat([repeated(cohort(seed)).assign(seed=seed) for seed in seeds]).to_csv(f"{folder}/tables.csv")
        command = ["Rscript", Path(__file__).with_name("tables.R"), f"{folder}/tables.csv"]
        printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    answers = defaultdict(lambda: defaultdict(list))
    for seed, name, value in (line.split(",") for line in printed.splitlines()):
        answers[seed][name].append(float(value))
    return answers


def answers_for(kind, data):
    results = staged(kind, data)
    means = results.restricted_means(HORIZON)
    evaluation = results.evaluate(data, against=staged(kind, data, "band"))
    paired = evaluation.differences.loc["concordance"]
    adjusted = results.adjusted("noise + C(band)", repeated(data), cause_specific=True)
    cox = CoxHeldOut(from_formula(OUTCOMES[kind] + "level + noise", data, "w"), data["fold"].to_numpy())
    first = cox.groups_under(0)[:4]
    answers = {
        "means": [*means["mean"], *(means["upper"] - means["lower"]) / 2 / Z],
        "follow-up": [results.median_follow_up],
        "concordance": [evaluation.concordance, *np.diff(evaluation.concordance_interval) / 2 / Z],
        "paired": [paired["difference"], (paired["upper"] - paired["lower"]) / 2 / Z],
        "adjusted": [*adjusted.params, *adjusted.bse],
        "cox index": np.log(cox.fits[0].risks[first[1:]] / cox.fits[0].risks[first[0]]),
    }
    if kind == "plain":
        answers["cox"] = cox.fits[0].survival_at(np.array([HORIZON]))[first, 0]
    return {f"{kind} {name}": values for name, values in answers.items()}


def check(answers):
    for seed, theirs in answers.items():
        data = cohort(int(seed))
        ours = {name: values for kind in OUTCOMES for name, values in answers_for(kind, data).items()}
        assert {*ours, "quartiles"} == theirs.keys()
        for name, found in ours.items():
            assert_allclose(found, theirs[name], rtol=1e-6, atol=1e-10, err_msg=f"{seed}: {name}")
        cells = staged("plain", data).characteristics(data, ["noise"]).loc["noise"].iloc[0, 1:]
        assert [*cells] == [
            "{:.4g} ({:.4g}, {:.4g})".format(*row) for row in np.reshape(theirs["quartiles"], (3, 3))
        ]


def test_the_stored_answers_of_r():
    answers = json.loads(STORED.read_text())
    assert len(answers) == N_STORED
    check(answers)


@pytest.mark.skipif(not os.environ.get("CI") and not r_has("survival"), reason="needs R with survival")
@pytest.mark.filterwarnings("ignore:Few were under observation")
def test_fresh_answers_of_r():
    answers = answers_of_r(range(N_STORED, N_STORED + N_LIVE))
    assert len(answers) == N_LIVE
    check(answers)


if __name__ == "__main__":
    STORED.write_text(json.dumps(answers_of_r(range(N_STORED))) + "\n")
