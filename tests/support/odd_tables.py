"""Seeded tables that nobody would design, and what any result must satisfy."""

import pickle
import warnings
from contextlib import contextmanager
from decimal import Decimal

import numpy as np
import pandas as pd
from numpy.testing import assert_allclose, assert_array_equal

from partdsa_py import Surv

SCALES = [1, 1, 1, 1, 1e-9, 1e12, 1e-45, 1e45, 1e-170, 1e170, 5e-324, 1e307]


def pick(rng, choices):
    return choices[rng.integers(len(choices))]


def odd_numbers(rng, n):
    """Numbers from 0 to a scale: spread out, tied, constant, barely different, or with one far outlier."""
    shapes = [
        rng.random(n),
        rng.random(n),
        rng.integers(1, 4, n) / 3,
        rng.integers(0, 8, n) / 7,
        np.ones(n),
        1 - rng.integers(0, 3, n) * 2.0**-53,
        np.where(np.arange(n) == 0, 1, rng.random(n) * 1e-18),
    ]
    return pick(rng, shapes) * pick(rng, SCALES)


def odd_column(rng, n):
    small = rng.integers(0, pick(rng, [1, 2, 5]), n)
    makers = [
        lambda: odd_numbers(rng, n),
        lambda: odd_numbers(rng, n) * rng.choice([-1, 1], n),
        lambda: rng.normal(size=n).astype(pick(rng, ["float16", "float32", ">f8", "longdouble"])),
        lambda: small.astype(pick(rng, ["int8", "uint64", "bool", "object", "str", "timedelta64[s]"])),
        lambda: small + (2**63 - 9),
        lambda: pd.array(small, dtype=pick(rng, ["Int16", "Float32", "string", "category"])),
        lambda: pd.array(small > 0, dtype="boolean"),
        lambda: pd.arrays.SparseArray(small),
        lambda: pd.Categorical(small, range(7), ordered=True),
        lambda: pd.cut(rng.random(n), 3),
        lambda: np.array([Decimal("0.1"), 2, "x", True, b"y"], dtype=object)[small],
        lambda: np.array(["", " ", "<b>", "nan", "a\nb"])[small],
        lambda: rng.choice(list("abcdefghijklmn"), n),
    ]
    column = pd.Series(pick(rng, makers)())
    if column.dtype.isnative if isinstance(column.dtype, np.dtype) else True:
        return column.reindex(column.index[rng.random(n) >= pick(rng, [0, 0, 0, 0.3, 1])]).reindex(range(n))
    return column


def odd_problem(rng, kind):
    """Give an outcome of that kind, covariates and case weights."""
    n = pick(rng, [1, 2, 3, 7, 20, 20, 60, 60, 60])
    X = pd.DataFrame({f"v{k}": odd_column(rng, n) for k in range(rng.integers(1, 4))})
    outcomes = {
        "survival": Surv(odd_numbers(rng, n), rng.random(n) < pick(rng, [0.1, 0.6, 0.6, 1])),
        "numeric": odd_numbers(rng, n) * rng.choice([-1, 1], n),
        "class": rng.choice(list("abcdefg")[: rng.integers(1, 8)], n),
    }
    weights = [None, None, rng.integers(0, 3, n), odd_numbers(rng, n), 10.0 ** rng.integers(-6, 7, n)]
    return outcomes[kind], X, pick(rng, weights)


@contextmanager
def refusal_allowed(refusals):
    """Let through only the package's own warnings, and note its own errors, which are whole sentences."""
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", UserWarning)
        try:
            yield
        except (ValueError, TypeError) as error:
            raised = error.__traceback__
            while raised.tb_next is not None:
                raised = raised.tb_next
            is_own = raised.tb_frame.f_globals["__name__"].startswith("partdsa_py")
            if not (is_own and str(error).endswith((".", "?"))):
                raise
            refusals.append(str(error))


def assert_valid(results, X, cross_validated=True):
    """Check the risks, the groups and the predictions, also after saving."""
    risks = results.cv_table[["train_risk", "cv_risk", "cv_se"] if cross_validated else ["train_risk"]]
    assert np.isfinite(risks).all(axis=None), risks
    groups = results.predict_group(X)
    assert groups.between(1, results.n_groups).all()
    assert len(results.groups) == results.n_groups == results.rules.index.nunique()
    assert results.predict(X).notna().all()
    summary = str(results.summary())
    loaded = pickle.loads(pickle.dumps(results))
    assert_array_equal(loaded.predict_group(X), groups)
    assert_allclose(loaded.cv_table, results.cv_table)
    assert str(loaded.summary()) == summary
