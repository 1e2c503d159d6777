"""A small model of each kind, and what a loaded one has to reproduce."""

from partdsa_py import CART, FixedGroups, GuidedDSA, PartDSA, PartDSABoost, PartDSAForest, PointScore
from tests.support.mixed_trial import FORMULAS, trial

_SURVIVAL = "Surv(time, dead) ~ log(age) + site + ordered(grade) + marker"
MODELS = {
    "survival": (PartDSA, _SURVIVAL, {"max_groups": 3, "select": 3}),
    "honest": (PartDSA, FORMULAS["survival"], {"max_groups": 2, "select": 2, "honest": 0.5}),
    "numeric": (PartDSA, FORMULAS["numeric"], {"max_groups": 4}),
    "class": (PartDSA, FORMULAS["class"], {"max_groups": 4}),
    "tree": (CART, FORMULAS["survival"], {"max_groups": 3, "select": 2}),
    "forest": (PartDSAForest, FORMULAS["survival"], {"max_groups": 3, "n_members": 3}),
    "boosting": (PartDSABoost, FORMULAS["numeric"], {"max_groups": 3, "max_rounds": 4}),
}


_COMPETING = (
    'Surv(time, ifelse(dead, ifelse(noise > 0.5, "other", "cancer"), "no"), cause="cancer", censored="no")'
)
_DELAYED = "Surv(ifelse(noise > 1, time / 3, 0), time, dead)"
_LIMITS = {"min_bucket": 5, "max_groups": 3}
MODELS_OF_VERSION_2 = {
    "guided": (GuidedDSA, _SURVIVAL, _LIMITS),
    "points": (PointScore, _SURVIVAL, _LIMITS | {"max_conditions": 3}),
    "fixed": (FixedGroups, "Surv(time, dead) ~ site", {}),
    "competing": (GuidedDSA, f"{_COMPETING} ~ age + site", _LIMITS | {"select": 2}),
    "delayed": (PartDSA, f"{_DELAYED} ~ age + site", _LIMITS | {"select": 2}),
    "competing-forest": (PartDSAForest, f"{_COMPETING} ~ age + site", _LIMITS | {"n_members": 3}),
    "delayed-forest": (PartDSAForest, f"{_DELAYED} ~ age + site", _LIMITS | {"n_members": 3}),
}


def training_rows():
    data = trial(n=90)
    return data.assign(time=data["time"].round(1) + 0.5)


def fit(name):
    if name in MODELS_OF_VERSION_2:
        model, formula, settings = MODELS_OF_VERSION_2[name]
        results = model.from_formula(formula, training_rows()).fit(**settings)
        if name != "points":
            return results
        return results.labelled({"site": "hospital"}, time_unit="years", endpoint="overall survival")
    model, formula, settings = MODELS[name]
    return model.from_formula(formula, training_rows()).fit(min_bucket=5, min_split=10, **settings)


def predictions(results, data):
    """Give everything that this kind of model predicts, as lists."""
    kind = (results._fit.schema if hasattr(results, "groups") else results._schema).coding.kind
    methods = {"predict": ()}
    if hasattr(results, "groups"):
        methods["predict_group"] = ()
    if hasattr(results, "points"):
        methods["predict_points"] = ()
    if kind == "competing":
        methods["predict_incidence"] = ([1, 2],)
    if kind in ("survival", "delayed"):
        methods |= {"predict_median": (), "predict_survival": ([1, 2],)}
    if kind == "class":
        methods["predict_proba"] = ()
    return {name: getattr(results, name)(data, *more).to_numpy().tolist() for name, more in methods.items()}
