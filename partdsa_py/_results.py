"""The results of a fit: its tables, predictions and reports."""

import os
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
import pandas as pd

from partdsa_py._arrays import Integers
from partdsa_py._checks import check_whole
from partdsa_py._estimates.prediction import read_times, survival_within_follow_up
from partdsa_py._estimates.survival import SurvivalEstimates
from partdsa_py._estimates.uncensored import ClassEstimates
from partdsa_py._fitting.fit import Fit, Grouping
from partdsa_py._fitting.procedure import Origin
from partdsa_py._report.findings import Findings
from partdsa_py._rules import rule_texts, rules_table
from partdsa_py._saving.envelope import sealed, unsealed, write_envelope
from partdsa_py._saving.fits import fit_from_dict, fit_to_dict
from partdsa_py._search.partition import variables_in
from partdsa_py._search.routing import assign_groups
from partdsa_py._warn import warn
from partdsa_py._writing import write_atomically

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from partdsa_py._report.summary import Summary

_Kind = TypeVar("_Kind", SurvivalEstimates, ClassEstimates)


class Results:
    """The groups of one size, numbered from 1 with the lowest risk first.

    ``fit`` and `load` make these. Predictions keep the index and the order of the data given, which need
    only the columns that the rules use.
    """

    def __init__(self, fit: Fit, size: int, origin: Origin | None = None) -> None:
        self._fit = fit
        self._size = size
        self._origin = origin

    @property
    def _grouping(self) -> Grouping:
        return self._fit.grouping(self._size)

    @property
    def _findings(self) -> Findings:
        return self._fit.findings(self._size)

    def _estimates_for(self, kind: type[_Kind], member: str) -> _Kind:
        estimates = self._grouping.estimates
        if not isinstance(estimates, kind):
            outcome = "a censored outcome" if kind is SurvivalEstimates else "a class outcome"
            raise TypeError(f"{member} needs {outcome}, and this model has another kind.")
        return estimates

    def __repr__(self) -> str:
        rules = rule_texts(self._grouping.partition, self._fit.schema.variables)
        lines = [f"  {group}: {rule}" for group, rule in enumerate(rules, 1)]
        return "\n".join([f"{self._fit.method} results; summary() tells more. Groups:", *lines])

    # Tables

    @property
    def n_groups(self) -> int:
        """The number of groups."""
        return self._size

    @property
    def cv_table(self) -> pd.DataFrame:
        """By size: ``train_risk``, ``cv_risk``, ``cv_se`` and the number of ``clauses`` in the rules."""
        return self._fit.cv_table.copy()

    @property
    def groups(self) -> pd.DataFrame:
        """By group: its label, its size and its estimates with 95% intervals."""
        return self._grouping.estimates.table()

    @property
    def rules(self) -> pd.DataFrame:
        """A row per OR clause, indexed by group, and a column per variable in use."""
        return rules_table(self._grouping.partition, self._fit.schema.variables)

    def summary(self) -> "Summary":
        """Summarise the data, the settings, the cross-validation, the groups and their rules.

        Returns
        -------
        Summary
            Prints as text, and has ``as_html``, ``as_latex`` and ``as_csv``.
        """
        from partdsa_py._report.summary import summarise

        return summarise(self._findings)

    def with_groups(self, k: int) -> "Results":
        """Give the results at another size, without refitting.

        Parameters
        ----------
        k : int
            A size in `cv_table`. One that a tree's pruning skips falls to the next smaller.

        Returns
        -------
        Results
        """
        sizes = self._fit.sizes
        largest = len(sizes.partitions[-1])
        if check_whole("k", k, 1) > largest and self._fit.method != "CART":
            raise ValueError(f"There is no partition of {k} groups: the largest found has {largest}.")
        return Results(self._fit, len(sizes.partitions[sizes.position_of(k)]), self._origin)

    # Predictions

    def _route(self, data: Any) -> tuple[Integers, pd.Index]:
        partition, schema = self._grouping.partition, self._fit.schema
        columns, index = schema.encode(data, variables_in(partition))
        return assign_groups(partition, schema.variables, columns, len(index)), index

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
            For a censored outcome, the mean survival time restricted to the horizon. For numbers, the
            group's mean, or its median under "l1". For classes, the commonest label.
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
        curves = self._estimates_for(SurvivalEstimates, "predict_survival").curves
        at = read_times(times, self._fit.schema.coding.in_days)
        survival = survival_within_follow_up(curves, at)
        positions, index = self._route(data)
        unknown = [group for group in np.unique(positions) if np.isnan(survival[group]).any()]
        if unknown:
            ends = ", ".join(f"{curves[group].last_time:g} in group {group + 1}" for group in unknown)
            warn(f"Survival past a group's last follow-up ({ends}) is unknown, so it is NaN.")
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
        curves = self._estimates_for(SurvivalEstimates, "predict_median").curves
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
        estimates = self._estimates_for(ClassEstimates, "predict_proba")
        positions, index = self._route(data)
        return pd.DataFrame(estimates.shares[positions], index, list(estimates.classes))

    # Plots

    def plot_survival(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the groups' Kaplan–Meier curves with numbers at risk, or their numbers or classes.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default in a new figure.

        Returns
        -------
        matplotlib.axes.Axes
        """
        from partdsa_py._report.plots import plot_survival

        return plot_survival(self._findings, ax)

    def plot_cv(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the risk of each size, with the choice marked.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default in a new figure.

        Returns
        -------
        matplotlib.axes.Axes
        """
        from partdsa_py._report.plots import plot_cv

        return plot_cv(self._findings, ax)

    def plot_rules(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the rules as a diagram.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default in a new figure.

        Returns
        -------
        matplotlib.axes.Axes
        """
        from partdsa_py._report.plots import plot_rules

        return plot_rules(self._findings, ax)

    def plot_partition(self, x: str, y: str, ax: "Axes | None" = None) -> "Axes":
        """Draw the groups over two covariates.

        Parameters
        ----------
        x, y : str
            The covariates' names.
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default in a new figure.

        Returns
        -------
        matplotlib.axes.Axes
        """
        from partdsa_py._report.plots import plot_partition

        return plot_partition(self._findings, x, y, ax)

    # Leaving Python

    def to_html(self, path: str | os.PathLike[str], *, title: str | None = None) -> None:
        """Write a report as one file that works offline and holds no patient's covariates.

        Parameters
        ----------
        path : str or path
            The file to write. One that exists is replaced.
        title : str, optional
            The report's heading.
        """
        from partdsa_py._report.html import render_html

        by_size = [self._fit.findings(len(partition)) for partition in self._fit.sizes.partitions]
        write_atomically(path, render_html(by_size, self._size, title or f"{self._fit.method} risk groups"))

    def to_r(self) -> str:
        """Write the rules as an R function that assigns groups as `predict_group` does.

        Returns
        -------
        str
            R source text.
        """
        from partdsa_py._report.exports import to_r

        return to_r(self._findings)

    def to_sql(self) -> str:
        """Write the rules as SQL that assigns groups as `predict_group` does.

        Returns
        -------
        str
            SQL source text.
        """
        from partdsa_py._report.exports import to_sql

        return to_sql(self._findings)

    def to_lifelines(self) -> dict[int, Any]:
        """Hand the groups' curves to lifelines.

        Returns
        -------
        dict of int to lifelines.KaplanMeierFitter
            A fitted curve for each group number.
        """
        from partdsa_py._report.lifelines_export import to_lifelines

        return to_lifelines(self._estimates_for(SurvivalEstimates, "to_lifelines"))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the model, at every size, as JSON that `load` reads. It holds no patient's covariates.

        Parameters
        ----------
        path : str or path
            The file to write. One that exists is replaced, and stays whole if writing fails.
        """
        write_envelope(path, self.__getstate__())

    def __getstate__(self) -> dict[str, Any]:
        return sealed("groups", fit_to_dict(self._fit, self._size))

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._fit, self._size = unsealed(state, "groups", fit_from_dict)
        self._origin = None
