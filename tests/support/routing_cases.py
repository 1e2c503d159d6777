"""Partitions with new patients and their groups, for whatever claims to assign groups as routing does."""

import warnings
from functools import cache
from itertools import pairwise
from math import inf, nextafter
from typing import NamedTuple

import numpy as np
import pandas as pd

from partdsa_py._data.dataset import from_formula
from partdsa_py._data.expressions import FUNCTIONS
from partdsa_py._report.findings import Findings
from partdsa_py._search.partition import Condition
from partdsa_py._search.routing import assign_groups
from tests.support.findings import findings_of
from tests.support.partitions import decoded, probing_codes, random_partition, random_variables, route

TERMS = (
    *(f"np.{name}(a, b)" if function.nin == 2 else f"np.{name}(a)" for name, function in FUNCTIONS.items()),
    "np.log(b)", "I(count / 2)", "I(-(-a) - -b * 2 + 1)", "I(a ** stage)", "I((-b) ** 2)",
    "I(a >= 2)", "I(a < b)",
    "I(count == stage)", "I(count != stage)", "I((a > 2) & (b <= 0))", "I((a > 2) | ~(b <= 0))",
    "I((a > 2) + (b > 0))", "I(stage != 2)", "I(stage in [0, 3])", "I(`the site` == \"O'Brien\")",
    "I(`the site` not in ['größe', 'lung'])", "C(stage)", "C(dose)", "C(np.floor(a))", "C(code)", "treated",
    "I(treated * a)", "I(count / stage > 1)", "pmin(count / stage, 2)", "np.sqrt(b)", "I(b ** 0.5)",
    "I(np.log(count) < 1)", "I(count * count * 1e9)", "I(a - b)", "C(np.floor(np.log2(a)))", "I(np.log1p(b) + a)",
    "ifelse(b > 0, a, count)", "ifelse(a > 2, 'high', ifelse(b > 0, `the site`, NA))", "ifelse(treated, 1, -a)",
    "is.na(`the site`)", "is.na(np.log(b))", "pmax(a, b, na.rm=TRUE)", "pmin(a, stage, na.rm=TRUE)",
    "coalesce(a, stage, 0)", "round(a)", "round(a * 0.7, 1)", "C(round(b))", "cut(a, c(1, 2.5, 4, Inf))",
    "cut(count, c(0, 2, 4), labels=FALSE, right=FALSE)", "as.integer(b)",
)  # fmt: skip


class Case(NamedTuple):
    name: str
    findings: Findings
    patients: pd.DataFrame
    groups: list[int]


@cache
def routing_cases():
    return [*map(_random_case, range(8)), *map(_term_case, TERMS), _digits_case(), _one_group_case()]


def _random_case(seed):
    rng = np.random.default_rng(seed)
    variables = random_variables(rng)
    partition = random_partition(rng, variables, n_boxes=12, n_groups=4)
    codes = probing_codes(rng, variables, 100, like_training=False)
    groups = route(partition, codes, variables)
    return Case(f"seed {seed}", findings_of(partition, variables), decoded(codes, variables), groups)


def _one_group_case():
    return Case("one group", findings_of((((),),)), pd.DataFrame({"W1": [1.0, np.nan]}), [1, 1])


def _digits_case():
    """Cuts that careless printing or parsing would move by one float."""
    rng = np.random.default_rng(0)
    awkward = [0.002877, 0.005754, 1e-300, 1e23, 1e300, 2.0**53 + 2, -1 / 3]
    cuts = sorted({*awkward, *rng.lognormal(0, 20, 25).tolist(), *rng.random(25).round(6).tolist()})
    partition = _stretches(cuts, n_groups=2)
    values = [value for cut in cuts for value in (nextafter(cut, -inf), cut, nextafter(cut, inf))]
    findings = findings_of(partition)
    groups = route(partition, np.array(values)[:, None], findings.variables)
    return Case("digits", findings, pd.DataFrame({"W1": values}), groups)


def _stretches(cuts, n_groups):
    """Deal the stretches between cuts out to the groups in turn; missing values get a further group."""
    boxes = [(Condition(0, low, high),) for low, high in pairwise([-inf, *cuts, inf])]
    dealt = (tuple(boxes[group::n_groups]) for group in range(min(n_groups, len(boxes))))
    return *dealt, ((Condition(0, inf, -inf, missing=True),),)


def _cohort(seed, n_rows, further):
    rng = np.random.default_rng(seed)
    table = pd.DataFrame(
        {
            "a": rng.integers(1, 12, n_rows) / 2,
            "b": rng.normal(size=n_rows),
            "stage": rng.integers(0, 4 + further, n_rows).astype(float),
            "dose": rng.choice([0.1, 2.5, 1e5, *[7.0] * further], n_rows),
            "the site": rng.choice(["O'Brien", "größe", "lung", *["skin"] * further], n_rows).astype(object),
            "code": rng.choice(["01", "02", "10", *["03"] * further], n_rows).astype(object),
            "treated": (rng.random(n_rows) < 0.5).astype(object),
        }
    )
    table = table.mask(rng.random(table.shape) < 0.15)
    return table.assign(count=rng.integers(0, 6, n_rows))


def _term_case(term):
    return case_of(term, _cohort(0, 80, further=0), _cohort(1, 40, further=1))


def case_of(term, training, patients, at_values=False):
    """Give a formula's term a group for each level, or for stretches that end between or at its values."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        dataset = from_formula(f"y ~ {term}", training.assign(y=np.arange(len(training))))
        columns, _ = dataset.schema.encode(patients, [0])
    (variable,) = variables = dataset.schema.variables
    if variable.kind == "numeric":
        values = np.unique(columns[0][~np.isnan(columns[0])])
        cuts = values if at_values else (values[1:] + values[:-1]) / 2
        partition = _stretches(cuts.tolist(), n_groups=3)
    else:
        conditions = [Condition(0, levels=frozenset({code})) for code in range(len(variable.levels))]
        conditions[0] = conditions[0]._replace(unseen=True)
        partition = tuple(((c,),) for c in (*conditions, Condition(0, levels=frozenset(), missing=True)))
    groups = assign_groups(partition, variables, columns, len(patients)) + 1
    return Case(term, findings_of(partition, variables), patients, groups.tolist())
