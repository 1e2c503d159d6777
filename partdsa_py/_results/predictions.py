"""The results' predictions."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from partdsa_py._estimates.curves import Curve
from partdsa_py._estimates.prediction import read_times, survival_within_follow_up
from partdsa_py._results.base import OneSize
from partdsa_py._warn import warn


class Predictions(OneSize):
    """Each row's group, and what that group predicts."""

    def predict_group(self, data: Any) -> pd.Series:
        """Assign each row to its group.

        Parameters
        ----------
        data : pandas.DataFrame or 2-D array
            Covariates as in training.

        Returns
        -------
        pandas.Series
            Group numbers, from 1.
        """
        positions, index = self._route(data)
        positions += 1
        return pd.Series(positions, index, name="group", copy=False)

    def predict(self, data: Any) -> pd.Series:
        """Predict each row by its group.

        Parameters
        ----------
        data : pandas.DataFrame or 2-D array
            Covariates as in training.

        Returns
        -------
        pandas.Series
            For a censored outcome, the mean survival time restricted to the horizon; with competing risks, the
            horizon less the time lost to the cause. For numbers, the group's mean, or its median under
            "l1". For classes, the commonest label.
        """
        positions, index = self._route(data)
        return pd.Series(self._grouping.estimates.predictions()[positions], index, name="prediction")

    def predict_survival(self, data: Any, times: Any) -> pd.DataFrame:
        """Read each row's chance of survival from its group's Kaplan–Meier curve.

        Parameters
        ----------
        data : pandas.DataFrame or 2-D array
            Covariates as in training.
        times : float or list of float
            In the outcome's unit.

        Returns
        -------
        pandas.DataFrame
            Rows × times. Past a group's last follow-up it is NaN, with a warning, unless the curve is 0.
        """
        curves = self._grouping.estimates.survival_curves("predict_survival")
        return self._predict_curves(curves, data, times, "Survival")

    def predict_incidence(self, data: Any, times: Any, cause: Any = None) -> pd.DataFrame:
        """With competing risks, read each row's chance of having had a cause from its group's curve.

        Parameters
        ----------
        data : pandas.DataFrame or 2-D array
            Covariates as in training.
        times : float or list of float
            In the outcome's unit.
        cause : number or str, optional
            A status, or its name from `labelled`; by default the cause of interest.

        Returns
        -------
        pandas.DataFrame
            Rows × times, by Aalen and Johansen's estimate. Past a group's last follow-up it is NaN, with a
            warning, unless everyone has had an event.
        """
        curves = self._grouping.estimates.incidence_curves("predict_incidence", self._status_called(cause))
        return 1 - self._predict_curves(curves, data, times, "The incidence")

    def _predict_curves(self, curves: Sequence[Curve], data: Any, times: Any, what: str) -> pd.DataFrame:
        at = read_times(times, self._fit.schema.coding.in_days)
        survival = survival_within_follow_up(curves, at)
        positions, index = self._route(data)
        unknown = [group for group in np.unique(positions) if np.isnan(survival[group]).any()]
        if unknown:
            ends = ", ".join(f"{curves[group].last_time:g} in group {group + 1}" for group in unknown)
            warn(f"{what} past a group's last follow-up ({ends}) is unknown, so it is NaN.")
        return pd.DataFrame(survival[positions], index, pd.Index(at, name="time"))

    def predict_median(self, data: Any) -> pd.Series:
        """Give each row its group's median survival time.

        Parameters
        ----------
        data : pandas.DataFrame or 2-D array
            Covariates as in training.

        Returns
        -------
        pandas.Series
            ``inf`` where the curve stays above one half.
        """
        curves = self._grouping.estimates.survival_curves("predict_median")
        positions, index = self._route(data)
        return pd.Series(np.array([curve.median for curve in curves])[positions], index, name="median")

    def predict_proba(self, data: Any) -> pd.DataFrame:
        """Give each row its group's share of every class.

        Parameters
        ----------
        data : pandas.DataFrame or 2-D array
            Covariates as in training.

        Returns
        -------
        pandas.DataFrame
            Rows × classes.
        """
        shares = self._grouping.estimates.class_shares("predict_proba")
        positions, index = self._route(data)
        return pd.DataFrame(shares.to_numpy()[positions], index, shares.columns)
