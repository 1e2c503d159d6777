"""A class as the outcome."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, ClassVar, Self, cast

import numpy as np
import pandas as pd

from partdsa_py._arrays import Flags, Floats, Integers
from partdsa_py._data.covariates import code_levels, is_numeric
from partdsa_py._data.dataset import Dataset
from partdsa_py._data.messages import listing
from partdsa_py._data.outcome_coding import RawOutcome, Uncensored, not_as_fitted, rows_kept
from partdsa_py._data.outcomes import GroupValues, Outcome, OutcomeCoding
from partdsa_py._data.values import distinct, label, match_levels, recode
from partdsa_py._estimates.averaging import Averaging
from partdsa_py._estimates.saved import require
from partdsa_py._limits import MAX_CLASSES
from partdsa_py._losses.loss import Loss, in_every_column
from partdsa_py._losses.options import LossChoice, LossOptions
from partdsa_py._outcomes.classes.estimates import ClassEstimates
from partdsa_py._outcomes.classes.family import TwoClasses
from partdsa_py._outcomes.classes.scores import ClassScorer, class_scores
from partdsa_py._search.response import Cost, Response


def _impurity(cost: Cost, name: str, dataset: Dataset, options: LossOptions) -> Loss:
    outcome, weights = cast(ClassOutcome, dataset.outcome), dataset.case_weights
    n_classes = len(outcome.classes)
    indicators = np.eye(n_classes).take(outcome.codes, axis=0)
    response = Response(indicators, in_every_column(weights, n_classes), np.ones(n_classes), cost)
    return Loss(name, response, list(outcome.classes), weights)


@dataclass(frozen=True)
class ClassAveraging(Averaging):
    """A forest's group holds its share of each class."""

    classes: tuple[Any, ...]

    score_names = ("accuracy", "brier_skill")

    @property
    def n_values(self) -> int:
        """The number of classes."""
        return len(self.classes)

    def predictions(self, condensed: Floats) -> np.ndarray:
        """Give each row its likeliest class."""
        return ClassEstimates(self.classes, condensed).predictions()

    def class_labels(self, member: str) -> list[Any]:
        """Name the class of each value."""
        return list(self.classes)

    def scores(
        self, outcome: "ClassOutcome", weights: Floats, values: Floats, training: Floats
    ) -> dict[str, float]:
        """Score rows' shares."""
        shares = np.bincount(outcome.codes, training, self.n_values) / training.sum()
        return class_scores(outcome.codes, weights, values, shares)

    def error(self, scores: dict[str, float]) -> float:
        """Give the share of wrong classes."""
        return 1 - scores["accuracy"]

    @classmethod
    def from_dict(cls, saved: Any, coding: OutcomeCoding) -> Self:
        """Take the classes from the outcome's coding."""
        return cls(coding.classes)

    def check_saved(self, values: Floats) -> None:
        """Refuse values that are not shares."""
        require((values >= 0).all() and np.allclose(values.sum(axis=1), 1), "values", "shares of the classes")


@dataclass(frozen=True)
class ClassOutcome(Outcome):
    """A class per row, as its position in `classes`."""

    codes: Integers
    classes: tuple[Any, ...]

    name = "class"
    description = "a class outcome"
    spelling = "as text, as a Categorical, or as C(y) ~ … in a formula"
    losses: ClassVar = {
        "entropy": LossChoice("entropy", partial(_impurity, "log")),
        "gini": LossChoice("Gini index", partial(_impurity, "squared")),
    }
    not_boosted = "has classes. Use PartDSAForest, or code two classes as 0 and 1"
    estimates = ClassEstimates
    averaging = ClassAveraging
    skill = statistic = "brier_skill"
    weights_count_rows = False
    printed = ("predict", "predict_proba")

    @classmethod
    def reads(cls, raw: RawOutcome) -> bool:
        """Take text, categories and booleans."""
        return isinstance(raw, Uncensored) and not is_numeric(raw.values, raw.term)

    @classmethod
    def learn_coding(cls, raw: Uncensored) -> OutcomeCoding:
        """List the classes that some row has."""
        coded, levels, _ = code_levels(raw.values, raw.term)
        classes = tuple(levels[int(code)] for code in np.unique(coded[~np.isnan(coded)]))
        if len(classes) > MAX_CLASSES:
            raise ValueError(
                f"The outcome {raw.term.name!r} has {len(classes):,} classes, and the limit is {MAX_CLASSES}. "
                "Merge the rare ones."
            )
        return OutcomeCoding(cls.name, classes=classes)

    @classmethod
    def coded(cls, raw: RawOutcome, coding: OutcomeCoding, index: pd.Index) -> tuple[Self, Flags | None]:
        """Code the rows that have a class."""
        if not isinstance(raw, Uncensored):
            raise not_as_fitted("uncensored")
        codes = _code_classes(raw, coding.classes)
        kept = rows_kept(np.isnan(codes), f"a missing {raw.term.name!r}", index)
        return cls((codes if kept is None else codes[kept]).astype(np.intp), coding.classes), kept

    @classmethod
    def is_coding(cls, coding: OutcomeCoding) -> bool:
        """Ask for classes."""
        return coding.event_value in (1, 2) and bool(coding.classes)

    def take(self, rows: Integers) -> Self:
        """Give the outcome of these rows."""
        return replace(self, codes=self.codes[rows])

    @property
    def strata(self) -> np.ndarray:
        """The classes."""
        return self.codes

    @property
    def sort_keys(self) -> tuple[np.ndarray, ...]:
        """The classes."""
        return (self.codes,)

    def estimate(self, weights: Floats, group_of_row: Integers, n_groups: int, loss: Loss) -> ClassEstimates:
        """Count the classes in each group."""
        return ClassEstimates.fit(self, weights, group_of_row, n_groups)

    def averaged(self, case_weights: Floats, loss: Loss) -> tuple[Averaging, GroupValues]:
        """Hold each group's shares."""
        return ClassAveraging(self.classes), self._shares

    def _shares(self, weights: Floats, group_of_row: Integers, n_groups: int) -> Floats:
        return ClassEstimates.fit(self, weights, group_of_row, n_groups).shares

    @property
    def why_no_guide(self) -> str:
        """Refuse more than two classes."""
        if len(self.classes) <= 2:
            return ""
        return (
            f"has {len(self.classes)} classes: {listing(self.classes)}. Use PartDSA, or merge them into two"
        )

    def family(self, weights: Floats) -> TwoClasses:
        """Give the chance of the second class."""
        return TwoClasses(self.codes == 1, weights)

    def scorer(self, weights: Floats) -> ClassScorer:
        """Prepare the accuracy and the Brier skill."""
        return ClassScorer(self, weights)


def _code_classes(raw: Uncensored, classes: Sequence[Any]) -> Floats:
    codes, found = distinct(raw.values, raw.term.name)
    positions = match_levels(found, [label(value) for value in classes])
    if -1 in positions:
        unseen = [value for value, position in zip(found, positions, strict=True) if position < 0]
        raise ValueError(
            f"The outcome {raw.term.name!r} has {listing(unseen)}, but the model knows only the classes "
            f"{listing(classes, 12)}. Recode those rows or leave them out."
        )
    return recode(codes, positions)
