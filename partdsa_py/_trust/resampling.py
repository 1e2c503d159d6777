"""The whole procedure on bootstrap resamples."""

from collections import Counter
from functools import partial
from math import isfinite
from typing import NamedTuple

import numpy as np
import pandas as pd

from partdsa_py._data.variable import Variable
from partdsa_py._draws import draw_resample, generator
from partdsa_py._fitting.procedure import Origin
from partdsa_py._rules import simplify
from partdsa_py._rules.wording import admitted_levels
from partdsa_py._search.partition import Condition, Partition
from partdsa_py._trust.ranks import Ranking
from partdsa_py._trust.refitting import Failure, refit, report_failures, size_notes
from partdsa_py._trust.stability import Cuts, Resampled, Stability
from partdsa_py._workers import run_on_workers


class _Resample(NamedTuple):
    size: int
    cuts: Cuts
    keeps_rank: np.ndarray
    """A bit per row."""


def resample(
    origin: Origin,
    partition: Partition,
    n_resamples: int,
    seed: int,
    n_jobs: int | None,
    progress: bool | None,
) -> Stability:
    """Refit on each resample, and compare its groups with those of `partition`."""
    dataset = origin.dataset
    weights, variables = dataset.case_weights, dataset.schema.variables
    reported = Ranking.of(partition, dataset)
    work = partial(_fit_resample, origin, reported, seed)
    refits = run_on_workers(work, range(n_resamples), n_jobs, progress, "Resamples")
    notes = size_notes(origin) + report_failures(refits, "resamples")
    fitted = [one for one in refits if not isinstance(one, Failure)]
    kept = np.zeros(len(weights))
    for one in fitted:
        kept += np.unpackbits(one.keeps_rank, count=len(kept))
    patients = pd.DataFrame({"group": reported.groups + 1, "keeps_rank": kept / len(fitted)}, dataset.index)
    resampled = Resampled(
        Counter(one.size for one in fitted),
        [one.cuts for one in fitted],
        patients[weights > 0],
        weights[weights > 0],
    )
    return Stability(origin.dataset.schema, partition, cuts_in(partition, variables), resampled, notes)


def _fit_resample(origin: Origin, reported: Ranking, seed: int, run: int) -> _Resample | Failure:
    """Draw rows with replacement. A row drawn twice gets twice the weight, and so stays in one fold."""
    dataset, rng = origin.dataset, generator(seed, run)
    draws = draw_resample(dataset.case_weights, None, rng)
    grouping = refit(origin, dataset.case_weights * draws, int(rng.integers(2**63)))
    if isinstance(grouping, Failure):
        return grouping
    partition = grouping.partition
    keeps_rank = Ranking.of(partition, dataset).matched_to(reported) == reported.groups
    return _Resample(len(partition), cuts_in(partition, dataset.schema.variables), np.packbits(keeps_rank))


def cuts_in(partition: Partition, variables: tuple[Variable, ...]) -> Cuts:
    """Find the variables in the printed rules, and the cuts on each."""
    cuts: Cuts = {}
    for clauses in simplify(partition, variables):
        for clause in clauses:
            for condition in clause:
                cuts.setdefault(condition.variable, set()).update(
                    _cuts(condition, variables[condition.variable])
                )
    return cuts


def _cuts(condition: Condition, variable: Variable) -> list[float] | list[str]:
    """Give a number's cuts, or name a category's. A condition on being missing alone has none."""
    if variable.kind == "numeric":
        return [bound for bound in (condition.low, condition.high) if isfinite(bound)]
    levels = variable.level_titles
    codes = admitted_levels(condition, variable)
    admitted = [code in codes for code in range(len(levels))]
    if condition.levels is None:
        steps = [code for code in range(1, len(levels)) if admitted[code] != admitted[code - 1]]
        return [f"{levels[code - 1]} | {levels[code]}" for code in steps]
    with_first = [name for name, side in zip(levels, admitted, strict=True) if side == admitted[0]]
    others = [name for name in levels if name not in with_first]
    return [f"{', '.join(with_first)} | {', '.join(others)}"] if others else []
