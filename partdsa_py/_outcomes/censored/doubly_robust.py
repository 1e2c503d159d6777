"""The doubly robust Brier response (Steingrimsson, Diao, Molinaro and Strawderman, 2016).

Write V(s) for a row's censoring weight at time s. Its steps are the increments of the censoring martingale
divided by G, so the response at time t is

    Q = V(t) · Z  +  Σ over spans [s, s') up to t of  m · (V(s) − V(s'))

for any spans on which m, the chance of outliving t having outlived the span's censorings, is constant.
"""

from dataclasses import dataclass, replace

import numpy as np

from partdsa_py._arrays import Flags, Floats, Integers
from partdsa_py._data.dataset import Dataset
from partdsa_py._estimates.curves import ROUNDING, Curve
from partdsa_py._estimates.sums import sum_by
from partdsa_py._losses.loss import in_every_column
from partdsa_py._outcomes.censored.censoring import Censoring
from partdsa_py._outcomes.censored.outcome_model import OutcomeModel, fit_outcome_model
from partdsa_py._search.response import Response

_MAX_SPANS = 64
_ROWS_AT_ONCE = 2048


@dataclass(frozen=True, eq=False)
class DoublyRobust:
    """Makes the doubly robust response from the plain Brier response, once the folds are known."""

    dataset: Dataset
    marginal: Curve
    censoring: Censoring
    times: Floats
    brier: Response

    def __call__(self, folds: Integers | None) -> Response:
        """Cross-fit the outcome model, and give every row its case weight."""
        model = fit_outcome_model(self.dataset, self.censoring.outcome, folds)
        y = augmented(self.brier.y, self.times, self.censoring, self.marginal, model)
        w = in_every_column(self.dataset.case_weights, len(self.times))
        return replace(self.brier, y=y, w=w, offset=y - y * y)


def augmented(
    alive: Floats | Flags, times: Floats, censoring: Censoring, marginal: Curve, model: OutcomeModel
) -> Floats:
    """Give Q as rows × times, from the indicators Z of being `alive`."""
    edges = _span_edges(marginal, times)
    ends = edges.searchsorted(times)
    span_hazards = _mean_hazards(model, marginal, edges)
    time_hazards = model.hazard_at(times)
    q = np.empty(alive.shape)
    for first in range(0, len(q), _ROWS_AT_ONCE):
        rows = slice(first, first + _ROWS_AT_ONCE)
        risk, fit = model.risk[rows, None], model.fit_of_row[rows]
        weights = censoring.weights(edges, rows)
        steps = weights[:, :-1] - weights[:, 1:]
        carried, start = np.zeros(len(fit)), 0
        for k, end in enumerate(ends):
            # m factorises over time, so what earlier spans gave need only survive to this time.
            hazard = time_hazards[:, [k]]
            carried *= np.exp(-risk * (hazard - time_hazards[:, [max(k - 1, 0)]])[fit])[:, 0]
            outlives = np.exp(-risk * np.maximum(hazard - span_hazards[:, start:end], 0)[fit])
            carried += np.einsum("ij,ij->i", outlives, steps[:, start:end])
            q[rows, k] = weights[:, end] * alive[rows, k] + carried
            start = end
    return q


def _span_edges(marginal: Curve, times: Floats) -> Floats:
    """Start a span at each censoring that follows an event, since only events change m.

    Where those are too many, keep the ones that mark equal steps of the events and censorings together.
    """
    n = marginal.time.searchsorted(times[-1])
    has_censored = marginal.censored[:n] > 0
    events_so_far = marginal.events[:n].cumsum()[has_censored]
    starts = marginal.time[:n][has_censored]
    follows_event = np.diff(events_so_far, prepend=0.0) > 0
    if np.count_nonzero(follows_event) > _MAX_SPANS:
        censored_so_far = marginal.censored[:n].cumsum()[has_censored]
        progress = (events_so_far / events_so_far[-1] + censored_so_far / censored_so_far[-1])[
            follows_event
        ] / 2
        follows_event[follows_event] = np.diff(np.ceil((progress - ROUNDING) * _MAX_SPANS), prepend=1.0) > 0
    return np.unique(np.concatenate(([0.0], starts[follows_event], times)))


def _mean_hazards(model: OutcomeModel, marginal: Curve, edges: Floats) -> Floats:
    """Average each fit's cumulative hazard over the censorings in each span, as fits × spans."""
    within = (marginal.censored > 0) & (marginal.time < edges[-1])
    times, weights = marginal.time[within], marginal.censored[within]
    span = edges.searchsorted(times, side="right") - 1
    shares = weights / sum_by(span, weights)[span]
    return np.array([sum_by(span, shares * hazard, len(edges) - 1) for hazard in model.hazard_at(times)])
