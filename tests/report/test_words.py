import pickle
import re

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text

from partdsa_py import PartDSA, load, load_gbsg2
from partdsa_py._data.scales import with_scales
from partdsa_py._data.variable import Variable
from partdsa_py._rules import rule_texts
from partdsa_py._search.partition import Condition

FORMULA = "Surv(time, cens) ~ pnodes + progrec"
WORDS = {
    "variables": {"pnodes": "Positive nodes", "progrec": "PgR"},
    "units": {"progrec": "fmol/mg"},
    "groups": ["Good", "Fair", "Poor"],
    "time_unit": "days",
    "endpoint": "recurrence-free survival",
}


def fitted(formula=FORMULA, data=None, size=3):
    data = load_gbsg2() if data is None else data
    return PartDSA.from_formula(formula, data).fit(max_groups=4, cv=None, select=size)


@pytest.fixture(scope="module")
def plain():
    return fitted()


@pytest.fixture(scope="module")
def named(plain):
    return plain.labelled(**WORDS)


def words_in(plot):
    ax = plot(Figure().add_subplot())
    return " ".join(" ".join(text.get_text().split()) for text in ax.findobj(Text))


def test_the_words_reach_the_tables_and_no_number_changes(plain, named):
    assert named.groups["label"].tolist() == WORDS["groups"]
    assert named.rules.columns.tolist() == ["Positive nodes", "PgR"]
    pd.testing.assert_frame_equal(named.groups.drop(columns="label"), plain.groups.drop(columns="label"))
    assert named.predict_group(load_gbsg2()).equals(plain.predict_group(load_gbsg2()))
    assert named.evaluate(load_gbsg2()).groups["label"].tolist() == WORDS["groups"]
    for text in ("Positive nodes ≤ 3", "fmol/mg", "Group 3 (Poor)", "Median (days)", "recurrence-free"):
        assert text in str(named.summary())
        assert text not in str(plain.summary())
    assert "(Poor)" in repr(named)
    assert named.to_sql() == plain.to_sql()


def test_the_words_reach_the_figures(named):
    assert re.search("Time .days.*Recurrence-free survival", words_in(named.plot_survival))
    assert "Poor" in words_in(named.plot_survival)
    assert "Positive nodes ≤ 3" in words_in(named.plot_rules)


def test_the_words_reach_stability_and_importance(named):
    stability, importance = (
        named.stability(n_resamples=3, n_jobs=1),
        named.importance(cv=2, n_repeats=1, n_jobs=1),
    )
    assert stability.groups["label"].tolist() == WORDS["groups"]
    for result in (stability, importance):
        assert "pnodes" in result.table.index
        for shown in (repr(result), words_in(result.plot)):
            assert "Positive nodes" in shown
            assert "pnodes" not in shown


def test_an_event_never_labels_a_curve_of_survival(plain):
    assert "Survival (endpoint: death)" in words_in(plain.labelled(endpoint="death").plot_survival)


def test_the_words_are_saved(named, tmp_path):
    named.save(tmp_path / "model.json")
    for again in (load(tmp_path / "model.json"), pickle.loads(pickle.dumps(named))):
        assert str(again.summary()) == str(named.summary())
        assert again.rules.equals(named.rules)


def test_words_add_up_and_names_keep_to_their_size(named):
    two = named.with_groups(2)
    assert two.groups["label"].tolist() == ["Low", "High"]
    both = two.labelled({"progrec": "Receptor"}, ["A", "B"]).with_groups(3)
    assert both.groups["label"].tolist() == WORDS["groups"]
    assert both.rules.columns.tolist() == ["Positive nodes", "Receptor"]


def test_a_files_labels_are_the_default_but_rename_no_column():
    data = load_gbsg2()
    data.attrs["variable_labels"] = {"pnodes": "Nodes", "progrec": "Nodes", "age": "Not in the formula"}
    results = fitted(data=data)
    assert "Nodes [pnodes] ≤ 3" in repr(results)
    assert results.rules.columns.tolist() == ["pnodes", "progrec"]
    assert re.search(r"Nodes ≤ 3.*PgR", repr(results.labelled({"progrec": "PgR"})), re.DOTALL)
    assert b"Not in the formula" not in pickle.dumps(results)


