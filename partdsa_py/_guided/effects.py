"""The likeliest single effect that an index still lacks: a trend, a step, or a corner.

A *step* is one condition, and a *corner* is an AND of two. The opposite of a corner is an OR, which no sum of
smooth terms can show. Every effect on a grid gets a Bayes factor from sums alone. Their average over the
prior says how far the best can be believed, however many were tried.
"""

from typing import NamedTuple

import numpy as np

from partdsa_py._arrays import Floats, Integers
from partdsa_py._estimates.families import Family, Likelihood
from partdsa_py._estimates.risk_sets import from_then_on
from partdsa_py._guided.features import Features, Ranks, sums_by_bin
from partdsa_py._guided.ridge import fit_ridge
from partdsa_py._guided.smooth import trends
from partdsa_py._guided.ties import TIE, ascending_order, first_best

_BINS = 16  # only to find the features; the edges are then placed among all values
_MOST_FEATURES_TO_PAIR = 6
_PRIOR_TREND, _PRIOR_STEP, _PRIOR_CORNER = 0.15, 0.3, 0.55
_TREND_SIZE = 0.5  # per standard deviation, where a step's is 1
_LEVEL_PRIOR = 5.0  # events' worth of shrinking, when levels are put in order
_LEAST_ROWS = 10  # on each side; with fewer, the Bayes factor from sums cannot be trusted
_NEVER = -1e300


class Effect(NamedTuple):
    """A term whose coefficient has a standard normal prior."""

    term: Floats
    blurred: Floats
    """The term, averaged over the places where its edges might be."""
    log_bayes_factor: float
    """Of there being one more effect of any kind."""
    log_cost: float
    """What the choice of this one, among all, adds to the log evidence."""


class _Edge(NamedTuple):
    """The rows of low `rank` are inside."""

    rank: Integers
    inside: Floats


def _log_sum(logs: Floats) -> Floats:
    top = logs.max(axis=-1, keepdims=True)
    return top[..., 0] + np.log(np.exp((logs - top).clip(min=-100)).sum(axis=-1))


def _log_bayes_factors(sums: Floats, likelihood: Likelihood) -> Floats:
    """Test sets of rows against the rest, from their sums of slope, of curvature and of 1."""
    slope, curvature, count = sums
    total = likelihood.curvature.sum()
    # Bernstein's correction: without it, a few early events in a small set would look decisive.
    tilt = likelihood.skew * slope / 3
    inside, outside = np.maximum(curvature + tilt, curvature / 2), total - curvature
    tilted = inside * np.maximum(outside - tilt, outside / 2) / total
    logs = (slope**2 / (1 + tilted) - np.log1p(curvature * outside / total)) / 2
    return np.where(np.minimum(count, len(likelihood.slope) - count) >= _LEAST_ROWS, logs, _NEVER)


