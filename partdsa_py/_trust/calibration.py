"""Calibration: what the groups predicted, beside what happened to rows that the fit never saw."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from partdsa_py._arrays import Floats, Integers
from partdsa_py._display.text import Table, in_style, number
from partdsa_py._estimates.groups import Estimates
from partdsa_py._estimates.tables import as_counts
from partdsa_py._report.by_time import with_limits
from partdsa_py._report.findings import Findings
from partdsa_py._trust.scoring import Predicted


class Calibration(NamedTuple):
    """The fits' estimates, and how their groups make up the reported ones. It holds no single row."""

    fits: Sequence[Estimates]
    mixture: Floats
    """Reported groups × the groups of all the fits: the weight of the rows that are in both."""
    observed: Estimates
    for_limits: Estimates
    """The same estimates, perhaps from lighter rows, which widens their intervals."""

    @classmethod
    def of(
        cls, predicted: Predicted, reported_group: Integers, observed: Estimates, for_limits: Estimates
    ) -> Self:
        """Cross-tabulate the rows. One whose reported group is -1 is left out."""
        n_groups = len(observed.predictions())
        first = np.cumsum([0, *(len(fit.predictions()) for fit in predicted.fits)])
        mixture, shown = np.zeros((n_groups, first[-1])), reported_group >= 0
        own_group = first[predicted.fit_of_row] + predicted.group_of_row
        np.add.at(mixture, (reported_group[shown], own_group[shown]), predicted.weights[shown])
        return cls([*map(observed.on_same_terms, predicted.fits)], mixture, observed, for_limits)

    def default_time(self, time_name: str) -> float | None:
        """Take the middle one of the round times, or the first if some group was not followed to the middle."""
        times = self.observed.default_times(time_name)[:2].tolist()
        if not times:
            return None
        table = self.table(times[-1])[self.mixture.any(axis=1)]
        return times[0] if table[["predicted", "observed"]].isna().any(axis=None) else times[-1]

    def table(self, time: float) -> pd.DataFrame:
        """Put the mean prediction of each group's rows beside their own estimate."""
        times = np.array([time])
        seen = self.observed.at_times(times, "calibration").droplevel("time")
        seen[["lower", "upper"]] = self.for_limits.at_times(times)[["lower", "upper"]].to_numpy()
        forecasts = np.concatenate([fit.at_times(times, "calibration")["estimate"] for fit in self.fits])
        sizes = self.mixture.sum(axis=1)
        totals = np.where(self.mixture > 0, self.mixture * forecasts, 0.0).sum(axis=1)
        predicted = np.divide(totals, sizes, out=np.full(len(sizes), np.nan), where=sizes > 0)
        table = seen.rename(columns={"estimate": "observed"}).assign(n=as_counts(sizes), time=time)
        table.insert(0, "predicted", predicted)
        return table


def calibration_in_words(table: pd.DataFrame) -> Table:
    """Write a calibration table in percent."""
    columns = (
        map(str, table.index),
        map(number, table["n"]),
        in_style(100 * table["predicted"], ".1f"),
        (with_limits(100 * limits, ".1f") for limits in table[["observed", "lower", "upper"]].to_numpy()),
    )
    header = "Group", "n", "Predicted, %", "Observed, % (95% CI)"
    return Table("", header, [*zip(*columns, strict=True)], "rrrr")


def curve_at(findings: Findings, time: float) -> str:
    """Say what is calibrated, as in "Survival at 5"."""
    return f"{findings.estimates.curve_title(findings.words)} at " + findings.words.duration(f"{time:g}")
