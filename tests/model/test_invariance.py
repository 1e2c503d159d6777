"""What must not change a fit."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal, assert_series_equal

from partdsa_py import PartDSA
from tests.support.mixed_trial import FORMULAS, trial

DATA = trial().assign(fold=np.arange(200) % 5)
RISKS = ["train_risk", "cv_risk", "cv_se"]
CENSORED = [("survival", loss) for loss in ("brier", "ipcw", "deviance", "doubly_robust", "l1")]
EVERY_LOSS = [*CENSORED, ("numeric", "l2"), ("numeric", "l1"), ("class", "entropy"), ("class", "gini")]


def fit(data, kind, loss, weights=None, **settings):
    model = PartDSA.from_formula(FORMULAS[kind], data, loss=loss, weights=weights)
    results = model.fit(**{"cv": data["fold"], "max_groups": 4} | settings)
    assert len(results.cv_table) > 2
    return results


def assert_same_rules(first, second):
    assert first.n_groups == second.n_groups
    for size in first.cv_table.index:
        assert_frame_equal(first.with_groups(size).rules, second.with_groups(size).rules)


@pytest.mark.parametrize(("kind", "loss"), EVERY_LOSS)
def test_the_order_of_the_rows(kind, loss):
    first, second = (fit(data, kind, loss, "w") for data in (DATA, DATA.sample(frac=1, random_state=0)))
    assert_same_rules(first, second)
    assert_frame_equal(first.cv_table, second.cv_table, rtol=1e-9)
    assert_frame_equal(first.groups, second.groups, rtol=1e-9)


@pytest.mark.parametrize(("kind", "loss"), CENSORED)
@pytest.mark.parametrize("unit", [365.25, 1e-6])
def test_the_unit_of_time(kind, loss, unit):
    first, second = (fit(data, kind, loss) for data in (DATA, DATA.assign(time=DATA["time"] * unit)))
    assert_same_rules(first, second)
    assert_allclose(first.cv_table[RISKS], second.cv_table[RISKS], rtol=1e-8)
    assert_allclose(first.predict(DATA) * unit, second.predict(DATA))


@pytest.mark.parametrize(("kind", "loss"), [case for case in EVERY_LOSS if case[1] != "l1"])
def test_negating_the_covariates(kind, loss):
    """Absolute error is left out: its gains are often exactly tied."""
    negated = DATA.assign(**-DATA[["age", "marker", "noise"]])
    first, second = fit(DATA, kind, loss), fit(negated, kind, loss)
    assert_allclose(first.cv_table["train_risk"], second.cv_table["train_risk"], rtol=1e-9)
    weights = PartDSA.from_formula(FORMULAS[kind], DATA, loss=loss).censoring_weights.iloc[:, -1]
    for size in first.cv_table.index:
        one, other = (
            first.with_groups(size).predict_group(DATA),
            second.with_groups(size).predict_group(negated),
        )
        assert len(set(zip(one[weights > 0], other[weights > 0], strict=True))) == size


@pytest.mark.parametrize(("kind", "loss"), EVERY_LOSS)
def test_the_number_of_threads(kind, loss):
    first, second = (fit(DATA, kind, loss, cv=10, n_jobs=n_jobs) for n_jobs in (1, 3))
    assert_same_rules(first, second)
    assert_frame_equal(first.cv_table, second.cv_table, check_exact=True)


@pytest.mark.parametrize(("kind", "loss"), EVERY_LOSS)
def test_repeating_rows_in_place_of_weights(kind, loss):
    """The limits on rows are lifted, because they alone count rows rather than weight."""
    counts = np.resize([2, 1, 0, 3, 1, 1, 2], len(DATA))
    settings = {"min_bucket": 1, "min_split": 2, "select": 3}
    weighted = fit(DATA, kind, loss, counts, **settings)
    repeated = fit(DATA.loc[DATA.index.repeat(counts)], kind, loss, **settings)
    assert_allclose(weighted.cv_table["train_risk"], repeated.cv_table["train_risk"], rtol=1e-8)
    assert_series_equal(*(results.predict_group(DATA[counts > 0]) for results in (weighted, repeated)))
    assert_frame_equal(weighted.groups, repeated.groups, rtol=1e-8)


def test_the_seed_alone_decides_the_folds():
    first, again, other = (fit(DATA, "survival", None, cv=5, seed=seed).cv_table for seed in (1, 1, 2))
    assert_frame_equal(first, again, check_exact=True)
    assert_series_equal(first["train_risk"], other["train_risk"])
    assert (first["cv_risk"] != other["cv_risk"]).all()
