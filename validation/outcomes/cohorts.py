"""Held-out scores on two cohorts with competing risks, beside Fine and Gray's index in four groups."""

import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.model_selection import RepeatedStratifiedKFold

from partdsa_py import CART, FixedGroups, GuidedDSA, PartDSA, PointScore, Results, load_mgus2
from validation.cohort_data import load_cohort

MODELS = (GuidedDSA, PointScore, PartDSA, CART)
PEER = "Fine–Gray index in four groups"
_OUTCOME = "Surv(time, status, cause=1) ~ "
_BAND_ENDS = [0.16, 0.5, 0.84]


def load_cohorts() -> dict[str, pd.DataFrame]:
    """Give each cohort's `time`, `status` (1 for the cause, 2 for death without it) and covariates."""
    mgus2 = load_mgus2()
    mgus2 = mgus2[["age", "sex", "hgb", "creat", "mspike"]].assign(
        time=mgus2["ptime"], status=np.where(mgus2["pstat"] == 1, 1, 2 * mgus2["death"])
    )
    follic = load_cohort("follic").rename(columns={"event": "status"})
    return {
        "mgus2, progression": mgus2.fillna(mgus2.median(numeric_only=True)),
        "follic, relapse": follic.drop(columns="fac_rt"),  # everyone had radiotherapy
    }


def held_out_scores(cohort: pd.DataFrame, n_draws: int, seed: int) -> Iterator[dict[str, object]]:
    """Score every method in each of five folds, drawn `n_draws` times."""
    folds = RepeatedStratifiedKFold(n_splits=5, n_repeats=n_draws, random_state=seed)
    for number, (training, test) in enumerate(folds.split(cohort, cohort["status"])):
        rows = cohort.assign(band=_fine_gray_bands(cohort, training))
        fits: dict[str, Results] = {
            model.__name__: model.from_formula(_OUTCOME + ".", cohort.iloc[training]).fit()
            for model in MODELS
        }
        fits[PEER] = FixedGroups.from_formula(_OUTCOME + "band", rows.iloc[training]).fit()
        for method, results in fits.items():
            scores = results.evaluate(rows.iloc[test])
            yield {
                "draw": number // 5,
                "method": method,
                "groups": results.n_groups,
                "concordance": scores.concordance,
                "skill": scores.brier_skill,
            }


def _fine_gray_bands(cohort: pd.DataFrame, training: np.ndarray) -> pd.Categorical:
    held_out = ~np.isin(np.arange(len(cohort)), training)
    table = pd.get_dummies(cohort, drop_first=True, dtype=int).assign(held_out=held_out * 1)
    with tempfile.TemporaryDirectory() as folder:
        table.to_csv(path := f"{folder}/rows.csv", index=False)
        command = ["Rscript", str(Path(__file__).with_name("fine_gray.R")), path]
        index = np.array(subprocess.run(command, capture_output=True, check=True).stdout.split(), dtype=float)
    return pd.Categorical(np.quantile(index[training], _BAND_ENDS).searchsorted(index), ordered=True)
