"""How well censored times are predicted."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from partdsa_py._arrays import Floats, Integers
from partdsa_py._estimates.concordance import concordance, concordance_influence
from partdsa_py._estimates.quantiles import quantiles
from partdsa_py._estimates.risk_sets import from_then_on
from partdsa_py._estimates.scores import Forecasts, Scorer, ratio
from partdsa_py._estimates.sums import sum_by
from partdsa_py._outcomes.censored.estimates import SurvivalEstimates

if TYPE_CHECKING:
    from partdsa_py._outcomes.censored.outcome import SurvivalOutcome

_N_SKILL_TIMES = 30


class BrierScore:
    """The IPCW Brier score of some rows, averaged over `times`, with their own Kaplan–Meier weights.

    The times are 30, evenly spaced from the 10% to the 90% quantile of the rows' follow-up. A row with a
    competing event never has the event, and so stays "alive".
    """

    def __init__(self, outcome: "SurvivalOutcome", weights: Floats) -> None:
        followed = outcome.followed
        marginal = followed.curve(weights)
        if not len(marginal.time):
            raise ValueError("There are no rows to score: none has an outcome and a positive weight.")
        first, last = quantiles(marginal.time, marginal.events + marginal.censored, [0.1, 0.9])
        self.times = marginal.snapped(np.linspace(first, last, _N_SKILL_TIMES))
        _, distinct, position = outcome.timeline
        self._n_outlived = followed.alive_after(self.times).sum(axis=1)
        self._shares = weights / weights.sum()
        ended_shares = self._shares * followed.event / marginal.uncensored_at(distinct)[position]
        self._event_shares = ended_shares * outcome.event
        self._competing_shares = ended_shares - self._event_shares
        self._uncensored = marginal.uncensored_at(self.times)
        self._followed, self._marginal, self._weights = followed, marginal, weights

    def score(self, survival: Floats, group_of_row: Integers | None = None) -> float:
        """Score survival at `times`: one curve, rows × times, or groups × times with `group_of_row`."""
        if survival.ndim == 1:
            survival, group_of_row = survival[None], np.zeros(len(self._shares), dtype=np.intp)
        elif group_of_row is None:
            group_of_row = np.arange(len(survival))
        width = len(self.times) + 1
        cells = group_of_row.astype(np.intp) * width + self._n_outlived
        leaving, dying, competing = (
            sum_by(cells, shares, len(survival) * width).reshape(-1, width)
            for shares in (self._shares, self._event_shares, self._competing_shares)
        )
        alive = leaving[:, :0:-1].cumsum(axis=1)[:, ::-1] / self._uncensored + competing[:, :-1].cumsum(
            axis=1
        )
        errors = alive * (1 - survival) ** 2 + dying[:, :-1].cumsum(axis=1) * survival**2
        return float(errors[leaving.any(axis=1)].sum() / len(self.times))

    def skill(self, survival: Floats, reference: Floats, group_of_row: Integers | None = None) -> float:
        """Give 1 − score ÷ that of the `reference`, which is one curve or rows × times."""
        return 1 - ratio(self.score(survival, group_of_row), self.score(reference))

    def skill_influence(self, forecasts: Forecasts, fit_of_row: Integers, place_of_row: Integers) -> Floats:
        """Give each row's influence on the skill at these times: by its own errors, and by the censoring curve."""
        survival, references = forecasts.of_groups, forecasts.references
        one_group = self.score(references, fit_of_row)
        share = ratio(self.score(survival, place_of_row), one_group)
        counted = self._weights > 0
        # Errors are weighted by G either at the row's own end or, while it is followed, at the time scored.
        ended, followed, by_time = np.zeros(len(counted)), np.zeros(len(counted)), np.zeros(len(self.times))
        for k, uncensored in enumerate(self._uncensored):
            own, reference = np.where(counted, survival[place_of_row, k], 0.0), references[fit_of_row, k]
            if_alive, if_dead = share * (1 - reference) ** 2 - (1 - own) ** 2, share * reference**2 - own**2
            outlives = self._n_outlived > k
            ended += ~outlives * (self._event_shares * if_dead + self._competing_shares * if_alive)
            gains = outlives * self._shares * if_alive / uncensored
            followed += gains
            by_time[k] = gains.sum()
        direct = np.divide(ended + followed, self._weights, out=np.zeros(len(counted)), where=counted)
        return (direct + self._through_censoring(ended, by_time)) * ratio(1.0, one_group * len(self.times))

    def _through_censoring(self, by_row: Floats, by_time: Floats) -> Floats:
        """Differentiate by each row's weight a sum of terms that hold 1 ÷ G, at rows' ends and at `times`."""
        table, n_lines = self._marginal, len(self._marginal.time)
        line, of_times = (
            table.time.searchsorted(t).clip(max=n_lines - 1) for t in (self._followed.time, self.times)
        )
        terms = sum_by(line, by_row, n_lines) + sum_by(of_times, by_time, n_lines)
        later = table.at_risk[1:]
        effect = np.append(from_then_on(terms)[1:] / later, 0.0)
        expected = effect * np.append(table.censored[:-1] / (later + table.censored[:-1]), 0.0)
        return ~self._followed.event * (effect - expected)[line] - (expected.cumsum() - expected)[line]


class SurvivalScorer(Scorer):
    """Concordance and the Brier skill."""

    rank_score_names = ("concordance",)

    @cached_property
    def brier(self) -> BrierScore:
        """The Brier score of these rows."""
        return BrierScore(self.outcome, self.weights)

    def rank_scores(self, weights: Floats, risk: Floats | Integers) -> dict[str, float]:
        """Give Harrell's C among the rows that have these `weights`."""
        return {"concordance": concordance(self.outcome.risk_sets(weights), weights, risk)}

    def rank_influences(self, weights: Floats, risk: Floats | Integers) -> dict[str, Floats]:
        """Give each row's influence on Harrell's C."""
        return {"concordance": concordance_influence(self.outcome.risk_sets(weights), weights, risk)}

    def _forecast(self, trained: SurvivalEstimates) -> tuple[Floats, Floats]:
        return trained.survival_at(self.brier.times), trained.overall.at(self.brier.times)

    def _scores(self, forecasts: Forecasts, fit_of_row: Integers, place_of_row: Integers) -> dict[str, float]:
        one_group = self.brier.score(forecasts.references, fit_of_row)
        return {"brier_skill": 1 - ratio(self.brier.score(forecasts.of_groups, place_of_row), one_group)}

    def _influences(
        self, forecasts: Forecasts, fit_of_row: Integers, place_of_row: Integers
    ) -> dict[str, Floats]:
        return {"brier_skill": self.brier.skill_influence(forecasts, fit_of_row, place_of_row)}
