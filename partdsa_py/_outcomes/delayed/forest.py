"""What the groups of a forest predict under delayed entry."""

from dataclasses import dataclass

import numpy as np

from partdsa_py._arrays import Floats, Integers
from partdsa_py._outcomes.censored.time_grid import DECIMALS, TimeGrid
from partdsa_py._outcomes.delayed.risk_sets import DelayedSets


@dataclass(frozen=True, eq=False)
class DelayedGrid(TimeGrid):
    """Curves that are scored by their ranks alone."""

    score_names = ("concordance",)


def steadied_curves(
    sets: DelayedSets, times: Floats, weights: Floats, group_of_row: Integers, n_groups: int
) -> Floats:
    """Estimate groups × `times`, with the rows that have yet to enter standing in at their group's rate.

    A forest's groups are small, so a Kaplan–Meier curve would stay at 1 until someone entered, and then often
    fall to 0 at once. Here a waiting row counts as at risk, with the overall hazard times its group's ratio of
    observed to expected events. Where nobody waits, this is the Kaplan–Meier curve.
    """
    overall = sets.hazard(weights)
    lines = overall.nonzero()[0]
    overall, read_at = overall[lines], sets.times[lines].searchsorted(times, side="right")
    curves = np.empty((n_groups, len(times)))
    for group in range(n_groups):
        rows = ((group_of_row == group) & (weights > 0)).nonzero()[0]
        own, w = sets.take(rows), weights[rows]
        events, at_risk, waiting = (add_up(w)[lines] for add_up in (own.events, own.at_risk, own.waiting))
        expected = (at_risk * overall).sum()
        stand_ins = waiting * np.minimum(overall * (events.sum() / expected if expected > 0 else 1.0), 1.0)
        present = at_risk + waiting
        hazard = np.divide(events + stand_ins, present, out=np.zeros(len(lines)), where=present > 0)
        curves[group] = np.append(1.0, (1 - hazard.clip(0, 1)).cumprod())[read_at]
    return curves.round(DECIMALS)
