"""The recorded outputs of R's partDSA 0.9.14, and the calls that made them."""

import json
from pathlib import Path

import numpy as np
import pandas as pd

from r_compat import DSA_control, Surv, partDSA, set_seed

FOLDER = Path(__file__).parents[1] / "data" / "r-cases"
_PATHS = {path.stem: path for path in FOLDER.parent.glob("r-cases*/*.json")}
NAMES = sorted(_PATHS)


def read_case(name):
    return json.loads(_PATHS[name].read_text()) | {"folder": _PATHS[name].parent}


def read_rows(case, key="data"):
    """Give the covariates, the outcome and the weights."""
    data = pd.read_csv(case["folder"] / case[key])
    for column, levels in case.get("levels", {}).items():
        data[column] = pd.Categorical(data[column], levels)
    outcome = case["y"]
    if "column" in outcome:
        y = data[outcome["column"]]
    else:
        time = data[outcome["time"]]
        y = Surv(np.log(time) if outcome["log"] else time, data[outcome["status"]])
    return data[case["x"]], y, data[case["wt"]] if "wt" in case else None


def fit_case(name, **changes):
    case = read_case(name)
    test = read_rows(case, "test_data")[:2] if "test_data" in case else ()
    set_seed(case["seed"])
    return partDSA(*read_rows(case), *test, control=DSA_control(**case["control"] | changes))
