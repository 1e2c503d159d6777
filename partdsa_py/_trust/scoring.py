"""The scores of rows that a fit never saw, with their intervals, and paired differences between two models."""

from collections.abc import Sequence
from copy import copy
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from partdsa_py._arrays import Floats, Integers
from partdsa_py._data.outcomes import Outcome
from partdsa_py._estimates.curves import Z_95
from partdsa_py._estimates.groups import Estimates
from partdsa_py._estimates.scores import Forecasts, Scorer, ratio, weighted_mean

_LEAST = {"concordance": 0.0, "accuracy": 0.0, "rmse": 0.0, "mae": 0.0}
_MOST = {"concordance": 1.0, "accuracy": 1.0, "brier_skill": 1.0, "r_squared": 1.0}


class Predicted:
    """Rows that are each in a group of one of several fits, such as the fits without each fold.

    Scores never compare rows of two fits, and skill is against each fit's own training rows as one group.
    Pooling would be biased: a fold of early events leaves a training set of late ones, so that without
    any signal the pooled predictions run against the outcome.
    """

    def __init__(
        self,
        outcome: Outcome,
        weights: Floats,
        fits: Sequence[Estimates],
        fit_of_row: Integers,
        group_of_row: Integers,
    ) -> None:
        self.outcome = outcome
        self.weights = weights
        self.fits = fits
        self.fit_of_row = fit_of_row
        self.group_of_row = group_of_row

    def groups_under(self, fit: int) -> Integers:
        """Give every row its group in one fit. A subclass with several fits must say how."""
        return self.group_of_row

    def on_terms_of(self, estimates: Estimates) -> Self:
        """Give these rows as `estimates` would count them, so that the scores are of the tables' patients."""
        counted = copy(self)
        counted.outcome, counted.weights = estimates.rows_on_same_terms(self.outcome, self.weights)
        for cached in ("_scorer", "_forecasts", "_influences"):
            vars(counted).pop(cached, None)
        return counted

    def scores(self) -> dict[str, float]:
        """Give the scores that `Scorer.group_scores` names."""
        return self._rank_scores(self.group_of_row) | self._prediction_scores(self.group_of_row)

    def score(self, name: str, group_of_row: Integers) -> float:
        """Give one score, with the rows in these groups of their own fits."""
        score = self._rank_scores if name in self._scorer.rank_score_names else self._prediction_scores
        return score(group_of_row)[name]

    def table(self) -> pd.DataFrame:
        """By score: its ``value``, and the 95% limits ``lower`` and ``upper``."""
        rows = {}
        for name, value in self.scores().items():
            limits = value + Z_95 * self._error(self._influences[name]) * np.array([-1, 1])
            rows[name] = [value, *limits.clip(_LEAST.get(name, -np.inf), _MOST.get(name, np.inf))]
        return pd.DataFrame.from_dict(rows, "index", columns=["value", "lower", "upper"]).rename_axis("score")

    def differences(self, other: "Predicted") -> pd.DataFrame:
        """By score: ours, the `other` model's on the same rows, and the difference with its limits and p-value."""
        from scipy.special import ndtr

        # Skills can be compared only against one reference.
        other = copy(other)
        other._forecasts = other._forecasts._replace(references=self._forecasts.references)
        vars(other).pop("_influences", None)
        rows, theirs = {}, other.scores()
        for name, value in self.scores().items():
            gap, error = value - theirs[name], self._error(self._influences[name] - other._influences[name])
            p = 2 * ndtr(-abs(gap) / error) if error > 0 else np.nan
            rows[name] = [value, theirs[name], gap, gap - Z_95 * error, gap + Z_95 * error, p]
        columns = ["value", "against", "difference", "lower", "upper", "p"]
        return pd.DataFrame.from_dict(rows, "index", columns=columns).rename_axis("score")

    def _error(self, influences: Floats) -> float:
        """Give the standard error from one score's `_influences`. A case weight counts as that many rows.

        A row of one fold also shapes the fits that the other folds are scored by, so the folds' errors are
        correlated. The part of a row's influence that differs from fit to fit therefore counts twice.
        """
        counted = self.weights > 0
        own, by_fit = influences[0, counted], influences[1:, counted]
        by_fit = by_fit[~np.isnan(by_fit).any(axis=1)]
        between = by_fit.var(axis=0, ddof=1) if len(by_fit) > 1 else 0.0
        return float(np.sqrt((self.weights[counted] * (own**2 + between)).sum()))

    @property
    def _weights_by_fit(self) -> list[Floats]:
        return [self.weights * (self.fit_of_row == fit) for fit in range(len(self.fits))]

    def _rank_scores(self, group_of_row: Integers) -> dict[str, float]:
        """Average over the fits whose rows have a comparable pair, by their weight."""
        by_fit = self._weights_by_fit
        scores = [self._scorer.rank_scores(weights, group_of_row) for weights in by_fit]
        sizes = np.array([weights.sum() for weights in by_fit])
        values = {name: np.array([fit[name] for fit in scores]) for name in self._scorer.rank_score_names}
        return {name: weighted_mean(value, sizes * ~np.isnan(value)) for name, value in values.items()}

    def _prediction_scores(self, group_of_row: Integers) -> dict[str, float]:
        return self._scorer.prediction_scores(self._forecasts, self.fit_of_row, group_of_row)

    @cached_property
    def _influences(self) -> dict[str, Floats]:
        """By score, each row's influence; then, if there are several fits, its influence were each the only one."""
        layers = [self._held_out_influences()]
        for fit in range(len(self.fits)) if len(self.fits) > 1 else ():
            groups, only = self.groups_under(fit), np.full(len(self.weights), fit)
            ranked = self._scorer.rank_influences(self.weights, groups)
            layers.append(ranked | self._scorer.prediction_influences(self._forecasts, only, groups))
        return {name: np.array([layer[name] for layer in layers]) for name in layers[0]}

    def _held_out_influences(self) -> dict[str, Floats]:
        influences = self._scorer.prediction_influences(self._forecasts, self.fit_of_row, self.group_of_row)
        by_fit = [(w.sum(), self._scorer.rank_influences(w, self.group_of_row)) for w in self._weights_by_fit]
        for name in self._scorer.rank_score_names:
            values = np.array([fit[name] for _, fit in by_fit])
            sizes = np.array([size for size, _ in by_fit]) * ~np.isnan(values).any(axis=1)
            influences[name] = (sizes[:, None] * np.nan_to_num(values)).sum(axis=0) * ratio(1.0, sizes.sum())
        return influences

    @cached_property
    def _scorer(self) -> Scorer:
        return self.outcome.scorer(self.weights)

    @cached_property
    def _forecasts(self) -> Forecasts:
        return self._scorer.forecasts(self.fits)
