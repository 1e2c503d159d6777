"""Formula functions, against values from R 4.2 or worked by hand."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from partdsa_py._data.dataset import from_formula
from partdsa_py._data.evaluation import evaluate
from partdsa_py._data.expressions import parse_expression, spelt_out
from partdsa_py._data.table import Table
from partdsa_py._data.tokens import names_in

DATA = pd.DataFrame(
    {
        "y": [1.0, 2, 3, 4],
        "a": [1.0, 2, None, 4],
        "b": [4, 0, 2, 1],
        "c": [None, 5, None, -1.5],
        "site": ["lung", "X", None, "skin"],
        "days": ["10", "--", "30", "40"],
        "grade": pd.Categorical(["lo", "hi", "X", "lo"], ["lo", "hi", "X"], ordered=True),
        "first": pd.to_datetime(["2020-01-01"] * 4),
        "died": pd.to_datetime(["2020-01-15", None, None, "2020-01-08"]),
        "seen": pd.to_datetime(["2020-01-08", "2020-01-22", None, "2020-01-29"]),
        "NA": [135, 140, 145, 150],
    }
)


def listed(values):
    return [None if pd.isna(value) else value for value in values]


def computed(term, data=DATA):
    dataset = from_formula(f"y ~ {term}", data)
    levels = dataset.schema.variables[0].levels
    return [levels[int(v)] if levels and v is not None else v for v in listed(dataset.columns[0])]


@pytest.mark.parametrize(
    ("spellings", "expected"),
    [
        (["ifelse(a > 1, b, -b)", "np.where(a > 1, b, -b)", "dplyr::if_else(a > 1, b, -b)"], [-4, 0, None, 1]),
        (["ifelse(b == 4, NA, b)", "np.where(b == 4, np.nan, b)", "ifelse(no=b, yes=NA, test=b > 3)"], [None, 0, 2, 1]),
        (["ifelse(b > 0, log2(b), 7)", "ifelse(b > 0, sqrt(b - 1) * 0 + log2(b), 7)"], [2, 7, 1, 0]),
        (["ifelse(a > 1, 'old', 'young')"], ["young", "old", None, "old"]),
        (["ifelse(site == 'X', NA, site)"], ["lung", None, None, "skin"]),
        (["ifelse(days == '--', 0, days)"], [10, 0, 30, 40]),
        (["is.na(a)", "a.isna()", "pd.isna(a)", "np.isnan(a)", "I(!`a`.notna())", "is.na(site)"],
         ["False", "False", "True", "False"]),
        (["pmax(a, c, na.rm=TRUE)", "pmax(a, c, na.rm=T)", "np.fmax(a, c)"], [1, 5, None, 4]),
        (["pmin(a, b, c)", "pmin(a, b, c, na.rm=FALSE)"], [None, 0, None, -1.5]),
        (["coalesce(c, a, 0)", "c.fillna(a).fillna(0)"], [1, 5, 0, -1.5]),
        (["I(coalesce(died, seen) - first)", "I(ifelse(is.na(died), seen, died) - first)"], [14, 21, None, 7]),
        (["I(pmin(died, seen, na.rm=TRUE) - first)"], [7, 21, None, 7]),
        (["I(died > seen)"], ["True", None, None, "False"]),
        (["difftime(seen, first, units='weeks')", "I(as.numeric(seen - first) / 7)"], [1, 3, None, 4]),
        (["as.integer(c)"], [None, 5, None, -1]),
        (["I(b %in% 1:2)", "b.between(1, 2)", "np.isin(b, [1, 2])", "I(b %in% c(1:2, 9))"],
         ["False", "False", "True", "True"]),
        (["round(NA, -1)"], [140, 140, 140, 150]),
        (["cut(b, c(-Inf, 1, 2, Inf))", "pd.cut(b, bins=[-np.inf, 1, 2, np.inf])"],
         ["(2,Inf]", "(-Inf,1]", "(1,2]", "(-Inf,1]"]),
        (["cut(a, c(1, 2, 4), include.lowest=TRUE)"], ["[1,2]", "[1,2]", None, "(2,4]"]),
        (["cut(b, c(0, 2, 9), labels=c('few', 'many'), right=FALSE)"], ["many", "few", "many", "few"]),
    ],
)  # fmt: skip
def test_every_spelling_has_the_values_worked_by_hand(spellings, expected):
    for term in spellings:
        assert computed(term) == expected, term


def test_round_is_rs():
    data = pd.DataFrame({"y": 1, "x": [0.15, 0.25, 0.35, 0.45, 0.55, 0.65, -0.35, 2.5, 1.26]})
    assert computed("round(x, 1)", data) == [0.1, 0.2, 0.3, 0.4, 0.6, 0.7, -0.3, 2.5, 1.3]
    assert computed("np.round(x)", data) == [0, 0, 0, 0, 1, 1, 0, 2, 1]


def test_cut_and_ifelse_keep_an_order():
    variables = from_formula(
        "y ~ cut(b, c(-1, 2, 10)) + ifelse(grade == 'X', NA, grade)", DATA
    ).schema.variables
    assert [(v.kind, v.levels) for v in variables] == [
        ("ordered", ("(-1,2]", "(2,10]")),
        ("ordered", ("lo", "hi", "X")),
    ]


def test_a_value_outside_the_breaks_is_missing_with_a_warning():
    with pytest.warns(UserWarning, match=r"missing in 1 row \(index 1\), where 0.0 is in no interval"):
        assert computed("cut(b, c(0, 2, 4))") == ["(2,4]", None, "(0,2]", "(0,2]"]


@pytest.mark.filterwarnings("ignore:.*is in no interval")
@pytest.mark.parametrize("breaks", ["c(1, 2, 4)", "c(-Inf, 2, Inf)", "c(0, Inf)"])
@pytest.mark.parametrize("options", ["", ", right=F", ", include.lowest=T", ", right=F, include.lowest=T"])
def test_cut_spelt_out_is_cut(breaks, options):
    table, call = (
        Table({"x": [-1, 0, 1, 1.5, 2, 3, 4, 5, np.nan]}),
        parse_expression(f"cut(x, {breaks}{options})"),
    )
    direct, chained = (evaluate(node, table, "x", training=False) for node in (call, spelt_out(call)))
    assert listed(chained) == listed(direct)


@pytest.mark.parametrize("left", ["survival::Surv(y, b > 1)", "Surv(event=b > 1, time=y)"])
def test_rs_spellings_of_surv(left):
    assert_array_equal(from_formula(f"{left} ~ a", DATA).outcome.event, [True, False, True, False])


def test_the_columns_of_a_formula_are_found_behind_methods():
    assert names_in("Surv(t, e) ~ a.fillna(b) + pd.isna(c) + `d e`.isna() + x.isna") == [
        *"teabc",
        "d e",
        "x.isna",
    ]


@pytest.mark.parametrize(
    ("term", "message"),
    [
        ("cut(a, 3)", r"as in cut\(age, c\(0, 50, 65, Inf\)\)"),
        ("cut(a, c(0, 2, 9), labels='x')", "2 different labels"),
        ("ifelse(a > 1, b)", "a condition and two values"),
        ("ifelse(b, 1, 0)", "true or false"),
        ("ifelse(b < 2, days, 0)", r"'days' must hold numbers, but it has '--'"),
        ("round(a, 0.5)", "whole number"),
        ("pmax(a, b, na.rm=b)", "TRUE or FALSE"),
        ("difftime(seen, first, units='years')", "units must be one of"),
        ("as.integer(" * 20 + "a" + ")" * 20, "too long"),
    ],
)
def test_a_faulty_call_is_refused_with_the_remedy(term, message):
    with pytest.raises(ValueError, match=message):
        computed(term)
