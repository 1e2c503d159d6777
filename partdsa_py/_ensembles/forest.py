"""The forest: partitions of many resamples, averaged."""

from dataclasses import replace
from math import ceil
from typing import Any

from partdsa_py._checks import check_seed, check_share, check_whole
from partdsa_py._data.dataset import Dataset
from partdsa_py._ensembles.bagging import Bagging
from partdsa_py._ensembles.forest_results import ForestResults
from partdsa_py._fitting.methods import checked_settings
from partdsa_py._losses.options import LossOptions
from partdsa_py._model import Model
from partdsa_py._workers import run_on_workers


class PartDSAForest(Model):
    """The average of many partDSA partitions, each of a resample and with random variables for each cut.

    It predicts better than one partition, but has no groups to read.

    Parameters
    ----------
    y, X, weights, censoring, horizon, times, time_weights, scale, aggregate
        As for `PartDSA`.
    loss : str, optional
        As for `PartDSA`, but for a censored outcome the default is "deviance".

    Examples
    --------
    >>> from partdsa_py import PartDSAForest, load_gbsg2
    >>> forest = PartDSAForest.from_formula("Surv(time, cens) ~ .", load_gbsg2()).fit()
    >>> forest.oob_error < 0.35
    True
    """

    def _set_up(self, dataset: Dataset, options: LossOptions) -> None:
        if options.loss is None:
            options = replace(options, loss=dataset.outcome.forest_loss)
        super()._set_up(dataset, options)

    def fit(
        self,
        *,
        n_members: int = 100,
        n_candidates: int | None = None,
        subsample: float | None = None,
        max_groups: int = 20,
        min_bucket: int = 5,
        min_split: int = 10,
        mpd: float = 0.05,
        seed: int = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> ForestResults:
        """Grow the members.

        Parameters
        ----------
        n_members : int, default 100
            The number of partitions.
        n_candidates : int, optional
            How many variables are drawn at random for each cut. By default a third of them for a numeric
            outcome, and otherwise the square root of their number, rounded up.
        subsample : float, optional
            The share of the rows that each member draws, without replacement. By default, a bootstrap.
        max_groups : int, default 20
            The size to which each member is grown.
        min_bucket : int, default 5
            The different rows that carry weight which each side of a cut needs.
        min_split : int, default 10
            The different rows that a box needs to be cut.
        mpd : float, default 0.05
            The share by which a deletion or substitution must lower the risk.
        seed : int, default 0
            Draws the resamples and the variables.
        n_jobs : int, optional
            Workers; -1 for all cores. They are threads, unless ``joblib.parallel_config`` names another
            backend. They change no result.
        progress : bool, optional
            Whether to show a bar. By default, long work shows one in a terminal or notebook.

        Returns
        -------
        ForestResults
        """
        numbers = range(check_whole("n_members", n_members, 1))
        settings = checked_settings(max_groups, min_bucket, min_split)._replace(
            mpd=check_share("mpd", mpd, zero=True),
            n_candidates=self._count_candidates(n_candidates),
            seed=check_seed(seed),
        )
        subsample = None if subsample is None else check_share("subsample", subsample, one=True)
        bagging = Bagging(self._dataset, self._sorted_columns(), self._loss, settings, subsample)
        return ForestResults(run_on_workers(bagging.grow, numbers, n_jobs, progress, "Growing"), bagging)

    def _count_candidates(self, n_candidates: Any) -> int:
        n_variables = len(self._dataset.columns)
        if n_candidates is not None:
            return check_whole("n_candidates", n_candidates, 1, n_variables)
        return ceil(self._dataset.outcome.count_candidates(n_variables))
