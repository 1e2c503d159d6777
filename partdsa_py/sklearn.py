"""partDSA as scikit-learn estimators, for pipelines and searches over settings."""

from collections.abc import Iterator
from copy import copy
from typing import Any, Self

import numpy as np
import pandas as pd

from partdsa_py._arrays import Floats
from partdsa_py._data.surv import Surv, from_structured
from partdsa_py._model import PartDSA
from partdsa_py._results import Results

try:
    from sklearn.base import BaseEstimator, ClassifierMixin, RegressorMixin
    from sklearn.model_selection import check_cv
    from sklearn.utils.multiclass import check_classification_targets
    from sklearn.utils.validation import check_array, check_is_fitted, column_or_1d, validate_data
except ImportError as error:
    raise ImportError(
        "partdsa_py.sklearn needs scikit-learn 1.6 or later. Install it with: pip install 'scikit-learn>=1.6'"
    ) from error

__all__ = ["PartDSAClassifier", "PartDSARegressor", "PartDSASurvival"]

_FIT_KEYWORDS = ("max_groups", "min_bucket", "min_split", "mpd", "refine", "cv", "select", "seed", "n_jobs")


class _Estimator(BaseEstimator):
    """Hands its parameters to `PartDSA` and to its ``fit``."""

    results_: Results

    def __init__(
        self,
        *,
        loss: str | None = None,
        max_groups: int = 10,
        min_bucket: int = 15,
        min_split: int = 30,
        mpd: float | str | None = None,
        refine: bool | None = None,
        cv: Any = 10,
        select: str | int = "first_min",
        seed: int = 0,
        n_jobs: int | None = None,
    ) -> None:
        self.loss = loss
        self.max_groups = max_groups
        self.min_bucket = min_bucket
        self.min_split = min_split
        self.mpd = mpd
        self.refine = refine
        self.cv = cv
        self.select = select
        self.seed = seed
        self.n_jobs = n_jobs

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        tags.target_tags.required = True
        return tags

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "results_")

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> Self:
        """Find the groups.

        Parameters
        ----------
        X : pandas.DataFrame or 2-D array of numbers
            The covariates. A DataFrame keeps its categories and text. Values may be missing.
        y : array-like
            The outcome, paired with the rows of `X` by position.
        sample_weight : array-like, optional
            Case weights.

        Returns
        -------
        self
        """
        self.__dict__.pop("results_", None)  # a fit that fails must not leave the last one in its place
        if y is None:
            raise ValueError(f"{type(self).__name__} requires y to be passed, but the target y is None.")
        covariates = self._covariates(X, training=True)
        parameters = self.get_params(deep=False)
        keywords = {name: parameters.pop(name) for name in _FIT_KEYWORDS}
        outcome, weights = self._outcome(y), _case_weights(sample_weight)
        model = PartDSA(outcome, covariates, weights=weights, **parameters)
        if isinstance(outcome, pd.Categorical) and np.count_nonzero(np.bincount(outcome.codes, weights)) < 2:
            raise ValueError("Only one class has rows of positive weight. A classifier needs two or more.")
        keywords["cv"] = _fold_labels(self.cv, covariates, outcome)
        self.results_ = model.fit(**keywords, progress=False)
        return self

    def predict_group(self, X: Any) -> np.ndarray:
        """Assign each row to its group.

        Parameters
        ----------
        X : pandas.DataFrame or 2-D array
            Covariates as in training.

        Returns
        -------
        ndarray of int
            Group numbers, from 1, as in `results_`.
        """
        covariates = self._covariates(X)
        return self.results_.predict_group(covariates).to_numpy(copy=True)

    def _outcome(self, y: Any) -> Any:
        raise NotImplementedError

    def _covariates(self, X: Any, training: bool = False) -> pd.DataFrame:
        """Check the columns as scikit-learn does, and then name them by position, as training did."""
        if not training:
            check_is_fitted(self)
        if isinstance(X, pd.DataFrame):
            validate_data(self, X, reset=training, skip_check_array=True)
        else:
            X = pd.DataFrame(self._numbers(X, training), copy=False)
        names = getattr(self, "feature_names_in_", [f"x{position}" for position in range(X.shape[1])])
        frame = X.copy(deep=False)
        frame.columns, frame.index = names, pd.RangeIndex(len(frame))
        return frame

    def _numbers(self, X: Any, training: bool) -> np.ndarray:
        least = 2 if training else 1
        try:
            return validate_data(
                self, X, reset=training, ensure_all_finite="allow-nan", ensure_min_samples=least
            )
        except ValueError as error:
            if "could not convert string" not in str(error):
                raise
            raise ValueError(
                f"An array must hold numbers ({error}). To keep text and categories pass a DataFrame; in a "
                'pipeline, call set_output(transform="pandas").'
            ) from error


