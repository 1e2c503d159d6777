"""From the rows to a guide, and from the guide to the groups of each size."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from partdsa_py._arrays import Floats, Integers
from partdsa_py._data.dataset import Dataset
from partdsa_py._data.variable import Variable
from partdsa_py._fitting.methods import Training, limits_in_prose
from partdsa_py._fitting.row_order import rows_by_values
from partdsa_py._fitting.sizes import Guidance, Sizes
from partdsa_py._guided import account
from partdsa_py._guided.bands import bands_as_boxes, best_bands
from partdsa_py._guided.features import Cuts, Features
from partdsa_py._guided.guide import Guide, fit_guide
from partdsa_py._guided.points import CardLimits, find_points, totals_of
from partdsa_py._guided.rules import find_rules
from partdsa_py._guided.target import Target
from partdsa_py._losses.loss import Loss
from partdsa_py._progress import Progress
from partdsa_py._rules.card import Card, Item
from partdsa_py._search.partition import Partition
from partdsa_py._search.search import Settings

_LEAST_MISSING = 30  # rows, before being missing can have a condition of its own
_FIRST_SAMPLE = 12_000
_MOST_VALUES = 25_000_000  # in a larger sample; the guide needs about a hundred bytes for each
_AMPLE_STRENGTH = 100.0  # for each feature: a guide that strong is within about 1% of where more rows lead
_LEAST_CHI_SQUARED = 2.0  # that one more group must be expected to add in as many new rows


class Described(NamedTuple):
    """Partitions of the features, from one group up."""

    partitions: list[Partition]
    explained: Floats
    cards: list[Card] | None = None


@dataclass(frozen=True, eq=False)
class Guided(ABC):
    """Fit a guide, describe it, and take as many groups as it supports."""

    settings: Settings
    cuts: Cuts
    options: tuple[tuple[str, str], ...]
    """The settings in words."""
    least_gains: ClassVar[tuple[float, float]]
    """The share of the guide's variance that one more group must explain: up to four groups, and beyond."""

    @abstractmethod
    def _describe(self, target: Target, variables: Sequence[Variable]) -> Described:
        """Find the groups of each size."""

    def facts(self) -> list[tuple[str, str]]:
        """List the settings, for the summary."""
        return list(self.options)

    def find_sizes(self, training: Training, n_threads: int, progress: bool | None) -> Sizes:
        """Work on the rows in the order of their values, so that even rounding is the same in any order."""
        dataset, variables = training.dataset, training.dataset.schema.variables
        with Progress(2, "Fitting the guide", progress) as bar:
            rows = rows_by_values(dataset)
            features, guide = self._guide(dataset, rows)
            bar.advance()
            features = features.limited_to(self.cuts)
            target = Target.of(guide, features)
            described = self._nothing() if target is None else self._describe(target, variables)
            bar.advance()
        partitions, explained, cards = described
        least_gains = np.maximum(
            self.least_gains, _LEAST_CHI_SQUARED / max(guide.strength, _LEAST_CHI_SQUARED)
        )
        guidance = Guidance(
            _supported_size(explained, least_gains) if guide.finds_differences else 1,
            (*account.facts(guide, len(features.weights), len(rows)), *training.loss.details[:1]),
            account.size_rule(least_gains),
            account.size_sentence(least_gains),
            account.notes(guide, len(partitions), self.settings, variables),
            account.sentences(guide),
        )
        no_folds = np.full(len(partitions), np.nan)
        in_variables = [features.partition(partition, variables) for partition in partitions]
        return Sizes(in_variables, 1 - explained, no_folds, no_folds, explained, cards, guidance)

    def _nothing(self) -> Described:
        return Described([(((),),)], np.zeros(1))

    def _guide(self, dataset: Dataset, rows: Integers) -> tuple[Features, Guide]:
        """Learn from evenly spaced rows, and from four times as many while the guide is not yet precise."""
        n_taken = max(_FIRST_SAMPLE, 10 * self.settings.min_bucket * self.settings.max_groups)
        while True:
            taken = rows if 2 * n_taken > len(rows) else _spread(rows, n_taken, dataset)
            weights = dataset.case_weights[taken]
            least_missing = max(_LEAST_MISSING, self.settings.min_bucket)
            features = Features.of(
                dataset.columns[:, taken], dataset.schema.variables, weights, least_missing
            )
            guide = fit_guide(dataset.outcome.take(taken).family(weights), features)
            is_precise = guide.strength / weights.mean() > _AMPLE_STRENGTH * len(features.values)
            n_taken *= 4
            if taken is rows or is_precise or min(n_taken, len(rows)) * len(features.values) > _MOST_VALUES:
                return features, guide


