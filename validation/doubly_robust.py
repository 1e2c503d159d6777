"""Show that the doubly robust loss stays unbiased when either of its two models is wrong.

Run ``python -m validation.doubly_robust``; it writes docs/results/doubly_robust.md.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from partdsa_py._arrays import Floats
from partdsa_py._data.dataset import from_formula
from partdsa_py._losses.build import build_loss
from partdsa_py._losses.options import LossOptions
from validation.reporting import RESULTS, markdown_table, publish

N_ROWS, N_REPLICATES, N_FOLDS, SEED = 1000, 1000, 5, 0
BRIER_TIME = 1.0


class Estimator(NamedTuple):
    """A loss and its models. A model is wrong if it leaves out z."""

    loss: str
    censoring_is_right: bool
    outcome_is_right: bool | None = None


ESTIMATORS = [
    Estimator("brier", True),
    Estimator("brier", False),
    *(
        Estimator("doubly_robust", censoring, outcome)
        for censoring in (True, False)
        for outcome in (True, False)
    ),
]


def event_rate(x: Floats, z: Floats) -> Floats:
    """Give the hazard of the event."""
    return 0.2 * np.exp(0.7 * x + 1.5 * z)


def simulate(rng: np.random.Generator, n_rows: int) -> pd.DataFrame:
    """Draw a cohort in which z drives both the event and the censoring."""
    x, z = rng.integers(2, size=n_rows).astype(float), rng.uniform(-1, 1, n_rows)
    event, censoring = rng.exponential(1 / event_rate(x, z)), rng.exponential(1 / (0.6 * np.exp(1.2 * z)))
    return pd.DataFrame({"time": np.minimum(event, censoring), "status": event <= censoring, "x": x, "z": z})


def true_survival() -> Floats:
    """Integrate z out of the survival of the groups x = 0 and x = 1."""
    z, weights = np.polynomial.legendre.leggauss(40)
    return np.exp(-BRIER_TIME * event_rate(np.array([[0.0], [1.0]]), z)) @ weights / 2


def estimated_risk(estimator: Estimator, data: pd.DataFrame, predictions: Floats) -> float:
    """Estimate the Brier risk of fixed predictions, one per row."""
    dataset = from_formula(
        "Surv(time, status) ~ x" + " + z" * bool(estimator.outcome_is_right),
        data,
        censoring="~ z" if estimator.censoring_is_right else "km",
    )
    loss = build_loss(dataset, LossOptions(estimator.loss, times=BRIER_TIME))
    response = loss.response(np.arange(len(data)) % N_FOLDS)
    costs = (response.y - predictions[:, None]) ** 2 + (0.0 if response.offset is None else response.offset)
    return float(np.average(costs, weights=response.w))


def errors(n_replicates: int, n_rows: int) -> Floats:
    """Give estimated minus true risk, as replicates × estimators."""
    rng, survival = np.random.default_rng(SEED), true_survival()
    risks = np.empty((n_replicates, len(ESTIMATORS)))
    for replicate in risks:
        data = simulate(rng, n_rows)
        predictions = survival[data["x"].to_numpy(dtype=int)]
        replicate[:] = [estimated_risk(estimator, data, predictions) for estimator in ESTIMATORS]
    return risks - true_risk()


def true_risk() -> float:
    """Give the Brier risk of predicting each group's true survival."""
    survival = true_survival()
    return float(np.mean(survival * (1 - survival)))


def report(errors: Floats) -> list[str]:
    """Tabulate each estimator's bias, under a heading."""
    words = {True: "right", False: "wrong", None: "none"}
    rows = []
    for estimator, column in zip(ESTIMATORS, errors.T, strict=True):
        bias, deviation = column.mean(), column.std(ddof=1)
        error = deviation / np.sqrt(len(column))
        models = words[estimator.censoring_is_right], words[estimator.outcome_is_right]
        figures = f"{bias:+.5f}", f"{error:.5f}", f"{bias / error:+.1f}", f"{deviation:.4f}"
        rows.append([f"`{estimator.loss}`", *models, *figures])
    header = ["Loss", "Censoring model", "Outcome model", "Bias", "Monte Carlo error", "Bias ÷ error", "SD"]
    return [
        "# Bias of the doubly robust loss",
        f"`python -m validation.doubly_robust`: {len(errors):,} replicates of {N_ROWS:,} rows, seed {SEED}. "
        f"The loss is the Brier score at time {BRIER_TIME:g} of two fixed groups, and its true value is "
        f"{true_risk():.4f}. A covariate z drives both the event and the censoring; a wrong model leaves it "
        f"out. The outcome model is cross-fitted in {N_FOLDS} folds.",
        markdown_table(header, rows),
    ]


def main() -> None:
    """Run the simulation, and print and save its table."""
    publish(RESULTS / "doubly_robust.md", *report(errors(N_REPLICATES, N_ROWS)))


if __name__ == "__main__":
    main()
