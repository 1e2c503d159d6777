"""Everything that a report shows about one partition."""

from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd

from partdsa_py._data.variable import Variable
from partdsa_py._data.words import Words
from partdsa_py._estimates.groups import Estimates
from partdsa_py._rules.card import Card
from partdsa_py._search.partition import Partition


@dataclass(frozen=True)
class Findings:
    """A fitted partition as plain values, with its groups in the reported order."""

    method: str
    """"partDSA" or "CART"."""
    outcome_name: str
    """The outcome's axis label, such as "time" or "time (days)"."""
    facts: tuple[tuple[str, str], ...]
    """The data and the settings, as (name, value) pairs to print."""
    notes: tuple[str, ...]
    """Sentences to print under the tables."""
    variables: tuple[Variable, ...]
    extents: dict[int, tuple[float, float]]
    """The range of each numeric variable that has values, rounded outwards."""
    partition: Partition
    estimates: Estimates
    cv_table: pd.DataFrame
    """Indexed by size: train_risk, cv_risk, cv_se, clauses. Without folds cv_risk and cv_se are NaN.

    A guided fit also has explained, the share of the guide's variance that lies between the groups.
    """
    chosen_size: int
    """The size that the fit selected; `partition` may have another."""
    is_fixed: bool = False
    """Whether the groups were given. Then there is no other size, and nothing to say of a search."""
    card: Card | None = None
    """For a point score, what to show in place of the rules. It gives the same groups as `partition`."""
    cautions: tuple[str, ...] = ()
    """Those of the `notes` that cast doubt on the data."""
    n_rows: int | None = None
    follow_up: float | None = None
    """The number of rows fitted and their median follow-up, where they are known."""
    words: Words = field(default_factory=Words)

    @cached_property
    def groups(self) -> pd.DataFrame:
        """The table of the estimates, with the names that the groups were given. Copy it to change it."""
        return self.words.named(self.estimates.table())
