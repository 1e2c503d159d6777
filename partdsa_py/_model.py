"""Models: an outcome, covariates and a loss, ready to be fitted."""

from typing import Any, Self

import pandas as pd

from partdsa_py._checks import check_jobs, check_seed, check_share, check_switch
from partdsa_py._data.dataset import Dataset, from_arrays, from_formula
from partdsa_py._fitting.folds import read_folds
from partdsa_py._fitting.methods import DSA, Method, checked_settings
from partdsa_py._fitting.procedure import Origin, Procedure
from partdsa_py._fitting.sizes import check_select
from partdsa_py._losses.build import build_loss
from partdsa_py._losses.options import LossOptions
from partdsa_py._results import Results
from partdsa_py._search.search import SortedColumns
from partdsa_py._tasks import count_threads
from partdsa_py._warn import warn


class Model:
    """What partDSA, the trees and the ensembles share: the data and the loss. `PartDSA` has the details."""

    def __init__(
        self,
        y: Any,
        X: Any,
        *,
        loss: str | None = None,
        weights: Any = None,
        censoring: str = "km",
        horizon: float | str | None = "auto",
        times: Any = "km",
        time_weights: Any = "equal",
        scale: str = "log",
        aggregate: str = "sum",
    ) -> None:
        options = LossOptions(loss, horizon, times, time_weights, scale, aggregate)
        self._set_up(from_arrays(y, X, weights, censoring), options)

    @classmethod
    def from_formula(
        cls,
        formula: str,
        data: Any,
        *,
        subset: Any = None,
        loss: str | None = None,
        weights: Any = None,
        censoring: str = "km",
        horizon: float | str | None = "auto",
        times: Any = "km",
        time_weights: Any = "equal",
        scale: str = "log",
        aggregate: str = "sum",
    ) -> Self:
        """Make a model from a formula and a table.

        Parameters
        ----------
        formula : str
            Such as ``"Surv(time, status) ~ . - id"``. Covariates are never dummy-coded.
        data : pandas.DataFrame
            The columns that the formula names.
        subset : str or array-like of bool, optional
            The rows to use: a condition such as ``"etype == 2"``, or True or False for each row. Weights and
            fold labels are still given for every row of `data`.
        loss, weights, censoring, horizon, times, time_weights, scale, aggregate
            As for `PartDSA`.

        Returns
        -------
        model
            Ready for ``fit``.
        """
        model = cls.__new__(cls)
        options = LossOptions(loss, horizon, times, time_weights, scale, aggregate)
        model._set_up(from_formula(formula, data, weights, censoring, subset), options)
        return model

    def _set_up(self, dataset: Dataset, options: LossOptions) -> None:
        self._dataset = dataset
        self._loss_options = options
        self._loss = build_loss(dataset, options)
        self._sorted: SortedColumns | None = None

    @property
    def censoring_weights(self) -> pd.DataFrame:
        """Each row's inverse probability of censoring weight, in one column per response column.

        Case weights are not part of them.
        """
        return pd.DataFrame(self._loss.censoring_weights.copy(), self._dataset.index, self._loss.column_names)

    def __repr__(self) -> str:
        n_covariates, n_rows = self._dataset.columns.shape
        return (
            f"<{type(self).__name__}: {n_rows:,} rows, {n_covariates:,} covariates, loss={self._loss.name!r}>"
        )

    def _sorted_columns(self, n_threads: int = 1) -> SortedColumns:
        if self._sorted is None:
            self._sorted = SortedColumns(
                self._dataset.columns, self._dataset.schema.variables, n_threads, len(self._loss.column_names)
            )
        return self._sorted

    def _fit(
        self, method: Method, honest: Any, cv: Any, select: Any, seed: Any, n_jobs: Any, progress: Any
    ) -> Results:
        procedure = Procedure(
            self._loss_options,
            method,
            read_folds(cv, self._dataset),
            check_select(select, method.settings.max_groups, cv is not None),
            None if honest is None else check_share("honest", honest),
            check_seed(seed),
        )
        return self._run(procedure, n_jobs, progress)

    def _run(self, procedure: Procedure, n_jobs: Any, progress: Any) -> Results:
        progress = check_switch("progress", progress)
        n_searches = procedure.cv if isinstance(procedure.cv, int) else 5
        work = self._dataset.columns.size * len(self._loss.column_names) * n_searches
        n_threads = count_threads(check_jobs(n_jobs), work)
        sorted_columns = self._sorted_columns(n_threads)
        fit = procedure.run(self._dataset, sorted_columns, self._loss, n_threads, progress)
        fit.model = self
        if isinstance(procedure.select, int) and fit.chosen_size != procedure.select:
            warn(
                f"select={procedure.select}, but the search has no partition of that size. Using {fit.chosen_size}."
            )
        for caution in fit.grouping(fit.chosen_size).estimates.cautions():
            warn(caution)
        return Results(fit, fit.chosen_size, Origin(self._dataset, sorted_columns, procedure))


