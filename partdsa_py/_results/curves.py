"""The results' tables of survival and incidence by group."""

from typing import Any

import pandas as pd

from partdsa_py._estimates.prediction import read_times, table_by_time
from partdsa_py._results.base import OneSize


class Curves(OneSize):
    """Each group's curve, as numbers."""

    def survival_at(self, times: Any) -> pd.DataFrame:
        """Tabulate each group's Kaplan–Meier curve at some times.

        Parameters
        ----------
        times : float or list of float
            In the outcome's unit.

        Returns
        -------
        pandas.DataFrame
            By ``group`` and ``time``: the ``estimate``, its 95% limits ``lower`` and ``upper`` on the log-log
            scale, and the number ``at_risk``. Past a group's last follow-up they are NaN, unless the curve is 0.
        """
        curves = self._grouping.estimates.survival_curves("survival_at")
        return table_by_time(curves, read_times(times, self._fit.schema.coding.in_days))

    def incidence_at(self, times: Any, cause: Any = None) -> pd.DataFrame:
        """With competing risks, tabulate each group's cumulative incidence at some times.

        Parameters
        ----------
        times : float or list of float
            In the outcome's unit.
        cause : number or str, optional
            A status; by default the cause of interest.

        Returns
        -------
        pandas.DataFrame
            As `survival_at` gives, by Aalen and Johansen's estimate. ``at_risk`` counts those without any event.
        """
        curves = self._grouping.estimates.incidence_curves("incidence_at", cause)
        return table_by_time(curves, read_times(times, self._fit.schema.coding.in_days), as_incidence=True)
