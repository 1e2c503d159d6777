"""R's stream of random numbers. Every expected value was printed by R 4.2.2."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from r_compat import partDSA, rbinom, rexp, rnorm, runif, sample, set_seed
from tests.support.embedded_r import r
from tests.support.r_cases import FOLDER


def test_a_script_of_draws_gets_rs_numbers():
    set_seed(11)
    assert runif(3, [0, 5, -2], [1, 5, 2]).tolist() == [0.27724979422055185, 5, -1.9979267483577132]
    assert_allclose(rnorm(3, [1, 2, 3], [2, 0, 0.5]), [1.0531887380323339, 2, 2.2417234514590674], rtol=1e-15)
    assert rexp(6, 2)[[0, 2, 5]].tolist() == [1.2316879005472543, 0.042703481271587462, 0.07368572149425745]
    assert sample(10, 10 * 0.35).tolist() == [5, 3, 10]
    assert sample(["a", "b", "c"], 5, True).tolist() == list("ccaba")
    assert sample(6, prob=[1, 2, 2, 1, 2, 1]).tolist() == [3, 2, 5, 6, 4, 1]
    assert sample(5, 8, True, [2, 2, 0, 1, 2]).tolist() == [1, 1, 1, 5, 2, 2, 5, 5]
    assert sample(300, 6, True, range(1, 301)).tolist() == [208, 267, 271, 188, 244, 209]
    assert sample(2e7, 3).tolist() == [8241307, 9475184, 5582540]
    assert runif(1) == 0.057340506464242935


def test_binomial_draws_are_rs():
    set_seed(5)
    assert rbinom(8, [1, 9, 0, 40], [0.5, 0.8, 0.3, 0.6, 1, 0, 0.1, 0.2]).tolist() == [
        0,
        7,
        0,
        20,
        1,
        0,
        0,
        6,
    ]
    assert runif(1) == 0.10465012793429196


def test_many_binomial_draws_are_those_of_the_installed_r():
    theirs = r("set.seed(2); c(rbinom(5000, 0:58, 0:20 / 20), rbinom(500, 1e6, 2.9e-5), runif(1))")
    set_seed(2)
    ours = [rbinom(5000, range(59), np.arange(21) / 20), rbinom(500, 1e6, 2.9e-5), runif(1)]
    assert np.concatenate(ours).tolist() == list(theirs)


@pytest.mark.parametrize("n", [2, 7, 200, 201, 450])
@pytest.mark.parametrize("replace", [False, True])
def test_many_draws_are_those_of_the_installed_r(n, replace):
    weights = np.random.default_rng(n).integers(1, 5, n)
    theirs = r(
        f"set.seed({n}); c(sample({n}, replace = {replace:d}, prob = c({', '.join(map(str, weights))})),"
        f"sample({n}, replace = {replace:d}), rnorm(999), rexp(999), runif(9))"
    )
    set_seed(n)
    ours = [sample(n, None, replace, weights), sample(n, None, replace), rnorm(999), rexp(999), runif(9)]
    assert_allclose(np.concatenate(ours), list(theirs), rtol=1e-14)


@pytest.mark.parametrize(
    ("table", "sleigh", "expected"),
    [
        ("r-cases/clinic.csv", 1, 0.31123574054799974),
        ("r-cases-missing/missing-gini-factor-15.csv", 1, 0.50516642001457512),
        ("r-cases-missing/missing-gini-factor-15.csv", 2, 0.05132357869297266),
    ],
)
def test_a_fit_of_classes_uses_up_as_many_numbers_as_in_r(table, sleigh, expected):
    data = pd.read_csv(FOLDER.parent / table)
    set_seed(3)
    control = {"vfold": 3, "cut.off.growth": 5, "minsplit": 40}
    partDSA(data[["age", "marker", "stage"]], data["response"], control=control, sleigh=sleigh)
    assert runif(1) == expected


def test_sample_takes_pythons_sequences_and_keeps_those_of_pandas():
    def drawn(x):
        set_seed(1)
        return sample(x)

    expected = [9, 4, 7, 1, 2, 5, 3, 10, 6, 8]
    for x in (10, [10], np.int8(10), range(1, 11), tuple(range(1, 11)), pd.RangeIndex(1, 11)):
        assert drawn(x).tolist() == expected
    assert (drawn(pd.Series(list("abcdefghij"))).index + 1).tolist() == expected
    assert drawn(pd.Categorical([7], [7, 8])).categories.tolist() == [7, 8]
    assert drawn("word").tolist() == ["word"]
    assert len(runif([4, 4, 4])) == len(rnorm(3.9)) == 3


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (sample, [3, 4], "without replace=True"),
        (sample, [[], 1, True], "cannot be drawn from 0"),
        (sample, [3, -1], "size must be"),
        (sample, [2.5], "must be whole"),
        (sample, [3, 2, "yes"], "True or False"),
        (sample, [3, 2, False, [1, 1]], "each of the 3 items"),
        (sample, [3, 2, False, [1, 0, 0]], "at least 2"),
        (sample, [3, 2, True, [1, np.nan, 0]], "missing"),
        (sample, [pd.DataFrame({"a": [1, 2]})], "rows of a table"),
        (runif, [-1], "n must be"),
        (runif, [2, 3, 1], "min must not exceed max"),
        (rnorm, [2, np.nan], "mean must be a finite"),
        (rnorm, [2, 0, -1], "sd must not be negative"),
        (rexp, [2, 0], "rate must be positive"),
        (rbinom, [2, 1.5, 0.5], "size must be a whole"),
        (rbinom, [2, 1, 1.5], "between 0 and 1"),
        (rbinom, [2, 60, 0.5], "is below 30"),
    ],
)
def test_bad_arguments_are_refused(function, arguments, message):
    with pytest.raises((ValueError, TypeError), match=message):
        function(*arguments)
