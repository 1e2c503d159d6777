import _thread
import threading
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from partdsa_py._data.variable import UNSEEN_LEVEL, Variable
from partdsa_py._search.partition import Condition
from partdsa_py._search.response import Response
from partdsa_py._search.routing import assign_groups
from partdsa_py._search.search import Problem, Settings, SortedColumns
from partdsa_py._tasks import run_on_threads
from tests.support.problems import random_case
from tests.support.slow_search import shortest_decimal


def problem_of(columns, y):
    columns = np.atleast_2d(np.array(columns, dtype=float))
    variables = [Variable(f"x{j}", has_missing=bool(np.isnan(x).any())) for j, x in enumerate(columns)]
    y = np.array(y, dtype=float)[:, None]
    return Problem(
        SortedColumns(columns, variables), Response(y, np.ones_like(y), np.ones(1)), np.ones(len(y))
    )


def cut_between(low, high):
    path = problem_of([low, high], [0, 1]).search(Settings(min_bucket=1, min_split=2))
    return path.partitions[1][0][0][0].high


@pytest.mark.parametrize("n", [1, 2, 7, 1000, 70_000])
def test_sorting_agrees_with_numpy_even_where_only_the_last_bits_differ(n):
    rng = np.random.default_rng(n)
    close = 1 + rng.integers(0, 3 * n, n) * np.finfo(float).eps
    mixed = rng.choice([np.nan, -1e300, -1.5, 0.0, 5e-324, 2.0, 1e300], n)
    columns = np.array([rng.normal(size=n), close, -close, mixed])
    order = SortedColumns(columns, [Variable("x")] * 4).order
    np.testing.assert_array_equal(order, columns.argsort(axis=1, kind="stable"))


@pytest.mark.parametrize(
    ("low", "high", "cut"),
    [
        (50, 51, 50), (0, 1, 0), (48, 53, 50), (0, 10, 5), (4, 7, 5), (-51, -50, -51), (-0.3, 0.1, 0),
        (0.123, 0.131, 0.13), (16777216, 16777217, 16777216), (0.1, np.nextafter(0.1, 1), 0.1),
        (1.2e-300, 3.1e-300, 2e-300), (-1.7e308, 1.7e308, 0), (1.21e40, 1.39e40, 1.3e40),
    ],
)  # fmt: skip
def test_cuts_worked_by_hand(low, high, cut):
    assert cut_between(low, high) == cut


def test_cuts_are_the_shortest_decimals_of_exact_arithmetic():
    rng = np.random.default_rng(0)
    for _ in range(500):
        low = float(f"{rng.normal() * 10.0 ** rng.integers(-30, 30):.{rng.integers(1, 9)}g}")
        high = float(f"{low + abs(low) * 10 ** rng.uniform(-7, 1):.12g}")
        assert cut_between(low, high) == shortest_decimal(low, high)


def test_a_huge_offset_in_the_outcome_changes_nothing():
    rng = np.random.default_rng(0)
    columns = rng.normal(size=(3, 3000))
    y = (columns[0] > 0) + rng.integers(0, 3, 3000)
    plain, shifted = (problem_of(columns, y + offset).search(Settings(refine=True)) for offset in (0, 1e9))
    assert plain.partitions == shifted.partitions
    np.testing.assert_allclose(plain.risks, shifted.risks, rtol=1e-9)


def test_a_perfect_fit_ends_the_search_even_without_a_margin():
    columns = np.random.default_rng(0).integers(0, 10, (2, 400))
    path = problem_of(columns, 0.1 * ((columns[0] > 4) | (columns[1] > 7))).search(Settings(mpd=0))
    assert path.risks[1:] == [0]  # two constant groups, which nothing can cut


@pytest.mark.parametrize("seed", range(40))
def test_every_possible_patient_is_in_exactly_one_box(seed):
    case = random_case(seed)
    rng = np.random.default_rng(seed)
    patients = np.array(
        [
            rng.choice(
                [*x, np.nan, *([UNSEEN_LEVEL, *range(len(v.levels))] * 3 if v.levels else [-1e9, 1e9])], 500
            )
            for x, v in zip(case.columns, case.variables, strict=True)
        ]
    )

    def admits(condition, x):
        if np.isnan(x):
            return condition.missing
        if case.variables[condition.variable].levels and x == UNSEEN_LEVEL:
            return condition.unseen
        return condition.low < x <= condition.high if condition.levels is None else x in condition.levels

    partition = case.problem().search(case.settings).partitions[-1]
    holders = [
        [
            g
            for g, group in enumerate(partition)
            for box in group
            if all(admits(c, x[c.variable]) for c in box)
        ]
        for x in patients.T
    ]
    assert holders == [[group] for group in assign_groups(partition, case.variables, patients, 500)]


@pytest.mark.parametrize("n_threads", [1, 2])
def test_an_interrupt_unwinds_searches_that_are_under_way(n_threads):
    rng = np.random.default_rng(0)
    problem = problem_of(rng.normal(size=(10, 100_000)), rng.normal(size=100_000))
    started, finished = threading.Semaphore(0), []

    def search():
        started.release()
        finished.append(problem.search(Settings(mpd=0, min_bucket=1, refine=True)))  # this would take hours

    def interrupt():
        started.acquire()
        _thread.interrupt_main()

    threading.Thread(target=interrupt).start()
    with pytest.raises(KeyboardInterrupt):
        run_on_threads([search] * 3, n_threads)
    assert not finished


