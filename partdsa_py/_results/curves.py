"""The results' tables of survival, incidence and restricted means by group."""

from typing import Any

import pandas as pd

from partdsa_py._estimates.prediction import read_time, read_times, table_by_time
from partdsa_py._results.base import OneSize
from partdsa_py._warn import warn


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
            A status, or its name from `labelled`; by default the cause of interest.

        Returns
        -------
        pandas.DataFrame
            As `survival_at` gives, by Aalen and Johansen's estimate. ``at_risk`` counts those without any event.
        """
        curves = self._grouping.estimates.incidence_curves("incidence_at", self._status_called(cause))
        return table_by_time(curves, read_times(times, self._fit.schema.coding.in_days), as_incidence=True)

    def restricted_means(self, horizon: Any = None) -> pd.DataFrame:
        """Tabulate each group's restricted mean: the area under its survival curve, up to a horizon.

        With competing risks it is the horizon less the time lost to the cause of interest.

        Parameters
        ----------
        horizon : float, optional
            In the outcome's unit. By default the fit's horizon, or the end of a group's follow-up if that is
            earlier.

        Returns
        -------
        pandas.DataFrame
            By group: the ``mean`` with its 95% limits ``lower`` and ``upper``; its ``difference`` from group 1
            with ``difference_lower`` and ``difference_upper``; and the ``horizon``. A group that was not
            followed to the horizon has NaN, with a warning.
        """
        estimates = self._grouping.estimates
        if horizon is not None:
            horizon = read_time(horizon, self._fit.schema.coding.in_days, "horizon")
        table = estimates.restricted_means(horizon)
        if unknown := table.index[table["mean"].isna()].tolist():
            latest = estimates.restricted_means()["horizon"].iloc[0]
            warn(
                f"Group {', '.join(map(str, unknown))} was not followed to {table['horizon'].iloc[0]:g}, so its "
                f"restricted mean is NaN. The default horizon is {latest:g}."
            )
        for caution in estimates.cautions_on_means():
            warn(caution)
        return table

    @property
    def median_follow_up(self) -> float:
        """The median time for which the patients were followed, by reverse Kaplan–Meier; inf if not reached.

        It is of all the rows, in an honest fit too. With delayed entry it counts from each row's entry.
        """
        if (recorded := self._fit.description.follow_up) is not None:
            return recorded
        if (from_curves := self._grouping.estimates.median_follow_up()) is None:
            raise AttributeError(
                "median_follow_up needs a censored outcome, and this model has another kind."
            )
        if self._fit.is_honest:
            raise AttributeError(
                "median_follow_up is of all the rows, but this honest model was saved by a release that kept only "
                "those set aside. Fit it again."
            )
        return from_curves
