import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from partdsa_py._data.dataset import from_formula
from partdsa_py._data.expressions import parse_expression

NAN = np.nan
ODD_NAMES = [
    "tumour size",
    "class",
    "ph.ecog",
    "größe",
    "dose_µg",
    "C",
    "log",
    "scale",
    "T",
    "2nd",
    "a+b",
    "in",
]
DATA = pd.DataFrame(
    {
        "y": [1.0, 2, 3, 4],
        "a": [1.0, 2, NAN, 4],
        "b": [4, 0, 2, 1],
        "c": [0, 1, 0, 1],
        "site": ["x", "O'Brien", None, "x~y"],
    }
)


def names(formula, data=DATA):
    return [variable.name for variable in from_formula(formula, data).schema.variables]


def computed(term):
    dataset = from_formula(f"y ~ {term}", DATA)
    variable, column = dataset.schema.variables[0], dataset.columns[0]
    if variable.kind == "numeric":
        return column
    return [code if np.isnan(code) else variable.levels[int(code)] == "True" for code in column]


@pytest.mark.parametrize("name", ODD_NAMES)
def test_odd_names_work_everywhere_and_are_kept(name):
    data = pd.DataFrame({"y": [1, 2], "status": 1, name: [3, 4], "other": [5, 6]})
    assert names("Surv(y, status) ~ .", data) == [name, "other"]
    assert names(f"Surv(y, status) ~ . - `{name}`", data) == ["other"]
    assert names(f"Surv(`{name}`, status) ~ .", data) == ["y", "other"]
    assert names(f"y ~ C(`{name}`)", data) == [name]
    assert_array_equal(from_formula(f"y ~ I(2 * `{name}`)", data).columns, [[6, 8]])


@pytest.mark.parametrize("name", ["class", "ph.ecog", "größe", "dose_µg", "exp", "C", "T", "आयु"])
def test_names_without_spaces_or_signs_need_no_backticks(name):
    data = pd.DataFrame({"y": [1, 2], "status": 1, name: [3, 4]})
    assert names(f"Surv({name}, status) ~ .", data) == ["y"]
    assert_array_equal(from_formula(f"y ~ np.sqrt({name} + 5)", data).columns, [np.sqrt([8, 9])])


@pytest.mark.parametrize(
    "right",
    [
        ".",
        ". - a",
        "b + a + b",
        "a + b - a",
        "a - a + a",
        ". - (a + b)",
        "0 + a",
        "(a + b) + c - 1",
        "-1 + b",
    ],
)
def test_the_terms_are_those_that_formulaic_finds(right):
    formulaic = pytest.importorskip("formulaic")
    data = DATA[["y", "a", "b", "c"]]
    expected = formulaic.model_matrix(f"y ~ {right}", data).rhs.columns.drop("Intercept", errors="ignore")
    assert names(f"y ~ {right}", data) == list(expected)


def test_a_formula_may_list_thousands_of_terms():
    genes = [f"g{number}" for number in range(3000)]
    data = pd.DataFrame(np.ones((2, 3001)), columns=["y", *genes])
    assert names("y ~\n" + " +\n".join(genes), data) == genes


@pytest.mark.parametrize("right", [". + C(b)", "factor(b) + .", "b + as.factor(b)"])
def test_a_column_made_a_category_is_used_once(right):
    found = [
        variable for variable in from_formula(f"y ~ {right}", DATA).schema.variables if variable.name == "b"
    ]
    assert [(variable.kind, variable.levels) for variable in found] == [("unordered", ("0", "1", "2", "4"))]


@pytest.mark.parametrize(
    ("term", "levels"),
    [
        ("ordered(b)", ("0", "1", "2", "4")),
        ("ordered(c, levels=c(1, 0))", ("1", "0")),
        ("factor(c, levels=[1, 5, 0], ordered=TRUE)", ("1", "5", "0")),
    ],
)
def test_a_formula_can_order_levels(term, levels):
    (variable,) = from_formula(f"y ~ {term}", DATA).schema.variables
    assert (variable.kind, variable.levels) == ("ordered", levels)


