"""Our censoring weights against R's survival package."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from partdsa_py._for_r import CensoringDesign, Dataset, Floats, Loss, LossOptions, SurvivalOutcome, build_loss
from r_compat._bridge.report import Checks, Verdict, first_difference
from r_compat._bridge.session import RError, call

_COX_COVARIATES = 5
# Each loss's title, and a scale that suits any times.
_WEIGHTED = {"ipcw": ("IPCW", "time"), "brier": ("Brier", "log")}


def check_censoring(dataset: Dataset, outcome: SurvivalOutcome, horizon: Any) -> Checks:
    """Compare the weights of each weighted loss, from a Kaplan–Meier curve and from a Cox model."""
    losses = {loss: named for loss, named in _WEIGHTED.items() if loss in outcome.losses}
    if not losses:
        yield "Censoring weights", Verdict("skipped", f"{outcome.description} has none")
        return
    cox = dataset.censoring_design or _trial_design(dataset)
    for name, design in (("Kaplan–Meier", None), ("Cox", cox)):
        if name == "Cox" and design is None:
            yield "Cox weights", Verdict("skipped", "no covariate is complete")
            continue
        modelled = replace(dataset, censoring_design=design)
        for loss, (title, scale) in losses.items():
            built = build_loss(modelled, LossOptions(loss, horizon, scale=scale))
            yield f"{name} weights, {title}", check_weights(modelled, outcome, built)


def _trial_design(dataset: Dataset) -> CensoringDesign | None:
    """Make a Cox model to test the arithmetic on. Categories enter as level numbers, so that it converges."""
    variables = dataset.schema.variables
    used = (np.ptp(dataset.columns, axis=1) > 0).nonzero()[0][:_COX_COVARIATES]
    names = tuple(variables[position].name for position in used)
    return CensoringDesign(dataset.columns[used].T.copy(), names, f"~ {' + '.join(names)}") if names else None


def check_weights(dataset: Dataset, outcome: SurvivalOutcome, loss: Loss) -> Verdict:
    """Compare a loss's weights with those that R derives from the data set's censoring model."""
    outcome, design, rows = outcome.followed, dataset.censoring_design, dataset.case_weights > 0
    if "did not converge" in dict(loss.details)["Censoring model"]:
        return Verdict(
            "skipped", "the model does not converge, so its weights depend on where each program stops"
        )
    at: Floats = np.array([loss.horizon or np.inf]) if loss.times is None else loss.times
    covariates = None
    if design is not None and not outcome.event[rows].all():
        varies = np.ptp(design.matrix[rows], axis=0) > 0
        covariates = pd.DataFrame(design.matrix[rows][:, varies]) if varies.any() else None
        if covariates is None:
            return Verdict("skipped", "the model's covariates are constant")
    arguments = {"time": outcome.time[rows], "event": outcome.event[rows], "w": dataset.case_weights[rows]}
    try:
        theirs = call("censoring_weights", strict=True, **arguments, at=at, z=covariates)
    except RError as error:
        return Verdict("skipped", str(error))
    labels = dataset.index[rows].tolist()
    return first_difference(
        loss.censoring_weights[rows, : len(at)],
        theirs,
        lambda row, column: f"the weight of row {labels[row]!r} at time {at[column]:g}",
    ) or Verdict(
        "agrees",
        f"{len(labels):,} rows at {len(at)} time{'s' * (len(at) > 1)}"
        + (f", {design.formula}" if design else ""),
    )
