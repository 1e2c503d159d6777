"""The functions that an R script calls."""

from typing import Any

import numpy as np

from partdsa_py._for_r import Schema, check_whole, listing, read_weights, warn
from r_compat._mirror.boost import BoostFit, fit_boost
from r_compat._mirror.control import DEFAULTS, as_control
from r_compat._mirror.fields import take_dotted
from r_compat._mirror.fit import Fitter, fit_sizes
from r_compat._mirror.inputs import read_test, read_training
from r_compat._mirror.leafy import LeafyFit, fit_leafy
from r_compat._mirror.model import DSA, single_model
from r_compat._mirror.rows import Sample


def partDSA(
    x: Any,
    y: Any = None,
    wt: Any = None,
    x_test: Any = None,
    y_test: Any = None,
    wt_test: Any = None,
    control: Any = None,
    sleigh: int | None = None,
    *,
    data: Any = None,
    **dotted: Any,
) -> Any:
    """Fit as R's partDSA 0.9.14 does, and return its numbers. R is not needed.

    Call `set_seed` first for R's folds. As in R, no size is chosen: print the fit and read the table.

    Parameters
    ----------
    x : pandas.DataFrame, 2-D array or str
        The covariates, or a formula such as ``"Surv(log(time), cens) ~ ."``. Categories are cut in the order
        of their levels: a Categorical's own, and otherwise sorted.
    y : array-like or Surv
        Numbers, classes or censored times. Times are used as given, so R's users pass their logs.
    wt : array-like or str, optional
        Case weights, or their column. R ignores them unless the outcome is numeric; so do we, with a warning.
    x_test, y_test, wt_test : optional
        The test set; by default the training set. After a formula, `x_test` may hold the outcome.
    control : optional
        From `DSA_control`.
    sleigh : int, optional
        The number of workers. It does not change this fit. As in R, after a fit of classes it changes
        the random numbers that come next.
    data : pandas.DataFrame, optional
        The table that a formula refers to.
    **dotted
        ``x.test``, ``y.test`` and ``wt.test`` in R's spelling.

    Returns
    -------
    object
        R's fields, as attributes (``fit.mean_cv_risk_DSA``) and keys (``fit["mean.cv.risk.DSA"]``). It
        prints as in R. With ``leafy=1`` or ``boost=1`` it has the fields of that ensemble.

    Warns
    -----
    UserWarning
        Where R ignores an argument, would never end, or cannot boost because covariates are missing.
    """
    for name in dotted:
        if name.replace("_", ".") in DEFAULTS:
            raise TypeError(f"{name} belongs in control=DSA_control({name.replace('.', '_')}=…), as in R.")
    given = take_dotted("partDSA", dotted, {"x_test": x_test, "y_test": y_test, "wt_test": wt_test})
    control = as_control(control)
    n_workers = 1 if sleigh is None else check_whole("sleigh", sleigh, 1)
    schema, training = read_training(x, y, wt, data)
    test = _read_test_set(schema, training, (y if data is None else data) if schema.formula else x, **given)
    fitter = Fitter(schema, training, control)
    _check_missing(fitter, test)
    _warn_of_ignored(fitter, training, test)
    if control.leafy:
        return fit_leafy(fitter, training, test, n_workers)
    if control.boost:
        return fit_boost(fitter, training, test or training, n_workers)
    fit = fit_sizes(fitter, training, test or training, n_workers)
    if (fit.IkPn_risks[:-1] < 0.5e-5).any() and fitter.kind.has_unit:
        warn(
            "Risks round to 0 at R's five decimals, so moves cannot be compared and R may never end. "
            "If the outcome is on a tiny scale, multiply it by a constant."
        )
    return fit


def _read_test_set(
    schema: Schema, training: Sample, x: Any, x_test: Any, y_test: Any, wt_test: Any
) -> Sample | None:
    if x_test is not None:
        test = read_test(schema, x_test, y_test, wt_test)
        if not len(test.wt):
            raise ValueError("x_test has no rows. Leave it out to test on the training rows.")
        return test
    if y_test is not None:
        raise TypeError("y_test needs its covariates, x_test.")
    if wt_test is None:
        return None
    return training._replace(wt=read_weights(wt_test, schema.table_of(x)))


