import pytest

from tests.support.cluster import local_cluster
from tests.support.mixed_trial import fitted, trial


def everything(results, **options):
    validation = results.cross_validate(cv=3, n_permutations=9, **options)
    stability = results.stability(n_resamples=12, **options)
    importance = results.importance(cv=3, n_repeats=2, **options)
    tables = validation.table, validation.groups, stability.table, stability.patients, importance.table
    return validation.permutation_p, [table.to_csv() for table in tables]


@pytest.fixture(scope="module")
def results():
    return fitted(trial(effect=0.5), options={"censoring": "~ noise"}, select="min", mpd="bic")


@pytest.fixture(scope="module")
def on_one_worker(results):
    return everything(results, n_jobs=1)


def test_the_seed_matters_and_the_threads_do_not(results, on_one_worker):
    assert everything(results, n_jobs=3) == on_one_worker
    assert not set(everything(results, seed=1)[1]) & set(on_one_worker[1])


def test_a_dask_cluster_gives_the_same_result(results, on_one_worker):
    with local_cluster(n_workers=1, threads_per_worker=2) as count_tasks:
        assert everything(results) == on_one_worker
        assert count_tasks() >= 30
