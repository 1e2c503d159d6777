from collections import Counter

import numpy as np
import pytest

from partdsa_py._search.routing import assign_groups
from tests.support.problems import case_with_many_gaps, random_case
from tests.support.slow_search import SlowSearch, column_costs


def assert_same_search(case):
    slow = SlowSearch(*case)
    expected = slow.run()
    path = case.problem().search(case.settings)
    np.testing.assert_allclose(path.risks, [slow.risk(p) for p in expected], rtol=1e-9, atol=1e-12)
    for found, wanted in zip(path.partitions, expected, strict=True):
        assert [len(group) for group in found] == [len(group) for group in wanted]
        groups = assign_groups(found, case.variables, case.columns, len(case.case_weights))
        for position, group in enumerate(wanted):
            np.testing.assert_array_equal(groups == position, slow.rows_of(group))
    return slow.moves_taken


@pytest.mark.parametrize("first_seed", range(0, 360, 45))
def test_small_problems_give_the_same_partitions(first_seed):
    moves = Counter()
    for seed in range(first_seed, first_seed + 45):
        moves.update(assert_same_search(random_case(seed)))
    assert moves["substitutions"]
    assert moves["deletions"]
    assert moves["slide"]


@pytest.mark.parametrize("seed", range(1000, 1018))
def test_problems_large_enough_for_screening_by_bins(seed):
    case = random_case(seed, n_rows=(500, 1500), min_bucket=(5, 40))
    assert_same_search(case._replace(settings=case.settings._replace(max_groups=3, mpd=0.01)))


@pytest.mark.parametrize("seed", range(6))
def test_a_cut_does_not_slide_through_a_box_that_missing_values_fill(seed):
    assert_same_search(case_with_many_gaps(seed))


@pytest.mark.parametrize("seed", range(2000, 2045))
def test_held_out_rows_are_scored_by_the_training_rows_groups(seed):
    case = random_case(seed)
    held_out = np.arange(len(case.case_weights)) % 4 == 0
    slow = SlowSearch(*case, held_out)
    expected = [
        sum(
            column_costs(case.response, rows & held_out, rows & ~held_out)
            for rows in map(slow.rows_of, partition)
        )
        for partition in slow.run()
    ]
    scored = case.problem().score(case.settings, held_out)
    np.testing.assert_allclose(scored.costs, expected, rtol=1e-9, atol=1e-9)
    np.testing.assert_allclose(scored.weights, case.response.w[held_out].sum(0))
