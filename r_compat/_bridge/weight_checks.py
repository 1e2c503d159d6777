"""Our censoring weights against R's survival package."""

import numpy as np
import pandas as pd

from partdsa_py._for_r import Dataset, Floats, Loss, SurvivalOutcome
from r_compat._bridge.report import Verdict, first_difference
from r_compat._bridge.session import RError, call


def check_weights(dataset: Dataset, loss: Loss) -> Verdict:
    """Compare a loss's weights with those that R derives from the data set's censoring model."""
    outcome, design, rows = dataset.outcome, dataset.censoring_design, dataset.case_weights > 0
    assert isinstance(outcome, SurvivalOutcome)
    outcome = outcome.followed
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
