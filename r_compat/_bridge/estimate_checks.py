"""A fit's estimates against R's, for the rows that its rules put in each group."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from partdsa_py import Results
from partdsa_py._for_r import ClassOutcome, CompetingOutcome, Curve, Dataset, NumericOutcome, label
from r_compat._bridge.follow_up import after, follow_up, repeated
from r_compat._bridge.report import Verdict, first_difference
from r_compat._bridge.session import RError, call

_RATIOS = ["hazard_ratio", "hazard_ratio_lower", "hazard_ratio_upper"]
_ONE_GROUP = Verdict("skipped", "there is only one group")
_NOT_COUNTS = "the case weights are not small whole numbers, and R does not count them as patients"


def check_estimates(fit: Results, dataset: Dataset, data: Any) -> Iterator[tuple[str, Verdict]]:
    """Name and compare each estimate that the outcome has."""
    outcome, estimates = dataset.outcome, fit._grouping.estimates
    if type(estimates) is not outcome.estimates:
        yield "estimates", Verdict("differs", f"the formula has {outcome.description}, but the fit does not")
        return
    if fit._fit.is_honest:
        yield "estimates", Verdict("skipped", "an honest fit's come from only a part of the rows")
        return
    groups = fit.predict_group(data).to_numpy()
    groups = groups if dataset.kept is None else groups[dataset.kept]
    if isinstance(outcome, NumericOutcome | ClassOutcome):
        yield "estimates", _check_means(fit, dataset, groups)
        return
    everyone = follow_up(dataset, groups)
    rows = after(everyone, getattr(estimates, "start", 0.0)) if "entry" in everyone else everyone
    competing = isinstance(outcome, CompetingOutcome)
    checks: dict[str, Callable[[], Verdict]] = {
        "curves": partial(_check_incidences if competing else _check_survival, estimates, rows),
        "hazard ratios": partial(_check_comparisons, fit, rows, competing),
        "concordance": partial(_check_concordance, fit, dataset, everyone, groups),
    }
    if competing and [*map(label, estimates.causes)] != [*map(label, outcome.causes)]:  # type: ignore[attr-defined]
        yield "estimates", Verdict("differs", "the formula's cause or competing events are not the fit's")
        return
    for name, check in checks.items():
        try:
            yield name, check()
        except RError as error:
            yield name, Verdict("skipped", str(error))


def _check_means(fit: Results, dataset: Dataset, groups: np.ndarray) -> Verdict:
    outcome, table = dataset.outcome, fit.groups
    if isinstance(outcome, ClassOutcome):
        values = {f"share_{name}": 1.0 * (outcome.codes == at) for at, name in enumerate(outcome.classes)}
    elif isinstance(outcome, NumericOutcome) and "mean" in table:
        values = {"mean": outcome.values}
    else:
        return Verdict("skipped", "R has no weighted median")
    if absent := [name for name in values if name not in table]:
        return Verdict("differs", f"the fit has no {absent[0]}")
    theirs = call("group_means", y=values, w=dataset.case_weights, group=groups, n_groups=fit.n_groups)
    return first_difference(
        table[["n", *values]],
        theirs,
        lambda row, column: f"the {['n', *values][column]} of group {row + 1}",
        unit=min(1.0, float(np.abs([*values.values()]).max())),
    ) or Verdict("agrees", f"{', '.join(['n', *values])} of {fit.n_groups} groups")


def _check_survival(estimates: Any, rows: pd.DataFrame) -> Verdict:
    for group, curve in enumerate(estimates.curves, 1):
        own = rows[rows["group"] == group]
        theirs = call("survival_curve", d=own) if len(own) else pd.DataFrame()
        ours = {
            "at_risk": curve.at_risk,
            "estimate": curve.survival,
            "lower": curve.lower,
            "upper": curve.upper,
        }
        if difference := _difference_in_curve(f"group {group}", "survival", curve.time, ours, theirs):
            return difference
    return _curves_agree("numbers at risk, survival and 95% bands", estimates.curves)


def _check_incidences(estimates: Any, rows: pd.DataFrame) -> Verdict:
    copies = repeated(rows)
    rows, causes = rows if copies is None else copies, estimates.causes
    for group, curves in enumerate(estimates.curves, 1):
        own = rows[rows["group"] == group]
        by_cause = call("incidence_curves", d=own, n_causes=len(causes)) if len(own) else {}
        for position, cause in enumerate(causes):
            curve, theirs = curves.of_cause(position), by_cause.get(str(position + 1), pd.DataFrame())
            ours = {"estimate": curve.incidence}
            if copies is not None:
                ours |= {"at_risk": curve.at_risk, "lower": 1 - curve.upper, "upper": 1 - curve.lower}
            name = f"cause {label(cause)} in group {group}"
            if difference := _difference_in_curve(name, "incidence", curve.time, ours, theirs):
                return difference
    if copies is None:
        return _curves_agree("each cause's incidence", estimates.curves, f". No bands: {_NOT_COUNTS}")
    return _curves_agree("numbers at risk, each cause's incidence and 95% bands", estimates.curves)


def _curves_agree(what: str, curves: tuple[Curve, ...], exception: str = "") -> Verdict:
    n_times = sum(len(curve.time) for curve in curves)
    return Verdict("agrees", f"{what} of {len(curves)} groups, at {n_times:,} times{exception}")


def _difference_in_curve(
    name: str, estimate: str, times: np.ndarray, ours: dict[str, np.ndarray], theirs: pd.DataFrame
) -> Verdict | None:
    if len(times) != len(theirs):
        return Verdict("differs", f"{name} has {len(times)} distinct times here and {len(theirs)} in R")
    if not len(theirs):
        return None
    # R has no band where the curve is 0 or 1.
    inside = theirs["estimate"].between(1e-12, 1 - 1e-12)
    bands = {edge: theirs[edge].where(inside, theirs["estimate"]) for edge in ("lower", "upper")}
    titles = {
        "at_risk": "number at risk",
        "estimate": estimate,
        "lower": "lower limit",
        "upper": "upper limit",
    }
    columns = ["time", *map(titles.get, ours)]
    return first_difference(
        np.column_stack([times, *ours.values()]),
        theirs.assign(**bands)[["time", *ours]],
        lambda row, column: f"the {columns[column]} of {name} at {times[row]:g}",
    )


def _check_comparisons(fit: Results, rows: pd.DataFrame, competing: bool) -> Verdict:
    if fit.n_groups == 1:
        return _ONE_GROUP
    if (copies := repeated(rows)) is None:
        return Verdict("skipped", _NOT_COUNTS)
    if copies["group"].nunique() < fit.n_groups:
        return Verdict("skipped", "a group has none of these rows")
    # R warns of a ratio that is 0 or infinite, for which it gives a large number.
    theirs = call("fine_gray" if competing else "cox", strict=True, d=copies)
    what = "subdistribution hazard ratios with robust" if competing else "hazard ratios with"
    test = "robust score test" if competing else "log-rank test"
    if difference := first_difference(
        fit.groups[_RATIOS].iloc[1:],
        theirs["ratios"],
        lambda row, column: f"the {_RATIOS[column]} of group {row + 2}",
        unit=0,
    ):
        return difference
    if theirs["p"] is None:
        return Verdict(
            "agrees", f"{what} 95% limits. R cannot do the {test} on so many rows with entry times"
        )
    return first_difference(
        [fit.logrank_p], theirs["p"], lambda _: f"the {test}'s p", unit=1e-290
    ) or Verdict("agrees", f"{what} 95% limits, and the {test}")


def _check_concordance(fit: Results, dataset: Dataset, rows: pd.DataFrame, groups: np.ndarray) -> Verdict:
    if fit.n_groups == 1:
        return _ONE_GROUP
    weights = dataset.case_weights
    ours = dataset.outcome.scorer(weights).rank_scores(weights, groups)["concordance"]
    return first_difference([ours], call("harrell", d=rows), lambda _: "the concordance") or Verdict(
        "agrees", f"Harrell's, {ours:.4f}"
    )