class EffectSearch:
    """The features, ready to be searched for one effect after another."""

    def __init__(self, family: Family, features: Features) -> None:
        self._family = family
        self._features = features
        self._trends = _TREND_SIZE * trends(features.ranks.share, features.weights)
        self._trends[features.unordered] = 0.0
        self._log_trend_prior = np.full(len(self._trends), np.log(_PRIOR_TREND / len(self._trends)))
        self._log_trend_prior[features.unordered] = _NEVER
        # Levels are put in order by the outcome, so a cut on them is one of all their subsets.
        self._log_order_cost = np.zeros(len(self._trends))
        n_cuts = features.ranks.dense[features.unordered].max(axis=1).astype(float)
        self._log_order_cost[features.unordered] = np.log(n_cuts) - np.log(2**n_cuts - 1)

    def best(self, index: Floats, likelihood: Likelihood, least: float) -> Effect | None:
        """Find the likeliest effect beside `index`, unless the log Bayes factor for one is below `least`."""
        ranks = self._features.ranks_by(likelihood.slope, likelihood.curvature, _LEVEL_PRIOR)
        n_features, n_rows = ranks.dense.shape
        bins = (ranks.share * _BINS).astype(np.intp)
        by_row = likelihood.slope, likelihood.curvature, np.ones(n_rows)
        histograms = np.array([sums_by_bin(bins, values, _BINS) for values in by_row])
        below = histograms.cumsum(axis=2)
        is_cut = (histograms[2] > 0) & (below[2] < n_rows)
        log_share = self._log_order_cost - np.log(is_cut.sum(axis=1).clip(min=1))
        log_priors = np.where(is_cut, log_share[:, None], _NEVER)

        steps = _log_sum(_log_bayes_factors(below, likelihood) + log_priors) + np.log(
            _PRIOR_STEP / n_features
        )
        trend_factors = self._log_trend_factors(likelihood)
        slopes = trend_factors + self._log_trend_prior
        paired = ascending_order(-steps)[:_MOST_FEATURES_TO_PAIR]
        pairs = paired[np.array(np.triu_indices(len(paired), 1))].T
        grids = _corner_grids(bins, pairs, by_row, likelihood)
        grids += log_priors[pairs[:, 0], None, :, None] + log_priors[pairs[:, 1], None, None, :]
        n_corners = max(2 * n_features * (n_features - 1), 1)
        corners = _log_sum(grids.reshape(-1, _BINS**2)) + np.log(_PRIOR_CORNER / n_corners)

        everything = np.concatenate([slopes, steps, corners])
        total, best = float(_log_sum(everything)), first_best(everything)
        if total < least:
            return None
        kind, feature = divmod(best, n_features)
        if kind == 0:
            return Effect(self._trends[feature], self._trends[feature], total, total - trend_factors[feature])
        if kind == 1:
            last = first_best(_log_bayes_factors(below[:, feature], likelihood) + log_priors[feature])
            edges = [_edge(ranks, feature, bins[feature] <= last, False)]
        else:
            pair, quadrant = divmod(best - 2 * n_features, 4)
            lasts = divmod(first_best(grids[pair, quadrant]), _BINS)
            sides = zip(pairs[pair], lasts, divmod(quadrant, 2), strict=True)
            edges = [_edge(ranks, j, bins[j] <= last, bool(is_upper)) for j, last, is_upper in sides]
        term, blurred = self._placed(edges, index)
        sums = np.array([(term * values).sum() for values in by_row])
        return Effect(term, blurred, total, min(total - float(_log_bayes_factors(sums, likelihood)), 0.0))

    def _log_trend_factors(self, likelihood: Likelihood) -> Floats:
        slope, curvature = likelihood.slope, likelihood.curvature
        information = np.einsum("fr,fr,r->f", self._trends, self._trends, curvature)
        information -= np.einsum("fr,r->f", self._trends, curvature) ** 2 / curvature.sum()
        return (
            np.einsum("fr,r->f", self._trends, slope) ** 2 / (1 + information) - np.log1p(information)
        ) / 2

    def _placed(self, edges: list[_Edge], index: Floats) -> tuple[Floats, Floats]:
        """Move each edge to the median of its likely places. Give the set's flags, and each row's chance."""
        inside = np.prod([edge.inside for edge in edges], axis=0)
        # The vague prior on the index's coefficient lets it stay near 1.
        fit = fit_ridge(self._family, np.array([inside, index]), np.array([1.0, 1e6]), np.array([0.0, 1.0]))
        size, change = fit.coefficients[0], fit.likelihood.change
        gains = change(size * (1 - inside)) - change(-size * inside)
        chances = [edge.inside for edge in edges]
        for turn in range(2 * len(edges) - 1):
            k = turn % len(edges)
            rank, others = edges[k].rank, edges[1 - k].inside if len(edges) == 2 else np.ones(len(index))
            counts, logs = (np.bincount(rank, values).cumsum() for values in (others, others * gains))
            logs[np.minimum(counts, len(index) - counts) < _LEAST_ROWS] = _NEVER
            places = np.exp((logs[:-1] - logs[:-1].max()).clip(min=-100))
            chances[k] = np.append(from_then_on(places) / places.sum(), 0.0)[rank]
            edges[k] = _Edge(rank, (chances[k] >= 0.5 - TIE).astype(float))
        return np.prod([edge.inside for edge in edges], axis=0), np.prod(chances, axis=0)


def _edge(ranks: Ranks, feature: int, is_low: np.ndarray, is_upper: bool) -> _Edge:
    rank = ranks.dense[feature]
    return _Edge(rank.max() - rank if is_upper else rank, 1.0 * (is_low != is_upper))


def _corner_grids(
    bins: Integers, pairs: Integers, by_row: tuple[Floats, ...], likelihood: Likelihood
) -> Floats:
    """Give the log Bayes factors as pairs × quadrants × the first's bins × the second's."""
    cells = bins[pairs[:, 0]] * _BINS + bins[pairs[:, 1]]
    histograms = np.array([sums_by_bin(cells, values, _BINS**2) for values in by_row])
    both = histograms.reshape(3, len(pairs), _BINS, _BINS).cumsum(axis=2).cumsum(axis=3)
    first, second, everyone = both[..., -1:], both[:, :, -1:], both[:, :, -1:, -1:]
    quadrants = [both, first - both, second - both, everyone - first - second + both]
    return _log_bayes_factors(np.stack(quadrants, axis=2), likelihood)
