import itertools
from math import inf, nan, nextafter

import numpy as np
import pytest

from partdsa_py._data.variable import Variable
from partdsa_py._rules import rule_texts, rules_table, simplify
from partdsa_py._search.partition import Condition
from tests.support.findings import EITHER_HIGH, HIGH_1, LOW_1, W
from tests.support.partitions import (
    CUTS,
    admits,
    decoded,
    probing_codes,
    random_partition,
    random_variables,
    route,
)
from tests.support.rule_reader import selected_by


def texts_of(variable, *conditions):
    return rule_texts(tuple(((condition,),) for condition in conditions), [variable])


def test_an_or_rule_loses_its_needless_condition():
    assert rule_texts(EITHER_HIGH, W) == ["W1 ≤ 50 AND W2 ≤ 75", "W1 > 50 OR W2 > 75"]


def test_the_table_has_a_row_per_clause_and_a_column_per_variable_in_use():
    table = rules_table(EITHER_HIGH, W)
    assert table.index.name == "group"
    assert table.index.tolist() == [1, 2, 2]
    assert table.to_dict("list") == {"W1": ["≤ 50", "> 50", ""], "W2": ["≤ 75", "", "> 75"]}


def test_one_group_is_all_patients():
    assert rule_texts((((),),), W) == ["all patients"]
    assert rules_table((((),),), W).shape == (1, 0)


def test_missing_values_are_mentioned_only_where_training_had_some():
    variables = (Variable("W1", has_missing=True), Variable("W2"))
    assert rule_texts(EITHER_HIGH, variables)[0] == "(W1 ≤ 50 or missing) AND W2 ≤ 75"
    assert rules_table(EITHER_HIGH, variables)["W1"].tolist() == ["≤ 50 or missing", "> 50", ""]


def test_being_missing_as_a_cut_of_its_own():
    conditions = Condition(0), Condition(0, low=inf, high=-inf, missing=True)
    assert texts_of(Variable("x", has_missing=True), *conditions) == ["x is not missing", "x is missing"]


def test_a_variable_cut_twice():
    conditions = Condition(0, high=0.5), Condition(0, 0.5, 2.0), Condition(0, low=2.0)
    assert texts_of(Variable("x"), *conditions) == ["x ≤ 0.5", "0.5 < x ≤ 2", "x > 2"]
    grade = Variable("grade", "ordered", ("I", "II", "III", "IV"))
    assert texts_of(grade, *conditions) == ["grade = I", "grade in {II, III}", "grade = IV"]


@pytest.mark.parametrize(
    ("cut", "expected"),
    [
        (nextafter(5, 0), ["x < 5", "x ≥ 5"]),
        (nextafter(0, -1), ["x < 0", "x ≥ 0"]),
        (16777217.0, ["x ≤ 16777217", "x > 16777217"]),
        (nextafter(0.1, 1), ["x ≤ 0.10000000000000002", "x > 0.10000000000000002"]),
    ],
)
def test_cuts_are_printed_exactly_and_briefly(cut, expected):
    assert texts_of(Variable("x"), Condition(0, high=cut), Condition(0, low=cut)) == expected


@pytest.mark.parametrize("name", ["tumour size", "class", "ph.ecog", "größe", "np.log(x + 1)", "O'Brien"])
def test_plain_names_print_unchanged(name):
    assert texts_of(Variable(name), LOW_1, HIGH_1)[1] == f"{name} > 50"


def test_ambiguous_levels_are_quoted():
    site = Variable("site", "unordered", ("head and neck", "a, b", "missing", "lung"))
    conditions = Condition(0, levels=frozenset({0, 1, 3})), Condition(0, levels=frozenset({2}))
    assert texts_of(site, *conditions) == ['site in {"head and neck", "a, b", lung}', 'site = "missing"']


@pytest.mark.parametrize("seed", range(60))
def test_printed_rules_select_the_rows_of_their_boxes(seed):
    rng = np.random.default_rng(seed)
    variables = random_variables(rng)
    partition = random_partition(rng, variables, n_boxes=rng.integers(2, 14), n_groups=rng.integers(2, 5))
    codes = probing_codes(rng, variables, 300, like_training=True)
    expected, table = np.array(route(partition, codes, variables)), decoded(codes, variables)
    for number, rule in enumerate(rule_texts(partition, variables), 1):
        np.testing.assert_array_equal(selected_by(rule, table), expected == number, err_msg=rule)


@pytest.mark.parametrize(("seed", "n_boxes"), [(seed, 10) for seed in range(20)] + [(20, 60), (21, 200)])
def test_clauses_for_routing_hold_for_new_patients_too(seed, n_boxes):
    rng = np.random.default_rng(seed)
    variables = random_variables(rng, 3 + n_boxes // 10)
    partition = random_partition(rng, variables, n_boxes, n_groups=3)
    codes = probing_codes(rng, variables, 300, like_training=False)
    clauses = simplify(partition, variables, routing=True)
    assert route(clauses, codes, variables) == route(partition, codes, variables)


@pytest.mark.parametrize("seed", range(15))
def test_no_clause_and_no_condition_can_be_spared(seed):
    rng = np.random.default_rng(seed)
    variables = random_variables(rng, 3)
    partition = random_partition(rng, variables, n_boxes=12, n_groups=2)
    values = [
        ([*CUTS, 1e30] if v.kind == "numeric" else [*range(len(v.levels))]) + [nan] * v.has_missing
        for v in variables
    ]
    everyone = list(itertools.product(*values))

    def members(box):
        return {patient for patient in everyone if admits(box, patient, variables)}

    for clauses in simplify(partition, variables):
        held = [members(clause) for clause in clauses]
        group = set().union(*held)
        for i, clause in enumerate(clauses):
            assert held[i].difference(*held[:i], *held[i + 1 :])
            assert all(members(clause[:j] + clause[j + 1 :]) - group for j in range(len(clause)))
