"""The results' figures, report and exports."""

import os
from typing import TYPE_CHECKING, Any

from partdsa_py._results.base import OneSize
from partdsa_py._writing import write_atomically

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Reports(OneSize):
    """The ways in which the groups leave Python."""

    def plot_survival(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the groups' Kaplan–Meier curves with numbers at risk, or their numbers or classes.

        With competing risks it draws the cumulative incidence of the cause, as `plot_incidence` does.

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

    def plot_incidence(self, ax: "Axes | None" = None, *, cause: Any = None) -> "Axes":
        """With competing risks, draw the groups' cumulative incidence with numbers at risk.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default in a new figure.
        cause : number or str, optional
            A status; by default the cause of interest.

        Returns
        -------
        matplotlib.axes.Axes
        """
        from partdsa_py._report.plots import plot_survival

        self._grouping.estimates.incidence_curves("plot_incidence", cause)
        return plot_survival(self._findings, ax, cause=cause)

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

        self._need_search("plot_cv")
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
        from partdsa_py._report.html import render_html
        from partdsa_py._trust.display import sections_of

        sections = sections_of(include, self._grouping.partition)
        by_size = [self._findings_of(len(partition)) for partition in self._fit.sizes.partitions]
        title = title or f"{self._fit.method} risk groups"
        write_atomically(path, render_html(by_size, self._size, title, sections))

    def to_r(self) -> str:
        """Write the rules as an R function that assigns groups as `predict_group` does.

        Returns
        -------
        str
            R source text.
        """
        from partdsa_py._report.exports import to_r

        return to_r(self._findings)

    def to_sql(self, table: str | None = None, dialect: str | None = None) -> str:
        """Write the rules as SQL that assigns groups as `predict_group` does.

        Parameters
        ----------
        table : str, optional
            A table to SELECT from, adding the column ``risk_group``. By default, only the CASE expression.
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

        return to_lifelines(self._grouping.estimates.survival_curves("to_lifelines"))
