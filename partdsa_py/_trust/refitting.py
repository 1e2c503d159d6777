"""Running a fit's whole procedure again, on other case weights."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from partdsa_py._arrays import Floats
from partdsa_py._checks import UnfittableError
from partdsa_py._fitting.fit import FIXED, Grouping
from partdsa_py._fitting.procedure import Origin
from partdsa_py._losses.options import loss_named
from partdsa_py._warn import warn
from partdsa_py._workers import count_kinds


class Failure(NamedTuple):
    """Why some rows could not be fitted."""

    message: str


def refit(origin: Origin, case_weights: Floats, seed: int | None = None) -> Grouping | Failure:
    """Fit the rows of positive weight, from the censoring weights to the choice of size."""
    groupings = refit_sizes(origin, case_weights, [None], seed)
    return groupings if isinstance(groupings, Failure) else groupings[0]


def refit_sizes(
    origin: Origin, case_weights: Floats, sizes: Sequence[int | None], seed: int | None = None
) -> list[Grouping] | Failure:
    """Refit, and give the groups of each of these sizes, or of the chosen one for None."""
    procedure = origin.procedure if seed is None else replace(origin.procedure, seed=seed)
    # With the size given, folds change nothing, unless the loss cross-fits on them or they shape an honest split.
    _, loss = loss_named(procedure.loss_options.loss, origin.dataset.outcome)
    if isinstance(procedure.select, int) and not loss.cross_fits and procedure.honest is None:
        procedure = replace(procedure, cv=None)
    try:
        fit = procedure.run(replace(origin.dataset, case_weights=case_weights), origin.sorted_columns)
    except UnfittableError as error:
        return Failure(str(error))
    return [fit.grouping(size or fit.chosen_size) for size in sizes]


def size_notes(origin: Origin) -> list[str]:
    """Say so if the refits were given their size, for then they show nothing of the doubt about it."""
    size = origin.procedure.select
    if origin.procedure.method.name == FIXED:
        return ["The groups were given, so only their order and their estimates were found anew."]
    return [] if isinstance(size, str) else [f"The number of groups was fixed at {size} in every fit."]


def report_failures(refits: Sequence[object], what: str) -> list[str]:
    """Warn of the refits that failed, and give the same sentences for the record. Raise if all did."""
    kinds = count_kinds([one.message] for one in refits if isinstance(one, Failure))
    if kinds and all(isinstance(one, Failure) for one in refits):
        raise ValueError(f"None of the {len(refits):,} {what} could be fitted: {kinds[0][1]}")
    notes = [
        f"{count:,} of the {len(refits):,} {what} could not be fitted and were left out, as in: {message}"
        for count, message in kinds
    ]
    for note in notes:
        warn(note)
    return notes
