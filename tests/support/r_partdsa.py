"""Seeded problems for the R mirror, and R's own partDSA run on them through Rscript."""

import shutil
import subprocess
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from r_compat import Surv, from_r, partDSA, runif, set_seed

KINDS = ("L2", "IPCW", "Brier", "entropy", "gini", "IPCW-Cox", "Brier-Cox")
_R_OUTCOMES = {"L2": "{0}$score, {0}$wt", "entropy": "{0}$label", "gini": "{0}$label"}


class Problem(NamedTuple):
    """A table with the covariates a, b and f, the loss to fit it with, and the control's arguments."""

    seed: int
    kind: str
    data: pd.DataFrame
    control: dict
    n_test: int = 0
    """How many of the last rows are the test set."""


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


def make_problem_with_gaps(seed):
    """Draw a problem of any kind but Cox, which R refuses, and blank up to 40% of some covariates."""
    rng = np.random.default_rng([seed, 1])
    _, kind, data, control, _ = make_problem(seed // 5 * len(KINDS) + seed % 5, int(rng.integers(40, 110)))
    if rng.random() < 0.3:  # R has a rule of its own for a variable that is nearly constant
        data["b"] = data["b"].where(rng.random(len(data)) < 0.3, 8)
    for name in rng.permutation(["a", "b", "f"])[: rng.integers(1, 4)]:
        share = rng.uniform(0.03, 0.4) * (1 if rng.random() < 0.7 else 2 * (data["score"] > 0.5))
        data[name] = data[name].mask(rng.random(len(data)) < share)
    return Problem(seed, kind, data, control | {"cut.off.growth": int(rng.integers(3, 9))})


def make_problem_with_options(seed):
    """Draw a problem with gaps, and vary the folds, the test set, the defaults and the kinds of covariate."""
    rng = np.random.default_rng([seed, 2])
    _, kind, data, control, _ = make_problem_with_gaps(seed)
    control |= {"vfold": int(rng.choice([1, 2, 3, 5])), "save.input": bool(rng.integers(2))}
    for names in (["minbuck"], ["MPD"], ["IBS.wt"], ["brier.vec", "IBS.wt"]):
        if rng.random() < 0.3:
            control = {name: value for name, value in control.items() if name not in names}
    return Problem(seed, kind, data, control, int(rng.choice([0, len(data) // 3])))


def _r_value(value):
    if isinstance(value, bool):
        return str(value).upper()
    return f"c({', '.join(map(repr, value))})" if isinstance(value, list) else repr(value)


def fit_in_r(problems, folder):
    """Leave R's fit of each problem in `folder` as SEED.rds.

    SEED.txt gets its printed form, and SEED.next the uniform number that R draws after it.
    """
    # On small data R would spend nine tenths of its time in explicit garbage collections.
    lines = [
        "library(partDSA)",
        "unlockBinding('gc', baseenv()); assign('gc', function(...) NULL, baseenv())",
    ]
    for seed, kind, data, control, n_test in problems:
        data.to_csv(folder / f"{seed}.csv", index=False)
        training, test = (_R_OUTCOMES.get(kind, "Surv({0}$time, {0}$status)").format(name) for name in "dt")
        test = f"t[1:3], {test}" if kind == "L2" else f"x.test = t[1:3], y.test = {test}"
        arguments = ", ".join(f"{name} = {_r_value(value)}" for name, value in control.items())
        lines += [
            f"d <- read.csv('{seed}.csv')",
            "d$f <- factor(d$f, c('p', 'q', 'r', 's')); d$label <- factor(d$label, c('x', 'y', 'z'))",
            f"t <- tail(d, {n_test or len(data)}); d <- head(d, {len(data) - n_test})",
            f"set.seed({seed})",
            f"try({{fit <- partDSA(d[1:3], {training}, {f'{test},' * (n_test > 0 or kind == 'L2')}",
            f"  control = DSA.control({arguments}))",
            f"  cat(format(runif(1), digits = 17), file = '{seed}.next')",
            f"  saveRDS(fit, '{seed}.rds'); capture.output(print(fit), file = '{seed}.txt')}})",
        ]
    (folder / "fit.R").write_text("\n".join(lines))
    return subprocess.run(["Rscript", "fit.R"], cwd=folder, check=True, capture_output=True, text=True)


def _arguments(kind, rows):
    outcomes = {"L2": rows["score"], "entropy": rows["label"], "gini": rows["label"]}
    outcome = outcomes.get(kind, Surv(rows["time"], rows["status"]))
    return rows[["a", "b", "f"]], outcome, rows["wt"] if kind == "L2" else None


def _is_close(ours, theirs):
    ours, theirs = (np.array(values, dtype=float) for values in (ours, theirs))
    return ours.shape == theirs.shape and np.allclose(ours, theirs, rtol=0, atol=1e-6, equal_nan=True)


def differences_from_r(problem, folder):
    """Fit the problem with the mirror, and name what differs from the files of `fit_in_r`."""
    seed, kind, data, control, n_test = problem
    test = _arguments(kind, data.tail(n_test)) if n_test else ()
    set_seed(seed)
    ours = partDSA(*_arguments(kind, data.head(len(data) - n_test)), *test, control=control)
    theirs = from_r(folder / f"{seed}.rds")
    same = {
        "IkPn": ours.IkPn == theirs.IkPn,
        "tablist": list(map(list, ours.tablist)) == list(map(list, theirs.tablist)),
        "text": f"{ours}\n" == (folder / f"{seed}.txt").read_text(),
        "next random number": runif(1)[0] == float((folder / f"{seed}.next").read_text()),
    }
    for field in ("IkPn.risks", "mean.cv.risk.DSA", "sd.cv.risk", "test.set.risk.DSA", "var.importance"):
        same[field] = _is_close(ours[field], theirs[field])
    same["coefficients"] = _is_close(np.concatenate(ours.coefficients), np.concatenate(theirs.coefficients))
    here, there = (fit.pred_test_set_DSA.to_numpy() for fit in (ours, theirs))
    same["predictions"] = np.array_equal(here, there) or (here.dtype == float and _is_close(here, there))
    return [name for name, agrees in same.items() if not agrees]
