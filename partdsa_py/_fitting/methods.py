"""Ways to find the best partition of each size. `DSA` is the method's own."""

from dataclasses import dataclass
from functools import partial
from math import log
from typing import Any, NamedTuple, Protocol

import numpy as np

from partdsa_py._arrays import Flags, Integers
from partdsa_py._checks import check_share, check_switch, check_whole
from partdsa_py._data.dataset import Dataset
from partdsa_py._fitting.sizes import Sizes, pool_folds
from partdsa_py._limits import MAX_GROUPS
from partdsa_py._losses.loss import Loss
from partdsa_py._progress import Progress
from partdsa_py._search.search import Problem, Settings, SortedColumns
from partdsa_py._tasks import run_on_threads

# docs/results/defaults.md has the measurements behind this default.
_MOST_ROWS_TO_REFINE = 5000


class Training(NamedTuple):
    """What a method works on."""

    dataset: Dataset
    sorted_columns: SortedColumns
    loss: Loss
    folds: Integers | None

    def held_out_rows(self) -> list[Flags]:
        """Flag the rows of each fold."""
        return [] if self.folds is None else [self.folds == fold for fold in range(self.folds.max() + 1)]


class Method(Protocol):
    """A search with its settings."""

    @property
    def name(self) -> str:
        """The method's name in reports."""

    @property
    def settings(self) -> Settings:
        """The limits on groups and rows."""

    def facts(self) -> list[tuple[str, str]]:
        """List the settings, for the summary."""

    def sentences(self, loss: Loss) -> list[str]:
        """Say how it finds the groups, in the past tense, for the methods of a paper."""

    def find_sizes(self, training: Training, n_threads: int, progress: bool | None) -> Sizes:
        """Search the full data and each fold."""


def checked_settings(max_groups: Any, min_bucket: Any, min_split: Any) -> Settings:
    """Check the limits that every method has."""
    return Settings(
        check_whole("max_groups", max_groups, 1, MAX_GROUPS),
        check_whole("min_bucket", min_bucket, 1),
        check_whole("min_split", min_split, 2),
    )


def limits_in_words(settings: Settings) -> str:
    """Write the limits as the keywords that set them."""
    return (
        f"max_groups={settings.max_groups}, min_bucket={settings.min_bucket}, min_split={settings.min_split}"
    )


def limits_in_prose(settings: Settings) -> str:
    """Write the limits for the methods of a paper."""
    return f"up to {settings.max_groups} groups and at least {settings.min_bucket} patients on each side of a cut"


@dataclass(frozen=True)
class DSA:
    """Deletion, substitution and addition."""

    settings: Settings
    prices_cuts: bool
    name = "partDSA"

    @classmethod
    def checked(cls, limits: Settings, mpd: Any, refine: Any, loss: Loss) -> "DSA":
        """Check the user's `mpd` and `refine`, and fill in the defaults for None."""
        n_rows = int(np.count_nonzero(loss.case_weights))
        mpd = loss.default_mpd if mpd is None else mpd
        refine = n_rows <= _MOST_ROWS_TO_REFINE if check_switch("refine", refine) is None else bool(refine)
        prices_cuts = isinstance(mpd, str) and mpd == "bic"
        share = 0.0 if prices_cuts else check_share("mpd", mpd, zero=True, otherwise=", or 'bic'")
        return cls(limits._replace(mpd=share, refine=refine), prices_cuts)

    def facts(self) -> list[tuple[str, str]]:
        """List the settings, for the summary."""
        mpd = "'bic'" if self.prices_cuts else f"{self.settings.mpd:g}"
        return [("Search", f"mpd={mpd}, refine={self.settings.refine}, {limits_in_words(self.settings)}")]

    def sentences(self, loss: Loss) -> list[str]:
        """Say how it finds the groups."""
        gain = (
            "a price for each cut (the Bayesian information criterion)"
            if self.prices_cuts
            else f"a least gain of {100 * self.settings.mpd:g}% for a deletion or substitution"
        )
        return [
            "Risk groups were found with the partitioning deletion/substitution/addition algorithm (partDSA; "
            "Molinaro, Lostritto and van der Laan, 2010), which describes each group by conditions on the "
            "covariates, joined by AND and OR.",
            loss.sentence(),
            f"The search allowed {limits_in_prose(self.settings)}, with {gain}.",
        ]

    def settings_for(self, loss: Loss, held_out: Flags | None = None) -> Settings:
        """Give the settings of one search: the price per cut depends on its rows."""
        if not self.prices_cuts:
            return self.settings
        n = max(loss.effective_size(None if held_out is None else ~held_out), 2.0)
        return self.settings._replace(price_per_cut=2 * log(n) / n)

    def find_sizes(self, training: Training, n_threads: int, progress: bool | None) -> Sizes:
        """Search the full data and each fold."""
        response = training.loss.response(training.folds)
        problem = Problem(training.sorted_columns, response, training.dataset.case_weights)
        tasks: list[Any] = [partial(problem.search, self.settings_for(training.loss))]
        for held_out in training.held_out_rows():
            tasks.append(partial(problem.score, self.settings_for(training.loss, held_out), held_out))
        with Progress(len(tasks), "Searching", progress) as bar:
            path, *scored = run_on_threads(tasks, n_threads, bar)
        return Sizes(path.partitions, np.array(path.risks), *pool_folds(scored, len(path.risks), response))