def _spread(rows: Integers, n_taken: int, dataset: Dataset) -> Integers:
    """Take every so many of the sorted rows, in proportion from each status or class."""
    if (strata := dataset.outcome.strata) is not None:
        rows = rows[strata[rows].argsort(kind="stable")]
    return rows[(2 * np.arange(n_taken) + 1) * len(rows) // (2 * n_taken)]


def _supported_size(explained: Floats, least_gains: Floats) -> int:
    if len(explained) == 1:
        return 1
    sizes = np.arange(3, len(explained) + 1)
    falls_short = np.diff(explained)[1:] <= np.where(sizes <= 4, *least_gains)
    return 2 + int(np.append(falls_short, True).argmax())


@dataclass(frozen=True, eq=False)
class GuidedRules(Guided):
    """The one search, on the guide."""

    name = "Guided partDSA"
    # Later gains hover around 2%, so under one bar a few patients would decide between four groups and six.
    least_gains = (0.02, 0.04)

    def sentences(self, loss: Loss) -> list[str]:
        """Say how it finds the groups."""
        return [
            "Risk groups that describe these estimates were found with the partitioning deletion/substitution/"
            "addition algorithm (partDSA; Molinaro, Lostritto and van der Laan, 2010) under squared error, and "
            "their cuts were rounded.",
            f"The search allowed {limits_in_prose(self.settings)}.",
        ]

    def _describe(self, target: Target, variables: Sequence[Variable]) -> Described:
        partitions, explained = zip(*find_rules(target, self.settings), strict=True)
        return Described(list(partitions), np.array(explained))


@dataclass(frozen=True, eq=False)
class GuidedPoints(Guided):
    """A card, and the best bands of its totals."""

    max_conditions: int
    max_points: int
    monotone: Mapping[int, int]
    name = "Point score"
    least_gains = (0.013, 0.013)  # a further band adds less to read than a further rule

    def sentences(self, loss: Loss) -> list[str]:
        """Say how it finds the card."""
        return [
            f"These estimates were approximated, by stepwise least squares, with a score of at most "
            f"{self.max_conditions} conditions of up to {self.max_points} points each, whose totals were cut into "
            "the risk groups that described the estimates best.",
            f"The search allowed {limits_in_prose(self.settings)}.",
        ]

    def _nothing(self) -> Described:
        return super()._nothing()._replace(cards=[Card((), ())])

    def _describe(self, target: Target, variables: Sequence[Variable]) -> Described:
        features = target.features
        signs = [self.monotone.get(s.variable, 0) * (s.stand_in is not None) for s in features.sources]
        limits = CardLimits(
            self.max_conditions, self.max_points, self.settings.min_bucket, np.array(signs, dtype=float)
        )
        terms = find_points(target, limits)
        totals = totals_of(terms, features)
        items = tuple(Item(features.condition(term.condition, variables), term.points) for term in terms)
        bands = best_bands(terms, target, self.settings)
        return Described(
            [bands_as_boxes(terms, thresholds, features.variables) for thresholds in bands],
            np.array([target.explained_by(np.searchsorted(t, totals, "right")) for t in bands]),
            [Card(items if thresholds else (), thresholds) for thresholds in bands],
        )