@pytest.mark.parametrize(
    ("term", "expected"),
    [
        ("I(-b^2 + 1L)", [-15, 1, -3, 0]),
        ("{a * b / 2}", [2, 0, NAN, 2]),
        ("I(a ** 0)", [1, 1, NAN, 1]),
        ("pmin(a, 1.5e0)", [1, 1.5, NAN, 1.5]),
        ("ceiling(np.log2(a) + .5)", [1, 2, NAN, 3]),
        ("Q('b')", [4, 0, 2, 1]),
        ("I(a > 1)", [False, True, NAN, True]),
        ("I(a != 2)", [True, False, NAN, True]),
        ("I(1 < a <= 2)", [False, True, NAN, False]),
        ("I(a > 1 & b > 0)", [False, False, NAN, True]),
        ("I((a > 1) & c)", [False, True, False, True]),
        ("I(a > 3 | b == 2)", [False, False, True, True]),
        ("I(!a == 1)", [False, True, NAN, True]),
        ("I(~(a == 1))", [False, True, NAN, True]),
        ("I(a %in% c(-1, 4))", [False, False, NAN, True]),
        ("a.isin([1, 2])", [True, True, NAN, False]),
        ("`a`.isin([1, 2])", [True, True, NAN, False]),
        ("I(site not in ('x', 'x~y'))", [False, True, NAN, False]),
        (r"I('O\'Brien' == site)", [False, True, NAN, False]),
        ("I(b == '2')", [False, False, True, False]),
    ],
)
def test_expressions_have_the_values_worked_by_hand(term, expected):
    assert_array_equal(computed(term), expected)


def test_an_undefined_value_is_missing_with_a_warning():
    with pytest.warns(UserWarning, match=r"sqrt\(b - 1\) is undefined.* 1 row \(index 1\)"):
        assert_array_equal(computed("sqrt(b - 1)"), [np.sqrt(3), NAN, 1, 0])


def test_one_misspelt_level_among_several_is_pointed_out():
    with pytest.warns(UserWarning, match="'site' is never 'z'"):
        computed("I(site in ['x', 'z'])")


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("y ~ . - sitee", "no column 'sitee'. Did you mean 'site'"),
        ("y ~ log(Site)", "no column 'Site'. Did you mean 'site'"),
        ("y ~ a*b", "finds interactions itself"),
        ("y ~ c + a:b", "finds interactions itself"),
        ("y ~ (a + b)^2", "finds interactions itself"),
        ("y ~ (1 | site)", "random effects"),
        ("y ~ scale(a)", r"cannot use scale\(a\). Name the column as it stands"),
        ("y ~ I(a - a.mean())", "Compute it as a column"),
        ("y ~ strata(site)", "Compute it as a column"),
        ("y ~ log(a, 2)", "one argument"),
        ("y ~ log(b)", r"'log\(b\)' is infinite in 1 row"),
        ("y ~ C(site, contr.sum)", "never dummy-coded"),
        ("y ~ C(b, levels=[0, 1])", "has 4, 2, which its levels"),
        ("y ~ I(site != 'X')", "'site' is never 'X'"),
        ("y ~ I(site > 'x')", "Text has no order"),
        ("y ~ I(b & c)", "'b' has 2.0, 4.0"),
        ("y ~ log(site)", "'site' must hold numbers"),
        ("y ~ 'site'", "backticks, not in quotes"),
        ("y ~ tumour size", "backticks"),
        ("y ~ log(a", "brackets"),
        ("y ~ a +", "lacks a term"),
        ("y ~", "lacks a term"),
        ("y ~ 1", "no covariates"),
        ("y ~ 2", "names no column"),
        ("y ~ a + y", "'y' is the outcome"),
        ("y ~ a - log(a)", "not among its terms"),
        ("y + c ~ a", r"Surv\(time, status\)"),
        ("Surv(y) ~ a", "needs a time and a status"),
        ("Surv(y, c, type='left') ~ a", "only right-censored"),
        ("~ a", "no outcome"),
        ("y = a", "needs one ~"),
    ],
)
def test_a_faulty_formula_is_refused_with_the_remedy(formula, message):
    with pytest.raises(ValueError, match=message):
        from_formula(formula, DATA)


@pytest.mark.parametrize(
    "text",
    [
        "open('f')",
        "__import__('os')",
        "(a).b",
        "a[0]",
        "lambda: a",
        "[a for a in b]",
        "a if b else c",
        "",
        "a is b",
        "-" * 999 + "a",
    ],
)
def test_python_beyond_arithmetic_is_no_expression(text):
    with pytest.raises(ValueError, match=r"formula|too long"):
        parse_expression(text)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_any_jumble_of_tokens_is_read_or_refused_clearly():
    rng = np.random.default_rng(0)
    words = [
        *"abc()(),+-*^&|!~[]{}.=<'`1",
        "site",
        "log(",
        "I(",
        "C(",
        "c(",
        "'x'",
        "==",
        "%in%",
        " in ",
        ".isin(",
    ]
    accepted = 0
    for _ in range(4000):
        jumble = " ".join(rng.choice(words, rng.integers(1, 6)))
        formula = rng.choice(["y ~ {}", "y ~ I({})", "Surv({}, c) ~ b", "{} ~ b"]).format(jumble)
        try:
            accepted += from_formula(formula, DATA).columns.size > 0
        except ValueError as error:
            assert str(error).endswith((".", "?")), formula  # noqa: PT017
    assert accepted > 50
