"""Describing the guide in rules.

The search proposes partitions at a few prices per cut. It moves one box at a time, so it can miss groups that
use the same few cuts again and again, as "any two of these three" does; the bands of short scores propose
those. Of each size, the proposal wins that explains most for what there is to read.
"""

from collections.abc import Iterator
from math import log

import numpy as np

from partdsa_py._guided.bands import bands_as_boxes, best_bands
from partdsa_py._guided.points import CardLimits, cards_of_each_length
from partdsa_py._guided.rounding import with_round_cuts
from partdsa_py._guided.target import Target
from partdsa_py._guided.ties import TIE, first_best
from partdsa_py._rules.reading import count_reading
from partdsa_py._search.partition import Partition
from partdsa_py._search.response import Response
from partdsa_py._search.search import Problem, Settings, SortedColumns

# Prices are shares of what the groups leave unexplained.
_PRICES_IN_THE_SEARCH = (0.04, 0.07, 0.12)
_PRICE_PER_CUT = 0.04
_PRICE_PER_CONDITION = 0.008
_LONGEST_SCORE, _MOST_POINTS = 5, 8
_NEGLIGIBLE = 0.02  # of the variance: without it, ever more cuts would chase the last of a sharp guide


def find_rules(target: Target, limits: Settings) -> list[tuple[Partition, float]]:
    """Give a partition of the features for each size, with the share of the target that it explains."""
    features = target.features

    def explained_by(partition: Partition) -> float:
        return target.explained_by(target.groups_of(partition))

    def cost(partition: Partition) -> float:
        cuts, conditions = count_reading(partition, features.variables)
        reading = _PRICE_PER_CUT * cuts + _PRICE_PER_CONDITION * conditions
        return log(1 - proposals[partition] + _NEGLIGIBLE) + reading

    proposals = {
        partition: explained_by(partition) for partition in dict.fromkeys(_proposals(target, limits))
    }
    found: list[tuple[Partition, float]] = [((((),),), 0.0)]
    while better := [p for p in proposals if len(p) == len(found) + 1 and proposals[p] > found[-1][1] + TIE]:
        best = with_round_cuts(better[first_best([-cost(p) for p in better])], target, limits.min_bucket)
        found.append((best, explained_by(best)))
    return found


def _proposals(target: Target, limits: Settings) -> Iterator[Partition]:
    features = target.features
    response = Response(target.values[:, None], features.weights[:, None], np.ones(1))
    problem = Problem(SortedColumns(features.values, features.variables), response, features.weights)
    for price in _PRICES_IN_THE_SEARCH:
        yield from problem.search(limits._replace(price_per_cut=price, refine=True)).partitions
    any_sign = np.zeros(len(features.values))
    for terms in cards_of_each_length(
        target, CardLimits(_LONGEST_SCORE, _MOST_POINTS, limits.min_bucket, any_sign)
    ):
        for thresholds in best_bands(terms, target, limits):
            yield bands_as_boxes(terms, thresholds, features.variables)
