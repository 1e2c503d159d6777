"""Dealing rows into folds."""

from collections.abc import Sized
from typing import Any

import numpy as np

from partdsa_py._arrays import Flags, Integers
from partdsa_py._checks import UnfittableError, check_whole, is_whole
from partdsa_py._data.dataset import Dataset
from partdsa_py._data.messages import count_rows
from partdsa_py._data.values import distinct, read_vector, sort_levels
from partdsa_py._fitting.row_order import rows_by_values

Folds = int | Integers | None
"""A number of folds to draw, a label per row, or no cross-validation."""

_FEWEST_CLUSTERS = 3  # one to estimate on, and two as folds


def read_folds(cv: Any, dataset: Dataset, name: str = "cv") -> Folds:
    """Check the user's number of folds, or code their label for each row of the input."""
    if cv is None:
        return None
    if is_whole(cv):
        if cv == 1:
            raise ValueError(f"{name} must be at least 2. For no folds, pass cv=None and select=<groups>.")
        return check_whole(name, cv, 2)
    if isinstance(cv, str | bytes) or not isinstance(cv, Sized):
        raise TypeError(f"{name} must be a number of folds or a fold label for each row, not {cv!r}.")
    labels, index, _ = read_vector(cv, f"The fold labels in {name}")
    n_rows = len(dataset.index if dataset.kept is None else dataset.kept)
    if len(labels) != n_rows:
        raise ValueError(f"{name} has {len(labels)} fold labels, but the data have {count_rows(n_rows)}.")
    kept = slice(None) if dataset.kept is None else dataset.kept
    if index is not None and not index[kept].equals(dataset.index):
        raise ValueError(f"The index of {name} is not the data's. Align them, or pass {name}.to_numpy().")
    codes, found = distinct(labels[kept], name)
    if (codes < 0).any():
        raise ValueError(f"The fold label in {name} is missing for {count_rows(int((codes < 0).sum()))}.")
    ranks = {value: rank for rank, value in enumerate(sort_levels(labels, found))}
    return np.array([ranks[value] for value in found], dtype=np.intp)[codes]


def make_folds(cv: Folds, dataset: Dataset, rng: np.random.Generator) -> Integers | None:
    """Label each row with its fold, from 0. Folds that are drawn are stratified by status or class."""
    if cv is None:
        return None
    present = dataset.case_weights > 0
    folds = np.zeros(len(present), dtype=np.intp)
    if isinstance(cv, np.ndarray):
        folds[present] = np.unique(cv[present], return_inverse=True)[1]
        if not folds.any():
            raise UnfittableError("The fold labels must have at least two different values.")
        return folds
    rows = _shuffled_by_stratum(dataset, rng)
    if cv > len(rows):
        raise UnfittableError(f"There are {cv} folds but only {count_rows(len(rows))}. Use fewer folds.")
    folds[rows] = np.arange(len(rows)) % cv
    return folds


def set_aside(
    share: float, dataset: Dataset, rng: np.random.Generator, cv: Folds = None, by_values: bool = False
) -> Flags:
    """Draw a share of the rows, stratified by status or class. Rows that share a fold label stay together."""
    if (clusters := clusters_of(cv, dataset)) is not None and clusters.max() + 1 >= _FEWEST_CLUSTERS:
        return _clusters_aside(share, clusters, dataset, rng)
    rows = _shuffled_by_stratum(dataset, rng, by_values)
    quotas = np.floor(np.arange(len(rows) + 1) * share + 0.5)
    if not 0 < quotas[-1] < len(rows):
        raise UnfittableError(f"A share of {share} of {count_rows(len(rows))} leaves one part empty.")
    aside = np.zeros(len(dataset.case_weights), dtype=bool)
    aside[rows] = quotas[1:] > quotas[:-1]
    return aside


def clusters_of(cv: Folds, dataset: Dataset) -> Integers | None:
    """Code the given fold labels from 0, with -1 for absent rows; None unless some rows share a label."""
    if not isinstance(cv, np.ndarray):
        return None
    present = dataset.case_weights > 0
    clusters = np.full(len(cv), -1)
    clusters[present] = np.unique(cv[present], return_inverse=True)[1]
    return clusters if clusters.max() + 1 < present.sum() else None


def splits_clusters(cv: Folds, dataset: Dataset, parts: Integers | Flags) -> bool:
    """Tell whether the rows of some fold label lie in several of the `parts`."""
    if (clusters := clusters_of(cv, dataset)) is None:
        return False
    clusters, parts = clusters[clusters >= 0], parts[clusters >= 0]
    part_of_cluster = np.empty(clusters.max() + 1, dtype=parts.dtype)
    part_of_cluster[clusters] = parts
    return bool((part_of_cluster[clusters] != parts).any())


def _clusters_aside(share: float, clusters: Integers, dataset: Dataset, rng: np.random.Generator) -> Flags:
    """Go through the clusters, alike ones together, and take each that brings the part nearer its share."""
    present = clusters >= 0
    sizes = np.bincount(clusters[present])
    order = rng.permutation(len(sizes))
    if (strata := dataset.outcome.strata) is not None:
        mean_stratum = np.bincount(clusters[present], strata[present].astype(float)) / sizes
        order = order[mean_stratum[order].argsort(kind="stable")]
    chosen, owed = [], 0.0
    for cluster, size in zip(order.tolist(), sizes[order].tolist(), strict=True):
        owed += share * size
        if owed >= size / 2:
            chosen.append(cluster)
            owed -= size
    return np.isin(clusters, chosen[: len(sizes) - (_FEWEST_CLUSTERS - 1)] or order[:1])


def _shuffled_by_stratum(dataset: Dataset, rng: np.random.Generator, by_values: bool = False) -> Integers:
    rows = rows_by_values(dataset) if by_values else dataset.case_weights.nonzero()[0]
    rng.shuffle(rows)
    strata = dataset.outcome.strata
    return rows if strata is None else rows[strata[rows].argsort(kind="stable")]
