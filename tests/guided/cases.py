"""One made-up trial with every kind of outcome that a guide takes."""

import numpy as np
import pandas as pd
import pytest

from partdsa_py import GuidedDSA, PointScore

COVARIATES = "age + site + marker + stage + noise"
OUTCOMES = {
    "censored": "Surv(time, dead)",
    "competing": "Surv(time, state, cause=1)",
    "delayed": "Surv(entry, time, dead)",
    "number": "score",
    "classes": "is_ill",
}
CENSORED = f"{OUTCOMES['censored']} ~ {COVARIATES}"
EACH_MODEL = pytest.mark.parametrize("model", [GuidedDSA, PointScore])
EACH_KIND = pytest.mark.parametrize(
    "formula", [f"{y} ~ {COVARIATES}" for y in OUTCOMES.values()], ids=list(OUTCOMES)
)


def trial(seed=0, n=400):
    """Risk steps up at age 65, in two sites and with the stage, and falls with the marker, which has gaps."""
    rng = np.random.default_rng(seed)
    age, site, marker = rng.uniform(40, 90, n).round(1), rng.choice(list("abcd"), n), rng.normal(size=n)
    stage = rng.integers(0, 3, n)
    risk = 1.5 * (age > 65) + np.isin(site, ["b", "d"]) - 0.5 * marker + 0.4 * stage
    death, censoring = rng.exponential(30 * np.exp(-risk)), rng.exponential(25, n)
    time, dead = np.ceil(10 * np.minimum(death, censoring)) / 10, death <= censoring
    columns = {
        "time": time,
        "dead": dead,
        "state": np.where(dead, 1, 2 * (rng.random(n) < 0.5)),
        "entry": np.where(rng.random(n) < 0.3, time * rng.random(n) / 2, 0),
        "score": risk + rng.normal(size=n),
        "is_ill": risk + rng.logistic(size=n) > 1.6,
        "age": age,
        "site": np.where(rng.random(n) < 0.02, None, site),
        "marker": np.where(rng.random(n) < 0.15, np.nan, marker),
        "stage": pd.Categorical.from_codes(stage, ["I", "II", "III"], ordered=True),
        "noise": rng.normal(size=n),
        "w": rng.integers(0, 4, n),
    }
    return pd.DataFrame(columns).assign(risk=risk)


def strangers():
    """New patients with a gap in any covariate, and a site that training never saw."""
    rng, table = np.random.default_rng(1), trial(9, 300)
    table["site"] = np.where(rng.random(300) < 0.1, "new", table["site"])
    names = COVARIATES.split(" + ")
    return table[names].mask(rng.random((300, len(names))) < 0.15)
