"""Several methods on the same folds. By default it is the paper's data analysis: each loss beside two trees."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from partdsa_py._arrays import Integers
from partdsa_py._checks import check_seed
from partdsa_py._compare.cox import CoxHeldOut
from partdsa_py._compare.methods import Setting, fit_methods
from partdsa_py._data.dataset import Dataset, from_formula
from partdsa_py._losses.options import LossOptions, check_word
from partdsa_py._outcomes import SurvivalOutcome
from partdsa_py._results import Results
from partdsa_py._trust.held_out import hold_out, outer_folds
from partdsa_py._trust.scoring import Predicted
from partdsa_py._warn import warn

_EVERY_LOSS = tuple(SurvivalOutcome.losses)
"""As the default, it stands for all the losses of the outcome at hand."""


def compare(
    formula: str,
    data: Any,
    *,
    methods: Any = None,
    losses: str | Sequence[str] = _EVERY_LOSS,
    subset: Any = None,
    weights: Any = None,
    censoring: str = "km",
    horizon: float | str | None = "auto",
    times: Any = "km",
    time_weights: Any = "equal",
    scale: str = "log",
    aggregate: str = "sum",
    max_groups: int | None = None,
    min_bucket: int = 15,
    min_split: int = 30,
    mpd: float | str | None = None,
    refine: bool | None = None,
    cp: float = 0.0,
    cv: Any = 10,
    outer_cv: Any = 5,
    select: str | int | None = None,
    seed: int = 0,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> pd.DataFrame:
    """Score several methods on the same folds: by default partDSA with each loss, and both tree baselines.

    The scores are held out: each method's whole procedure, from the censoring weights to the choice of size,
    is repeated without each outer fold and scored on it, as in `Results.cross_validate`.

    Parameters
    ----------
    formula : str
        With a censored outcome, such as ``"Surv(time, status) ~ . - id"``.
    data : pandas.DataFrame
        The columns that the formula names.
    methods : list or dict, optional
        Any of "guided", "points", "partdsa", "cart" (both trees) and "cox"; the classes of those models; and
        models or results made from the same rows, such as a `FixedGroups`. Results keep the settings of their
        fit. A dict gives the names for the table. "cox" is a Cox model without groups: it takes each number as
        linear, and a missing value as the mean, with a flag. With competing risks it is Fine and Gray's model.
    losses : str or list of str, optional
        The losses for partDSA. By default all: "brier", "ipcw", "deviance", "doubly_robust" and "l1"; but with
        `methods`, the default loss alone.
    subset : str or array-like of bool, optional
        The rows to use, as for `PartDSA.from_formula`.
    weights, censoring, horizon, times, time_weights, scale, aggregate
        As for `PartDSA`. Each goes to the losses that take it.
    max_groups, min_bucket, min_split, cv, select, seed, n_jobs, progress
        As for `PartDSA.fit`, for every method that takes them. By default each has its own.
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
        ``concordance`` and ``brier_skill`` are held out. With `methods`, each score also has 95% limits, as
        in ``concordance_lower``, and its paired difference from the first method, as in
        ``concordance_difference`` and ``concordance_difference_lower``.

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
    folds = outer_folds(outer_cv, dataset, np.random.default_rng(check_seed(seed)), "outer_cv")
    keywords = {"max_groups": max_groups, "min_bucket": min_bucket, "min_split": min_split, "mpd": mpd}
    keywords |= {"refine": refine, "cp": cp, "cv": cv, "select": select}
    given = {name: value for name, value in keywords.items() if not _is_default(name, value)}
    running = {"seed": seed, "n_jobs": n_jobs, "progress": progress}
    checked = _checked_losses(losses, methods is None, dataset)
    setting = Setting(dataset, options, checked, losses is not _EVERY_LOSS, given, running)
    fits = fit_methods(["partdsa", "cart"] if methods is None else methods, setting)
    held_out = {
        name: _held_out(name, results, dataset, folds, n_jobs, progress) for name, results in fits.items()
    }
    first = next(iter(held_out.values()))
    rows = [
        _described(fits[name], dataset) | (_scores(*one) if methods is None else _with_limits(one, first))
        for name, one in held_out.items()
    ]
    return pd.DataFrame(rows, pd.Index(list(fits), name="method"))


def _is_default(name: str, value: Any) -> bool:
    default = (compare.__kwdefaults__ or {})[name]
    return type(value) is type(default) and value == default


def _checked_losses(losses: Any, all_by_default: bool, dataset: Dataset) -> list[str]:
    known = tuple(dataset.outcome.losses)
    if losses is _EVERY_LOSS:
        return [*known[: None if all_by_default else 1]]
    listed = losses if np.ndim(losses) == 1 else [losses]
    return list(dict.fromkeys(check_word("losses", loss, known) for loss in listed))


def _held_out(
    name: str,
    results: Results | None,
    dataset: Dataset,
    folds: Integers,
    n_jobs: int | None,
    progress: bool | None,
) -> tuple[Predicted, bool]:
    """Predict each fold without it, and tell whether all could be."""
    if results is None:
        return CoxHeldOut(dataset, folds), True
    held_out = hold_out(results._origin_for("compare"), folds, n_jobs, progress)
    is_whole = len(held_out.groupings) > folds.max()
    if not is_whole:
        warn(
            f"{name} has no scores: without all the outer folds they could not be compared with the others'."
        )
    return held_out, is_whole


def _described(results: Results | None, dataset: Dataset) -> dict[str, Any]:
    variables = (
        [v.title for v in dataset.schema.variables] if results is None else results.rules.columns.tolist()
    )
    n_groups = np.nan if results is None else results.n_groups
    return {"groups": n_groups, "n_variables": len(variables), "variables": ", ".join(variables)}


def _scores(predicted: Predicted, is_whole: bool) -> dict[str, float]:
    return {name: value if is_whole else np.nan for name, value in predicted.scores().items()}


def _with_limits(own: tuple[Predicted, bool], first: tuple[Predicted, bool]) -> dict[str, float]:
    """Give the scores, then their limits, then their differences from the first method's."""
    (predicted, is_whole), cells = own, _scores(*own)
    if not is_whole:
        return cells
    for name, _, lower, upper in predicted.table().itertuples():
        cells |= {f"{name}_lower": lower, f"{name}_upper": upper}
    if first[1] and own is not first:
        for name, row in predicted.differences(first[0]).iterrows():
            column = f"{name}_difference"
            cells |= {
                column: row["difference"],
                f"{column}_lower": row["lower"],
                f"{column}_upper": row["upper"],
            }
    return cells
