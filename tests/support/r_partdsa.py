"""Seeded problems for the R mirror, and R's own partDSA run on them through Rscript."""

import shutil
import subprocess
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

KINDS = ("L2", "IPCW", "Brier", "entropy", "gini", "IPCW-Cox", "Brier-Cox")


class Problem(NamedTuple):
    """A table with the covariates a, b and f, the loss to fit it with, and the control's arguments."""

    seed: int
    kind: str
    data: pd.DataFrame
    control: dict


@cache
def r_has(package):
    check = f"quit(status = !requireNamespace('{package}', quietly = TRUE))"
    return bool(shutil.which("Rscript")) and subprocess.run(["Rscript", "-e", check]).returncode == 0


def make_problem(seed, n_rows=60, vfold=2):
    """Draw a small problem with tied covariates, tied times and rows without weight."""
    rng = np.random.default_rng(seed)
    kind = KINDS[seed % len(KINDS)]
    a, b, f = rng.normal(size=n_rows).round(1), rng.integers(0, 12, n_rows), rng.integers(0, 4, n_rows)
    signal = rng.uniform(0, 2) * ((a > 0.3) | (b > 8)) + rng.uniform(0, 1) * (f == 2)
    score = signal + rng.normal(size=n_rows) * 0.7
    lifetime, follow_up = np.exp(score), rng.exponential(rng.uniform(3, 12), n_rows)
    data = pd.DataFrame(
        {
            "a": a,
            "b": b,
            "f": pd.Categorical.from_codes(f, list("pqrs")),
            "score": score.round(3),
            "wt": rng.choice([0, 0.5, 1, 2.25], n_rows, p=[0.1, 0.3, 0.3, 0.3]),
            "label": pd.Categorical.from_codes(np.digitize(score, [0.2, 1]), list("xyz")),
            "time": np.minimum(lifetime, follow_up).round(rng.choice([1, 3])),
            "status": (lifetime <= follow_up).astype(int),
        }
    )
    control = {
        "vfold": vfold,
        "minsplit": int(rng.integers(6, 16)),
        "minbuck": int(rng.integers(2, 7)),
        "cut.off.growth": int(rng.integers(3, 7)),
        "MPD": float(rng.choice([0.01, 0.05, 0.1])),
        "loss.function": kind.removesuffix("-Cox"),
        "wt.method": "Cox" if kind.endswith("Cox") else "KM",
    }
    if kind.startswith("Brier"):
        n_times = rng.integers(1, 4)
        times = np.quantile(data["time"], np.sort(rng.uniform(0.2, 0.7, n_times)))
        control |= {
            "brier.vec": times.round(2).tolist(),
            "IBS.wt": rng.uniform(0.2, 2, n_times).round(1).tolist(),
        }
    return Problem(seed, kind, data, control)


def _r_value(value):
    return f"c({', '.join(map(repr, value))})" if isinstance(value, list) else repr(value)


def fit_in_r(problems, folder):
    """Leave R's fit of each problem in `folder` as SEED.rds, and its printed form as SEED.txt."""
    # On small data R would spend nine tenths of its time in explicit garbage collections.
    lines = [
        "library(partDSA)",
        "unlockBinding('gc', baseenv()); assign('gc', function(...) NULL, baseenv())",
    ]
    for seed, kind, data, control in problems:
        data.to_csv(folder / f"{seed}.csv", index=False)
        outcome = {"L2": "d$score, wt = d$wt, wt.test = d$wt", "entropy": "d$label", "gini": "d$label"}
        arguments = ", ".join(f"{name} = {_r_value(value)}" for name, value in control.items())
        lines += [
            f"d <- read.csv('{seed}.csv')",
            "d$f <- factor(d$f, c('p', 'q', 'r', 's')); d$label <- factor(d$label, c('x', 'y', 'z'))",
            f"set.seed({seed})",
            f"try({{fit <- partDSA(d[1:3], {outcome.get(kind, 'Surv(d$time, d$status)')},",
            f"  control = DSA.control({arguments}))",
            f"  saveRDS(fit, '{seed}.rds'); capture.output(print(fit), file = '{seed}.txt')}})",
        ]
    (folder / "fit.R").write_text("\n".join(lines))
    return subprocess.run(["Rscript", "fit.R"], cwd=folder, check=True, capture_output=True, text=True)
