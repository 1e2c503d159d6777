"""Peak memory, measured in a process that has no freed memory to reuse."""

import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from math import nan
from multiprocessing import get_context
from pathlib import Path
from typing import NamedTuple

import pandas as pd

_STATUS = Path("/proc/self/status")


class Usage(NamedTuple):
    """The seconds of one fit, the bytes by which it raised the peak, and the bytes of its table."""

    seconds: float
    extra: float
    table: float


Fitter = Callable[[pd.DataFrame], Callable[[], object]]


def _bytes_of(name: str) -> float:
    return 1024 * int(_STATUS.read_text().partition(name + ":")[2].split()[0]) if _STATUS.exists() else nan


def _usage(make_table: Callable[[], pd.DataFrame], fitter: Fitter) -> Usage:
    table = make_table()
    fitter(table.head(1000))()  # what is imported on first use is no part of a fit
    fit = fitter(table)
    if _STATUS.exists():
        _STATUS.with_name("clear_refs").write_text("5")  # resets the peak
    before, started = _bytes_of("VmRSS"), time.perf_counter()
    fit()
    return Usage(time.perf_counter() - started, _bytes_of("VmHWM") - before, table.memory_usage().sum())


def usage_of(make_table: Callable[[], pd.DataFrame], fitter: Fitter) -> Usage:
    """Fit a table once, in a fresh process. Only Linux gives the memory."""
    with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
        return fresh.submit(_usage, make_table, fitter).result()
