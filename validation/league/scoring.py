"""Outer folds, and the score of groups on the rows that a fold held out."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from partdsa_py._arrays import Flags, Integers
from partdsa_py._outcomes import SurvivalOutcome
from partdsa_py._outcomes.censored.estimates import SurvivalEstimates

N_FOLDS = 5


class Grouped(NamedTuple):
    """A label for every row of a cohort, and how much there is to read."""

    labels: np.ndarray
    cuts: float = np.nan
    conditions: float = np.nan


def outer_folds(cohort: pd.DataFrame, seed: int) -> Integers:
    """Deal the rows into folds, stratified by status."""
    rows = np.random.default_rng(seed).permutation(len(cohort))
    folds = np.empty(len(cohort), dtype=np.intp)
    folds[rows[cohort["event"].to_numpy()[rows].argsort(kind="stable")]] = np.arange(len(rows)) % N_FOLDS
    return folds


def score_groups(labels: np.ndarray, cohort: pd.DataFrame, held_out: Flags) -> list[float]:
    """Give the groups, Harrell's C and the Brier skill, predicting by each group's Kaplan–Meier curve."""
    distinct, groups = np.unique(labels, return_inverse=True)
    survival = SurvivalOutcome(cohort["time"].to_numpy(dtype=float), cohort["event"].to_numpy() == 1)
    curves = survival.group_curves((~held_out).astype(float), groups, len(distinct))
    estimates = SurvivalEstimates(curves, float(np.quantile(survival.time[~held_out], 0.9)))
    order = estimates.risk_order()
    scores = survival.scorer(held_out.astype(float)).group_scores(
        estimates.reordered(order), order.argsort()[groups]
    )
    return [len(distinct), scores["concordance"], scores["brier_skill"]]
