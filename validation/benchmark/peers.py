"""Timing the peers. Each gives NaN if it is not installed, and inf if it does not finish."""

import multiprocessing
import subprocess
import tempfile
from collections.abc import Callable
from importlib.util import find_spec
from math import inf, nan
from multiprocessing.connection import Connection
from pathlib import Path
from shutil import which

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from partdsa_py import PartDSA, Surv
from validation.benchmark.cases import covariates_of, seconds_of

PATIENCE = 30
_NOT_INSTALLED = 3


def _r_seconds(peer: str, leading: list[ArrayLike], X: pd.DataFrame, budget: float = 1.0) -> float:
    if which("Rscript") is None:
        return nan
    is_factor = [isinstance(dtype, pd.CategoricalDtype) for dtype in X.dtypes]
    columns = [X[name].cat.codes if factor else X[name] for name, factor in zip(X, is_factor, strict=True)]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "table"
        np.vstack([*leading, *columns]).astype(float).tofile(path)
        arguments = [
            Path(__file__).with_suffix(".R"),
            peer,
            path,
            len(X),
            budget,
            *np.flatnonzero(is_factor) + 1,
        ]
        finished = subprocess.run(["Rscript", *map(str, arguments)], capture_output=True, text=True)
    if finished.returncode not in (0, _NOT_INSTALLED):
        raise RuntimeError(f"R's {peer} failed: {finished.stderr}")
    return nan if finished.returncode else float(finished.stdout.split()[-1])


def survival_tree_seconds(table: pd.DataFrame, budget: float = 1.0) -> float:
    """Time rpart's own survival tree inside R, with ten folds."""
    unused = np.zeros((2, len(table)))
    return _r_seconds("exp", [table["time"], table["status"], unused], covariates_of(table), budget)


def r_seconds(package: str, table: pd.DataFrame) -> float:
    """Time "rpart" or "partDSA" inside R, with the IPCW loss. rpart is given the censoring weights."""
    X = covariates_of(table)
    response = PartDSA(Surv(table["time"], table["status"]), X, loss="ipcw")._loss.response()
    return _r_seconds(package, [table["time"], table["status"], response.w.T, response.y.T], X)


def r_versions() -> str:
    """Name the versions of R and rpart."""
    if which("Rscript") is None:
        return "no R"
    code = 'cat(paste0("R ", getRversion(), ", rpart ", packageVersion("rpart")))'
    return subprocess.run(["Rscript", "-e", code], capture_output=True, text=True, check=True).stdout


def _survival_tree(table: pd.DataFrame) -> Callable[[], object]:
    from sksurv.tree import SurvivalTree
    from sksurv.util import Surv as Outcome

    X, y = covariates_of(table), Outcome.from_arrays(table["status"] == 1, table["time"])
    tree = SurvivalTree(max_depth=4, min_samples_leaf=15, min_samples_split=30, low_memory=True)
    return lambda: tree.fit(X, y)


def _surtree(table: pd.DataFrame) -> Callable[[], object]:
    from validation.benchmark.surtree import fit_surtree

    return lambda: fit_surtree(covariates_of(table), table["time"], table["status"], depth=3)


_PYTHON_PEERS = {"sksurv": _survival_tree, "pystreed": _surtree}


def _report_time(package: str, table: pd.DataFrame, pipe: Connection) -> None:
    fit = _PYTHON_PEERS[package](table)
    pipe.send("ready")
    pipe.send(seconds_of(fit, least=1))


def python_seconds(package: str, table: pd.DataFrame) -> float:
    """Time one fit, without cross-validation, of "sksurv" or "pystreed", in a process that can be stopped."""
    if find_spec(package) is None:
        return nan
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=_report_time, args=(package, table, theirs))
    process.start()
    theirs.close()
    try:
        ours.recv()
        return float(ours.recv()) if ours.poll(PATIENCE) else inf
    finally:
        process.kill()
        process.join()
