"""How well predictions fit some rows. A score that those rows cannot give is NaN."""

import numpy as np

from partdsa_py._arrays import Floats, Integers
from partdsa_py._data.outcomes import ClassOutcome, NumericOutcome, Outcome, SurvivalOutcome
from partdsa_py._estimates.curves import Curve
from partdsa_py._estimates.groups import ClassEstimates, Estimates, NumericEstimates, SurvivalEstimates
from partdsa_py._estimates.quantiles import quantiles
from partdsa_py._estimates.sums import sum_by

_N_SKILL_TIMES = 30


def group_scores(
    trained: Estimates, outcome: Outcome, weights: Floats, group_of_row: Integers
) -> dict[str, float]:
    """Score groups labelled from 0 in risk order. Skill is against the training rows as one group."""
    if isinstance(trained, SurvivalEstimates):
        assert isinstance(outcome, SurvivalOutcome)
        brier = BrierScore(outcome, weights)
        predicted, reference = trained.survival_at(brier.times), trained.overall.at(brier.times)
        return {
            "concordance": concordance(outcome, weights, group_of_row),
            "brier_skill": brier.skill(predicted, reference, group_of_row),
        }
    if isinstance(trained, NumericEstimates):
        assert isinstance(outcome, NumericOutcome)
        mean = _mean(trained.means, trained.sizes)
        return numeric_scores(outcome, weights, trained.values[group_of_row], mean)
    assert isinstance(outcome, ClassOutcome)
    assert isinstance(trained, ClassEstimates)
    shares = trained.counts.sum(axis=0) / trained.counts.sum()
    return class_scores(outcome, weights, trained.shares[group_of_row], shares)


def concordance(outcome: SurvivalOutcome, weights: Floats, risk: Floats | Integers) -> float:
    """Give Harrell's C: the share of comparable pairs in which the higher `risk` has its event first.

    An event is comparable with any later time and with a censoring at its own. Equal risks count one half.
    The cost is a sort and one pass per bit of the number of distinct risks.
    """
    rows = weights.nonzero()[0]
    if not len(rows) or np.isnan(risk[rows]).any():
        return np.nan
    levels, rank = np.unique(risk[rows], return_inverse=True)
    place = 2 * outcome.timeline.position[rows] + ~outcome.event[rows]
    # Tied events come in ascending risk, so that none is ever counted as concordant with another.
    order = (place * len(levels) + rank).argsort()
    rank, place, w = rank[order], place[order], weights[rows[order]]
    event_w = w * (place % 2 == 0)
    pairs = _pairs_apart(np.zeros_like(rank), place, event_w, w)
    concordant = 0.0
    for bit in reversed(range((len(levels) - 1).bit_length())):
        # Rows whose ranks agree above this bit are adjacent and in order of time.
        is_high = rank >> bit & 1 == 1
        concordant += (event_w * is_high * _later_in_run(rank >> bit + 1, w * ~is_high)).sum()
        order = is_high.argsort(kind="stable")
        rank, place, event_w, w = rank[order], place[order], event_w[order], w[order]
    return _ratio(concordant + _pairs_apart(rank, place, event_w, w) / 2, pairs)


def _pairs_apart(run: Integers, place: Integers, event_w: Floats, w: Floats) -> float:
    """Weigh the pairs of an event and a row of the same run that has a later place."""
    totals = w.cumsum()
    is_last = run[1:] != run[:-1]
    later = totals[_run_ends(is_last)] - totals[_run_ends(is_last | (place[1:] != place[:-1]))]
    return float((event_w * later).sum())


def _later_in_run(run: Integers, w: Floats) -> Floats:
    totals = w.cumsum()
    return totals[_run_ends(run[1:] != run[:-1])] - totals


def _run_ends(is_last: np.ndarray) -> Integers:
    """Give each row the last row of its run, from flags on all rows but the final one."""
    ends = np.append(is_last.nonzero()[0], len(is_last))
    return ends.repeat(np.diff(ends, prepend=-1))


class BrierScore:
    """The IPCW Brier score of some rows, averaged over `times`, with their own Kaplan–Meier weights.

    The times are 30, evenly spaced from the 10% to the 90% quantile of the rows' follow-up.
    """

    def __init__(self, outcome: SurvivalOutcome, weights: Floats) -> None:
        marginal = Curve.of_outcome(outcome, weights)
        if not len(marginal.time):
            raise ValueError("There are no rows to score: none has an outcome and a positive weight.")
        first, last = quantiles(marginal.time, marginal.events + marginal.censored, [0.1, 0.9])
        self.times = marginal.snapped(np.linspace(first, last, _N_SKILL_TIMES))
        _, distinct, position = outcome.timeline
        self._n_outlived = outcome.alive_after(self.times).sum(axis=1)
        self._shares = weights / weights.sum()
        self._event_shares = self._shares * outcome.event / marginal.uncensored_at(distinct)[position]
        self._uncensored = marginal.uncensored_at(self.times)

    def score(self, survival: Floats, group_of_row: Integers | None = None) -> float:
        """Score survival at `times`: one curve, rows × times, or groups × times with `group_of_row`."""
        if survival.ndim == 1:
            survival, group_of_row = survival[None], np.zeros(len(self._shares), dtype=np.intp)
        elif group_of_row is None:
            group_of_row = np.arange(len(survival))
        width = len(self.times) + 1
        cells = group_of_row.astype(np.intp) * width + self._n_outlived
        leaving, dying = (
            sum_by(cells, shares, len(survival) * width).reshape(-1, width)
            for shares in (self._shares, self._event_shares)
        )
        alive = leaving[:, :0:-1].cumsum(axis=1)[:, ::-1] / self._uncensored
        errors = alive * (1 - survival) ** 2 + dying[:, :-1].cumsum(axis=1) * survival**2
        return float(errors[leaving.any(axis=1)].sum() / len(self.times))

    def skill(self, survival: Floats, reference: Floats, group_of_row: Integers | None = None) -> float:
        """Give 1 − score ÷ that of the `reference`, which is one curve or rows × times."""
        return 1 - _ratio(self.score(survival, group_of_row), self.score(reference))


def numeric_scores(
    outcome: NumericOutcome, weights: Floats, predicted: Floats, reference: Floats | float
) -> dict[str, float]:
    """Score a prediction per row. `r_squared` is the skill against `reference`, the training mean."""
    errors = outcome.values - predicted
    squared = _mean(errors**2, weights)
    return {
        "r_squared": 1 - _ratio(squared, _mean((outcome.values - reference) ** 2, weights)),
        "rmse": squared**0.5,
        "mae": _mean(np.abs(errors), weights),
    }


def class_scores(
    outcome: ClassOutcome, weights: Floats, shares: Floats, reference: Floats
) -> dict[str, float]:
    """Score rows × classes. `brier_skill` is against `reference`, the training shares, for all or per row."""
    indicators = outcome.codes[:, None] == np.arange(len(outcome.classes))
    brier, one_group = (_mean(((indicators - p) ** 2).sum(axis=1), weights) for p in (shares, reference))
    accuracy = _mean((shares.round(12).argmax(axis=1) == outcome.codes).astype(float), weights)
    return {"accuracy": np.nan if np.isnan(brier) else accuracy, "brier_skill": 1 - _ratio(brier, one_group)}


def _mean(values: Floats, weights: Floats) -> float:
    return _ratio((values * weights)[weights > 0].sum(), weights.sum())


def _ratio(numerator: float, denominator: float) -> float:
    return float(numerator / denominator) if denominator > 0 else np.nan