class PartDSA(Model):
    """Risk groups found by deletion, substitution and addition. A group is an OR of boxes.

    Parameters
    ----------
    y : Surv or array-like
        The outcome: censored times, numbers, or classes.
    X : pandas.DataFrame or 2-D array
        The covariates: numbers, ordered and unordered categories. They may have missing values.
    loss : str, optional
        For a censored outcome "brier" (the default), "deviance", "ipcw", "doubly_robust" or "l1"; for
        numbers "l2" (the default) or "l1"; for classes "entropy" (the default) or "gini". With competing
        risks "brier" (the default) or "deviance"; with delayed entry "deviance".
    weights : array-like or str, optional
        Case weights, or the name of their column. Weight 2 counts as a repeated row.
    censoring : str, default "km"
        The censoring model: Kaplan–Meier, or a Cox model such as ``"~ age + site"``.
    horizon : {"auto", "paper"}, float or None, default "auto"
        The time up to which the loss looks. "paper" is the time that 5% of the rows exceed; "auto" is
        that, or the last time at which half are still uncensored if it is earlier.
    times : {"km", "even", "integrated"}, float or list of float, default "km"
        The Brier times: five steps of the survival curve, five even steps, a grid, or as given.
    time_weights : {"equal", "late"} or list of float, default "equal"
        The weight of each Brier time.
    scale : {"log", "time"}, default "log"
        Whether "ipcw" and "l1" work on log time or on time.
    aggregate : {"sum", "max"}, default "sum"
        Whether partitions are compared on all Brier times or on their worst.

    Examples
    --------
    >>> from partdsa_py import PartDSA, load_gbsg2
    >>> results = PartDSA.from_formula("Surv(time, cens) ~ .", load_gbsg2()).fit()
    >>> int(results.groups["n"].sum())
    686
    """

    def fit(
        self,
        *,
        max_groups: int = 10,
        min_bucket: int = 15,
        min_split: int = 30,
        mpd: float | str | None = None,
        refine: bool | None = None,
        honest: float | None = None,
        cv: Any = 10,
        select: str | int = "first_min",
        seed: int = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> Results:
        """Find the best partition of each size, and choose among them by cross-validation.

        Parameters
        ----------
        max_groups : int, default 10
            The largest size to search.
        min_bucket : int, default 15
            The rows that carry weight which each side of a cut needs.
        min_split : int, default 30
            The rows that a box needs to be cut.
        mpd : float or "bic", optional
            The share by which a deletion or substitution must lower the risk, or "bic" for a price per
            cut. The default is "bic" for a censored outcome, but 0.045 for "brier" up to 300 rows, and
            otherwise the paper's 0.05.
        refine : bool, optional
            Whether earlier cuts slide to their best positions after each move. By default they do, up
            to 5,000 rows; in the paper they do not. The summary shows both settings.
        honest : float, optional
            The share of the rows to keep out of the search. The groups are estimated on those rows
            alone, which makes the intervals and the log-rank test valid. Rows that share a fold label in
            `cv` stay on one side.
        cv : int, array-like or None, default 10
            The number of folds, a fold label for each row, or None with a number as `select`.
        select : {"first_min", "min", "1se"} or int, default "first_min"
            The first size that the next does not improve on, the best size, the smallest within one
            standard error of the best, or a number of groups.
        seed : int, default 0
            Draws the folds and the honest part.
        n_jobs : int, optional
            Threads; -1 for all cores. By default they are used where they pay. They change no result.
        progress : bool, optional
            Whether to show a bar. By default, long work shows one in a terminal or notebook.

        Returns
        -------
        Results
            The groups of the chosen size.
        """
        method = DSA.checked(checked_settings(max_groups, min_bucket, min_split), mpd, refine, self._loss)
        return self._fit(method, honest, cv, select, seed, n_jobs, progress)
