"""Brier scores of the mixed trial, from their definition."""

import numpy as np

from tests.support.cohorts import Cohort, slow_survival, slow_uncensored


def as_cohort(data):
    none = np.zeros(len(data))
    return Cohort(data["time"].to_numpy(), data["dead"].to_numpy(), none + 1, none, none, none)


def skill_times(data):
    return np.linspace(*np.quantile(data["time"], [0.1, 0.9], method="averaged_inverted_cdf"), 30)


def slow_curve(data, times):
    return np.array([slow_survival(as_cohort(data), time) for time in times])


def slow_brier(data, times, survival):
    """The IPCW Brier score of rows × times, or of one curve, for follow-up without ties."""
    cohort = as_cohort(data)
    at_own_time = np.array([slow_uncensored(cohort, time) for time in cohort.time])
    at_times = np.array([slow_uncensored(cohort, time) for time in times])
    alive = (cohort.time[:, None] > times) | ((cohort.time[:, None] == times) & ~cohort.event[:, None])
    return np.where(
        alive, (1 - survival) ** 2 / at_times, survival**2 * (cohort.event / at_own_time)[:, None]
    ).mean()


def slow_predictions(results, training, data, times):
    """Each row's curve from the training rows of its group, carried flat."""
    curves = {
        group: slow_curve(rows, times) for group, rows in training.groupby(results.predict_group(training))
    }
    return np.array([curves[group] for group in results.predict_group(data)])
