import sys

import numpy as np
import pandas as pd
import pytest

from partdsa_py import CART, load_gbsg2
from r_compat import rpart_baseline
from r_compat._bridge.values import from_r, to_r
from tests.support.embedded_r import need_r, r
from tests.support.tree_trials import trial

GBSG2 = "Surv(time, cens) ~ ."
AWKWARD = pd.DataFrame(
    {
        "größe (cm)": [1.5, np.nan, -2.0],
        "2 `nodes`": pd.array([1, None, 3], dtype="Int64"),
        'x"); stop("ran': pd.Categorical(["groß", None, "細"], ["細", "NA", "groß"], ordered=True),
        "class": pd.Categorical(["O'Brien", "a\\b", "O'Brien"]),
        "if": pd.array([True, None, False], dtype="boolean"),
        "note": ["é", None, "NA"],
        "n": [1, 2, 3],
    }
)


@pytest.fixture(autouse=True)
def _r():
    need_r()


def same_grouping(one, other):
    return len(set(zip(one, other, strict=True))) == one.nunique() == other.nunique()


def test_awkward_columns_reach_r_and_come_back_unchanged():
    sent = to_r(AWKWARD)
    pd.testing.assert_frame_equal(from_r(r("function(d) d[c(1, 2, 3), ]")(sent)), AWKWARD)
    seen = r("function(d) paste(sapply(d, function(x) class(x)[1]), sapply(d, function(x) sum(is.na(x))))")(
        sent
    )
    assert list(seen) == [
        "numeric 1",
        "integer 1",
        "ordered 1",
        "factor 0",
        "logical 1",
        "character 1",
        "integer 0",
    ]
    assert list(r("function(d) nchar(levels(d[[3]]))")(sent)) == [1, 2, 4]


@pytest.mark.parametrize(
    ("method", "options"),
    [("cart_ipcw", {"censoring": "~ score + marker", "horizon": "paper"}), ("lc_nll", {})],
)
@pytest.mark.parametrize("select", ["first_min", "min"])
def test_the_size_and_the_leaves_of_new_rows_are_carts(method, options, select):
    formula, case = "Surv(time, status) ~ marker + score + stage", trial(4)
    limits = {"cv": case.folds, "cp": 0.01, "select": select}
    theirs = rpart_baseline(formula, case.data, method, **options, **limits)
    ours = CART.from_formula(formula, case.data, loss="ipcw" if options else "deviance", **options).fit(
        **limits
    )
    new = pd.concat([trial(seed).data for seed in (7, 8)])
    assert theirs.n_groups == ours.n_groups > 1
    assert theirs.predict_leaf(new).index.equals(new.index)
    for size in ours.cv_table.index:
        assert same_grouping(
            theirs.with_groups(size).predict_leaf(new), ours.with_groups(size).predict_group(new)
        )
    np.testing.assert_allclose(
        theirs.cp_table["xerror"], ours.cv_table["cv_risk"] / ours.cv_table["train_risk"][1]
    )


def test_it_is_the_call_that_an_r_user_would_write():
    data = load_gbsg2()
    baseline = rpart_baseline(GBSG2, data, "lc_nll", cp=0.01, cv=None, select=6)
    fit = r(
        "function(d) rpart::rpart(survival::Surv(time, cens) ~ ., d, minbucket = 15, minsplit = 30, xval = 0)"
    )
    expected = from_r(r("function(tree) unname(predict(tree))")(fit(to_r(data))))
    np.testing.assert_allclose(baseline.predictions, expected, rtol=1e-12)
    assert baseline.predict(data).equals(baseline.predictions)
    assert baseline.nodes.loc[2, ["variable", "condition", "n"]].tolist() == ["pnodes", "< 3.5", 376]
    assert baseline.nodes["leaf"].sum() == 6
    assert baseline.predict_leaf(data.iloc[:0]).empty


def test_names_and_levels_are_data_and_missing_values_are_kept():
    data = load_gbsg2()
    name = "stop('ran') + `größe`"
    data[name] = pd.cut(data.pop("pnodes"), [0, 3, 99], labels=["wenige", 'groß"); stop("ran'])
    data.loc[::9, name] = np.nan
    data.loc[0, data.columns.difference(["time", "cens"])] = np.nan
    data.index = [f"p{row // 2}" for row in range(len(data))]
    baseline = rpart_baseline(GBSG2, data, "lc_nll", cv=None, select=2)
    assert baseline.nodes["variable"].tolist()[1:] == [name, name]
    assert baseline.nodes["condition"].tolist()[1:] == ["=wenige", '=groß"); stop("ran']
    assert baseline.leaves.index.equals(data.index)
    assert set(baseline.leaves) == {2, 3}


def test_the_users_converters_and_r_objects_neither_matter_nor_change():
    from rpy2.robjects import conversion, default_converter, numpy2ri

    expected = rpart_baseline(GBSG2, load_gbsg2()).cp_table
    r("setNames <- function(...) stop('masked')")
    try:
        before = list(r("ls(globalenv())"))
        with conversion.localconverter(default_converter + numpy2ri.converter) as converter:
            pd.testing.assert_frame_equal(rpart_baseline(GBSG2, load_gbsg2()).cp_table, expected)
            assert conversion.get_conversion() is converter
        assert list(r("ls(globalenv())")) == before
    finally:
        r("rm(setNames, envir = globalenv())")


def test_a_tree_without_a_cut():
    baseline = rpart_baseline(GBSG2, load_gbsg2(), cp=0.5)
    assert baseline.n_groups == 1
    assert baseline.nodes.index.tolist() == baseline.leaves.unique().tolist() == [1]


def test_bad_input_is_refused():
    data = load_gbsg2()
    with pytest.raises(ValueError, match="'cart_ipcw' or 'lc_nll', not 'anova'"):
        rpart_baseline(GBSG2, data, "anova")
    with pytest.raises(ValueError, match=r"refuses a time of 0, as in 1 row \(index 5\)"):
        rpart_baseline(GBSG2, data.assign(time=data["time"].mask(data.index == 5, 0)), "lc_nll")


def test_reading_from_r_takes_no_references_from_none():
    vector = to_r(np.arange(3))
    before = sys.getrefcount(None)
    for _ in range(1000):
        from_r(vector)
    assert sys.getrefcount(None) > before - 500