def _check_missing(fitter: Fitter, test: Sample | None) -> None:
    schema, control = fitter.schema, fitter.control
    in_training = [variable.name for variable in schema.variables if variable.has_missing]
    names = np.array([variable.name for variable in schema.variables])
    incomplete = in_training or (test and names[np.isnan(test.columns).any(axis=1)].tolist())
    uses_cox = control.wt_method == "Cox" and "wt.method" in fitter.kind.own_options
    if incomplete and (uses_cox or control.missing == "no"):
        setting = 'wt.method="Cox"' if uses_cox else 'missing="no"'
        raise ValueError(
            f"{setting} allows no missing covariates, but there are some in {listing(incomplete)}. "
            "Impute them, or leave those rows out."
        )
    if in_training and control.boost:
        warn(
            f"There are missing values in {listing(in_training)}, and R's boosting fails on those. Here they "
            "go where the mean or the mode of their box goes."
        )


def _warn_of_ignored(fitter: Fitter, training: Sample, test: Sample | None) -> None:
    control, loss, kind = fitter.control, fitter.loss, fitter.kind
    weighs_censoring = "wt.method" in kind.own_options
    needs = {
        "brier.vec": ('loss.function="Brier"', loss.name == "Brier"),
        "IBS.wt": ('loss.function="Brier"', loss.name == "Brier"),
        "wt.method": ("a censored outcome", weighs_censoring),
        "cox.vec": ('wt.method="Cox"', weighs_censoring and control.wt_method == "Cox"),
        "leafy.random.num.variables.per.split": ("leafy=1", control.leafy),
        "leafy.num.trees": ("leafy=1", control.leafy),
        "leafy.subsample": ("leafy=1", control.leafy),
        "partial": ("leafy=1 and a numeric outcome", control.leafy and "partial" in kind.own_options),
        "boost.rounds": ("boost=1", control.boost),
    }
    for name in control._changed():
        if name in needs and not needs[name][1]:
            warn(f"{name} is ignored, as in R: it needs {needs[name][0]}.")
    if (control.leafy or control.boost) and control.vfold not in (1, 10, 5 * control.boost):
        warn("vfold is ignored, as in R: bagging uses no folds, and boosting always five.")
    if "wt" not in kind.own_options and any((rows.wt != 1).any() for rows in (training, test) if rows):
        warn(f"wt and wt.test are ignored for a {kind.r_class} outcome, as in R. partdsa_py uses them.")
    if loss.name == "L1":
        warn('loss.function="L1" means L2, as in R. For absolute error, use partdsa_py with loss="l1".')
    if control.MPD == 0:
        warn("With MPD=0 R never ends. Here a move must lower the rounded risk, so the search does.")


def predict(object: Any, newdata: Any, y: Any = None, wt: Any = None) -> Any:
    """Predict as R does. A missing value is taken to be the training mean, or a factor's mode.

    Parameters
    ----------
    object
        From `partDSA` or `from_r`.
    newdata : pandas.DataFrame or 2-D array
        Covariates. A DataFrame's columns are found by name, where R goes by position.
    y, wt : array-like, optional
        For a bagged model only: the outcome to score the predictions against, and its weights.

    Returns
    -------
    pandas.DataFrame, pandas.Series or object
        A column per size, labelled from 1, so that ``predict(fit, x)[3]`` is R's ``predict(fit, x)[, 3]``.
        Under the Brier loss it is the survival at the last time. An ensemble gives a Series. With `y`, a
        bagged one gives ``Prediction.Error.Rate``, ``Predicted.Values`` and for classes ``Confusion.Matrix``.
    """
    if not isinstance(object, DSA | LeafyFit | BoostFit):
        raise TypeError(f"predict needs a model from partDSA or from_r, not a {type(object).__name__}.")
    if y is None and wt is None:
        return object._predict(newdata)
    if not isinstance(object, LeafyFit):
        raise TypeError("Only a model with leafy=1 scores its predictions. Leave y and wt out.")
    return object._score(read_test(object._schema, newdata, y, wt))


def trim(object: Any, cut_off_growth: int | None = None, **dotted: Any) -> Any:
    """Keep only the sizes up to `cut_off_growth`. R's function is meant to, but returns them all.

    Parameters
    ----------
    object
        From `partDSA` or `from_r`. It is left as it is.
    cut_off_growth : int
        The largest size to keep.
    **dotted
        ``cut.off.growth`` in R's spelling.

    Returns
    -------
    object
        A model in which every field ends at that size.
    """
    size = take_dotted("trim", dotted, {"cut_off_growth": cut_off_growth})["cut_off_growth"]
    return single_model("trim", object)._trimmed(check_whole("cut_off_growth", size, 1))
