import _thread
import os
import threading
import time
import warnings
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import joblib
import numpy as np
import pytest

from partdsa_py._tasks import checkpoint
from partdsa_py._warn import warn
from partdsa_py._workers import count_kinds, run_on_workers


def run(function, items, n_jobs=None, progress=False):
    return run_on_workers(function, items, n_jobs, progress, "Trying")


@pytest.mark.parametrize("n_jobs", [None, 1, 3, -1])
@pytest.mark.parametrize("n_items", [0, 1, 101])
def test_results_keep_the_order_of_the_items(n_jobs, n_items):
    assert run(partial(pow, exp=2), range(n_items), n_jobs) == [i * i for i in range(n_items)]


def test_joblib_configuration_sets_the_number_of_threads():
    with joblib.parallel_config(n_jobs=1):
        assert set(run(lambda _: threading.get_ident(), range(9))) == {threading.get_ident()}
    together = threading.Barrier(5, timeout=30)
    with joblib.parallel_config(n_jobs=5):
        assert sorted(run(lambda _: together.wait(), range(5))) == [0, 1, 2, 3, 4]


@pytest.mark.parametrize("configuration", [{"backend": "loky"}, {"prefer": "processes"}])
def test_joblib_configuration_moves_the_work_to_processes_and_brings_back_warnings(configuration):
    def work(item):
        warn(f"Item {item} is odd.")
        return os.getpid()

    with joblib.parallel_config(**configuration, n_jobs=2), pytest.warns(UserWarning, match="6 of 6 runs"):
        assert os.getpid() not in run(work, range(6))


@pytest.mark.parametrize("n_jobs", [1, 4])
def test_each_kind_of_warning_comes_once_with_its_count(n_jobs):
    def work(item):
        time.sleep(0.001)
        if item % 3 == 1:
            warn(f"A weight is large in {item} row{'s' * (item > 1)}.")
            warn(f"A weight is large in {item + 1} rows.")
        if item == 7:
            np.exp(np.array([1000.0]))

    with pytest.warns(UserWarning, match="Trying") as caught:
        run(work, range(90), n_jobs)
    assert [str(warning.message) for warning in caught] == [
        "Trying: 30 of 90 runs warned, as in: A weight is large in 1 row.",
        "Trying: 1 of 90 runs warned, as in: overflow encountered in exp",
    ]
    assert caught[0].filename == __file__


@pytest.mark.parametrize("configuration", [{}, {"prefer": "threads"}, {"require": "sharedmem"}])
def test_the_work_otherwise_stays_in_this_process(configuration):
    with joblib.parallel_config(**configuration, n_jobs=2):
        assert set(run(lambda _: os.getpid(), range(6))) == {os.getpid()}


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_another_thread_keeps_its_warning_filters_while_the_work_runs(n_jobs):
    def elsewhere():
        with pytest.raises(UserWarning, match="Not a refit"):
            warn("Not a refit.")
        return list(warnings.filters), warnings.showwarning

    def work(_):
        with ThreadPoolExecutor(1) as other:
            return other.submit(elsewhere).result()

    assert run(work, range(2), n_jobs) == [elsewhere()] * 2


def test_work_within_work_passes_its_warnings_outwards():
    with pytest.warns(UserWarning, match="^Trying: 2 of 2 runs warned, as in: Trying: 3 of 3 runs warned"):
        run(lambda _: run(warn, ["Odd."] * 3, 1), range(2), 2)


def test_many_kinds_of_warning_are_folded_together():
    counts = count_kinds([["a"], ["a", "b"], ["c"], ["d", "e"], ["f"], []])
    assert [count for count, _ in counts] == [2, 1, 1, 2]


def test_an_error_reaches_the_caller_and_leaves_the_warning_filters_alone():
    before = list(warnings.filters), warnings.showwarning
    with pytest.raises(ZeroDivisionError):
        run(lambda item: 1 / item, range(-20, 20), 3)
    assert (warnings.filters, warnings.showwarning) == before


def test_ctrl_c_stops_work_in_progress():
    started, finished = [], []

    def work(item):
        started.append(item)
        if item == 0:
            _thread.interrupt_main()
        for _ in range(3000):
            checkpoint()
            time.sleep(0.01)
        finished.append(item)

    with pytest.raises(KeyboardInterrupt):
        run(work, range(100), 2)
    assert len(started) <= 2
    assert not finished


def test_the_bar_counts_items(capsys):
    run(abs, range(77), 2, progress=True)
    assert "77/77" in capsys.readouterr().err
