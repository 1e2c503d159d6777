"""A small model of each kind, and what a loaded one has to reproduce."""

from partdsa_py import CART, PartDSA, PartDSABoost, PartDSAForest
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


def training_rows():
    data = trial(n=90)
    return data.assign(time=data["time"].round(1) + 0.5)


def fit(name):
    model, formula, settings = MODELS[name]
    return model.from_formula(formula, training_rows()).fit(min_bucket=5, min_split=10, **settings)


def predictions(results, data):
    """Give everything that this kind of model predicts, as lists."""
    kind = (results._fit.schema if hasattr(results, "groups") else results._schema).coding.kind
    methods = {"predict": ()}
    if hasattr(results, "groups"):
        methods["predict_group"] = ()
    if kind == "survival":
        methods |= {"predict_median": (), "predict_survival": ([1, 2],)}
    if kind == "class":
        methods["predict_proba"] = ()
    return {name: getattr(results, name)(data, *more).to_numpy().tolist() for name, more in methods.items()}
