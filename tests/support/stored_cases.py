"""Columns as databases and CSV files really hold them, with the groups that `predict_group` gives."""

import warnings
from datetime import date, datetime, timedelta
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from partdsa_py import CART, PartDSA
from tests.support.routing_cases import Case, case_of

SINGLE = {"sqlite": "REAL", "duckdb": "REAL", "postgresql": "REAL", "mysql": "FLOAT"}
CASELESS = {
    "sqlite": "TEXT COLLATE NOCASE",
    "duckdb": "VARCHAR COLLATE NOCASE.NOACCENT",
    "postgresql": "TEXT COLLATE caseless",
    "mysql": "VARCHAR(20) CHARACTER SET latin1",
}
TIMES = dict.fromkeys(SINGLE, "TIMESTAMP") | {"mysql": "DATETIME"}


class Stored(NamedTuple):
    case: Case
    types: dict | str | None
    """The type of every column, if not the obvious one; perhaps by engine."""
    needs_dialect: tuple[str, ...]
    """The engines on which SQL without a dialect raises an error. MariaDB is taken with ANSI_QUOTES."""

    def types_on(self, engine):
        kind = self.types[engine] if isinstance(self.types, dict) else self.types
        return dict.fromkeys(self.case.patients if kind else (), kind)


def _stored(name, term, new, seen=None, types=None, needs_dialect=""):
    patients, training = (
        pd.DataFrame(values if isinstance(values, dict) else {"x": values})
        for values in (new, new if seen is None else seen)
    )
    case = case_of(term, training, patients, at_values=True)._replace(name=name)
    return Stored(case, types, tuple(needs_dialect.split()))


@cache
def stored_cases():
    """Cuts lie at the patients' own values, as those of a fit do."""
    return [*_numbers(np.random.default_rng(0)), *_levels(), *_dates()]


def _numbers(rng):
    every = "sqlite duckdb postgresql mysql"
    tenths = {name: rng.integers(1, 40, 25) / 10 for name in "xz"}
    singles = {name: values.astype(np.float32) for name, values in tenths.items()}
    counts = {name: rng.integers(-2, 4, 40) for name in "xz"}
    powers = [0.001, 0.125, 1, 3, 7, 8, 1000, 2**29, 1e15]
    large = {"x": [2**31 - 1, -(2**31), 70_000, 5], "z": [2**31 - 1, 2**31 - 1, 70_000, 2]}
    yield _stored("single", "x", singles, types=SINGLE)
    yield _stored("single, all digits", "x", rng.lognormal(3, 1, 25).astype(np.float32), types=SINGLE)
    yield _stored("single, logarithm", "log(x)", singles, types=SINGLE)
    yield _stored("single, compared", "I(x > 1.2)", np.float32([1.1, 1.2, 1.3]), types=SINGLE)
    yield _stored(
        "single, as levels", "C(x)", np.float32([0.1, 0.7, 2.5]), types=SINGLE, needs_dialect="mysql"
    )
    yield _stored("widened", "x", singles["x"].astype(float))
    yield _stored("decimal", "x", tenths, types="DECIMAL(6, 2)")
    for term in ("I(x * z)", "I(x - z)", "round(x / 2, 1)"):
        # SQLite has no single precision, and stores what it is given.
        yield _stored(f"single, {term}", term, tenths, types=SINGLE, needs_dialect="mysql")
        yield _stored(f"decimal, {term}", term, tenths, types="DECIMAL(6, 2)", needs_dialect="mysql")
    yield _stored("numbers as text", "x", ["9", "10", " 2.5", "1e2", None], [9, 10], needs_dialect=every)
    yield _stored("flag for a number", "x", [True, False], [0, 1], needs_dialect="postgresql")
    yield _stored("misread decimal", "x", [0.002876, 0.002877, 0.002878, 0.005754, 0.01])
    for function in ("log", "log2", "log10", "log1p"):
        yield _stored(function, f"{function}(x)", [*powers, -3, None])
    for term in ("floor(log2(x))", "ceil(log10(x))", "I(log2(x) + 1)", "I(2 * log10(x))", "I(2 * log1p(x))"):
        yield _stored(term, term, powers, needs_dialect="mysql")
    for term in (
        "I(x / z > 0)",
        "pmin(abs(x / z), 9)",
        "I(x ** z > 1)",
        "I(z ** (x / 2) >= 1)",
        "is.na(x / z)",
    ):
        yield _stored(term, term, counts, needs_dialect="mysql")
    for term in ("I(x * z)", "I(x + z)", "I(x / z)", "abs(x)"):
        yield _stored(f"integers, {term}", term, large, needs_dialect="mysql")
    yield _stored("underflow", "I(exp(x) + 1)", [-1000, 0, 1], needs_dialect="mysql")