class PartDSASurvival(_Estimator):
    """Risk groups for a censored outcome.

    The outcome is scikit-survival's structured array, with a boolean field for the event and one for the
    time, or a `Surv`.

    Parameters
    ----------
    loss, censoring, horizon, times, time_weights, scale, aggregate
        As for `PartDSA`.
    max_groups, min_bucket, min_split, mpd, refine, cv, select, seed, n_jobs
        As for `PartDSA.fit`. `cv` may also be a splitter into folds, such as ``KFold(5)``.

    Attributes
    ----------
    results_ : Results
        The groups, with their summary, rules, plots and exports.
    n_features_in_ : int
        The number of covariates.
    feature_names_in_ : ndarray of str
        Their names, if they had any.
    """

    def __init__(
        self,
        *,
        loss: str | None = None,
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
        cv: Any = 10,
        select: str | int = "first_min",
        seed: int = 0,
        n_jobs: int | None = None,
    ) -> None:
        super().__init__(
            loss=loss,
            max_groups=max_groups,
            min_bucket=min_bucket,
            min_split=min_split,
            mpd=mpd,
            refine=refine,
            cv=cv,
            select=select,
            seed=seed,
            n_jobs=n_jobs,
        )
        self.censoring = censoring
        self.horizon = horizon
        self.times = times
        self.time_weights = time_weights
        self.scale = scale
        self.aggregate = aggregate

    def predict(self, X: Any) -> Floats:
        """Give each row a risk score: higher is worse.

        Parameters
        ----------
        X : pandas.DataFrame or 2-D array
            Covariates as in training.

        Returns
        -------
        ndarray of float
            Minus the group's mean survival time, restricted to the horizon.
        """
        covariates = self._covariates(X)
        return -self.results_.predict(covariates).to_numpy()

    def predict_survival(self, X: Any, times: Any) -> Floats:
        """Read each row's chance of survival from its group's Kaplan–Meier curve.

        Parameters
        ----------
        X : pandas.DataFrame or 2-D array
            Covariates as in training.
        times : float or list of float
            In the outcome's unit.

        Returns
        -------
        ndarray of float
            Rows × times. Past a group's last follow-up it is NaN, with a warning, unless the curve is 0.
        """
        covariates = self._covariates(X)
        return self.results_.predict_survival(covariates, times).to_numpy(copy=True)

    def score(self, X: Any, y: Any, sample_weight: Any = None) -> float:
        """Give Harrell's concordance of the risk scores. Equal scores count one half.

        Parameters
        ----------
        X : pandas.DataFrame or 2-D array
            Covariates as in training.
        y : structured array or Surv
            The outcome.
        sample_weight : array-like, optional
            Case weights.

        Returns
        -------
        float
            NaN if no pair of rows can be compared.
        """
        risk = self.predict(X)
        records = np.asarray(self._outcome(y))  # in its own coding of the status, not that of training
        outcome, weights, kept = self.results_._fit.schema.read_outcome(
            pd.DataFrame(index=range(len(risk))), records, _case_weights(sample_weight)
        )
        return outcome.scorer(weights).rank_scores(weights, risk[kept])["concordance"]

    def _outcome(self, y: Any) -> Surv:
        if not _is_censored(y):
            raise TypeError(
                "y must be Surv(time, status), or a structured array with a boolean field for the event and "
                "one for the time. For an uncensored outcome, use PartDSARegressor."
            )
        surv = copy(y) if isinstance(y, Surv) else from_structured(y)
        surv._index = None  # rows are paired by position
        return surv


