"""Seeded small problems for the search, with ties, zero weights, factors and missing values."""

from typing import NamedTuple

import numpy as np

from partdsa_py._data.variable import Variable
from partdsa_py._search.response import Response
from partdsa_py._search.search import Problem, Settings, SortedColumns

RESPONSES = [
    "numbers",
    "few numbers",
    "brier",
    "worst brier",
    "offset",
    "gini",
    "entropy",
    "deviance",
    "absolute",
]


class Case(NamedTuple):
    columns: np.ndarray
    variables: list
    response: Response
    case_weights: np.ndarray
    settings: Settings

    def problem(self):
        return Problem(SortedColumns(self.columns, self.variables), self.response, self.case_weights)


def random_column(rng, n, name):
    style = rng.choice(["continuous", "integers", "integers", "ordered", "unordered"])
    kind, levels = "numeric", ()
    if style == "continuous":
        x = rng.normal(size=n).round(rng.choice([1, 9])) * 10.0 ** rng.integers(-2, 3)
    elif style == "integers":
        x = rng.integers(-2, rng.choice([0, 3, 15]), n).astype(float)
    else:
        kind, levels = str(style), tuple("abcdefghijklm"[: rng.choice([2, 3, 5, 13])])
        x = rng.integers(0, len(levels), n).astype(float)
    if rng.random() < 0.3:
        x[rng.random(n) < 0.2] = np.nan
    return x, Variable(name, kind, levels, bool(np.isnan(x).any()))


def random_response(rng, style, signal, case_weights):
    n = len(signal)
    latent = signal + rng.normal(size=n) * 0.7
    weights = case_weights[:, None]
    if style in ("numbers", "few numbers"):
        y = latent + 100 if style == "numbers" else latent.round()
        return Response(y[:, None], weights * (rng.random((n, 1)) < 0.8), np.ones(1))
    if style == "deviance":
        exposure = rng.exponential(size=(n, 1)) * np.exp(-signal[:, None]) + 0.01
        return Response((rng.random((n, 1)) < 0.7) / exposure, weights * exposure, np.array([2.0]), "log")
    k = rng.choice([2, 3, 6])
    edges = np.quantile(latent, np.arange(1, k + 1) / (k + 1))
    if style in ("gini", "entropy"):
        y = np.eye(k + 1)[np.searchsorted(edges, latent)]
        return Response(y, weights * np.ones(k + 1), np.ones(k + 1), "squared" if style == "gini" else "log")
    y, a = (latent[:, None] > edges).astype(float), rng.uniform(0.5, 1, k)
    if style == "absolute":
        return Response(y, weights * np.ones(k), a, "absolute")
    if style == "offset":
        y += rng.normal(size=y.shape) * 0.2
        return Response(y, weights * np.ones(k), a, offset=y - y**2 + 0.2)
    observed = rng.uniform(0, 3 * k, (n, 1)) > np.arange(1, k + 1)
    return Response(y, weights * observed * np.linspace(1, 2, k), a, worst_column=style == "worst brier")


def case_with_many_gaps(seed):
    """Give smooth signals with half of each column missing, so that a box can meet min_bucket with gaps alone."""
    rng = np.random.default_rng(seed)
    columns = rng.normal(size=(2, 100)).round(1)
    is_missing = rng.random(columns.shape) < 0.5
    y = np.sin(3 * columns).sum(axis=0) + rng.normal(size=2) @ is_missing + rng.normal(size=100)
    variables = [Variable(name, "numeric", (), True) for name in "ab"]
    response = Response(y[:, None], np.ones((100, 1)), np.ones(1))
    settings = Settings(max_groups=6, min_bucket=2, min_split=4, mpd=0.01, refine=True)
    return Case(np.where(is_missing, np.nan, columns), variables, response, np.ones(100), settings)


def random_case(seed, n_rows=(25, 70), min_bucket=(2, 7)):
    rng = np.random.default_rng(seed)
    n = rng.integers(*n_rows)
    columns, variables = zip(
        *[random_column(rng, n, f"x{j}") for j in range(rng.integers(2, 5))], strict=True
    )
    high = [np.nan_to_num(x) > np.nanmedian(x) for x in columns]
    signal = 1.5 * (high[0] | high[1]) + rng.choice([0, 1]) * (high[0] ^ high[-1])
    case_weights = np.ones(n) if rng.random() < 0.5 else rng.choice([0, 0.5, 1, 1, 1, 2, 3.7], n)
    settings = Settings(
        max_groups=rng.integers(2, 6),
        min_bucket=rng.integers(*min_bucket),
        min_split=rng.integers(2, 18),
        mpd=rng.choice([0, 0.01, 0.05]),
        price_per_cut=rng.choice([0, 0, 2 * np.log(n) / n, 0.02]),
        refine=rng.random() < 0.5,
    )
    response = random_response(rng, RESPONSES[seed % len(RESPONSES)], signal, case_weights)
    return Case(np.array(columns), list(variables), response, case_weights, settings)
