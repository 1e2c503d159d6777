"""A small trial with every kind of outcome and covariate, and a slow score for it."""

import numpy as np
import pandas as pd

from partdsa_py import PartDSA

FORMULAS = {
    "survival": "Surv(time, dead) ~ age + site + marker + noise",
    "numeric": "score ~ age + site + marker + noise",
    "class": "grade ~ age + site + marker + noise",
}
SURVIVAL, NUMERIC, CLASSES = FORMULAS.values()


def trial(seed=0, n=200, effect=1.0):
    """Age and site matter, by `effect`. The marker has gaps, and `w` holds case weights, 0 among them."""
    rng = np.random.default_rng(seed)
    age, site = rng.uniform(30, 80, n), rng.choice(list("abcd"), n)
    risk = effect * (1.5 * (age > 55) + np.isin(site, ["b", "d"]))
    death, censoring = rng.exponential(20 * np.exp(-risk)), rng.exponential(25, n)
    columns = {
        "time": np.minimum(death, censoring),
        "dead": death <= censoring,
        "score": risk + rng.normal(0, 0.5, n),
        "grade": np.array(["low", "mid", "top"])[np.digitize(risk + rng.normal(0, 0.5, n), [0.7, 1.8])],
        "age": age,
        "site": site,
        "marker": np.where(rng.random(n) < 0.15, np.nan, rng.normal(size=n)),
        "noise": rng.normal(size=n),
        "w": rng.choice([0, 0.5, 1, 3], n),
    }
    return pd.DataFrame(columns, [f"p{row}" for row in range(n)])


def fitted(data, formula=SURVIVAL, model=PartDSA, options=None, **settings):
    return model.from_formula(formula, data, **(options or {})).fit(**{"max_groups": 4, "cv": 3} | settings)


def slow_concordance(time, event, risk, weights):
    """Harrell's C from all pairs."""
    time, event, risk, weights = map(np.asarray, (time, event, risk, weights))
    outlived = (time[:, None] < time) | ((time[:, None] == time) & (event == 0))
    pairs = np.outer(weights * event, weights) * outlived
    return (pairs * (np.sign(risk[:, None] - risk) + 1) / 2).sum() / pairs.sum()
