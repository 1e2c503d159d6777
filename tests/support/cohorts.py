"""Small seeded cohorts with tied times and whole case weights, 0 among them."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from partdsa_py._outcomes import SurvivalOutcome


class Cohort(NamedTuple):
    time: np.ndarray
    event: np.ndarray
    weights: np.ndarray
    group: np.ndarray
    a: np.ndarray
    b: np.ndarray

    @property
    def outcome(self):
        return SurvivalOutcome(self.time, self.event)

    @property
    def covariates(self):
        return pd.DataFrame({"a": self.a, "b": self.b})

    def take(self, rows):
        return Cohort(*(column[rows] for column in self))

    def repeated(self):
        """Spell the case weights out as rows."""
        rows = np.repeat(np.arange(len(self.time)), self.weights.astype(int))
        return self.take(rows)._replace(weights=np.ones(len(rows)))


def cohort(seed, n=120, n_groups=3):
    """Even seeds have tied times. Both the events and the censorings depend on the covariate a."""
    rng = np.random.default_rng(seed)
    group, a, b = rng.integers(n_groups, size=n), rng.uniform(-1, 1, n), rng.uniform(-1, 1, n)
    death = rng.exponential(10 * np.exp(-0.3 * group - 0.5 * a))
    censoring = rng.exponential(15 * np.exp(-0.5 * a))
    if seed % 2 == 0:
        death, censoring = np.ceil(death), np.ceil(censoring)
    weights = rng.integers(4, size=n).astype(float)
    return Cohort(np.minimum(death, censoring), death <= censoring, weights, group, a, b)


def slow_survival(data, t):
    """Kaplan–Meier just after t, from its definition."""
    time, event, w = data.time, data.event, data.weights
    steps = np.unique(time[event & (time <= t) & (w > 0)])
    return np.prod([1 - w[event & (time == u)].sum() / w[time >= u].sum() for u in steps])


def slow_uncensored(data, t):
    """G just before t, from its definition: the events at a time leave before its censorings."""
    time, event, w = data.time, data.event, data.weights
    steps = np.unique(time[~event & (time < t) & (w > 0)])
    censored = np.array([w[~event & (time == u)].sum() for u in steps])
    return np.prod(1 - censored / (censored + np.array([w[time > u].sum() for u in steps])))
