"""One tree grown by R's rpart."""

from typing import Any

import numpy as np
import pandas as pd

from partdsa_py._for_r import Floats, Integers, Pruning, SurvivalOutcome, Training
from r_compat._bridge.session import call, require_packages
from r_compat._bridge.values import covariate_table

_COLUMNS = {"CP": "cp", "rel error": "rel_error", "xerror": "xerror", "xstd": "xstd"}


class RpartTree:
    """rpart's counterpart of a `PruningSequence`. It sees only the rows of positive case weight.

    With `exposure`, the deviance is fitted to those rescaled times and not to rpart's own.
    """

    def __init__(
        self, method: Pruning, training: Training, outcome: SurvivalOutcome, exposure: Floats | None = None
    ) -> None:
        require_packages("rpart", "survival")
        dataset = training.dataset
        self.rows = rows = dataset.case_weights > 0
        self._names = [variable.name for variable in dataset.schema.variables]
        self._folds = None if training.folds is None else training.folds[rows] + 1
        self._tree = call(
            "grow_tree",
            x=covariate_table(dataset.columns[:, rows], dataset.schema.variables),
            **_outcome(training, outcome, exposure),
            folds=self._folds,
            min_bucket=method.settings.min_bucket,
            min_split=method.settings.min_split,
            cp=method.cp,
        )
        table = call("cp_table", tree=self._tree)
        table.index = pd.Index(table["nsplit"].astype(int) + 1, name="size")
        table = table.rename(columns=_COLUMNS).reindex(columns=_COLUMNS.values())
        if len(table) == 1:
            table[["xerror", "xstd"]] = np.nan  # rpart does not cross-validate a root, and writes 0
        self.cp_table = table[table.index <= method.settings.max_groups]

    def _at(self, size: int, function: str, **arguments: Any) -> Any:
        return call(function, tree=self._tree, row=self.cp_table.index.get_loc(size) + 1, **arguments)

    def nodes(self, size: int) -> pd.DataFrame:
        """Describe the nodes of the tree of one size."""
        return self._at(size, "nodes", names=self._names).set_index("node")

    def leaves(self, size: int, covariates: pd.DataFrame) -> Integers:
        """Give the node at which rpart's `predict` leaves each row."""
        return self._at(size, "leaves", x=covariates) if len(covariates) else np.empty(0, dtype=np.int64)

    def training_leaves(self, size: int) -> Integers:
        """Give the leaf in which growing put each of its rows, or 0 if it left the row short of one."""
        return pd.Series(self._at(size, "training_leaves")).fillna(0).to_numpy(np.intp)

    def held_out_predictions(self) -> pd.DataFrame:
        """Give each of its rows' cross-validated prediction at each size."""
        table = call("held_out_predictions", tree=self._tree, folds=self._folds)
        return table.iloc[:, : len(self.cp_table)].set_axis(self.cp_table.index, axis=1)


def _outcome(training: Training, outcome: SurvivalOutcome, exposure: Floats | None) -> dict[str, Any]:
    weights = training.dataset.case_weights
    rows = weights > 0
    if training.loss.name == "ipcw":
        response = training.loss.response(None)
        method, y, weights = "anova", response.y[:, 0], response.w[:, 0]
    else:
        method, y = ("exp", outcome.time) if exposure is None else ("poisson", exposure)
    return {"method": method, "y": y[rows], "event": outcome.event[rows], "w": weights[rows]}
