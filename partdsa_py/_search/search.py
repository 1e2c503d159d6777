"""What a search is given and what it returns. Start here, and go on to state.pxd and walk.pyx.

The covariates are sorted once into `SortedColumns`. With a `Response` they make a `Problem`, which can be
searched any number of times: on all rows, or without the rows of a fold.
"""

from collections.abc import Sequence
from functools import partial
from math import isqrt
from typing import Literal, NamedTuple

import numpy as np

from partdsa_py._arrays import Flags, Floats, Integers
from partdsa_py._data.variable import Variable
from partdsa_py._search.engine import Engine
from partdsa_py._search.partition import Box, Partition
from partdsa_py._search.response import Response
from partdsa_py._search.sorting import sort_columns
from partdsa_py._tasks import checkpoint, run_on_threads

Rules = Literal["own", "tree", "r_survival", "r_numeric", "r_classes"]

_VALUES_PER_SORT = 1 << 16  # enough to hide the cost of a call, and few enough to stay in the cache
_MOST_BINS_PER_ROOT = 2  # of the number of rows; with more, most bins of a box are empty
_FEWEST_BINS_PER_ROOT = 0.375  # with fewer, too many rows are read, however many columns there are
_SUMS_PER_ROOT = 3  # per histogram, where that is more than the cache holds
_SUMS_IN_CACHE = 1536  # per histogram, so that those of 20 variables fit in the second cache
_MOST_BINS_KEPT_TWICE = 1 << 22


class Settings(NamedTuple):
    """How to search. The caller has checked the values."""

    max_groups: int = 10
    min_bucket: int = 15
    min_split: int = 30
    mpd: float = 0.05
    price_per_cut: float = 0.0
    """If above 0, a candidate wins by lowering log(risk) + this × its distinct cuts, whatever `mpd` is."""
    refine: bool = False
    rules: Rules = "own"
    """The method as documented, rpart's placing of cuts, or R's partDSA for one kind of outcome."""
    n_candidates: int | None = None
    """How many variables are drawn at random for each box's cut; None for all."""
    seed: int = 0


class Path(NamedTuple):
    """The best partition of each size from 1, with its risk and its groups' means (groups × columns)."""

    risks: list[float]
    partitions: list[Partition]
    means: list[Floats]
    n_failed_cuts: int = 0
    """Under R's rules, how often a box had no cut on a variable, counted anew before each move."""


class HeldOutCosts(NamedTuple):
    """Σ w·cost over a fold's held-out rows (sizes × columns), and their Σ w (columns)."""

    costs: Floats
    weights: Floats


class Tree(NamedTuple):
    """A grown tree, by node. Parents come before children, and a right child just after its left."""

    parents: Integers
    boxes: list[Box]
    risks: Floats
    """Each node's part of the training risk, were it a leaf."""
    weights: Floats
    means: Floats
    leaf_of_row: Integers
    """For training and held-out rows alike; -1 where the case weight is 0."""


def _bins_wanted(n_rows: int, n_columns: int) -> int:
    """Balance screening every bin against reading the rows of the few that pass. Time is flat near these."""
    root = isqrt(n_rows)
    # On a very large table, reading the rows of coarse bins costs more than leaving the cache does.
    n_sums = max(_SUMS_IN_CACHE, _SUMS_PER_ROOT * root)
    return min(_MOST_BINS_PER_ROOT * root, max(n_sums // (n_columns + 1), int(_FEWEST_BINS_PER_ROOT * root)))


class SortedColumns:
    """Coded covariates (variables × rows), sorted once for all folds and resamples.

    `n_columns` is how many response columns to expect. It sizes the bins, which changes no result.
    """

    def __init__(
        self, columns: Floats, variables: Sequence[Variable], n_threads: int = 1, n_columns: int = 1
    ) -> None:
        self.columns = columns
        self.variables = variables
        n_variables, n_rows = columns.shape
        wanted = _bins_wanted(n_rows, n_columns)
        # Each level has a bin of its own.
        self.n_bins = np.array([max(wanted, len(variable.levels)) for variable in variables], dtype=np.int32)
        room = n_variables, max(2 * wanted, self.n_bins.max(initial=0)) + 2
        self.bin_starts, self.bin_values = np.empty(room, dtype=np.int32), np.empty(room)
        self.order = np.empty(columns.shape, dtype=np.int32)
        bins = np.empty(columns.shape, dtype=np.uint16)
        arrays = columns, self.order, bins, self.n_bins, self.bin_starts, self.bin_values
        step = max(1, _VALUES_PER_SORT // n_rows)
        batches = [slice(first, first + step) for first in range(0, n_variables, step)]
        run_on_threads([partial(sort_columns, *(array[b] for array in arrays)) for b in batches], n_threads)
        self.bins = np.ascontiguousarray(bins.T)  # a row's bins are read together
        self.bins_by_variable = bins if bins.size <= _MOST_BINS_KEPT_TWICE else self.bins.T  # for slides


class Problem:
    """Columns and a response. Its methods release the GIL and may run at the same time.

    A row of case weight 0 is absent. Case weights are already part of ``response.w``; here they only
    decide which side of a cut is the larger. R's rules need ``centre=False``, as they depend on where 0 is.
    """

    def __init__(
        self, sorted_columns: SortedColumns, response: Response, case_weights: Floats, centre: bool = True
    ) -> None:
        self._engine = Engine(sorted_columns, response, case_weights, centre)

    def search(self, settings: Settings) -> Path:
        """Search on all rows."""
        return Path(*self._engine.search(settings, None, checkpoint))

    def score(self, settings: Settings, held_out: Flags) -> HeldOutCosts:
        """Search without the rows `held_out`, and score each size on them."""
        return HeldOutCosts(*self._engine.search(settings, held_out.view(np.uint8), checkpoint))

    def grow_tree(self, settings: Settings, held_out: Flags | None = None) -> Tree:
        """Split every node that can be split."""
        flags = None if held_out is None else held_out.view(np.uint8)
        return Tree(*self._engine.grow_tree(settings, flags, checkpoint))
