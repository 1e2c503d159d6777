"""Whatever the formula or the argument, the outcome is a valid result or a clear error."""

import numpy as np
import pandas as pd
import pytest

from partdsa_py import PartDSA, Surv
from tests.support.mixed_trial import FORMULAS, trial
from tests.support.odd_tables import assert_valid, pick, refusal_allowed

DATA = trial(n=70).assign(day=pd.date_range("2020-01-01", periods=70))
STRANGERS = [
    *(None, True, 0, 1, 2, -1, 0.5, 2.0, 1e-320, 1e308, 10**30, np.nan, np.inf, np.int8(3), 1j, b"km"),
    *("", "km", "age", "~", "~ .", "~ day", "~ time", "3", object(), int, pd.NA, pd.Timedelta(days=1)),
    *(
        [],
        [1],
        [2, 1],
        [[1, 2], [3]],
        [None],
        ["a"],
        (),
        {},
        {1, 2},
        range(70),
        np.array(2),
        np.ones((70, 2)),
    ),
    *([0, "a"] * 35, [[0]] * 70, [{}] * 70, [10**30] * 70, DATA["site"], DATA["marker"], DATA["day"], DATA),
]
OUTCOMES = ["Surv({}, dead)", "Surv(time, {})", "Surv(time, dead)", "Surv(time, dead)", "I({})", "C({})"]
ATOMS = ["age", "site", "marker", "dead", "day", "time", "0", "2", "1e300", "'a'", "TRUE"]
FORMS = ["log({})", "exp({})", "-{}", "!{}", "{} in [1, 'b']", "pmin({}, {})", "{}", "{}"]
FORMS += [f"({{}} {sign} {{}})" for sign in ("+", "-", "*", "/", "^", "==", ">", "&", "|")]


def expression(rng, depth=2):
    if not depth or rng.random() < 0.3:
        return pick(rng, ATOMS)
    return pick(rng, FORMS).format(expression(rng, depth - 1), expression(rng, depth - 1))


def fit_odd_formula(seed):
    rng, results = np.random.default_rng(seed), None
    term = pick(rng, ["I({})", "I({})", "C({})", "ordered({})", "{}"]).format(expression(rng))
    formula = f"{pick(rng, OUTCOMES).format(expression(rng))} ~ {term}"
    with refusal_allowed([]):
        results = PartDSA.from_formula(formula, DATA).fit(cv=2, min_bucket=3, max_groups=2, select=2)
    if results is not None:
        with refusal_allowed(refusals := []):
            assert_valid(results, DATA)
        assert not refusals, formula
    return results


def test_formulas():
    assert sum(fit_odd_formula(seed) is not None for seed in range(300)) > 30


def attempt_each(attempt):
    refusals = []
    for value in STRANGERS:
        with refusal_allowed(refusals):
            attempt(value)
    assert len(refusals) > 10


@pytest.mark.parametrize("keyword", [*PartDSA.from_formula.__kwdefaults__, *PartDSA.fit.__kwdefaults__])
def test_keywords(keyword):
    def attempt(value):
        given = {keyword: value}
        options, settings = ({}, given) if keyword in PartDSA.fit.__kwdefaults__ else (given, {})
        results = PartDSA.from_formula(FORMULAS["survival"], DATA, **options).fit(**settings)
        assert np.isfinite(results.cv_table).all(axis=None)
        assert str(results.summary())

    attempt_each(attempt)


@pytest.mark.parametrize(
    "call",
    [
        lambda results, value: Surv(value, DATA["dead"]),
        lambda results, value: Surv(DATA["time"], value),
        lambda results, value: PartDSA(value, DATA[["age"]]).fit(),
        lambda results, value: PartDSA(DATA["score"], value).fit(),
        lambda results, value: PartDSA.from_formula(value, DATA),
        lambda results, value: PartDSA.from_formula("score ~ .", value),
        lambda results, value: results.predict(value),
        lambda results, value: results.predict({"age": value, "site": value}),
        lambda results, value: results.predict_survival(DATA, value),
        lambda results, value: results.with_groups(value),
    ],
)
def test_positional_arguments(call):
    results = PartDSA.from_formula("Surv(time, dead) ~ age + site", DATA).fit(min_bucket=5, select=3)
    attempt_each(lambda value: call(results, value))
