"""A fit's estimates against R's, for the rows that its rules put in each group."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from partdsa_py import Results
from partdsa_py._for_r import Curve, Dataset, Floats, label
from r_compat._bridge.report import Checks, Verdict, first_difference
from r_compat._bridge.session import RError, call

_RATIOS = ["hazard_ratio", "hazard_ratio_lower", "hazard_ratio_upper"]
_MOST_COPIES = 100_000
_ONE_GROUP = Verdict("skipped", "there is only one group")
_NOT_COUNTS = "the case weights are not small whole numbers, and R does not count them as patients"


def skipping_r_errors(checks: dict[str, Callable[[], Verdict]]) -> Checks:
    """Run each check. One at which R stops is skipped, with R's reason."""
    for name, check in checks.items():
        try:
            yield name, check()
        except RError as error:
            yield name, Verdict("skipped", str(error))


def check_means(fit: Results, dataset: Dataset, groups: np.ndarray, values: dict[str, Floats]) -> Verdict:
    """Compare columns of the groups' table with the weighted means of the `values` under their names."""
    table = fit.groups
    if absent := [name for name in values if name not in table]:
        return Verdict("differs", f"the fit has no {absent[0]}")
    theirs = call("group_means", y=values, w=dataset.case_weights, group=groups, n_groups=fit.n_groups)
    return first_difference(
        table[["n", *values]],
        theirs,
        lambda row, column: f"the {['n', *values][column]} of group {row + 1}",
        unit=min(1.0, float(np.abs([*values.values()]).max())),
    ) or Verdict("agrees", f"{', '.join(['n', *values])} of {fit.n_groups} groups")


def check_survival(estimates: Any, rows: pd.DataFrame) -> Verdict:
    """Compare each group's survival curve."""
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


def check_incidences(estimates: Any, rows: pd.DataFrame) -> Verdict:
    """Compare each group's cumulative incidence of each cause."""
    copies = _repeated(rows)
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


class Regression(NamedTuple):
    """A function of bridge.R that compares the groups, and the words for its ratios and its test."""

    function: str
    ratios: str
    test: str


def check_comparisons(fit: Results, rows: pd.DataFrame, regression: Regression) -> Verdict:
    """Compare the hazard ratios and the test."""
    if fit.n_groups == 1:
        return _ONE_GROUP
    if (copies := _repeated(rows)) is None:
        return Verdict("skipped", _NOT_COUNTS)
    if copies["group"].nunique() < fit.n_groups:
        return Verdict("skipped", "a group has none of these rows")
    # R warns of a ratio that is 0 or infinite, for which it gives a large number.
    function, what, test = regression
    theirs = call(function, strict=True, d=copies)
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


def check_concordance(fit: Results, dataset: Dataset, rows: pd.DataFrame, groups: np.ndarray) -> Verdict:
    """Compare Harrell's concordance."""
    if fit.n_groups == 1:
        return _ONE_GROUP
    weights = dataset.case_weights
    ours = dataset.outcome.scorer(weights).rank_scores(weights, groups)["concordance"]
    return first_difference([ours], call("harrell", d=rows), lambda _: "the concordance") or Verdict(
        "agrees", f"Harrell's, {ours:.4f}"
    )


def _repeated(rows: pd.DataFrame) -> pd.DataFrame | None:
    """Repeat each row by its weight, if that can be done. R's own weights do not count as patients."""
    weights = rows["w"].to_numpy()
    if (weights % 1).any() or weights.sum() > max(_MOST_COPIES, len(rows)):
        return None
    return rows.iloc[np.repeat(np.arange(len(rows)), weights.astype(int))].assign(w=1.0)
