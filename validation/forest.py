"""The forest beside scikit-survival's random survival forest, on the real cohorts.

Run ``python -m validation.forest``. It writes docs/results/forest.md.
"""

import argparse
import time
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from sklearn.model_selection import StratifiedKFold
from sksurv.ensemble import RandomSurvivalForest
from sksurv.metrics import concordance_index_censored
from sksurv.util import Surv
from threadpoolctl import threadpool_limits
from tqdm import tqdm

from partdsa_py import PartDSAForest
from validation.cohort_data import COHORTS, as_plain_numbers, load_cohort
from validation.reporting import RESULTS, machine, markdown_table, publish

N_MEMBERS = 100
N_FOLDS = 5


class Measures(NamedTuple):
    """One method's held-out concordance, and its seconds."""

    concordance: float
    fit: float
    predict: float


def fit_ours(X: pd.DataFrame, y: np.ndarray) -> Any:
    """Fit with the defaults, and give a function from rows to risks."""
    forest = PartDSAForest(y, X).fit(n_members=N_MEMBERS, n_jobs=1, progress=False)
    return lambda rows: -forest.predict(rows).to_numpy()


def fit_peer(X: pd.DataFrame, y: np.ndarray) -> Any:
    """Fit with the defaults, but for `low_memory`: a whole curve in every node would need gigabytes."""
    return RandomSurvivalForest(N_MEMBERS, low_memory=True, n_jobs=1, random_state=0).fit(X, y).predict


def measure(fit: Any, X: pd.DataFrame, y: np.ndarray, training: np.ndarray, held_out: np.ndarray) -> Measures:
    """Time one fit and its predictions, and score them."""
    started = time.process_time()
    predict = fit(X.iloc[training], y[training])
    fitted = time.process_time()
    risk = predict(X.iloc[held_out])
    predicted = time.process_time()
    score = concordance_index_censored(y["event"][held_out], y["time"][held_out], risk)[0]
    return Measures(score, fitted - started, predicted - fitted)


def compare(cohort: pd.DataFrame) -> np.ndarray:
    """Give methods × measures, as means over the folds. Both methods get the same table."""
    y = Surv.from_arrays(cohort["event"].astype(bool), cohort["time"])
    measures = []
    for training, held_out in StratifiedKFold(N_FOLDS, shuffle=True, random_state=0).split(
        cohort, y["event"]
    ):
        X = as_plain_numbers(cohort, cohort.iloc[training])
        measures.append([measure(fit, X, y, training, held_out) for fit in (fit_ours, fit_peer)])
    return np.mean(measures, axis=0)


def table_row(name: str, size: str, measures: np.ndarray) -> list[str]:
    """Write one row of the table."""
    ours, peer = (Measures(*row) for row in measures)
    share = (ours.fit + ours.predict) / (peer.fit + peer.predict)
    numbers = [f"{value:.3f}" for pair in zip(ours, peer, strict=True) for value in pair]
    return [name, size, *numbers, f"{share:.3f}"]


def main() -> None:
    """Run the comparison, and print and write its table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cohorts", nargs="*", default=COHORTS, help="by default, all eight")
    parser.add_argument("--output", type=Path, default=RESULTS / "forest.md")
    arguments = parser.parse_args()
    results, rows = [], []
    for name in tqdm(arguments.cohorts, disable=None):
        cohort = load_cohort(name)
        with threadpool_limits(1):
            results.append(compare(cohort))
        rows.append(table_row(name, "{:,} × {}".format(*as_plain_numbers(cohort, cohort).shape), results[-1]))
    header = ["Cohort", "Rows × columns", "C", "RSF C", "Fit", "RSF fit", "Predict", "RSF predict", "Share"]
    publish(
        arguments.output,
        "# The forest beside a random survival forest",
        f"`python -m validation.forest`: {N_MEMBERS} members each, means over {N_FOLDS} outer folds, on the same "
        "dummy-coded and median-filled covariates. RSF is scikit-survival's `RandomSurvivalForest(low_memory=True)`. "
        "C is Harrell's, on the held-out rows. Times are processor seconds on one thread, and the last column is "
        f"our fit and predict time as a share of RSF's. Run on {machine('scikit-survival', 'scikit-learn')}.",
        markdown_table(header, [*rows, table_row("**Mean**", "", np.mean(results, axis=0))]),
    )


if __name__ == "__main__":
    main()
