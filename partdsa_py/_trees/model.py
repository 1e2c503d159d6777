"""The tree baselines as a model."""

from dataclasses import replace
from typing import Any

from partdsa_py._checks import check_share
from partdsa_py._data.dataset import Dataset
from partdsa_py._fitting.methods import checked_settings
from partdsa_py._losses.options import LossOptions, check_word, loss_named
from partdsa_py._model import Model
from partdsa_py._results import Results
from partdsa_py._trees.method import Pruning


class CART(Model):
    """A pruned survival tree, as R's rpart grows it: the baseline that partDSA is measured against.

    Parameters
    ----------
    y : Surv
        The censored outcome.
    X : pandas.DataFrame or 2-D array
        The covariates: numbers, ordered and unordered categories. They may have missing values.
    loss : {"ipcw", "deviance"}, default "ipcw"
        "ipcw" is the paper's CART_IPCW: rpart's ``method="anova"`` with censoring weights. "deviance" is
        its L&C_NLL, LeBlanc and Crowley's tree: rpart's ``method="exp"``. With competing risks the losses are
        "brier" (the default) and "deviance"; with delayed entry, "deviance".
    weights, censoring, horizon, scale
        As for `PartDSA`. "deviance" takes no `censoring` or `scale`.
    times, time_weights, aggregate
        These belong to the Brier loss, and are refused with any other.

    Examples
    --------
    >>> from partdsa_py import CART, load_gbsg2
    >>> results = CART.from_formula("Surv(time, cens) ~ .", load_gbsg2(), loss="deviance").fit()
    >>> int(results.groups["n"].sum())
    686
    """

    def _set_up(self, dataset: Dataset, options: LossOptions) -> None:
        losses = tuple(dataset.outcome.tree_losses)
        if not losses:
            raise ValueError(
                "CART needs a censored outcome. Pass it as Surv(time, status), or use PartDSA for numbers "
                "and classes."
            )
        if isinstance(options.loss, str) and options.loss not in dataset.outcome.losses:
            loss_named(options.loss, dataset.outcome)  # which says why not
        loss = losses[0] if options.loss is None else check_word("loss", options.loss, losses)
        super()._set_up(dataset, replace(options, loss=loss))

    def fit(
        self,
        *,
        max_groups: int = 10,
        min_bucket: int = 15,
        min_split: int = 30,
        cp: float = 0.0,
        honest: float | None = None,
        cv: Any = 10,
        select: str | int = "first_min",
        seed: int = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> Results:
        """Grow the tree, prune it by cost-complexity, and choose among the pruned trees by cross-validation.

        Parameters
        ----------
        max_groups : int, default 10
            The most leaves. It is applied after pruning, so it does not limit how far the tree grows.
        min_bucket : int, default 15
            The rows that carry weight which each side of a cut needs.
        min_split : int, default 30
            The rows that a leaf needs to be cut.
        cp : float, default 0
            The share of the one-group risk that a cut must gain to be kept at all. rpart's default is 0.01.
        honest, cv, select, seed, n_jobs, progress
            As for `PartDSA.fit`. The same `cv` and `seed` give the same folds.

        Returns
        -------
        Results
            A group per leaf. A size that pruning skips falls to the next smaller one.
        """
        method = checked_pruning(max_groups, min_bucket, min_split, cp)
        return self._fit(method, honest, cv, select, seed, n_jobs, progress)


def checked_pruning(max_groups: Any, min_bucket: Any, min_split: Any, cp: Any) -> Pruning:
    """Check the user's limits on a tree."""
    settings = checked_settings(max_groups, min_bucket, min_split)._replace(rules="tree")
    return Pruning(settings, check_share("cp", cp, zero=True, one=True))
