"""The guide's likelihoods, the round cuts and the notes on rules, each against something slow or known."""

from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose
from statsmodels.api import Logit, PHReg, add_constant

from partdsa_py import GuidedDSA
from partdsa_py._data.variable import Variable
from partdsa_py._guided.ridge import Quadratic, fit_ridge
from partdsa_py._guided.rounding import roundest_cut
from partdsa_py._rules.reading import contradiction_notes, count_reading
from partdsa_py._rules.wording import bound_of
from partdsa_py._search.partition import Condition
from tests.guided.cases import EACH_KIND, OUTCOMES, trial


def family_of(formula, data):
    return GuidedDSA.from_formula(formula, data)._dataset.outcome.family(np.ones(len(data)))


@EACH_KIND
def test_a_familys_slope_is_that_of_its_likelihood(formula):
    family, rng = family_of(formula, trial()), np.random.default_rng(0)
    index, direction = rng.normal(0, 0.5, (2, 400))
    rise = family.at(index + 1e-3 * direction).value - family.at(index - 1e-3 * direction).value
    assert rise / 2e-3 == pytest.approx(family.at(index).slope @ direction, rel=1e-3)


@pytest.mark.parametrize("kind", ["censored", "delayed", "classes"])
def test_without_a_penalty_the_fit_is_statsmodels(kind):
    data = trial()
    X = data[["risk", "noise"]].to_numpy()
    if kind == "classes":
        expected = Logit(data["is_ill"].to_numpy(float), add_constant(X)).fit(disp=0).params[1:]
    else:
        entry = data["entry"] if kind == "delayed" else None
        expected = PHReg(data["time"], X, data["dead"], entry, ties="breslow").fit().params
    fit = fit_ridge(family_of(f"{OUTCOMES[kind]} ~ age", data), X.T, np.full(2, 1e9), np.zeros(2))
    assert_allclose(fit.coefficients, expected, atol=0.02)  # it stops within a third of a standard error


@pytest.mark.parametrize("n_terms", [5, 60])
def test_the_ridge_solution_is_the_textbooks_by_terms_and_by_rows(n_terms):
    rng = np.random.default_rng(0)
    terms, variances = rng.normal(size=(n_terms, 30)), rng.random(n_terms)
    likelihood = family_of("score ~ age", trial(n=30)).at(np.zeros(30))
    centred = terms - terms.mean(axis=1, keepdims=True)
    information = centred * likelihood.curvature @ centred.T
    covariance = np.linalg.inv(information + np.diag(1 / variances))
    quadratic = Quadratic(terms, np.zeros(30), likelihood)
    coefficients, determined = quadratic.determined(variances)
    assert_allclose(coefficients, covariance @ centred @ likelihood.slope)
    assert_allclose(determined, np.diag(covariance @ information))
    assert quadratic.maximum(variances)[1] == pytest.approx(
        np.linalg.slogdet(np.eye(n_terms) + information * variances)[1] / 2
    )


@pytest.mark.parametrize(
    ("values", "explained", "expected"),
    [
        ([63.1, 64.3, 64.5, 65.2, 71], [0.4, 0.5, 0.499, 0.4], (65, False)),
        ([63.1, 64.3, 64.5, 65.2, 71], [0.4, 0.5, 0.4, 0.5], (64.5, True)),
        ([3, 4, 5, 6], [0.4, 0.5, 0.4], (5, True)),
        ([-9, -0.3, 0.2, 4], [0.1, 0.5, 0.1], (0, False)),
        ([0.0011, 0.0017, 0.0026], [0.1, 0.5], (0.002, False)),
    ],
)
def test_the_cut_is_the_roundest_within_the_tolerance(values, explained, expected):
    assert bound_of(roundest_cut(np.array(values, dtype=float), np.array(explained), 1, 0.01)) == expected


@pytest.mark.parametrize("seed", range(40))
def test_a_contradiction_is_noted_just_where_a_grid_of_patients_shows_one(seed):
    rng = np.random.default_rng(seed)
    variables = Variable("x"), Variable("site", "unordered", ("a", "b"))
    grid = rng.integers(0, 2 + seed % 2, (3, 2))
    ends = -np.inf, 1, 2, np.inf
    boxes = {
        (x, site): (Condition(0, ends[x], ends[x + 1]), Condition(1, levels=frozenset([site])))
        for x, site in product(range(3), range(2))
    }
    partition = tuple(tuple(box for cell, box in boxes.items() if grid[cell] == g) for g in np.unique(grid))
    notes = " ".join(contradiction_notes(partition, variables))
    for axis, words in enumerate(["A higher x", "The same change of site"]):
        steps = np.diff(grid, axis=axis)
        assert (words in notes) == (steps.min() < 0 < steps.max())


def test_a_cut_is_counted_once_and_a_condition_each_time():
    low, high = Condition(0, high=1), Condition(0, low=1)
    a, b = (Condition(1, levels=frozenset([level])) for level in (0, 1))
    variables = Variable("x"), Variable("site", "unordered", ("a", "b"))
    assert count_reading((((low, a),), ((high,), (low, b))), variables) == (2, 4)
