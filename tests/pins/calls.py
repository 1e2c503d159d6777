"""Public calls whose numbers are released. Each gives its results by name, and uses nothing private."""

import contextlib
import io
import json
import tempfile
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import partdsa_py
from partdsa_py import CART, PartDSA, PartDSABoost, PartDSAForest, Surv, compare, load_gbsg2
from partdsa_py._cli import main

FOLDER = Path(__file__).parents[1] / "data" / "pins"
COVARIATES = "age + site + marker + noise"
BREAST = "Surv(time, cens) ~ ."
SURVIVAL, NUMERIC, CLASSES = (f"{left} ~ {COVARIATES}" for left in ("Surv(time, dead)", "score", "grade"))
ROWS_SHOWN = 25


def trial():
    return pd.read_csv(FOLDER / "trial.csv")


def smooth():
    """Enough rows for the search to screen cuts with histograms, and not to refine."""
    rng = np.random.RandomState(5)  # whose stream, unlike a Generator's, NumPy never changes
    data = pd.DataFrame(rng.normal(size=(6000, 6)), columns=list("abcdef"))
    death, censoring = rng.exponential(np.exp(-data @ [0.6, 0.5, 0.4, 0.3, 0, 0])), rng.uniform(0, 3, 6000)
    return data.assign(time=np.minimum(death, censoring).round(6) + 1e-6, cens=death <= censoring)


def data_for(formula):
    return load_gbsg2() if formula == BREAST else trial()


def predictions(results, data, formula):
    few = data.head(ROWS_SHOWN)
    found = {"predict": results.predict(few)}
    if formula.startswith("Surv") and hasattr(results, "predict_survival"):
        found["survival"] = results.predict_survival(few, data["time"].quantile([0.2, 0.6]).tolist())
        found["median"] = results.predict_median(few)
    if formula == CLASSES:
        found["proba"] = results.predict_proba(few)
    return found


def grouped(results, data):
    """The groups of all rows stand for the rules, whose wording may improve."""
    return {
        "n_groups": results.n_groups,
        "groups": results.groups,
        "cv_table": results.cv_table,
        "group": "".join(chr(96 + group) for group in results.predict_group(data)),
    }


def groups(formula, model=PartDSA, data=None, fit=(), **options):
    data = data_for(formula) if data is None else data()
    made = model.from_formula(formula, data, **options)
    results = made.fit(**dict(fit))
    largest = results.with_groups(int(results.cv_table.index[-1]))
    found = grouped(results, data) | predictions(results, data, formula)
    found |= {f"largest_{name}": grouped(largest, data)[name] for name in ("groups", "group")}
    if formula.startswith("Surv"):
        found["logrank_p"] = largest.logrank_p
        found["censoring_weights"] = made.censoring_weights.head(ROWS_SHOWN)
    return found


def arrays():
    data = trial()
    covariates = data[["age", "marker", "noise"]].to_numpy()
    return grouped(PartDSA(Surv(data["time"], data["dead"] + 1), covariates).fit(cv=data["fold"]), covariates)


def trust(formula, model=PartDSA, fit=(), **options):
    data = data_for(formula)
    results = model.from_formula(formula, data, **options).fit(max_groups=4, cv=3, **dict(fit))
    evaluation = results.evaluate(data.tail(150))
    validation = results.cross_validate(cv=3, n_permutations=4, seed=1)
    stability = results.stability(n_resamples=6, seed=2)
    return {
        "evaluation": evaluation.table,
        "evaluation_groups": evaluation.groups,
        "held_out": validation.table[["held_out"]],
        "apparent": validation.table[["apparent"]],
        "validation_groups": validation.groups,
        "validation_sizes": validation.sizes,
        "permutation_p": validation.permutation_p,
        "stability": stability.table,
        "stability_sizes": stability.sizes,
        "stability_groups": stability.groups,
        "importance": results.importance(cv=3, n_repeats=2, seed=3).table,
    }


def forest(formula, fit=(), **options):
    data = data_for(formula)
    results = PartDSAForest.from_formula(formula, data, **options).fit(n_members=12, **dict(fit))
    found = {"oob_scores": results.oob_scores, "oob_error": results.oob_error}
    return found | {"importance": results.importance(n_repeats=2).table} | predictions(results, data, formula)


def boost(formula, **options):
    data = data_for(formula)
    results = PartDSABoost.from_formula(formula, data, **options).fit(max_rounds=15, shrinkage=0.3, cv=3)
    found = {"n_rounds": results.n_rounds, "cv_table": results.cv_table}
    importance = results.importance(cv=3, n_repeats=2).table
    return found | {"importance": importance} | predictions(results, data, formula)


def estimator(name, outcome, **parameters):
    import partdsa_py.sklearn

    data = trial()
    covariates = data[["age", "site", "marker", "noise"]]
    y = Surv(data["time"], data["dead"]) if outcome is None else data[outcome]
    fitted = getattr(partdsa_py.sklearn, name)(**parameters).fit(covariates, y, sample_weight=data["w"])
    return {"predict": fitted.predict(covariates)[:ROWS_SHOWN], "score": fitted.score(covariates, y)}


def command(formula, *flags, predict=()):
    def run(*arguments):
        with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.redirect_stderr(io.StringIO()):
            assert main(arguments) == 0
        return out.getvalue()

    with tempfile.TemporaryDirectory() as folder:
        table, model = str(FOLDER / "trial.csv"), f"{folder}/model.json"
        printed = json.loads(run("fit", table, formula, "--json", "--save", model, *flags))
        predicted = pd.read_csv(io.StringIO(run("predict", model, table, *predict)))
        loaded = partdsa_py.load(model)
    return {
        "groups": pd.DataFrame(printed["groups"]).drop(columns="rule"),
        "cv_table": pd.DataFrame(printed["cv_table"]),
        "predicted": predicted.drop(columns=trial().columns).head(ROWS_SHOWN),
        "loaded": loaded.groups,
    }


