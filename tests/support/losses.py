"""Losses built from plain arrays, and their risks from the definition."""

from dataclasses import replace

import numpy as np

from partdsa_py import Surv
from partdsa_py._data.dataset import from_arrays
from partdsa_py._losses.build import build_loss
from partdsa_py._losses.options import LossOptions
from tests.support.cohorts import Cohort


def plain(time, event):
    n = len(time)
    a = np.cos(np.arange(n))
    return Cohort(np.array(time, float), np.array(event, bool), np.ones(n), np.zeros(n, int), a, a**2)


def loss_of(data, loss=None, censoring="km", y=None, X=None, **options):
    """The case weights go in afterwards, as a resample's do."""
    y = Surv(data.time, data.event) if y is None else y
    dataset = from_arrays(y, data.covariates if X is None else X, censoring=censoring)
    return build_loss(replace(dataset, case_weights=data.weights), LossOptions(loss, **options))


def risk_of(response, group):
    from scipy.special import xlogy

    y, w = response.y, response.w
    costs = np.zeros(y.shape) if response.offset is None else response.offset.copy()
    for label in np.unique(group):
        rows = group == label
        mean = (w[rows] * y[rows]).sum(axis=0) / w[rows].sum(axis=0)
        if response.cost == "squared":
            costs[rows] += (y[rows] - mean) ** 2
        elif response.cost == "log":
            costs[rows] += xlogy(y[rows], y[rows]) - xlogy(y[rows], mean) - (y[rows] - mean)
        else:
            costs[rows] += abs(y[rows] - (mean > 0.5))
    return (response.a * (w * costs).sum(axis=0) / w.sum(axis=0)).sum()
