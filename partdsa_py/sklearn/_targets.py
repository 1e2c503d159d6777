"""How an estimator reads, predicts and scores each kind of target."""

from copy import copy
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import ClassifierMixin, RegressorMixin
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_array, check_is_fitted, column_or_1d

from partdsa_py._arrays import Floats
from partdsa_py._data.surv import Surv, from_structured
from partdsa_py.sklearn._base import Estimator, case_weights, parameters


@dataclass(frozen=True, eq=False)
class StepFunction:
    """A survival curve that is `y` from each time in `x` on. Call it with a time, or with several."""

    x: Floats
    y: Floats

    def __call__(self, times: Any) -> Any:
        at = np.asarray(times, dtype=float)
        if not ((at >= 0) & (at <= self.x[-1])).all():
            raise ValueError(f"times must lie between 0 and the last follow-up in training, {self.x[-1]:g}.")
        return np.append(1.0, self.y)[self.x.searchsorted(at, side="right")]


@parameters
class Survival(Estimator):
    """For censored times, also with competing risks or delayed entry."""

    horizon: float | str | None = "auto"

    def predict(self, X: Any) -> Floats:
        """Give each row a risk score: higher is worse.

        Parameters
        ----------
        X : pandas.DataFrame or 2-D array
            Covariates as in training.

        Returns
        -------
        ndarray of float
            Minus the group's mean survival time, restricted to the horizon; with competing risks, its time
            free of the cause. With delayed entry or a point score the groups can be in another order than
            their means. The same values are then given out in the order of the groups.
        """
        groups = self.predict_group(X)
        return np.sort(-self.results_._grouping.estimates.predictions())[groups - 1]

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

    def predict_survival_function(self, X: Any, return_array: bool = False) -> np.ndarray:
        """Give each row its group's Kaplan–Meier curve, in the form that scikit-survival's scorers take.

        Parameters
        ----------
        X : pandas.DataFrame or 2-D array
            Covariates as in training.
        return_array : bool, default False
            Whether to give the curves' values at `unique_times_` instead.

        Returns
        -------
        ndarray
            A function of time for each row, with its steps as ``x`` and ``y``; or rows × times. As in
            scikit-survival, a curve stays flat past its group's last follow-up.
        """
        positions = self.predict_group(X) - 1
        curves = self.results_._grouping.estimates.survival_curves("predict_survival_function")
        times = self.unique_times_
        values = np.array([curve.at(times) for curve in curves])
        return (values if return_array else np.array([StepFunction(times, row) for row in values]))[positions]

    @property
    def unique_times_(self) -> Floats:
        """The distinct follow-up times of the training rows, in ascending order."""
        check_is_fitted(self)
        estimates: Any = self.results_._grouping.estimates
        return estimates.overall.time.copy()

    def predict_incidence(self, X: Any, times: Any, cause: Any = None) -> Floats:
        """With competing risks, read each row's chance of having had a cause from its group's curve.

        Parameters
        ----------
        X : pandas.DataFrame or 2-D array
            Covariates as in training.
        times, cause
            As for `Results.predict_incidence`.

        Returns
        -------
        ndarray of float
            Rows × times.
        """
        covariates = self._covariates(X)
        return self.results_.predict_incidence(covariates, times, cause).to_numpy(copy=True)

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
        surv = self._outcome(y)
        # Records keep their own coding of the status, not that of training, but hold no entry or cause.
        given = np.asarray(surv) if surv.entry is None and surv.cause is None else surv
        outcome, weights, kept = self.results_._fit.schema.read_outcome(
            pd.DataFrame(index=range(len(risk))), given, case_weights(sample_weight)
        )
        return outcome.scorer(weights).rank_scores(weights, risk[kept])["concordance"]

    def _outcome(self, y: Any) -> Surv:
        if not _is_censored(y):
            raise TypeError(
                "y must be Surv(time, status), or a structured array with a boolean field for the event and "
                f"one for the time. For an uncensored outcome, use {self._model.__name__}Regressor."
            )
        if not isinstance(y, Surv) and len(y.dtype) > 2 and {"entry", "competing"} & set(y.dtype.names):
            raise TypeError(
                "A structured array cannot hold competing risks or delayed entry. Pass the Surv itself."
            )
        surv = copy(y) if isinstance(y, Surv) else from_structured(y)
        surv._index = None  # rows are paired by position
        return surv


class Regressor(RegressorMixin, Estimator):
    """For numbers."""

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
        return _uncensored(self, y, float)


class Classifier(ClassifierMixin, Estimator):
    """For labels."""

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
        labels = _uncensored(self, y, None)
        check_classification_targets(labels)
        self.classes_, codes = np.unique(labels, return_inverse=True)
        return pd.Categorical.from_codes(codes, self.classes_, ordered=True)


class BinaryClassifier(Classifier):
    """For two labels."""

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.classifier_tags.multi_class = False
        return tags

    def _outcome(self, y: Any) -> pd.Categorical:
        labels = super()._outcome(y)
        if len(self.classes_) > 2:
            raise ValueError(
                f"Only binary classification is supported, and y has {len(self.classes_)} classes. Use "
                "PartDSAClassifier."
            )
        return labels


def _is_censored(y: Any) -> bool:
    return isinstance(y, Surv) or (isinstance(y, np.ndarray) and y.dtype.names is not None)


def _uncensored(estimator: Estimator, y: Any, dtype: type | None) -> np.ndarray:
    if _is_censored(y):
        raise TypeError(f"y is a censored outcome. Use {estimator._model.__name__}Survival.")
    return check_array(column_or_1d(y, warn=True), ensure_2d=False, dtype=dtype, input_name="y")