def test_rows_are_routed_through_more_boxes_than_fit_in_a_word():
    boxes = [(Condition(0, low, low + 1.0),) for low in range(150)]
    partition = tuple(tuple(boxes[group::3]) for group in range(3))
    x = np.arange(0.5, 150.5, 0.5)
    np.testing.assert_array_equal(
        assign_groups(partition, [Variable("x")], {0: x}, len(x)), (np.ceil(x) - 1) % 3
    )


def with_absent_rows(case, n_absent, rng):
    """Add copies of rows at case weight 0. That changes the bins."""
    n = len(case.case_weights)
    rows = np.concatenate([np.arange(n), rng.integers(0, n, n_absent)])
    is_present = np.arange(len(rows)) < n
    response = case.response
    offset = None if response.offset is None else response.offset[rows]
    response = replace(response, y=response.y[rows], w=response.w[rows] * is_present[:, None], offset=offset)
    columns = np.ascontiguousarray(case.columns[:, rows])
    return case._replace(
        columns=columns, response=response, case_weights=case.case_weights[rows] * is_present
    )


@pytest.mark.parametrize("seed", range(3000, 3090))
def test_screening_by_bins_changes_no_result(seed):
    case = random_case(seed, n_rows=(300, 380) if seed % 2 else (900, 1020), min_bucket=(2, 30))
    settings = case.settings._replace(max_groups=6)
    expected = case.problem().search(settings)
    for n_absent in (130, 9000):
        path = with_absent_rows(case, n_absent, np.random.default_rng(seed)).problem().search(settings)
        assert path.partitions == expected.partitions
        np.testing.assert_allclose(path.risks, expected.risks, rtol=1e-10)


@pytest.mark.parametrize("method", ["score", "grow_tree"])
def test_an_argument_that_fails_to_convert_frees_nothing_of_an_earlier_search(method):
    run = getattr(problem_of(np.arange(100), np.arange(100) // 50), method)
    strided = (np.arange(200) % 8 == 0)[::2]
    before = run(Settings(), strided.copy())
    for _ in range(20):
        with pytest.raises(ValueError, match="contiguous"):
            run(Settings(), strided)
        np.testing.assert_array_equal(run(Settings(), strided.copy())[0], before[0])


def test_levels_are_put_out_of_the_order_of_their_means_to_meet_min_bucket():
    x = np.repeat([0.0, 1, 2], [10, 100, 10])
    y = np.array([10, 0, -0.1])[x.astype(int), None]
    columns = SortedColumns(x[None], [Variable("x", "unordered", ("A", "B", "C"))])
    problem = Problem(columns, Response(y, np.ones_like(y), np.ones(1)), np.ones(120))
    path = problem.search(Settings())
    assert {group[0][0].levels for group in path.partitions[1]} == {frozenset({0, 2}), frozenset({1})}
    assert path.risks[1] == pytest.approx(20 * 5.05**2 / 120)
    assert len(problem.grow_tree(Settings(rules="tree")).boxes) == 1  # as in rpart


def test_a_search_long_enough_to_trim_its_cache_gives_the_risks_of_its_rows():
    rng = np.random.default_rng(0)
    columns = rng.normal(size=(4, 20_000))
    y = columns.sum(axis=0) + rng.normal(size=20_000)
    path = problem_of(columns, y).search(Settings(max_groups=5, price_per_cut=0.005, refine=True))
    for partition, risk in zip(path.partitions, path.risks, strict=True):
        groups = assign_groups(partition, [Variable("x")] * 4, columns, len(y))
        means = np.bincount(groups, y) / np.bincount(groups)
        assert risk == pytest.approx(np.mean((y - means[groups]) ** 2), rel=1e-10)


@pytest.mark.parametrize("n", [1, 5, 300, 20_000])
def test_bins_part_no_equal_values_and_each_level_has_its_own(n):
    rng = np.random.default_rng(n)
    mostly_zero = rng.choice([-0.0, 0.0, 0.0, 1, np.nan], n) * rng.normal(size=n)
    columns = np.array(
        [mostly_zero, 1 + rng.integers(0, n, n) * np.finfo(float).eps, rng.integers(0, 900, n)]
    )
    levels = tuple(map(str, range(900)))
    found = SortedColumns(columns, [Variable("x"), Variable("x"), Variable("x", "unordered", levels)])
    for x, bins, n_bins, values in zip(columns, found.bins.T, found.n_bins, found.bin_values, strict=True):
        np.testing.assert_array_equal(bins == n_bins, np.isnan(x))
        held = [np.unique(x[bins == b]) for b in range(n_bins)]
        assert all(lower[-1] < upper[0] for lower, upper in pairwise(held))
        np.testing.assert_array_equal(values[:n_bins], [v[0] if len(v) == 1 else np.nan for v in held])
    assert found.n_bins[2] == len(set(columns[2]))
