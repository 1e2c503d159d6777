"""Our censoring weights and group curves against R's survival package."""

import numpy as np
import pandas as pd

from partdsa_py._for_r import Curve, Dataset, Floats, Integers, Loss, SurvivalOutcome
from r_compat._bridge.report import Verdict, first_difference
from r_compat._bridge.session import RError, call

_CURVE_COLUMNS = {"time": "time", "at_risk": "number at risk", "survival": "survival"}
_BAND_COLUMNS = {"lower": "lower limit", "upper": "upper limit"}


def check_weights(dataset: Dataset, loss: Loss) -> Verdict:
    """Compare a loss's weights with those that R derives from the data set's censoring model."""
    outcome, design, rows = dataset.outcome, dataset.censoring_design, dataset.case_weights > 0
    assert isinstance(outcome, SurvivalOutcome)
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


def check_curves(dataset: Dataset, curves: tuple[Curve, ...], group_of_row: Integers) -> Verdict:
    """Compare each group's curve and its 95% band with `survfit` on the rows that fall in the group."""
    outcome = dataset.outcome
    assert isinstance(outcome, SurvivalOutcome)
    for group, curve in enumerate(curves, 1):
        rows = (group_of_row == group) & (dataset.case_weights > 0)
        if not rows.any():
            return Verdict("differs", f"group {group} has none of these rows")
        theirs = call(
            "survival_curve", time=outcome.time[rows], event=outcome.event[rows], w=dataset.case_weights[rows]
        )
        if difference := _difference_in_curve(group, curve, theirs):
            return difference
    n_times = sum(len(curve.time) for curve in curves)
    return Verdict(
        "agrees", f"numbers at risk, survival and 95% bands of {len(curves)} groups, at {n_times:,} times"
    )


def _difference_in_curve(group: int, curve: Curve, theirs: pd.DataFrame) -> Verdict | None:
    if len(curve.time) != len(theirs):
        return Verdict(
            "differs", f"group {group} has {len(curve.time)} distinct times here and {len(theirs)} in R"
        )
    # R has no band where the curve is 0 or 1.
    inside = (theirs["survival"] > 1e-12) & (theirs["survival"] < 1)
    theirs = theirs.assign(**{edge: theirs[edge].where(inside, theirs["survival"]) for edge in _BAND_COLUMNS})
    columns = _CURVE_COLUMNS | _BAND_COLUMNS
    return first_difference(
        np.column_stack([getattr(curve, column) for column in columns]),
        theirs[list(columns)],
        lambda row, column: f"the {list(columns.values())[column]} of group {group} at {curve.time[row]:g}",
    )
