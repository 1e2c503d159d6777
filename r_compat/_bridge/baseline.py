"""The paper's tree baselines, fitted by R's rpart."""

import warnings
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from partdsa_py import CART
from partdsa_py._for_r import (
    Dataset,
    Sizes,
    SurvivalOutcome,
    Training,
    check_seed,
    check_select,
    check_whole,
    check_word,
    checked_pruning,
    choose_size,
    from_formula,
    make_folds,
    name_rows,
    read_folds,
    warn,
)
from r_compat._bridge.kinds import kind_of
from r_compat._bridge.rpart import RpartTree
from r_compat._bridge.values import covariate_table

_LOSSES = {"cart_ipcw": "ipcw", "lc_nll": "deviance"}


class RpartBaseline:
    """A tree from R's rpart, pruned to one size. `rpart_baseline` makes these.

    Nodes have rpart's numbers: 1 is the root, and the children of n are 2n and 2n + 1. A row that rpart
    cannot send to either side of a cut stays at that node.
    """

    def __init__(self, tree: RpartTree, dataset: Dataset, n_groups: int) -> None:
        self._tree = tree
        self._dataset = dataset
        self._size = n_groups

    def __repr__(self) -> str:
        return f"rpart tree with {self.n_groups} leaves, from the cp table\n{self.cp_table}"

    @property
    def n_groups(self) -> int:
        """The number of leaves."""
        return self._size

    @property
    def cp_table(self) -> pd.DataFrame:
        """By number of leaves: rpart's ``cp``, ``rel_error``, ``xerror`` and ``xstd``."""
        return self._tree.cp_table.copy()

    @cached_property
    def _nodes(self) -> pd.DataFrame:
        return self._tree.nodes(self.n_groups)

    @property
    def nodes(self) -> pd.DataFrame:
        """By node: ``variable``, ``condition``, ``n``, ``deviance``, ``prediction``, ``leaf``."""
        return self._nodes.copy()

    @property
    def leaves(self) -> pd.Series:
        """The leaf of each training row."""
        return self._leaves_of(self._dataset.columns, self._dataset.index)

    @property
    def predictions(self) -> pd.Series:
        """The prediction for each training row; see `predict`."""
        return self._predictions_at(self.leaves)

    def predict_leaf(self, data: Any) -> pd.Series:
        """Assign each row to its leaf.

        Parameters
        ----------
        data : pandas.DataFrame
            All the covariates, as in training. A level that training never saw counts as missing.

        Returns
        -------
        pandas.Series
            Node numbers.
        """
        schema = self._dataset.schema
        columns, index = schema.encode(data, range(len(schema.variables)))
        return self._leaves_of(list(columns.values()), index)

    def predict(self, data: Any) -> pd.Series:
        """Predict each row as rpart does.

        Parameters
        ----------
        data : pandas.DataFrame
            As for `predict_leaf`.

        Returns
        -------
        pandas.Series
            For "cart_ipcw", the leaf's weighted mean of log time, or of time. For "lc_nll", its event rate
            relative to all rows.
        """
        return self._predictions_at(self.predict_leaf(data))

    def with_groups(self, k: int) -> "RpartBaseline":
        """Give the tree of another size, without refitting.

        Parameters
        ----------
        k : int
            A number of leaves. One that pruning skips falls to the next smaller.

        Returns
        -------
        RpartBaseline
        """
        size = _chosen_size(self._tree.cp_table, check_whole("k", k, 1))
        return RpartBaseline(self._tree, self._dataset, size)

    def _leaves_of(self, columns: Any, index: pd.Index) -> pd.Series:
        covariates = covariate_table(columns, self._dataset.schema.variables)
        return pd.Series(self._tree.leaves(self.n_groups, covariates), index, name="leaf")

    def _predictions_at(self, leaves: pd.Series) -> pd.Series:
        return leaves.map(self._nodes["prediction"]).rename("prediction")


def rpart_baseline(
    formula: str,
    data: Any,
    method: str = "cart_ipcw",
    *,
    subset: Any = None,
    weights: Any = None,
    censoring: str = "km",
    horizon: float | str | None = "auto",
    scale: str = "log",
    max_groups: int = 10,
    min_bucket: int = 15,
    min_split: int = 30,
    cp: float = 0.0,
    cv: Any = 10,
    select: str | int = "first_min",
    seed: int = 0,
) -> RpartBaseline:
    """Fit one of the paper's tree baselines in R's rpart. It needs R and rpy2.

    The formula, the censoring weights and the folds are those of `partdsa_py.CART`, and so are the defaults.
    rpart uses surrogate splits only if a covariate has missing values.

    Parameters
    ----------
    formula : str
        Such as ``"Surv(time, status) ~ . - id"``.
    data : pandas.DataFrame
        The columns that the formula names.
    method : {"cart_ipcw", "lc_nll"}, default "cart_ipcw"
        rpart's ``method="anova"`` with censoring weights, or its ``method="exp"``.
    subset, weights, censoring, horizon, scale
        As for `partdsa_py.CART.from_formula`.
    max_groups, min_bucket, min_split, cp, cv, select, seed
        As for `partdsa_py.CART.fit`, except that "1se" uses rpart's ``xstd``.

    Returns
    -------
    RpartBaseline
        With ``leaves``, ``cp_table``, ``predictions``, ``nodes``, ``n_groups``, ``predict_leaf``, ``predict``
        and ``with_groups``.

    Raises
    ------
    ImportError
        Without R or a matching rpy2. The message says what to install.
    """
    loss = _LOSSES[check_word("method", method, tuple(_LOSSES))]
    outcome = _read_outcome(formula, data, subset)
    model = CART.from_formula(
        formula,
        data,
        subset=subset,
        loss=loss,
        weights=weights,
        censoring=censoring,
        horizon=horizon,
        scale=scale,
    )
    dataset, pruning = model._dataset, checked_pruning(max_groups, min_bucket, min_split, cp)
    select = check_select(select, pruning.settings.max_groups, cv is not None)
    if loss == "deviance":
        _refuse_time_zero(dataset, outcome)
    folds = make_folds(read_folds(cv, dataset), dataset, np.random.default_rng(check_seed(seed)))
    tree = RpartTree(pruning, Training(dataset, model._sorted_columns(), model._loss, folds), outcome)
    size = _chosen_size(tree.cp_table, select)
    if isinstance(select, int) and size != select:
        warn(f"select={select}, but pruning gives no tree of that size. Using {size}.")
    return RpartBaseline(tree, dataset, size)


def _chosen_size(cp_table: pd.DataFrame, select: str | int) -> int:
    """Apply the selection rules, which look at no more of a partition than its number of groups."""
    errors = cp_table[["rel_error", "xerror", "xstd"]].to_numpy().T
    return choose_size(Sizes([((),) * size for size in cp_table.index], *errors), select)


def _read_outcome(formula: str, data: Any, subset: Any) -> SurvivalOutcome:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # the model reads the data again, and warns then
        return kind_of(from_formula(formula, data, subset=subset)).for_rpart()


def _refuse_time_zero(dataset: Dataset, outcome: SurvivalOutcome) -> None:
    at_zero = (outcome.time == 0) & (dataset.case_weights > 0)
    if at_zero.any():
        raise ValueError(
            f"rpart's method='exp' refuses a time of 0, as in {name_rows(dataset.index[at_zero])}. "
            "Leave those rows out, or use partdsa_py.CART, which takes them."
        )
