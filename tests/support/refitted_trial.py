"""A small trial to fit again and again, and slow scores to check the held-out ones."""

import numpy as np
import pandas as pd

from partdsa_py import PartDSA
from tests.support import mixed_trial
from tests.support.cohorts import Cohort, slow_survival, slow_uncensored

COVARIATES = "age + stage + site + noise"
SURVIVAL = f"Surv(time, status) ~ {COVARIATES}"
NUMERIC = f"score ~ {COVARIATES}"
CLASSES = f"response ~ {COVARIATES}"


def trial(seed=0, n=200, effect=2.0):
    """Patients over 60 fare worse, and so, by less, do those of stage III. The rest is noise."""
    rng = np.random.default_rng(seed)
    age, stage = rng.uniform(30, 90, n), rng.integers(3, size=n)
    risk = effect * ((age > 60) + 0.6 * (stage == 2))
    death, censoring = rng.exponential(10 * np.exp(-risk)), rng.uniform(0, 20, n)
    columns = {
        "age": age,
        "stage": pd.Categorical.from_codes(stage, ["I", "II", "III"], ordered=True),
        "site": rng.choice(["north", "south", "west"], n),
        "noise": rng.normal(size=n),
        "time": np.minimum(death, censoring),
        "status": (death <= censoring).astype(int),
        "score": risk + rng.normal(size=n),
        "response": np.where(risk + rng.normal(size=n) > effect / 2, "poor", "good"),
        "w": rng.integers(4, size=n).astype(float),
    }
    return pd.DataFrame(columns, index=[f"p{row}" for row in range(n)])


def fitted(data, formula=SURVIVAL, model=PartDSA, options=None, **settings):
    return model.from_formula(formula, data, **(options or {})).fit(**{"max_groups": 4, "cv": 3} | settings)


def as_cohort(data):
    none = np.zeros(len(data))
    return Cohort(data["time"].to_numpy(), data["status"].to_numpy() == 1, none + 1, none, none, none)


def slow_concordance(data, risk):
    return mixed_trial.slow_concordance(data["time"], data["status"], risk, np.ones(len(data)))


def skill_times(data):
    return np.linspace(*np.quantile(data["time"], [0.1, 0.9], method="averaged_inverted_cdf"), 30)


def slow_curve(data, times):
    return np.array([slow_survival(as_cohort(data), time) for time in times])


def slow_brier(data, times, survival):
    """The IPCW Brier score of rows × times, or of one curve, for follow-up without ties."""
    cohort = as_cohort(data)
    at_own_time = np.array([slow_uncensored(cohort, time) for time in cohort.time])
    at_times = np.array([slow_uncensored(cohort, time) for time in times])
    alive = cohort.time[:, None] > times
    return np.where(
        alive, (1 - survival) ** 2 / at_times, survival**2 * (cohort.event / at_own_time)[:, None]
    ).mean()


def slow_predictions(results, training, data, times):
    """Each row's curve from the training rows of its group, carried flat."""
    curves = {
        group: slow_curve(rows, times) for group, rows in training.groupby(results.predict_group(training))
    }
    return np.array([curves[group] for group in results.predict_group(data)])
