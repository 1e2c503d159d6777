"""What a kind of outcome must be able to do. The kinds themselves are in `_outcomes`.

An object is the checked outcome of some rows, without missing values. Its class is the kind: how that is
read, which losses it has, and how its groups are estimated, scored, drawn and saved.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self

import numpy as np
import pandas as pd

from partdsa_py._arrays import Flags, Floats, Integers

if TYPE_CHECKING:
    from partdsa_py._data.words import Words
    from partdsa_py._estimates.averaging import Averaging
    from partdsa_py._estimates.families import Family
    from partdsa_py._estimates.groups import Estimates
    from partdsa_py._estimates.scores import Scorer
    from partdsa_py._losses.loss import Loss
    from partdsa_py._losses.options import LossChoice
    from partdsa_py._search.response import Response

KINDS: dict[str, type["Outcome"]] = {}
"""Each kind by the name that saved files give it."""

GroupValues = Callable[[Floats, Integers, int], Floats]
"""From case weights, each row's group and the number of groups, to groups × what each predicts."""


class OutcomeCoding(NamedTuple):
    """How training read the outcome."""

    kind: str
    event_value: int = 1
    event_text: str = ""
    """Which rows count as events, in words such as "status = 2"."""
    in_days: bool = False
    classes: tuple[Any, ...] = ()
    """The classes; or with competing risks the censored state, the cause and the other events."""


class Outcome(ABC):
    """The outcome of some rows."""

    name: ClassVar[str]
    description: ClassVar[str]
    """Such as "a censored outcome"."""
    spelling: ClassVar[str]
    """How a user passes it, such as "as Surv(time, status)"."""
    left_out_for: ClassVar[str] = "a missing outcome"

    losses: ClassVar[Mapping[str, "LossChoice"]]
    """In each of these three, the default comes first. A model with no losses refuses the kind."""
    tree_losses: ClassVar[Mapping[str, str]] = {}
    """With the name that `compare` gives each tree."""
    boosting_losses: ClassVar[tuple[str, ...]] = ()
    why_fewer_losses: ClassVar[str] = ""
    """Why it lacks the other losses of the kind that it extends."""
    not_boosted: ClassVar[str] = "is of another kind. Use PartDSAForest"
    """Why boosting refuses the kind, and what to use instead."""
    forest_loss: ClassVar[str | None] = None
    """The default of the forest and of the guided models, if it is another."""

    estimates: ClassVar[type["Estimates"]]
    averaging: ClassVar[type["Averaging"]]
    skill: ClassVar[str]
    """The score that importance is measured in."""
    statistic: ClassVar[str]
    """The held-out score that the permutation test compares."""
    weights_count_rows: ClassVar[bool] = True
    """Whether the size of the case weights matters, beyond their ratios."""
    printed: ClassVar[tuple[str, ...]] = ("predict",)
    """What ``partdsa predict`` writes beside the group: its "label", and methods of the results."""
    printed_at_times: ClassVar[str | None] = None
    """What ``--times`` adds. "survival" stands for ``predict_survival``."""

    def __init_subclass__(cls) -> None:
        if "name" in vars(cls):
            KINDS[cls.name] = cls

    @classmethod
    @abstractmethod
    def reads(cls, raw: Any) -> bool:
        """Tell whether the outcome that a user gave for training is of this kind."""

    @classmethod
    @abstractmethod
    def learn_coding(cls, raw: Any) -> OutcomeCoding:
        """Learn from the training data how they are coded."""

    @classmethod
    @abstractmethod
    def coded(cls, raw: Any, coding: OutcomeCoding, index: pd.Index) -> tuple[Self, Flags | None]:
        """Check and code the rows that have an outcome, and say which they are (None for all)."""

    @classmethod
    def is_coding(cls, coding: OutcomeCoding) -> bool:
        """Tell whether a saved coding could be of this kind."""
        return coding.event_value in (1, 2) and not coding.classes

    def check_trainable(self, case_weights: Floats, coding: OutcomeCoding) -> None:  # noqa: B027
        """Refuse training rows from which nothing could be learnt."""

    def facts(self, present: Flags) -> list[tuple[str, str]]:
        """Count what the summary says of the rows that are `present`."""
        return []

    def events_by_name(self, words: "Words") -> dict[str, Flags]:
        """Flag the rows that had each kind of event, if the outcome has events."""
        return {}

    def median_follow_up(self, weights: Floats) -> float | None:
        """Give the median time under observation, if the outcome has times."""
        return None

    @abstractmethod
    def take(self, rows: Integers) -> Self:
        """Give the outcome of these rows, in their order and with repeats."""

    @property
    def strata(self) -> np.ndarray | None:
        """What folds are balanced on."""
        return None

    @property
    @abstractmethod
    def sort_keys(self) -> tuple[np.ndarray, ...]:
        """Arrays that together tell any two different outcomes apart."""

    def has_same_values(self, other: "Outcome") -> bool:
        """Tell whether another outcome of this kind is the same in every row."""
        return all(map(np.array_equal, self.sort_keys, other.sort_keys))

    @classmethod
    def count_candidates(cls, n_variables: int) -> float:
        """Say among how many variables a forest's member seeks each cut."""
        return n_variables**0.5

    def tree_response(self, loss: "Loss") -> "Response":
        """Give the response that a tree grows on."""
        return loss.response(None)

    @abstractmethod
    def estimate(self, weights: Floats, group_of_row: Integers, n_groups: int, loss: "Loss") -> "Estimates":
        """Estimate the groups, labelled from 0. A row of weight 0 is absent, and a group may be empty."""

    @abstractmethod
    def averaged(self, case_weights: Floats, loss: "Loss") -> tuple["Averaging", GroupValues]:
        """Give the form in which a forest holds its groups' predictions, and what works them out."""

    @abstractmethod
    def family(self, weights: Floats) -> "Family":
        """Give the likelihood that a guide fits. Every weight is positive."""

    @property
    def why_no_guide(self) -> str:
        """Why one number per row cannot express this outcome's risk; empty if it can."""
        return ""

    @abstractmethod
    def scorer(self, weights: Floats) -> "Scorer":
        """Prepare to score predictions of these rows."""


def __getattr__(name: str) -> type[Outcome]:
    """Find the kinds here too, where pickles of r_compat's fits from version 1.0 look for them."""
    for kind in KINDS.values():
        if kind.__name__ == name:
            return kind
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
