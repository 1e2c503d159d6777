"""Growing a forest's members. A resample is a set of weights, not a new table."""

from dataclasses import replace

import numpy as np

from partdsa_py._arrays import Flags, Integers
from partdsa_py._data.dataset import Dataset
from partdsa_py._draws import draw_resample, generator
from partdsa_py._ensembles.members import Member
from partdsa_py._fitting.methods import limits_in_words
from partdsa_py._losses.loss import Loss
from partdsa_py._search.routing import assign_groups
from partdsa_py._search.search import Problem, Settings, SortedColumns


class Bagging:
    """The data and the settings of a forest. It is never saved, for it holds the patients' covariates."""

    def __init__(
        self,
        dataset: Dataset,
        sorted_columns: SortedColumns,
        loss: Loss,
        settings: Settings,
        subsample: float | None,
    ) -> None:
        self.dataset = dataset
        self.loss = loss
        self.settings = settings
        self._sorted_columns = sorted_columns
        self._subsample = subsample
        self._response = loss.response(None)
        self.averaging, self._group_values = dataset.outcome.averaged(dataset.case_weights, loss)

    def grow(self, number: int) -> Member:
        """Grow one member. It depends on the seed and its number alone, and not on who grows it."""
        draws, rng = self._draw(number)
        dataset, weights = self.dataset, self.dataset.case_weights * draws
        response = replace(self._response, w=self._response.w * draws[:, None])
        settings = self.settings._replace(seed=int(rng.integers(2**63)))
        partition = Problem(self._sorted_columns, response, weights).search(settings).partitions[-1]
        group_of_row = assign_groups(partition, dataset.schema.variables, dataset.columns, len(draws))
        return Member(partition, self._group_values(weights, group_of_row, len(partition)))

    def out_of_bag(self, number: int) -> Flags:
        """Flag the rows that a member did not draw."""
        return (self._draw(number)[0] == 0) & (self.dataset.case_weights > 0)

    def facts(self) -> list[tuple[str, str]]:
        """List the settings, for the summary."""
        settings, share = self.settings, self._subsample
        resamples = "bootstrap" if share is None else f"{100 * share:.4g}% of the rows, without replacement"
        search = f"n_candidates={settings.n_candidates}, mpd={settings.mpd:g}, {limits_in_words(settings)}"
        return [("Search", search), ("Resamples", f"{resamples}, seed {settings.seed}")]

    def _draw(self, number: int) -> tuple[Integers, np.random.Generator]:
        rng = generator(self.settings.seed, number)
        return draw_resample(self.dataset.case_weights, self._subsample, rng), rng
