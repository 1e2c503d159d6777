"""The boosted model: small partitions, each fitted to what the earlier ones left over."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from partdsa_py._checks import check_seed, check_share, check_whole
from partdsa_py._data.dataset import Dataset
from partdsa_py._ensembles.boost_results import BoostResults, takes_scale
from partdsa_py._ensembles.boosting import Boosting
from partdsa_py._fitting.description import data_facts
from partdsa_py._fitting.fit import Description
from partdsa_py._fitting.folds import make_folds, read_folds
from partdsa_py._fitting.methods import Training, checked_settings
from partdsa_py._fitting.sizes import pool_folds
from partdsa_py._losses.options import LossOptions
from partdsa_py._model import Model
from partdsa_py._workers import run_on_workers

_TIE = 1e-11


class PartDSABoost(Model):
    """A sum of small partDSA partitions, each fitted to the residuals of those before it.

    Parameters
    ----------
    y : Surv or array-like
        The outcome: censored times or numbers.
    X, weights, censoring, horizon, scale
        As for `PartDSA`.
    loss : str, optional
        Squared error: "ipcw" for a censored outcome, "l2" for numbers.
    times, time_weights, aggregate
        These belong to the Brier loss, and are refused.

    Examples
    --------
    >>> from partdsa_py import PartDSABoost, load_gbsg2
    >>> boosted = PartDSABoost.from_formula("Surv(time, cens) ~ .", load_gbsg2()).fit()
    >>> 0 < boosted.n_rounds < 500
    True
    """

    def _set_up(self, dataset: Dataset, options: LossOptions) -> None:
        if not dataset.outcome.boosting_losses:
            raise ValueError(
                f"Boosting needs numbers or censored times, but the outcome {dataset.schema.outcome_name!r} "
                f"{dataset.outcome.not_boosted}."
            )
        (loss,) = dataset.outcome.boosting_losses
        if options.loss not in (None, loss):
            raise ValueError(
                f"Boosting fits squared error, which for this outcome is loss={loss!r}, not "
                f"{options.loss!r}. Leave out loss, or use PartDSAForest."
            )
        super()._set_up(dataset, replace(options, loss=loss))

    def fit(
        self,
        *,
        max_rounds: int = 500,
        shrinkage: float = 0.05,
        max_groups: int = 4,
        min_bucket: int = 15,
        min_split: int = 30,
        mpd: float = 0.05,
        cv: Any = 5,
        seed: int = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> BoostResults:
        """Boost, and keep the number of rounds with the least cross-validated loss.

        Parameters
        ----------
        max_rounds : int, default 500
            The most rounds to try.
        shrinkage : float, default 0.05
            The share of each round's fit that is added. A smaller one needs more rounds.
        max_groups : int, default 4
            The size of each round's partition.
        min_bucket : int, default 15
            The rows that carry weight which each side of a cut needs.
        min_split : int, default 30
            The rows that a box needs to be cut.
        mpd : float, default 0.05
            The share by which a deletion or substitution must lower the risk.
        cv : int, array-like or None, default 5
            The number of folds, a fold label for each row, or None to keep all `max_rounds`.
        seed : int, default 0
            Draws the folds.
        n_jobs : int, optional
            Workers; -1 for all cores. They are threads, unless ``joblib.parallel_config`` names another
            backend. They change no result.
        progress : bool, optional
            Whether to show a bar. By default, long work shows one in a terminal or notebook.

        Returns
        -------
        BoostResults
        """
        dataset, max_rounds = self._dataset, check_whole("max_rounds", max_rounds, 1)
        settings = checked_settings(max_groups, min_bucket, min_split)._replace(
            mpd=check_share("mpd", mpd, zero=True), seed=check_seed(seed)
        )
        shrinkage = check_share("shrinkage", shrinkage, one=True)
        cv = read_folds(cv, dataset)
        boosting = Boosting(dataset, self._sorted_columns(), self._loss, settings, shrinkage)
        folds = make_folds(cv, dataset, np.random.default_rng(seed))
        held_out = [None, *Training(dataset, boosting.sorted_columns, self._loss, folds).held_out_rows()]
        full, *others = run_on_workers(
            partial(boosting.run, max_rounds), held_out, n_jobs, progress, "Boosting"
        )
        train_risk = full.scored.costs[:, 0] / full.scored.weights
        cv_risk, cv_se = pool_folds([run.scored for run in others], max_rounds + 1, self._loss.response())
        n_rounds = max_rounds if cv is None else int((cv_risk <= cv_risk.min() + _TIE * cv_risk[0]).argmax())
        facts = [*data_facts(dataset), *self._loss.facts(), *boosting.facts()]
        if others:
            facts.append(
                ("Folds", f"{len(others)}, " + (f"seed {seed}" if isinstance(cv, int) else "as given"))
            )
        facts.append(("Rounds", f"{n_rounds:,}, " + ("least cross-validated loss" if others else "as given")))
        return BoostResults(
            full.members[: n_rounds + 1],
            np.column_stack((train_risk, cv_risk, cv_se)),
            Description(tuple(facts), dataset.cautions, {}),
            self._loss_options.scale if takes_scale(dataset.schema) else None,
            boosting,
        )
