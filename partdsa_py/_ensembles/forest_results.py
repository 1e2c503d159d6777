"""The results of a forest: its out-of-bag scores and its predictions."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from partdsa_py._arrays import Floats
from partdsa_py._data.schema import Schema
from partdsa_py._ensembles.bagging import Bagging
from partdsa_py._ensembles.members import Member, members_from_list, members_to_list
from partdsa_py._ensembles.out_of_bag import OutOfBag
from partdsa_py._ensembles.results import EnsembleResults, require_rows
from partdsa_py._estimates.prediction import read_times
from partdsa_py._estimates.saved import read_numbers, to_json
from partdsa_py._fitting.description import data_facts
from partdsa_py._fitting.fit import Description
from partdsa_py._report.tables import SCORE_TITLES, scores_table
from partdsa_py._saving.envelope import sealed, unsealed
from partdsa_py._saving.fits import description_from_dict, description_to_dict
from partdsa_py._warn import warn

if TYPE_CHECKING:
    from partdsa_py._report.summary import Summary
    from partdsa_py._trust.importance import Importance


class ForestResults(EnsembleResults):
    """A fitted forest. ``PartDSAForest.fit`` and `load` make these.

    Predictions keep the index and the order of the data given.
    """

    def __init__(self, members: list[Member], bagging: Bagging) -> None:
        self._schema = bagging.dataset.schema
        self._members = members
        self._averaging = bagging.averaging
        self._bagging: Bagging | None = bagging

    def __repr__(self) -> str:
        return f"<partDSA forest of {self.n_members:,} members; summary() tells more>"

    @property
    def n_members(self) -> int:
        """The number of partitions."""
        return len(self._members)

    @property
    def oob_scores(self) -> pd.Series:
        """How well each row is predicted by the members that did not draw it; NaN if all drew every row.

        Censored: ``concordance`` and, without delayed entry, ``brier_skill``. Numbers: ``r_squared``, ``rmse``
        and ``mae``. Classes: ``accuracy`` and ``brier_skill``.
        """
        return pd.Series(self._scores, name="out of bag")

    @property
    def oob_error(self) -> float:
        """The out-of-bag error: 1 − concordance, the mean squared error, or the share of wrong classes."""
        return self._averaging.error(self._scores)

    def summary(self) -> "Summary":
        """Summarise the data, the settings, the out-of-bag scores and the variables in use.

        Returns
        -------
        Summary
            Prints as text, and has ``as_html``, ``as_latex`` and ``as_csv``.
        """
        scores = scores_table("Out of bag", {"Value": self._scores})
        return self._summarise("partDSA forest", self._description, scores, "Members")

    def importance(
        self, *, n_repeats: int = 5, seed: int = 0, n_jobs: int | None = None, progress: bool | None = None
    ) -> "Importance":
        """Measure how much worse the out-of-bag predictions are when each covariate is shuffled.

        Parameters
        ----------
        n_repeats : int, default 5
            How often each covariate is shuffled.
        seed : int, default 0
            Draws the shuffles.
        n_jobs, progress
            As for ``fit``.

        Returns
        -------
        Importance
            Its ``table`` and ``plot`` show the Brier skill, or for numbers the R², that is lost.
        """
        if not self._out_of_bag.weights.any():
            raise ValueError("importance needs rows out of bag, but every member drew all. Lower subsample.")
        score = SCORE_TITLES[self._schema.kind.skill]
        text = f"The out-of-bag {score} that is lost when a covariate is shuffled."
        return self._out_of_bag.importance(
            f"Out-of-bag {score} lost by shuffling", text, n_repeats, seed, n_jobs, progress
        )

    def predict(self, data: Any) -> pd.Series:
        """Predict each row by the average of its groups.

        Parameters
        ----------
        data : pandas.DataFrame or 2-D array
            Covariates as in training.

        Returns
        -------
        pandas.Series
            For a censored outcome, the mean survival time restricted to the horizon. For numbers, the
            average of the groups' means, or of their medians under "l1". For classes, the likeliest label.
        """
        values, index = self._average(data, self._condensed)
        return pd.Series(self._averaging.predictions(values), index, name="prediction")

    def predict_survival(self, data: Any, times: Any) -> pd.DataFrame:
        """Read each row's chance of survival from the average of its groups' curves.

        Parameters
        ----------
        data : pandas.DataFrame or 2-D array
            Covariates as in training.
        times : float or list of float
            In the outcome's unit.

        Returns
        -------
        pandas.DataFrame
            Rows × times. A group's curve is carried flat past its own last follow-up. Past the last
            follow-up of all, the result is NaN, with a warning, unless the curve is 0.
        """
        return self._predict_curves(
            self._averaging.survival_grid("predict_survival"), data, times, "Survival"
        )

    def predict_incidence(self, data: Any, times: Any, cause: Any = None) -> pd.DataFrame:
        """With competing risks, read each row's chance of having had the cause from its groups' curves.

        Parameters
        ----------
        data : pandas.DataFrame or 2-D array
            Covariates as in training.
        times : float or list of float
            In the outcome's unit.
        cause : number or str, optional
            A forest holds only the cause of interest, and refuses another.

        Returns
        -------
        pandas.DataFrame
            Rows × times. Past the last follow-up of all, the result is NaN, with a warning.
        """
        grid = self._averaging.incidence_grid("predict_incidence", cause)
        return 1 - self._predict_curves(grid, data, times, "The incidence")

    def _predict_curves(self, grid: Any, data: Any, times: Any, what: str) -> pd.DataFrame:
        at = read_times(times, self._schema.coding.in_days)
        curves, index = self._average(data)
        survival = grid.survival_at(curves, at)
        unknown = (at > grid.marginal.last_time) & (survival > 0)
        if unknown.any():
            survival[unknown] = np.nan
            warn(f"{what} past the last follow-up ({grid.marginal.last_time:g}) is unknown, so it is NaN.")
        return pd.DataFrame(survival, index, pd.Index(at, name="time"))

    def predict_median(self, data: Any) -> pd.Series:
        """Give each row the median survival time of its average curve.

        Parameters
        ----------
        data : pandas.DataFrame or 2-D array
            Covariates as in training.

        Returns
        -------
        pandas.Series
            ``inf`` where the curve stays above one half.
        """
        grid = self._averaging.survival_grid("predict_median")
        curves, index = self._average(data)
        return pd.Series(grid.medians(curves), index, name="median")

    def predict_proba(self, data: Any) -> pd.DataFrame:
        """Give each row the average of its groups' shares of every class.

        Parameters
        ----------
        data : pandas.DataFrame or 2-D array
            Covariates as in training.

        Returns
        -------
        pandas.DataFrame
            Rows × classes.
        """
        classes = self._averaging.class_labels("predict_proba")
        shares, index = self._average(data)
        return pd.DataFrame(shares, index, classes)

    def _average(self, data: Any, members: list[Member] | None = None) -> tuple[Floats, pd.Index]:
        total, index = self._add_up(members or self._members, data)
        return total / self.n_members, index

    @cached_property
    def _condensed(self) -> list[Member]:
        return [Member(partition, self._averaging.condensed(values)) for partition, values in self._members]

    @cached_property
    def _out_of_bag(self) -> OutOfBag:
        return OutOfBag(require_rows(self._bagging), self._members)

    @cached_property
    def _scores(self) -> dict[str, float]:
        return self._out_of_bag.scores()

    @cached_property
    def _description(self) -> Description:
        assert self._bagging is not None
        dataset = self._bagging.dataset
        sizes = [len(member.partition) for member in self._members]
        members = f"{len(sizes):,}, with {np.mean(sizes):.3g} groups on average"
        facts = (
            *data_facts(dataset),
            *self._bagging.loss.facts(),
            ("Members", members),
            *self._bagging.facts(),
        )
        notes = [*dataset.cautions]
        n_rows, n_scored = np.count_nonzero(dataset.case_weights), np.count_nonzero(self._out_of_bag.weights)
        if n_scored < n_rows:
            notes.append(
                f"Every member drew {n_rows - n_scored:,} of the {n_rows:,} rows, so those are in no "
                "out-of-bag score."
            )
        if max(sizes) == 1:
            notes.append("No member found a cut, so every row has the same prediction.")
        return Description(facts, tuple(notes), {})

    def __getstate__(self) -> dict[str, Any]:
        model = {
            "schema": self._schema.to_dict(),
            "description": description_to_dict(self._description),
            "oob_scores": dict(zip(self._scores, to_json(np.array([*self._scores.values()])), strict=True)),
            "grid": self._averaging.to_dict(),
            "members": members_to_list(self._members),
        }
        return sealed("forest", model)

    def __setstate__(self, state: dict[str, Any]) -> None:
        unsealed(state, "forest", self._read)

    def _read(self, saved: dict[str, Any]) -> None:
        self._bagging = None
        self._schema = Schema.from_dict(saved["schema"])
        self._description = description_from_dict(saved["description"])
        self._averaging = self._schema.kind.averaging.from_dict(saved["grid"], self._schema.coding)
        names = self._averaging.score_names
        self._scores = {name: float(read_numbers(saved["oob_scores"], name, (), gaps=True)) for name in names}
        self._members = members_from_list(saved["members"], self._schema.variables, self._averaging.n_values)
        self._averaging.check_saved(np.concatenate([member.values for member in self._members]))
