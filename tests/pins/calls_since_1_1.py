"""The released calls that version 1.1 added: guided models, further outcomes, and the tables of a paper."""

from functools import partial

import numpy as np

from partdsa_py import CART, FixedGroups, GuidedDSA, PartDSA, PartDSAForest, PointScore, compare, load_mgus2
from tests.pins.calls import (
    BREAST,
    COVARIATES,
    NUMERIC,
    ROWS_SHOWN,
    SURVIVAL,
    command,
    data_for,
    grouped,
    trial,
)

COMPETING = "Surv(ptime, ending, cause=1) ~ age + sex + hgb + mspike"
DELAYED = "Surv(pmax(age, 65), exit, death) ~ sex + hgb + creat"
TWO_CLASSES = f"dead == 1 ~ {COVARIATES}"
GUIDED = {"guided": GuidedDSA, "points": PointScore}
OUTCOMES = {
    "breast": BREAST,
    "numeric": NUMERIC,
    "classes": TWO_CLASSES,
    "competing": COMPETING,
    "delayed": DELAYED,
}
TIMES = {BREAST: [365, 1500], COMPETING: [60, 120], DELAYED: [75, 85]}


def cohort(formula):
    if formula not in (COMPETING, DELAYED):
        return data_for(formula)
    data = load_mgus2()
    return data.assign(
        ending=np.where(data["pstat"] == 1, 1, 2 * data["death"]), exit=data["age"] + data["futime"] / 12
    )


def groups(model, formula, fit=(), **options):
    data = cohort(formula)
    results = model.from_formula(formula, data, **options).fit(**dict(fit))
    found = grouped(results, data) | {"predict": results.predict(data.head(ROWS_SHOWN))}
    if model is PointScore:
        found["totals"] = results.predict_points(data.head(ROWS_SHOWN))
    if formula in TIMES:
        at_times = results.incidence_at if formula == COMPETING else results.survival_at
        found |= {"at_times": at_times(TIMES[formula]).reset_index(), "logrank_p": results.logrank_p}
    return found


def forest(formula):
    data = cohort(formula)
    results = PartDSAForest.from_formula(formula, data).fit(n_members=8)
    predict = results.predict_incidence if formula == COMPETING else results.predict_survival
    return {"oob_scores": results.oob_scores, "at_times": predict(data.head(ROWS_SHOWN), TIMES[formula])}


def paper(formula, staging):
    data = cohort(formula)
    results = GuidedDSA.from_formula(formula, data[::2]).fit(select=3)
    fixed = FixedGroups.from_formula(f"{formula.partition('~')[0]}~ {staging}", data[::2]).fit()
    evaluation = results.evaluate(data[1::2], against=fixed)
    options = {"cause_specific": True} if formula == COMPETING else {}
    return {
        "fixed": fixed.groups,
        "means": results.restricted_means(),
        "follow_up": results.median_follow_up,
        "adjusted": results.adjusted(staging, data[1::2], **options).params,
        "scores": evaluation.table,
        "differences": evaluation.differences,
        "calibration": evaluation.calibration(TIMES[formula][0]),
        "validation": results.cross_validate(cv=3, n_permutations=0).table,
    }


def comparison():
    table = compare(SURVIVAL, trial(), methods=["guided", "points", "cox"], outer_cv=3)
    return {"table": table.select_dtypes("number")}


CALLS = {
    **{
        f"{name}-{kind}": partial(groups, GUIDED[name], OUTCOMES[kind])
        for name in GUIDED
        for kind in OUTCOMES
    },
    **{
        f"{name}-weighted": partial(groups, GUIDED[name], SURVIVAL, {"honest": 0.3}, weights="w")
        for name in GUIDED
    },
    "guided-cuts": partial(groups, GuidedDSA, BREAST, {"cuts": {"pnodes": [3, 9]}}, subset="age > 35"),
    "points-monotone": partial(groups, PointScore, BREAST, {"monotone": {"age": 1}, "max_conditions": 5}),
    **{f"competing-{loss}": partial(groups, PartDSA, COMPETING, loss=loss) for loss in ("brier", "deviance")},
    "delayed": partial(groups, PartDSA, DELAYED),
    **{f"tree-{kind}": partial(groups, CART, OUTCOMES[kind]) for kind in ("competing", "delayed")},
    **{f"forest-{kind}": partial(forest, OUTCOMES[kind]) for kind in ("competing", "delayed")},
    "paper-breast": partial(paper, BREAST, "tgrade"),
    **{f"paper-{kind}": partial(paper, OUTCOMES[kind], "sex") for kind in ("competing", "delayed")},
    "compare-methods": comparison,
    **{f"command-{name}": partial(command, SURVIVAL, "--method", name) for name in GUIDED},
}
