"""Public cohorts, as the SurvSet package (Drysdale, 2022) collects them from the studies that made them."""

import warnings

import pandas as pd

COHORTS = ("GBSG2", "rott2", "nwtco", "whas500", "pbc", "Framingham", "Dialysis", "flchain")
LEAGUE = (
    *COHORTS,
    *("colon", "cancer", "Melanoma", "follic", "mgus", "TRACE", "uis", "smarto", "LeukSurv", "ova"),
    *("retinopathy", "rdata", "actg", "divorce"),
)
"""The cohorts on which the guided models' constants were chosen."""
OTHERS = (
    *("e1684", "phpl04K8a", "prostate", "d.oropha.rec", "pharmacoSmoking", "zinc", "nki70", "burn", "breast"),
    *(
        "stagec",
        "rhc",
        "vlbw",
        "grace",
        "dataDIVAT1",
        "dataDIVAT2",
        "dataDIVAT3",
        "prostateSurvival",
        "Aids2",
    ),
    *("Z243", "veteran", "wpbc", "micro.censure", "cost", "support2", "Pbc3", "UnempDur", "cgd", "acath"),
    *("scania", "Unemployment", "dataOvarian1", "hepatoCellular"),
)
"""SurvSet's others with fixed covariates, 100 to 15,000 rows and at most 200 covariates. Nothing was tuned on them.

Its "diabetes" is left out, for it is the league's "retinopathy" again.
"""

_KNOWN_ONLY_LATER = ["fac_chapter", "num_pctime", "fac_pcdx", "num_los"]


def _read(name: str) -> pd.DataFrame:
    from SurvSet.data import SurvLoader

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # its tables were pickled by an older NumPy
        frame = SurvLoader().load_dataset(name)["df"]
    return frame[frame["time"] > 0].drop(columns="pid").reset_index(drop=True)


def load_cohort(name: str) -> pd.DataFrame:
    """Give a cohort's `time`, `event` and covariates, without its rows of time 0."""
    # flchain's chapter is the cause of death.
    return _read(name).drop(columns=["fac_chapter"] if name == "flchain" else [])


def load_league_cohort(name: str) -> pd.DataFrame:
    """Give a cohort as every method of the league gets it: what is known at the start, and no gaps."""
    frame = _read(name).drop(columns=_KNOWN_ONLY_LATER, errors="ignore")
    frame["event"] = (frame["event"] == 1).astype(int)
    return frame.fillna(frame.median(numeric_only=True))


def as_plain_numbers(cohort: pd.DataFrame, training: pd.DataFrame) -> pd.DataFrame:
    """Dummy-code the covariates and fill gaps with the training medians, for peers that need that."""
    covariates = cohort.drop(columns=["time", "event"])
    filled = covariates.fillna(training.median(numeric_only=True))
    return pd.get_dummies(filled, dtype=float).astype(float)
