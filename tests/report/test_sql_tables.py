"""SQL on columns of odd types, collations and values: the right groups, or an error."""

from contextlib import contextmanager, nullcontext, suppress

import numpy as np
import pandas as pd
import pytest

from partdsa_py import CART, PartDSA, load_gbsg2
from partdsa_py._report.exports import to_sql
from tests.support.findings import findings_of
from tests.support.routing_cases import case_of
from tests.support.stored_cases import CASELESS, SINGLE, odd_fit, stored_cases

EACH_STORED = pytest.mark.parametrize("stored", stored_cases(), ids=lambda stored: stored.case.name)
WITH_AND_WITHOUT = pytest.mark.parametrize("is_named", [True, False], ids=["dialect", "no dialect"])


@contextmanager
def ansi_quotes(database):
    """Make MariaDB read double quotes as the others do."""
    if database.engine == "mysql":
        database.run("SET sql_mode = 'ANSI_QUOTES'")
    try:
        yield
    finally:
        if database.engine == "mysql":
            database.run("SET sql_mode = DEFAULT")


def groups_of(findings, database, is_named):
    with nullcontext() if is_named else ansi_quotes(database):
        return database.groups(to_sql(findings, dialect=database.engine if is_named else None))


def one_column(term, values, seen=None):
    return case_of(term, pd.DataFrame({"x": seen or values}), pd.DataFrame({"x": values}))


@WITH_AND_WITHOUT
@EACH_STORED
def test_every_row_lands_where_predict_group_puts_it(stored, database, is_named):
    database.store(stored.case.patients, stored.types_on(database.engine))
    is_refused = not is_named and database.engine in stored.needs_dialect
    with pytest.raises(database.error) if is_refused else nullcontext():
        assert groups_of(stored.case.findings, database, is_named) == stored.case.groups


@pytest.mark.parametrize("seed", range(8))
def test_odd_fits(database, seed):
    results, patients, groups = odd_fit(seed)
    database.store(patients, {"creat": SINGLE[database.engine], "ER/PR": CASELESS[database.engine]})
    assert len(set(groups)) > 2
    assert database.groups(results.to_sql(dialect=database.engine)) == groups
    with suppress(database.error), ansi_quotes(database):
        assert database.groups(results.to_sql()) == groups


@pytest.mark.parametrize("model", [PartDSA, CART])
def test_gbsg2(database, model):
    data = load_gbsg2()
    results = model.from_formula("Surv(time, cens) ~ .", data).fit(cv=None, select=4)
    database.store(data)
    assert database.groups(results.to_sql(dialect=database.engine)) == results.predict_group(data).tolist()
    if database.engine == "mysql":
        with pytest.raises(database.error, match=r"need to_sql\(dialect="):
            database.groups(results.to_sql())
    with ansi_quotes(database):
        assert database.groups(results.to_sql()) == results.predict_group(data).tolist()


@pytest.mark.parametrize(
    "term", ["x", "log(x)", "I(2 * x)", "I(x > 1)", "C(x)", "is.na(x)", "coalesce(x, 7)"]
)
@pytest.mark.parametrize("database", ["duckdb", "postgresql"], indirect=True)
def test_nan_is_missing(database, term):
    case = one_column(term, [1.0, 2.0, np.nan])
    database.store(case.patients)
    database.run("UPDATE patients SET x = 'NaN' WHERE x IS NULL")
    assert groups_of(case.findings, database, True) == case.groups
    with nullcontext() if term in ("I(2 * x)", "C(x)", "is.na(x)") else pytest.raises(database.error):
        assert groups_of(case.findings, database, False) == case.groups


@WITH_AND_WITHOUT
@pytest.mark.parametrize("stray", ["", "NA", "<0.1"])
@pytest.mark.parametrize("term", ["x", "I(2 * x)"])
def test_text_among_numbers_stops_the_query(database, is_named, term, stray):
    database.store(pd.DataFrame({"x": ["1", stray]}))
    names_cause = is_named and database.engine in ("sqlite", "mysql")
    with pytest.raises(database.error, match="x must hold numbers" if names_cause else None):
        groups_of(one_column(term, [1, 2]).findings, database, is_named)


@WITH_AND_WITHOUT
@pytest.mark.parametrize(("term", "values"), [("x", [1, 2]), ("I(2 * x)", [1, 2]), ("x", ["a", "b"])])
def test_an_absent_column_stops_the_query(database, is_named, term, values):
    database.store(pd.DataFrame({"other": values}))
    with pytest.raises(database.error):
        groups_of(one_column(term, values).findings, database, is_named)


def test_levels_that_differ_only_as_text_need_a_column_of_text(database):
    case = one_column("C(x)", ["01", "1.00", "2"])
    database.store(case.patients)
    assert groups_of(case.findings, database, True) == case.groups
    database.store(pd.DataFrame({"x": [1, 2]}))
    with pytest.raises(database.error, match="x must be stored as text"):
        groups_of(case.findings, database, True)


@WITH_AND_WITHOUT
def test_arithmetic_on_infinity_is_right_or_stops_the_query(database, is_named):
    case = one_column("I(1 / (1 / x) + (1 / x - 1 / x > -1) > 0)", [0, 1, -4])
    other = one_column("I(1 / (1 / x) > 0)", [0, 1, -4])
    database.store(case.patients)
    for findings, groups in ((case.findings, case.groups), (other.findings, other.groups)):
        with nullcontext() if is_named and database.engine != "mysql" else pytest.raises(database.error):
            assert groups_of(findings, database, is_named) == groups


@pytest.mark.parametrize("database", ["mysql"], indirect=True)
def test_mariadbs_own_types(database):
    flags = one_column("x", [True, False])
    database.store(flags.patients, {"x": "BIT(1)"})
    assert groups_of(flags.findings, database, True) == flags.groups
    doubled = one_column("I(2 * x)", [1.2345678, 2.0])
    database.store(doubled.patients, {"x": "FLOAT"})
    with pytest.raises(database.error, match="in full precision"):
        groups_of(doubled.findings, database, True)


@WITH_AND_WITHOUT
@pytest.mark.parametrize("database", ["duckdb", "postgresql"], indirect=True)
def test_an_enum_may_lack_some_levels(database, is_named):
    case = one_column("x", ["I", "IV"], seen=["I", "II", "III"])
    database.run(f"CREATE TYPE stage_{is_named} AS ENUM ('IV', 'I')")
    database.store(case.patients, {"x": f"stage_{is_named}"})
    assert groups_of(case.findings, database, is_named) == case.groups


def test_the_sql_has_no_sign_that_a_driver_takes_for_a_parameter():
    assert not set("%?:") & set(to_sql(findings_of()))