def test_a_term_takes_the_label_of_its_column():
    assert "log(Nodes) ≤" in repr(
        fitted("Surv(time, cens) ~ log(pnodes)", size=2).labelled({"pnodes": "Nodes"})
    )


def test_values_and_causes_get_names():
    data = load_gbsg2().assign(
        many=lambda d: 1 + (d["pnodes"] > 3), how=lambda d: d["cens"] * (1 + (d["age"] > 60))
    )
    results = fitted("Surv(time, how, cause=1) ~ many", data, size=2)
    assert "Incidence of event 2" in str(results.summary())
    named = results.labelled(levels={"many": {1: "no", 2.0: "yes"}}, endpoint="relapse", causes={2: "death"})
    for text in ("many = no", "many = yes", "of relapse", "of death"):
        assert text in str(named.summary())
    assert "Incidence of death by " in str(named.evaluate(data))
    for name, status in (("death", 2), ("relapse", 1)):
        assert named.incidence_at(900, name).equals(results.incidence_at(900, status))
        assert named.predict_incidence(data, 300, name).equals(results.predict_incidence(data, 300, status))
    assert named.plot_incidence(Figure().subplots(), cause="death").get_ylabel().endswith("of death")


def test_no_group_has_two_numbers(plain):
    four = plain.with_groups(4)
    assert four.groups["label"][3] == "Intermediate 2"
    assert not re.search(r"Intermediate \d\b", str(four.summary()) + words_in(four.plot_survival))
    assert "Group 1" not in words_in(four.labelled(groups=[f"Stage {k}" for k in range(4)]).plot_rules)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ({"variables": {"pnode": "x"}}, "no covariate.*'pnodes'"),
        ({"variables": ["a"]}, "must be a dict"),
        ({"variables": {"pnodes": 3}}, "must be text"),
        ({"groups": ["a", "b"]}, "which is 3, but it has 2"),
        ({"groups": "abc"}, "list of names"),
        ({"groups": ["a", "b", "a"]}, "'a' twice"),
        ({"endpoint": " "}, "is empty"),
        ({"levels": {"pnodes": {1: "one"}}}, "no category"),
        ({"causes": {1: "x"}}, "needs competing risks"),
    ],
)
def test_bad_words_are_refused(plain, words, message):
    with pytest.raises((TypeError, ValueError), match=message):
        plain.labelled(**words)


def test_a_time_unit_that_would_be_false_is_refused():
    data = load_gbsg2().assign(time=lambda d: pd.to_timedelta(d["time"], unit="D"))
    with pytest.raises(ValueError, match="read in days"):
        fitted(data=data).labelled(time_unit="years")
    with pytest.raises(TypeError, match="time_unit= needs a censored outcome"):
        fitted("tsize ~ pnodes").labelled(time_unit="years")


@pytest.mark.parametrize(
    ("values", "cuts", "expected"),
    [
        ([0, 1], [0], ["x = 0", "x = 1"]),
        ([1, 2], [1.5], ["x = 1", "x = 2"]),
        ([1, 2, 3, 4], [2, 3], ["x ≤ 2", "x = 3", "x > 3"]),
        ([0, 1, 2, 3], [0.5, 1.5], ["x = 0", "x = 1", "x > 1.5"]),
        ([1, 2, 4, 5], [2, 4], ["x ≤ 2", "2 < x ≤ 4", "x > 4"]),
        ([2, 2.5, 3, 4], [2, 3], ["x ≤ 2", "2 < x ≤ 3", "x > 3"]),
        ([0, 0.5, 1], [0], ["x ≤ 0", "x > 0"]),
        ([10, 20], [10], ["x ≤ 10", "x > 10"]),
        ([*range(50)], [0, 1], ["x ≤ 0", "x = 1", "x > 1"]),
        ([*range(50), 0.5], [0, 1], ["x ≤ 0", "0 < x ≤ 1", "x > 1"]),
    ],
)
def test_an_equal_sign_stands_only_for_the_same_rule(values, cuts, expected):
    variables = with_scales([Variable("x")], np.array([values], dtype=float).repeat(40, axis=1))
    edges = [-np.inf, *cuts, np.inf]
    partition = tuple(((Condition(0, *edges[i : i + 2]),),) for i in range(len(expected)))
    assert rule_texts(partition, variables) == expected
