"""Public cohorts, as the SurvSet package (Drysdale, 2022) collects them from the studies that made them."""

import warnings

import pandas as pd

COHORTS = ("GBSG2", "rott2", "nwtco", "whas500", "pbc", "Framingham", "Dialysis", "flchain")


def load_cohort(name: str) -> pd.DataFrame:
    """Give a cohort's `time`, `event` and covariates, without its rows of time 0."""
    from SurvSet.data import SurvLoader

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # its tables were pickled by an older NumPy
        frame = SurvLoader().load_dataset(name)["df"]
    # flchain's chapter is the cause of death.
    frame = frame.drop(columns=["pid", *(["fac_chapter"] if name == "flchain" else [])])
    return frame[frame["time"] > 0].reset_index(drop=True)


def as_plain_numbers(cohort: pd.DataFrame, training: pd.DataFrame) -> pd.DataFrame:
    """Dummy-code the covariates and fill gaps with the training medians, for peers that need that."""
    covariates = cohort.drop(columns=["time", "event"])
    filled = covariates.fillna(training.median(numeric_only=True))
    return pd.get_dummies(filled, dtype=float).astype(float)
