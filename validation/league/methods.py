"""The package's own methods, as the league runs them: with their defaults."""

import warnings
from typing import Any

import pandas as pd

from partdsa_py import GuidedDSA, PartDSA, PointScore, Results
from partdsa_py._rules.reading import count_reading
from validation.league.scoring import Grouped

OURS: dict[str, tuple[Any, dict[str, str]]] = {
    "`PartDSA`": (PartDSA, {}),
    "`PartDSA`, deviance": (PartDSA, {"loss": "deviance"}),
    "`GuidedDSA`": (GuidedDSA, {}),
    "`PointScore`": (PointScore, {}),
}


def fit_ours(
    method: str, training: pd.DataFrame, formula: str = "Surv(time, event) ~ .", **settings: Any
) -> Results:
    """Fit on one thread."""
    model, options = OURS[method]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # on how the cohorts spell their levels, and the like
        return model.from_formula(formula, training, **options).fit(n_jobs=1, progress=False, **settings)


def grouped(results: Results, cohort: pd.DataFrame) -> Grouped:
    """Group every row, and count the cuts and the conditions that the summary prints."""
    findings = results._findings
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # on levels that the training rows lacked
        labels = results.predict_group(cohort).to_numpy()
    if findings.card is not None:
        return Grouped(labels, len(findings.card.items), len(findings.card.items))
    return Grouped(labels, *count_reading(findings.partition, findings.variables))
