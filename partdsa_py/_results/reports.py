"""The results' figures, report and exports."""

import os
from typing import TYPE_CHECKING, Any

import numpy as np

from partdsa_py._checks import check_switch
from partdsa_py._estimates.prediction import read_times
from partdsa_py._results.base import OneSize
from partdsa_py._writing import write_atomically

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Reports(OneSize):
    """The ways in which the groups leave Python."""

    def plot_survival(
        self,
        ax: "Axes | None" = None,
        *,
        times: Any = None,
        until: Any = None,
        bands: bool = True,
        marks: bool = True,
        at_risk: bool = True,
    ) -> "Axes":
        """Draw the groups' Kaplan–Meier curves with numbers at risk, or their numbers or classes.

        With competing risks it draws the cumulative incidence of the cause, as `plot_incidence` does.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default in a new figure.
        times : list of float, optional
            Where to put the ticks, and so the numbers at risk. Those also follow a later ``ax.set_xticks``.
        until : float, optional
            The last time to show; by default the end of follow-up.
        bands, marks, at_risk : bool, default True
            Whether to show the pointwise 95% bands, the marks of censored patients, and the numbers at risk.

        Returns
        -------
        matplotlib.axes.Axes
        """
        from partdsa_py._report.plots import plot_survival

        options = self._curve_options(times, until, bands=bands, marks=marks, at_risk=at_risk)
        return plot_survival(self._findings, ax, **options)

    def plot_incidence(
        self,
        ax: "Axes | None" = None,
        *,
        cause: Any = None,
        times: Any = None,
        until: Any = None,
        bands: bool = True,
        marks: bool = True,
        at_risk: bool = True,
    ) -> "Axes":
        """With competing risks, draw the groups' cumulative incidence with numbers at risk.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default in a new figure.
        cause : number or str, optional
            A status, or its name from `labelled`; by default the cause of interest.
        times, until, bands, marks, at_risk
            As for `plot_survival`.

        Returns
        -------
        matplotlib.axes.Axes
        """
        from partdsa_py._report.plots import plot_survival

        cause = self._status_called(cause)
        self._grouping.estimates.incidence_curves("plot_incidence", cause)
        options = self._curve_options(times, until, bands=bands, marks=marks, at_risk=at_risk)
        return plot_survival(self._findings, ax, cause=cause, **options)

    def _curve_options(self, times: Any, until: Any, **switches: Any) -> dict[str, Any]:
        """Check the options of a figure of curves, and give those that are not the defaults."""
        in_days = self._fit.schema.coding.in_days
        options: dict[str, Any] = {
            name: False for name, on in switches.items() if check_switch(name, on) is False
        }
        if until is not None:
            last = read_times(until, in_days)
            if len(last) != 1:
                raise TypeError(f"until must be one time, not {until!r}.")
            options["until"] = float(last[0])
        if times is not None:
            ticks = options["times"] = np.unique(read_times(times, in_days))
            if not len(ticks) or ticks[-1] > options.get("until", np.finfo(float).max):
                raise ValueError(
                    f"times must be one finite time or more, and none after until, not {times!r}."
                )
        estimates = self._grouping.estimates
        if options and estimates.chart(self._words) is None:
            raise estimates.refusal(f"{next(iter(options))}=", "a censored outcome")
        return options

    def plot_cv(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the loss of each size, or for a guided fit the share of the guide explained, with the choice marked.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default in a new figure.

        Returns
        -------
        matplotlib.axes.Axes
        """
        from partdsa_py._report.plots import plot_cv

        self._need_search("plot_cv")
        return plot_cv(self._findings, ax)

    def plot_rules(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the rules as a diagram, or a point score as its card.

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

    def to_html(self, path: str | os.PathLike[str], *, title: str | None = None, include: Any = ()) -> None:
        """Write a report as one file that works offline and holds no patient's covariates.

        Parameters
        ----------
        path : str or path
            The file to write. One that exists is replaced.
        title : str, optional
            The report's heading.
        include : list, optional
            What `cross_validate`, `stability`, `importance` or `evaluate` returned for these results, to add
            to the report.
        """
        from partdsa_py._report.html import Section, render_html
        from partdsa_py._report.paragraph import methods_paragraph
        from partdsa_py._trust.display import sections_of, sentences_of

        sections = sections_of(include, self._grouping.partition)
        if self._fit.description.methods:
            validation = sentences_of(include, self._grouping.partition)
            methods = methods_paragraph(self._findings, self._fit.schema, self._fit.description, validation)
            sections.append(Section("Methods", methods))
        by_size = [self._findings_of(len(partition)) for partition in self._fit.sizes.partitions]
        title = title or f"{self._fit.method} risk groups"
        write_atomically(path, render_html(by_size, self._size, title, sections))

    def to_r(self) -> str:
        """Write the rules as an R function that assigns groups as `predict_group` does.

        Returns
        -------
        str
            R source text. That of a `PointScore` adds up its card, in ``predict_points``.
        """
        from partdsa_py._report.exports import to_r

        return to_r(self._findings)

    def to_sql(self, table: str | None = None, dialect: str | None = None) -> str:
        """Write the rules as SQL that assigns groups as `predict_group` does.

        Parameters
        ----------
        table : str, optional
            A table to SELECT from, adding the column ``risk_group``, and for a `PointScore` with several
            groups ``risk_points`` before it. By default, only the CASE expression of the group.
        dialect : {"sqlite", "postgresql", "mysql", "duckdb"}, optional
            The database, with "mysql" for MariaDB too. Its SQL reads columns of any type and collation. By
            default the SQL suits SQLite, PostgreSQL and DuckDB alike, and raises an error at a value that
            needs a dialect.

        Returns
        -------
        str
            SQL source text.
        """
        from partdsa_py._report.exports import to_sql

        return to_sql(self._findings, table, dialect)

    def to_lifelines(self) -> dict[int, Any]:
        """Hand the groups' curves to lifelines.

        Returns
        -------
        dict of int to lifelines.KaplanMeierFitter
            A fitted curve for each group number.
        """
        from partdsa_py._report.lifelines_export import to_lifelines

        return to_lifelines(
            self._grouping.estimates.survival_curves("to_lifelines"), self._words.names_of(self._size)
        )