class PartDSARegressor(RegressorMixin, _Estimator):
    """Groups for a numeric outcome. ``score`` is R².

    Parameters
    ----------
    loss : {"l2", "l1"}, optional
        Squared error, the default, or absolute error.
    max_groups, min_bucket, min_split, mpd, refine, cv, select, seed, n_jobs
        As for `PartDSA.fit`. `cv` may also be a splitter into folds, such as ``KFold(5)``.

    Attributes
    ----------
    results_, n_features_in_, feature_names_in_
        As for `PartDSASurvival`.
    """

    def predict(self, X: Any) -> Floats:
        """Predict each row by its group.

        Parameters
        ----------
        X : pandas.DataFrame or 2-D array
            Covariates as in training.

        Returns
        -------
        ndarray of float
            The group's mean, or its median under "l1".
        """
        covariates = self._covariates(X)
        return self.results_.predict(covariates).to_numpy(copy=True)

    def _outcome(self, y: Any) -> Floats:
        return _uncensored(y, float)


class PartDSAClassifier(ClassifierMixin, _Estimator):
    """Groups for a class outcome. ``score`` is the accuracy.

    Parameters
    ----------
    loss : {"entropy", "gini"}, optional
        The impurity; by default the entropy.
    max_groups, min_bucket, min_split, mpd, refine, cv, select, seed, n_jobs
        As for `PartDSA.fit`. `cv` may also be a splitter into folds, such as ``KFold(5)``.

    Attributes
    ----------
    classes_ : ndarray
        The labels, sorted.
    results_, n_features_in_, feature_names_in_
        As for `PartDSASurvival`.
    """

    def predict(self, X: Any) -> np.ndarray:
        """Predict each row by its group.

        Parameters
        ----------
        X : pandas.DataFrame or 2-D array
            Covariates as in training.

        Returns
        -------
        ndarray
            The group's commonest label.
        """
        commonest = self.predict_proba(X).round(12).argmax(axis=1)
        return self.classes_[commonest]

    def predict_proba(self, X: Any) -> Floats:
        """Give each row its group's share of every class.

        Parameters
        ----------
        X : pandas.DataFrame or 2-D array
            Covariates as in training.

        Returns
        -------
        ndarray of float
            Rows × `classes_`.
        """
        covariates = self._covariates(X)
        return self.results_.predict_proba(covariates).to_numpy(copy=True)

    def _outcome(self, y: Any) -> pd.Categorical:
        labels = _uncensored(y, None)
        check_classification_targets(labels)
        self.classes_, codes = np.unique(labels, return_inverse=True)
        return pd.Categorical.from_codes(codes, self.classes_, ordered=True)


def _is_censored(y: Any) -> bool:
    return isinstance(y, Surv) or (isinstance(y, np.ndarray) and y.dtype.names is not None)


def _uncensored(y: Any, dtype: type | None) -> np.ndarray:
    if _is_censored(y):
        raise TypeError("y is a censored outcome. Use PartDSASurvival.")
    return check_array(column_or_1d(y, warn=True), ensure_2d=False, dtype=dtype, input_name="y")


def _case_weights(sample_weight: Any) -> np.ndarray | None:
    """Drop any index, and raise the errors that scikit-learn expects."""
    if sample_weight is None:
        return None
    weights = column_or_1d(sample_weight, dtype=float)
    if not weights.any():
        raise ValueError("Every sample_weight is zero. Some must be positive.")
    return weights


def _fold_labels(cv: Any, X: pd.DataFrame, y: Any) -> Any:
    """Turn a splitter, or a list of splits, into a label per row. Leave anything else to ``fit``."""
    are_splits = isinstance(cv, Iterator) or (isinstance(cv, list) and cv and isinstance(cv[0], tuple))
    if not (are_splits or hasattr(cv, "get_n_splits")):
        return cv
    labels, times_held_out = np.zeros((2, len(X)), dtype=np.intp)
    are_folds = True
    for fold, (training, held_out) in enumerate(check_cv(cv).split(X, y.event if isinstance(y, Surv) else y)):
        labels[held_out] = fold
        times_held_out[held_out] += 1
        are_folds &= np.array_equal(np.sort(np.append(training, held_out)), np.arange(len(X)))
    if not (are_folds and (times_held_out == 1).all()):
        raise ValueError("cv must hold out each row once and train on all the others, as KFold does.")
    return labels
