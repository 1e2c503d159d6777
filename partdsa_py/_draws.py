"""The random draws of resamples and shuffles, for the ensembles and the trust tools alike."""

import numpy as np

from partdsa_py._arrays import Floats, Integers


def generator(seed: int, run: int) -> np.random.Generator:
    """Give each run its own random numbers, so that no result depends on which worker took it."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(run,)))


def draw_resample(case_weights: Floats, subsample: float | None, rng: np.random.Generator) -> Integers:
    """Count how often each row is drawn: by the bootstrap, or the share `subsample` without replacement.

    A row of case weight 0 is absent, and so never drawn.
    """
    rows = case_weights.nonzero()[0]
    if subsample is None:
        drawn = rows[rng.integers(len(rows), size=len(rows))]
    else:
        drawn = rng.permutation(rows)[: max(1, round(subsample * len(rows)))]
    return np.bincount(drawn, minlength=len(case_weights))


def draw_donors(weights: Floats, rng: np.random.Generator) -> Integers:
    """Shuffle the rows, so that each lends its value as often as its case weight says."""
    marks = (rng.permutation(len(weights)) + rng.random()) / len(weights)
    return (weights.cumsum()[:-1] / weights.sum()).searchsorted(marks, side="right")
