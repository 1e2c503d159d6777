"""Our tree baselines against rpart."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from partdsa_py._for_r import (
    Floats,
    Pruning,
    PruningSequence,
    Response,
    SurvivalOutcome,
    Training,
    assign_groups,
    rescaled_times,
)
from r_compat._bridge.report import Verdict, first_difference
from r_compat._bridge.rpart import RpartTree
from r_compat._bridge.ties import describe_tie

_ROUNDING = 1e-11
_RPART_BREAKS_TIES = "rpart may take another of them"


class TreeCheck:
    """The same tree grown here and in rpart, on complete covariates."""

    def __init__(self, method: Pruning, training: Training, outcome: SurvivalOutcome) -> None:
        self._training = training
        self._ours = PruningSequence(method, training)
        self._scored = [self._ours.score(held_out) for held_out in training.held_out_rows()]
        self._sizes = self._ours.sizes(self._scored)
        exposure, self._caveat = _exposure_for_rpart(training, outcome)
        self._theirs = RpartTree(method, training, outcome, exposure)
        self._table = _without_rounding_steps(self._theirs.cp_table, method.cp)

    def verdicts(self) -> tuple[Verdict, Verdict]:
        """Compare the leaves and the cp table at every size, and then the cross-validated error."""
        difference = self._difference_in_trees()
        if difference is None:
            n_rows = np.count_nonzero(self._theirs.training_leaves(self._table.index[-1]))
            detail = f"the leaves of {n_rows:,} rows, cp and error at sizes {_listed(self._table.index)}"
            return Verdict("agrees", detail + self._caveat), self._cross_validation()
        tie = describe_tie(self._ours, self._training.dataset)
        if tie is not None:
            difference = Verdict("skipped", f"{tie}, and {_RPART_BREAKS_TIES}. After it, {difference.detail}")
        return difference, Verdict("skipped", "the trees are not the same")

    def _difference_in_trees(self) -> Verdict | None:
        sizes, table = [len(partition) for partition in self._sizes.partitions], self._table
        for position, size in enumerate(sizes):
            if size in table.index and (difference := self._difference_in_leaves(position, size)):
                return difference
        if sizes != table.index.tolist():
            return Verdict("differs", f"the sizes are {_listed(sizes)} here and {_listed(table.index)} in R")
        risks = self._sizes.train_risk
        if risks[0] <= (_ROUNDING * self._ours.full.tree.means[0, 0]) ** 2:
            return None  # a constant response has no relative error
        return first_difference(
            np.c_[self._ours.cp, risks / risks[0]],
            table[["cp", "rel_error"]],
            lambda row, column: f"the {('cp', 'relative error')[column]} of size {sizes[row]}",
        )

    def _difference_in_leaves(self, position: int, size: int) -> Verdict | None:
        dataset, rows = self._training.dataset, self._theirs.rows
        variables = dataset.schema.variables
        ours = assign_groups(self._sizes.partitions[position], variables, dataset.columns, len(rows))[rows]
        theirs = self._theirs.training_leaves(size)
        placed = theirs > 0
        # Two groupings are the same if they give each row the same first row of its group.
        firsts = [
            np.unique(leaves[placed], return_index=True, return_inverse=True) for leaves in (ours, theirs)
        ]
        here, there = (first[leaf] for _, first, leaf in firsts)
        if (here == there).all():
            return None
        row = (here != there).argmax()
        labels = dataset.index[rows][placed][[min(here[row], there[row]), row]].tolist()
        where = "here but not in R" if here[row] < there[row] else "in R but not here"
        return Verdict(
            "differs", f"at size {size}, rows {labels[0]!r} and {labels[1]!r} share a leaf {where}"
        )

    def _cross_validation(self) -> Verdict:
        sizes = self._table.index
        if not self._scored:
            return Verdict("skipped", "there are no folds")
        if len(self._theirs.cp_table) == 1 or len(sizes) == 1:
            return Verdict("skipped", "the tree has one leaf")
        difference = first_difference(
            self._sizes.cv_risk / self._sizes.train_risk[0],
            self._table["xerror"],
            lambda row: f"the cross-validated error of size {sizes[row]}",
        )
        if difference is None:
            return Verdict("agrees", f"{len(sizes)} sizes on the same {len(self._scored)} folds")
        ties = self._ties_in_folds_that_differ()
        if not ties or None in ties:
            return difference
        return Verdict("skipped", f"in a fold, {ties[0]}, and {_RPART_BREAKS_TIES}. So {difference.detail}")

    def _ties_in_folds_that_differ(self) -> list[str | None]:
        rows, dataset = self._theirs.rows, self._training.dataset
        predictions = self._theirs.held_out_predictions()[self._table.index].to_numpy()
        theirs = _costs(self._ours.criterion.response, rows, predictions)
        return [
            describe_tie(self._ours, dataset, held_out)
            for held_out, ours in zip(self._training.held_out_rows(), self._scored, strict=True)
            if not np.allclose(ours.costs[:, 0], theirs[held_out[rows]].sum(axis=0), 1e-8, 0)
        ]


def _listed(sizes: Iterable[int]) -> str:
    return ", ".join(map(str, sizes))


def _exposure_for_rpart(training: Training, outcome: SurvivalOutcome) -> tuple[Floats | None, str]:
    """Give rpart our rescaled times where it cannot make them itself, and say so."""
    weights = training.dataset.case_weights
    if training.loss.name == "deviance":
        for applies, reason in (
            (np.ptp(weights[weights > 0]) > 0, "its own ignore case weights"),
            ((outcome.time[weights > 0] == 0).any(), "it refuses a time of 0"),
        ):
            if applies:
                return rescaled_times(outcome, weights), f"; rpart was given our rescaled times, as {reason}"
    return None, ""


def _without_rounding_steps(table: pd.DataFrame, least_cp: float) -> pd.DataFrame:
    """Drop the sizes that rpart reaches by rounding alone: by one of two tied splits, or one without gain."""
    cp = table["cp"].to_numpy()
    before = np.append(np.inf, cp[:-1])
    return table[~(cp >= before * (1 - _ROUNDING)) & (before > least_cp + _ROUNDING)]


def _costs(response: Response, rows: np.ndarray, predictions: Floats) -> Floats:
    y, w = response.y[rows], response.w[rows]
    if response.cost == "squared":
        return w * (y - predictions) ** 2
    return w * (y * np.log(np.where(y > 0, y, 1) / predictions) - y + predictions)
