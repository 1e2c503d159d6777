"""Seeded trials for the tree baselines, with everything on which two tree programs could disagree."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from partdsa_py import CART
from partdsa_py._fitting.methods import Training
from partdsa_py._trees.model import checked_pruning

FORMULA = "Surv(time, status) ~ . - w"


class Trial(NamedTuple):
    data: pd.DataFrame
    folds: np.ndarray
    limits: dict
    weights: str | None = None
    formula: str = FORMULA

    def model(self, loss):
        return CART.from_formula(self.formula, self.data, loss=loss, weights=self.weights)

    def fit(self, loss, **options):
        return self.model(loss).fit(**{"cv": self.folds, **self.limits, **options})

    def method_and_training(self, loss):
        model = self.model(loss)
        training = Training(model._dataset, model._sorted_columns(), model._loss, self.folds)
        return checked_pruning(**self.limits), training


def trial(seed):
    """Vary the size, censoring, tied times, case weights and limits. Some levels are rare."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(120, 400))
    data = pd.DataFrame(
        {
            "marker": rng.normal(size=n),
            "score": rng.integers(1, 101, n),  # held-out rows often lie exactly at a midpoint
            "site": pd.Categorical(rng.choice(list("abcdef"), n, p=[0.3, 0.3, 0.2, 0.12, 0.05, 0.03])),
            "stage": pd.Categorical(rng.choice(5, n, p=[0.3, 0.03, 0.3, 0.07, 0.3]), ordered=True),
            "treated": rng.random(n) < 0.5,
        }
    )
    at_risk = (data["score"] > 50) | (data["marker"] > 0.7)
    signal = rng.uniform(0, 2) * at_risk + rng.uniform(0, 1) * data["site"].isin(["b", "e"])
    death, censoring = rng.exponential(np.exp(-signal)), rng.exponential(rng.choice([1, 3, 1e6]), n)
    if seed % 2:
        death, censoring = np.ceil(death * 50), np.ceil(censoring * 50)
    data = data.assign(
        time=np.minimum(death, censoring), status=death <= censoring, w=rng.choice([0, 0.5, 1, 1, 2, 3], n)
    )
    min_bucket, min_split = [(15, 30), (7, 20), (5, 30)][seed % 3]
    limits = {
        "max_groups": 200,
        "min_bucket": min_bucket,
        "min_split": min_split,
        "cp": rng.choice([0, 0.01]),
    }
    return Trial(data, rng.permutation(n) % 5, limits, "w" if seed % 5 == 0 else None)
