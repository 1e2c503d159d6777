"""The permutation test that the covariates separate nobody."""

from dataclasses import replace
from functools import partial

import numpy as np

from partdsa_py._arrays import Integers
from partdsa_py._draws import generator
from partdsa_py._fitting.procedure import Origin
from partdsa_py._trust.held_out import HeldOut, fit_without
from partdsa_py._warn import warn
from partdsa_py._workers import run_on_workers

_TIE = 1e-10


def permutation_p(
    origin: Origin,
    folds: Integers,
    observed: HeldOut,
    n_permutations: int,
    seed: int,
    n_jobs: int | None,
    progress: bool | None,
) -> tuple[float, list[str]]:
    """Give the share of orders, the data's own among them, that score as well as the data; and notes."""
    score = _statistic(observed)
    if np.isnan(score):
        return np.nan, ["There is no permutation test, as the held-out rows give no score."]
    work = partial(_score_permuted, origin, folds, seed)
    outputs = run_on_workers(work, range(n_permutations), n_jobs, progress, "Permutations")
    scores, n_fitted = np.array(outputs).T
    notes = []
    if n_unscored := np.isnan(scores).sum():
        notes.append(f"{n_unscored:,} permutations gave no score, and count as scoring as well as the data.")
    if n_short := (n_fitted < len(observed.groupings)).sum():
        notes.append(f"In {n_short:,} permutations, fewer folds could be fitted than in the data.")
    for note in notes:
        warn(note)
    return float(1 + (~(scores < score - _TIE)).sum()) / (1 + n_permutations), notes


def _statistic(held_out: HeldOut) -> float:
    if not held_out.groupings:
        return np.nan
    return held_out.score(held_out.dataset.outcome.statistic, held_out.group_of_row)


def _score_permuted(origin: Origin, folds: Integers, seed: int, run: int) -> tuple[float, int]:
    origin = permuted(origin, folds, generator(seed, run))
    refits = [fit_without(origin, folds, fold) for fold in range(folds.max() + 1)]
    held_out = HeldOut(origin.dataset, folds, refits)
    return _statistic(held_out), len(held_out.groupings)


def permuted(origin: Origin, folds: Integers, rng: np.random.Generator) -> Origin:
    """Give each row the outcome, case weight and censoring covariates of another row of its outer fold.

    Folds may have been chosen by the outcome, or by something like the site that goes with the covariates.
    Staying within them keeps both relations, and the covariates' sorted columns.
    """
    dataset = origin.dataset
    present = dataset.case_weights.nonzero()[0]
    shuffled = rng.permutation(present)
    source = np.arange(len(folds))
    source[present[folds[present].argsort(kind="stable")]] = shuffled[folds[shuffled].argsort(kind="stable")]
    design = dataset.censoring_design
    dataset = replace(
        dataset,
        outcome=dataset.outcome.take(source),
        case_weights=dataset.case_weights[source],
        censoring_design=None if design is None else replace(design, matrix=design.matrix[source]),
    )
    return replace(origin, dataset=dataset)
