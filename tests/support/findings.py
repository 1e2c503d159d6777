"""Findings built by hand, for the tests of what is printed and drawn."""

from types import SimpleNamespace

import numpy as np
import pandas as pd

from partdsa_py._data.variable import Variable
from partdsa_py._outcomes import ClassOutcome, NumericOutcome, SurvivalOutcome
from partdsa_py._report.findings import Findings
from partdsa_py._rules.card import Card, Item
from partdsa_py._search.partition import Condition
from tests.support.partitions import AWKWARD_TEXTS

W = (Variable("W1"), Variable("W2"), Variable("W3"))
LOW_1, HIGH_1 = Condition(0, high=50, missing=True), Condition(0, low=50)
LOW_2, HIGH_2 = Condition(1, high=75), Condition(1, low=75, missing=True)
EITHER_HIGH = (((LOW_1, LOW_2),), ((LOW_1, HIGH_2), (HIGH_1,)))


def findings_of(partition=EITHER_HIGH, variables=W, kind="survival", n_rows=400, **changes):
    """Wrap a partition with made-up outcomes whose risk rises with the group."""
    rng, size = np.random.default_rng(0), len(partition)
    group = np.arange(n_rows) % size
    time, follow_up = rng.exponential(2000 / (1 + 3 * group / size)), rng.uniform(0, 2500, n_rows)
    outcome = {
        "survival": SurvivalOutcome(np.minimum(time, follow_up), time <= follow_up),
        "numeric": NumericOutcome(group + rng.normal(size=n_rows)),
        "class": ClassOutcome(rng.binomial(2, (group + 1) / (size + 1)), ("$x$", "<script>", "=1+1")),
    }[kind]
    sizes = pd.RangeIndex(1, max(size, 3) + 1, name="size")
    risk = 0.2 + 0.05 / sizes.to_numpy()
    columns = {"train_risk": risk, "cv_risk": risk + 0.009 * sizes, "cv_se": 0.004, "clauses": sizes}
    fields = {
        "method": "partDSA",
        "outcome_name": "time (days)",
        "facts": (("Rows", str(n_rows)), ("Loss", "Brier")),
        "notes": ("The intervals ignore the search that found the groups.",),
        "variables": variables,
        "extents": {i: (0.0, 100.0) for i, variable in enumerate(variables) if variable.kind == "numeric"},
        "partition": partition,
        "estimates": outcome.estimate(np.ones(n_rows), group, size, SimpleNamespace(name="", horizon=None)),
        "cv_table": pd.DataFrame(columns, index=sizes),
        "chosen_size": size,
    }
    return Findings(**fields | changes)


def score_findings():
    return findings_of(card=Card((Item(HIGH_1, 2), Item(HIGH_2, 1)), (1,)))


def awkward_findings(kind="survival"):
    """Put awkward text wherever a user's text can appear."""
    variables = (
        Variable("$x^$ <b>", "unordered", (*AWKWARD_TEXTS, "other")),
        Variable("=1+1", has_missing=True),
    )
    first = Condition(0, levels=frozenset(range(len(AWKWARD_TEXTS))), missing=True, unseen=True)
    second = Condition(0, levels=frozenset({len(AWKWARD_TEXTS)}))
    partition = (((second,),), ((first, LOW_2),), ((first, HIGH_2),))
    facts = tuple((text, text) for text in (*AWKWARD_TEXTS, "[a]", "*b", "@c", "-d"))
    return findings_of(partition, variables, kind, outcome_name="$t^$ <i>", facts=facts, notes=AWKWARD_TEXTS)
