"""Our mirror of R's partDSA against the package itself."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from copy import deepcopy
from typing import Any

import numpy as np

from partdsa_py import Surv
from r_compat._bridge.kinds import Kind
from r_compat._bridge.report import Verdict, first_difference
from r_compat._bridge.session import RError, call
from r_compat._bridge.values import covariate_table
from r_compat._mirror import stream
from r_compat._mirror.calls import partDSA
from r_compat._mirror.control import DSA_control

# R's package takes seconds even on this much.
_MOST_ROWS = 300
_MOST_VARIABLES = 10
_CONTROL: dict[str, Any] = {"vfold": 2, "cut.off.growth": 4, "MPD": 0.05}
_SECONDS = 120


def check_partdsa(kind: Kind[Any], seed: int) -> Verdict:
    """Fit both ways from one seed, and compare each size's risks and predictions."""
    dataset = kind.dataset
    if not kind.in_partdsa:
        return Verdict("skipped", f"R's partDSA has no method for {dataset.outcome.description}")
    if not call("has_package", name="partDSA")[0]:
        return Verdict("skipped", 'R\'s partDSA is not installed. In R, run install.packages("partDSA")')
    rng, present = np.random.default_rng(seed), dataset.case_weights.nonzero()[0]
    rows = np.sort(rng.permutation(present)[:_MOST_ROWS])
    # R refuses a covariate that no row has.
    used = np.flatnonzero(~np.isnan(dataset.columns[:, rows]).all(axis=1))[:_MOST_VARIABLES]
    if not len(used):
        return Verdict("skipped", "no row has a covariate")
    x = covariate_table(dataset.columns[used][:, rows], [dataset.schema.variables[at] for at in used])
    y, event = kind.for_partdsa(rows)
    r_seed = int(rng.integers(2**31 - 1))
    try:
        with _seeded(r_seed), warnings.catch_warnings():
            warnings.simplefilter("error", UserWarning)  # it warns where R would not end
            ours = partDSA(x, y if event is None else Surv(y, event), control=DSA_control(**_CONTROL))
        theirs = call("fit_partdsa", x=x, y=y, event=event, control=_CONTROL, seed=r_seed, seconds=_SECONDS)
    except (RError, UserWarning, ValueError) as error:
        return Verdict("skipped", str(error))
    drawn = f"{len(rows)} of the {len(present):,}" if len(rows) < len(present) else f"{len(rows)}"
    n_gaps = int(x.isna().to_numpy().sum())
    detail = (
        f"risks and predictions of {len(theirs['IkPn.risks'])} sizes, on {drawn} rows, "
        f"{x.shape[1]} covariates{f' with {n_gaps:,} missing values' * bool(n_gaps)} and {_CONTROL['vfold']} folds"
        + ", without the case weights"
        * bool((dataset.case_weights[rows] != 1).any())
    )
    return _difference(ours, theirs, dataset.index[rows].tolist()) or Verdict("agrees", detail)


@contextmanager
def _seeded(seed: int) -> Iterator[None]:
    """Seed the mirror's random numbers, and afterwards let the user's go on as if nothing had been drawn."""
    before = deepcopy(vars(stream._stream))
    stream.set_seed(seed)
    try:
        yield
    finally:
        vars(stream._stream).update(before)


def _difference(ours: Any, theirs: dict[str, Any], labels: list[Any]) -> Verdict | None:
    for field, expected in theirs.items():
        here, there = (np.array(values, dtype=float) for values in (ours[field], expected))
        if here.shape != there.shape:
            return Verdict("differs", f"{field} has {here.shape[-1]} sizes here and {there.shape[-1]} in R")

        def place(*at: int, field: str = field) -> str:
            return f"{field} at size {at[-1] + 1}" + (f" for row {labels[at[0]]!r}" if len(at) > 1 else "")

        if difference := first_difference(here, there, place):
            return difference
    return None