def _levels():
    every = "sqlite duckdb postgresql mysql"
    cased = ["a", "A", "á", "b", "B", None]
    yield _stored("case and accents", "C(x)", cased, cased[:4], CASELESS, "duckdb postgresql mysql")
    yield _stored(
        "spaces", "C(x)", ["a", "a ", " b", "b  ", "c", None], ["a", "a ", "b"], needs_dialect="mysql"
    )
    yield _stored("line ends", "C(x)", ["a\r", "b\t", "a"], ["a", "b"], needs_dialect=every)
    yield _stored("padded", "C(x)", ["I", "II", "IV", None], ["I", "II", "III"], "CHAR(5)")
    yield _stored("backslashes", "C(x)", ["50%", "_", "a\\", "a\\b", "a\\\\b", "\\'"])
    yield _stored("its own name", "C(x)", ["x", "y", None])
    codes = ["1", "1.0", " 2", "02", "2a", "1e", "1-2", "0", "true", "X", "-1", "+.5", None]
    yield _stored("codes as text", "C(x)", codes, ["0", "1", "2", "0.5"], needs_dialect="mysql")
    yield _stored("mixed codes", "C(x)", codes, ["01", "2a", "1-2", "-1"], needs_dialect="mysql")
    yield _stored("codes as integers", "C(x)", [0, 1, 2, 3], ["01", "02", "X"], needs_dialect="mysql")
    yield _stored("codes as doubles", "C(x)", [0.1 + 0.2, 1e-5, 1e22, 2.0, None], needs_dialect="mysql")
    yield _stored("long codes", "C(x)", [f"90071992547409930{i}" for i in range(3)])
    yield _stored("flags as integers", "x", [0, 1, 2], [True, False], needs_dialect="mysql")
    yield _stored("flags as text", "x", ["TRUE", "false", "1", "no"], [True, False], needs_dialect="mysql")
    yield _stored("flags for codes", "C(x)", [True, False, None], [0, 1], needs_dialect="mysql")
    yield _stored("T and F", "x", ["T", "F", None])
    yield _stored("only F", "x", ["F", "F", None], ["F", "M"])


def _dates():
    days = {
        "x": [date(2024, 3, 1), date(2024, 1, 1), None],
        "z": [date(2024, 2, 28), date(2023, 12, 31), None],
    }
    yield _stored("dates", "I(x - z)", days, needs_dialect="sqlite mysql")
    starts = [datetime(2024, 3, 30, 7, 10) + timedelta(days=day) for day in range(9)]
    times = {"x": [start + timedelta(hours=7 * i + 30) for i, start in enumerate(starts)], "z": starts}
    yield _stored("times", "I(x - z)", times, types=TIMES, needs_dialect="sqlite duckdb postgresql mysql")


_ODD_TERMS = (
    "creat", "log(creat)", "nodes", "I(nodes / visits > 1)", "log2(visits + 1)", "sqrt(change)", "I(cells * cells)",
    "`ER/PR`", "C(code)", "C(stage)", "flag", "ifelse(flag, creat, nodes)", "cut(creat, c(0, 1.2, 2.3))",
)  # fmt: skip


@cache
def odd_fit(seed):
    """Fit a model to noise, so that it cuts anywhere, and give it with new patients and their groups."""
    rng = np.random.default_rng(seed)

    def patients(n_rows, further):
        table = pd.DataFrame(
            {
                "creat": rng.integers(1, 30, n_rows) / 10,
                "change": rng.normal(size=n_rows).round(2),
                "ER/PR": rng.choice(["+/-", "-/-", "pos", "POS", "pös", "a\\'b", *["Pos"] * further], n_rows),
                "code": rng.choice(["01", "2", "1-3", "4+", *["1", "07"] * further], n_rows),
                "flag": (rng.random(n_rows) < 0.5).astype(object),
            }
        )
        counts = {name: rng.integers(0, 4 + further, n_rows) for name in ("nodes", "visits", "stage")}
        table = table.mask(rng.random(table.shape) < 0.1)
        return table.assign(cells=rng.integers(1, 9, n_rows) * 10**8, time=rng.random(n_rows), **counts)

    formula = f"Surv(time, time < 0.8) ~ {' + '.join(rng.choice(_ODD_TERMS, 4, replace=False))}"
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        model = (CART if seed % 2 else PartDSA).from_formula(formula, patients(200, further=0))
        results = model.fit(cv=None, select=8, min_bucket=5)
        new = patients(60, further=1)
        return results, new, results.predict_group(new).tolist()
