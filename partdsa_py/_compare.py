"""The paper's data analysis in one call: partDSA under each loss beside the two tree baselines."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from partdsa_py._arrays import Integers
from partdsa_py._checks import check_seed
from partdsa_py._data.dataset import Dataset, from_formula
from partdsa_py._losses.options import OPTIONS, LossOptions, check_word, is_given, losses_taking
from partdsa_py._model import Model, PartDSA
from partdsa_py._outcomes import SurvivalOutcome
from partdsa_py._results import Results
from partdsa_py._trees.model import CART
from partdsa_py._trust.held_out import hold_out, outer_folds
from partdsa_py._warn import warn

_Model = TypeVar("_Model", bound=Model)

_EVERY_LOSS = tuple(SurvivalOutcome.losses)
"""As the default, it stands for all the losses of the outcome at hand."""


def compare(
    formula: str,
    data: Any,
    *,
    subset: Any = None,
    losses: str | Sequence[str] = _EVERY_LOSS,
    weights: Any = None,
    censoring: str = "km",
    horizon: float | str | None = "auto",
    times: Any = "km",
    time_weights: Any = "equal",
    scale: str = "log",
    aggregate: str = "sum",
    max_groups: int = 10,
    min_bucket: int = 15,
    min_split: int = 30,
    mpd: float | str | None = None,
    refine: bool | None = None,
    cp: float = 0.0,
    cv: Any = 10,
    outer_cv: Any = 5,
    select: str | int = "first_min",
    seed: int = 0,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> pd.DataFrame:
    """Fit partDSA with each censored loss, and both tree baselines, on the same folds.

    The scores are held out: each method's whole procedure, from the censoring weights to the choice of size,
    is repeated without each outer fold and scored on it, as in `Results.cross_validate`.

    Parameters
    ----------
    formula : str
        With a censored outcome, such as ``"Surv(time, status) ~ . - id"``.
    data : pandas.DataFrame
        The columns that the formula names.
    subset : str or array-like of bool, optional
        As for `PartDSA.from_formula`.
    losses : str or list of str, optional
        The losses for partDSA. By default all: "brier", "ipcw", "deviance", "doubly_robust" and "l1".
    weights, censoring, horizon, times, time_weights, scale, aggregate
        As for `PartDSA`. Each goes to the losses that take it.
    max_groups, min_bucket, min_split, cv, select, seed, n_jobs, progress
        As for `PartDSA.fit`, for every method.
    mpd, refine
        As for `PartDSA.fit`. By default each loss has its own.
    cp : float, default 0
        As for `CART.fit`.
    outer_cv : int or array-like, default 5
        The number of outer folds, or a fold label for each row.

    Returns
    -------
    pandas.DataFrame
        A row per method. ``groups``, ``n_variables`` and ``variables`` describe its fit to all rows;
        ``concordance`` and ``brier_skill`` are held out.

    Examples
    --------
    >>> from partdsa_py import compare, load_gbsg2
    >>> compare("Surv(time, cens) ~ .", load_gbsg2(), losses="brier").index.tolist()
    ['partDSA brier', 'CART_IPCW', 'L&C_NLL']
    """
    dataset = from_formula(formula, data, weights, censoring, subset)
    if not dataset.outcome.tree_losses:
        raise ValueError('compare needs a censored outcome, as in "Surv(time, status) ~ .".')
    options = LossOptions(None, horizon, times, time_weights, scale, aggregate)
    losses = _check_losses(losses, options, dataset)
    folds = outer_folds(outer_cv, dataset, np.random.default_rng(check_seed(seed)), "outer_cv")
    shared: dict[str, Any] = {"max_groups": max_groups, "min_bucket": min_bucket, "min_split": min_split}
    shared |= {"cv": cv, "select": select, "seed": seed, "n_jobs": n_jobs, "progress": progress}
    fits = {
        f"partDSA {loss}": _model(PartDSA, dataset, options, loss).fit(mpd=mpd, refine=refine, **shared)
        for loss in losses
    }
    for loss, name in dataset.outcome.tree_losses.items():
        fits[name] = _model(CART, dataset, options, loss).fit(cp=cp, **shared)
    rows = [_row(name, results, folds, n_jobs, progress) for name, results in fits.items()]
    return pd.DataFrame(rows, pd.Index(list(fits), name="method"))


def _check_losses(losses: Any, options: LossOptions, dataset: Dataset) -> list[str]:
    """Refuse an unknown loss, and an option that no method would use."""
    kind = type(dataset.outcome)
    listed = kind.losses if losses is _EVERY_LOSS else losses if np.ndim(losses) == 1 else [losses]
    checked = list(dict.fromkeys(check_word("losses", loss, tuple(kind.losses)) for loss in listed))
    for option in OPTIONS:
        takers = losses_taking(option, kind)
        if {*checked, *kind.tree_losses}.isdisjoint(takers) and is_given(option, options, dataset):
            remedy = f", or add {takers[0]!r}" if takers else ""
            raise ValueError(f"{option}= applies to none of these losses. Leave it out{remedy}.")
    return checked


def _model(kind: type[_Model], dataset: Dataset, options: LossOptions, loss: str) -> _Model:
    """Make a model of data that are read already, with only the options that its loss takes."""
    unused = [option for option in OPTIONS if option not in dataset.outcome.losses[loss].options]
    if "censoring" in unused:
        unused.remove("censoring")
        dataset = replace(dataset, censoring_design=None)
    model = kind.__new__(kind)
    model._set_up(
        dataset, replace(options, loss=loss, **{name: getattr(LossOptions, name) for name in unused})
    )
    return model


def _row(
    name: str, results: Results, folds: Integers, n_jobs: int | None, progress: bool | None
) -> dict[str, Any]:
    assert results._origin is not None
    held_out = hold_out(results._origin, folds, n_jobs, progress)
    scores = held_out.scores()
    if len(held_out.groupings) <= folds.max():
        warn(
            f"{name} has no scores: without all the outer folds they could not be compared with the others'."
        )
        scores = dict.fromkeys(scores, np.nan)
    variables = results.rules.columns.tolist()
    return {
        "groups": results.n_groups,
        "n_variables": len(variables),
        "variables": ", ".join(variables),
        **scores,
    }
