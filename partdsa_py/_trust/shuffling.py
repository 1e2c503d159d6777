"""Held-out permutation importance."""

from functools import partial
from typing import Any

import numpy as np

from partdsa_py._arrays import Floats, Integers
from partdsa_py._draws import draw_donors, generator
from partdsa_py._estimates.groups import Estimates
from partdsa_py._fitting.fit import Grouping
from partdsa_py._fitting.procedure import Origin
from partdsa_py._report.tables import SCORE_TITLES
from partdsa_py._trust.held_out import HeldOut, fit_without, outer_folds
from partdsa_py._trust.importance import Importance
from partdsa_py._trust.refitting import Failure, report_failures, size_notes
from partdsa_py._workers import run_on_workers

_SHUFFLES = 5


def held_out_importance(
    origin: Origin,
    reported: Estimates,
    cv: Any,
    n_repeats: int,
    seed: int,
    n_jobs: int | None,
    progress: bool | None,
) -> Importance:
    """Repeat the outer loop, and shuffle each covariate among the rows of each fold."""
    dataset = origin.dataset
    generators = [generator(seed, repeat) for repeat in range(n_repeats)]
    all_folds = [outer_folds(cv, dataset, rng) for rng in generators]
    n_folds = int(all_folds[0].max()) + 1
    work = partial(_fit_one, origin, all_folds)
    refits = run_on_workers(work, np.ndindex(n_repeats, n_folds), n_jobs, progress, "Importance")
    notes = size_notes(origin) + report_failures(refits, "outer folds")
    losses = []
    for repeat, (folds, rng) in enumerate(zip(all_folds, generators, strict=True)):
        held_out = HeldOut(dataset, folds, refits[repeat * n_folds : (repeat + 1) * n_folds])
        if held_out.groupings:
            losses.append(_skill_lost(held_out.on_terms_of(reported), rng))
    score = SCORE_TITLES[dataset.outcome.skill]
    text = (
        f"A covariate's importance is how much {score} is lost when its values are shuffled among patients whom "
        f"the fit did not see. It is the mean of {n_repeats:,} cross-validation{'s' * (n_repeats > 1)} with "
        f"{n_folds:,} folds. The SD shows how much those differ; it is not a standard error."
    )
    return Importance(
        dataset.schema.variables,
        np.array(losses),
        f"Held-out {score} lost by shuffling",
        " ".join([text, *notes]),
    )


def _fit_one(origin: Origin, all_folds: list[Integers], place: tuple[int, ...]) -> Grouping | Failure:
    repeat, fold = place
    return fit_without(origin, all_folds[repeat], fold)


def _skill_lost(held_out: HeldOut, rng: np.random.Generator) -> Floats:
    """Give each variable's mean loss over a few shuffles."""
    name = held_out.dataset.outcome.skill
    skill = held_out.score(name, held_out.group_of_row)
    columns_by_fit = [held_out.columns_of(fit) for fit in range(len(held_out.rows))]
    losses = np.zeros(len(held_out.dataset.columns))
    for variable in sorted(set().union(*columns_by_fit)):
        for _ in range(_SHUFFLES):
            groups = held_out.group_of_row.copy()
            for fit, (rows, columns) in enumerate(zip(held_out.rows, columns_by_fit, strict=True)):
                if variable in columns:
                    donors = draw_donors(held_out.weights[rows], rng)
                    groups[rows] = held_out.route(fit, columns | {variable: columns[variable][donors]})
            losses[variable] += (skill - held_out.score(name, groups)) / _SHUFFLES
    return losses
