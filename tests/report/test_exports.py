"""The exports on every kind of rule and formula. test_sql_tables.py and test_r_files.py vary the data's types."""

from contextlib import nullcontext

import pandas as pd
import pytest

from partdsa_py._data.variable import Variable
from partdsa_py._report.exports import to_r, to_sql
from tests.support.findings import findings_of
from tests.support.programs import r_data_frame, run_r
from tests.support.routing_cases import routing_cases

EACH_CASE = pytest.mark.parametrize("case", routing_cases(), ids=lambda case: case.name)


@pytest.fixture(scope="module")
def groups_in_r(tmp_path_factory):
    """Run every case in one R process, with its text as characters and then as factors."""
    script = "".join(
        f"""{to_r(case.findings)}
        data <- {r_data_frame(case.patients)}
        cat(predict_group(data), "\\n")
        data[] <- lapply(data, function(x) if (is.character(x)) factor(x) else x)
        cat(predict_group(data), "\\n")
        stopifnot(identical(predict_group(data[0, , drop = FALSE]), integer()))
        """
        for case in routing_cases()
    )
    lines = iter(
        [*map(int, line.split())] for line in run_r(script, tmp_path_factory.mktemp("r")).splitlines()
    )
    return {case.name: (next(lines), next(lines)) for case in routing_cases()}


@EACH_CASE
def test_r_assigns_the_groups_of_routing(case, groups_in_r):
    assert groups_in_r[case.name] == (case.groups, case.groups)


@EACH_CASE
def test_a_dialect_assigns_the_groups_of_routing(case, database):
    database.store(case.patients)
    assert database.groups(to_sql(case.findings, dialect=database.engine)) == case.groups


@EACH_CASE
def test_sql_without_a_dialect_assigns_them_too_or_fails(case, database):
    database.store(case.patients)
    is_refused = (database.engine == "mysql" and case.name != "one group") or (
        database.engine in ("postgresql", "duckdb") and case.name == "I(treated * a)"
    )
    with pytest.raises(database.error) if is_refused else nullcontext():
        assert database.groups(to_sql(case.findings)) == case.groups


@pytest.mark.parametrize("dialect", [False, True])
def test_a_select_adds_the_group_to_a_table(database, dialect):
    database.store(pd.DataFrame({"W1": [50, 51], "W2": [1, 1]}), name="new `patients")
    schema = {"postgresql": "public", "mysql": "trial"}.get(database.engine, "main")
    select = to_sql(findings_of(), f"{schema}.new `patients", database.engine if dialect else None)
    with pytest.raises(database.error) if database.engine == "mysql" and not dialect else nullcontext():
        assert sorted(map(tuple, database.run(select))) == [(0, 50, 1, 1), (1, 51, 1, 2)]


def test_the_sql_reads_like_the_rules():
    assert to_sql(findings_of()).splitlines()[-6:] == [
        '  WHEN ("W1" <= 50 OR "W1" IS NULL) AND "W2" <= 75',
        "  THEN 1",
        '  WHEN "W1" > 50',
        '    OR ("W2" > 75 OR "W2" IS NULL)',
        "  THEN 2",
        "END",
    ]


def test_an_unknown_dialect_is_refused():
    with pytest.raises(ValueError, match=r"'sqlite', 'postgresql', 'mysql', 'duckdb', not 'oracle'"):
        to_sql(findings_of(), dialect="oracle")


def test_a_formula_too_deep_for_sql_is_refused_by_name():
    deep = Variable("deep", expression="round(" * 8 + "W1" + ")" * 8)
    with pytest.raises(ValueError, match="deep is nested too deeply"):
        to_sql(findings_of(variables=(deep, Variable("W2"))))


def test_r_stops_at_an_absent_column_and_at_text_among_numbers(tmp_path):
    attempts = """
        say <- function(data) cat(tryCatch(predict_group(data), error = conditionMessage), "\\n")
        say(data.frame(W1 = 1, W22 = 1))
        say(data.frame(W1 = 1, W2 = "<0.1"))
        say(data.frame(W1 = 1, W2 = factor(c("80", "7"))))
    """
    absent, stray, factor = run_r(to_r(findings_of()) + attempts, tmp_path).splitlines()
    assert "no column 'W2'" in absent
    assert "W2" in stray
    assert "'<0.1'" in stray
    assert factor.split() == ["2", "1"]


@pytest.mark.parametrize("names", [("data", "group"), ("if", "column"), ("a b", "a-b"), ("NA_real_", "中")])
def test_names_do_not_clash_with_those_of_r(names, tmp_path):
    patients = pd.DataFrame(dict(zip(names, ([50, 51, 50], [75, 75, 76]), strict=True)))
    source = to_r(findings_of(variables=tuple(map(Variable, names))))
    assert run_r(f"{source}cat(predict_group({r_data_frame(patients)}))", tmp_path) == "1 2 2"