CENSORED_LOSSES = ("brier", "ipcw", "deviance", "doubly_robust", "l1")
UNCENSORED = (("l2", NUMERIC), ("l1", NUMERIC), ("entropy", CLASSES), ("gini", CLASSES))
COX = "~ age + site"

CALLS = {
    "default": partial(groups, BREAST),
    **{f"breast-{loss}": partial(groups, BREAST, loss=loss, fit={"seed": 1}) for loss in CENSORED_LOSSES},
    **{f"weighted-{loss}": partial(groups, SURVIVAL, loss=loss, weights="w") for loss in CENSORED_LOSSES},
    **{f"uncensored-{loss}": partial(groups, formula, loss=loss) for loss, formula in UNCENSORED},
    **{f"uncensored-weighted-{name}": partial(groups, f, weights="w") for name, f in UNCENSORED[::2]},
    **{f"cox-{loss}": partial(groups, SURVIVAL, loss=loss, censoring=COX) for loss in ("brier", "ipcw")},
    "cox-doubly_robust": partial(groups, SURVIVAL, loss="doubly_robust", censoring=COX, fit={"cv": 3}),
    "paper": partial(
        groups, BREAST, horizon="paper", time_weights="late", fit={"mpd": 0.05, "refine": False, "cv": 5}
    ),
    "even-worst": partial(groups, BREAST, times="even", aggregate="max", fit={"select": "min"}),
    "integrated": partial(groups, SURVIVAL, times="integrated", fit={"select": "1se"}),
    "listed-times": partial(groups, BREAST, times=[365, 1000], time_weights=[1, 2]),
    "no-horizon": partial(groups, SURVIVAL, loss="ipcw", horizon=None, scale="time"),
    "given-size": partial(groups, BREAST, fit={"cv": None, "select": 4, "min_bucket": 8, "min_split": 20}),
    **{f"honest-{name}": partial(groups, f, fit={"honest": 0.5}) for name, f in UNCENSORED[::2]},
    "honest": partial(groups, BREAST, fit={"honest": 0.4, "select": 3}),
    "expressions": partial(groups, "Surv(time / 12, dead == 1) ~ log(age) + I(marker > 0) + ordered(site)"),
    "arrays": arrays,
    **{f"smooth-{loss}": partial(groups, BREAST, data=smooth, loss=loss) for loss in CENSORED_LOSSES[:3]},
    **{f"tree-{loss}": partial(groups, BREAST, CART, loss=loss) for loss in ("ipcw", "deviance")},
    "tree-weighted": partial(groups, SURVIVAL, CART, loss="deviance", weights="w", fit={"cp": 0.01}),
    "tree-cox": partial(groups, SURVIVAL, CART, censoring=COX),
    "compare": lambda: {"table": compare(SURVIVAL, trial(), max_groups=4, cv=3, outer_cv=3)},
    "trust-breast": partial(trust, BREAST),
    "trust-weighted": partial(trust, SURVIVAL, loss="deviance", weights="w"),
    "trust-given-size": partial(trust, SURVIVAL, loss="doubly_robust", fit={"select": 3}),
    "trust-honest": partial(trust, SURVIVAL, censoring=COX, fit={"honest": 0.3}),
    "trust-tree": partial(trust, SURVIVAL, CART),
    **{f"trust-{loss}": partial(trust, formula, loss=loss, weights="w") for loss, formula in UNCENSORED[:3]},
    "forest-breast": partial(forest, BREAST),
    "forest-brier": partial(forest, SURVIVAL, loss="brier", weights="w", fit={"subsample": 0.6}),
    **{f"forest-{loss}": partial(forest, formula, loss=loss, weights="w") for loss, formula in UNCENSORED},
    "boost-breast": partial(boost, BREAST),
    "boost-time": partial(boost, SURVIVAL, scale="time", weights="w"),
    "boost-numeric": partial(boost, NUMERIC),
    "estimator-survival": partial(estimator, "PartDSASurvival", None, loss="deviance"),
    "estimator-regressor": partial(estimator, "PartDSARegressor", "score"),
    "estimator-classifier": partial(estimator, "PartDSAClassifier", "grade", cv=4),
    "command-survival": partial(command, SURVIVAL, predict=("--times", "2,5")),
    "command-flags": partial(command, SURVIVAL, "--loss", "ipcw", "--weights", "w", "--cv", "fold"),
    "command-numeric": partial(command, NUMERIC, "--select", "3", predict=("--groups", "2")),
    "command-classes": partial(command, CLASSES, "--honest", "0.5"),
}


def results_of(call):
    """Make a call, and give each result as columns of JSON values. Warnings are not pinned."""
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        return {part: _columns(value) for part, value in call().items()}


def _columns(value):
    if isinstance(value, pd.DataFrame | pd.Series):
        table = pd.DataFrame(value)
        names = [f"{name:.9g}" if isinstance(name, float) else str(name) for name in table]
        columns = {name: cells.tolist() for name, (_, cells) in zip(names, table.items(), strict=True)}
        return columns if table.index.equals(pd.RangeIndex(len(table))) else {"": [*table.index], **columns}
    return {"value": np.atleast_1d(value).tolist()}
