"""The estimators of `PartDSA`."""

from typing import Any, ClassVar, Self

from partdsa_py._model import PartDSA
from partdsa_py.sklearn._base import Estimator, parameters
from partdsa_py.sklearn._targets import Classifier, Regressor, Survival


@parameters
class _Searched(Estimator):
    _model = PartDSA
    # Groups that are routed to an outer splitter reach these folds only if the user asks.
    __metadata_request__fit: ClassVar = {"groups": False}

    loss: str | None = None
    max_groups: int = 10
    min_bucket: int = 15
    min_split: int = 30
    mpd: float | str | None = None
    refine: bool | None = None
    cv: Any = 10
    select: str | int = "first_min"
    seed: int = 0
    n_jobs: int | None = None

    def fit(self, X: Any, y: Any, sample_weight: Any = None, groups: Any = None) -> Self:
        """Find the groups, and choose their number by cross-validation.

        Parameters
        ----------
        X : pandas.DataFrame or 2-D array of numbers
            The covariates. A DataFrame keeps its categories and text. Values may be missing.
        y, sample_weight : array-like
            The outcome, and optional case weights. Rows are paired by position.
        groups : array-like, optional
            Each row's cluster, such as its hospital, which the folds must keep whole. `cv` is then a
            splitter such as ``GroupKFold``, or a number of its folds.

        Returns
        -------
        self
        """
        return self._fit(X, y, sample_weight, groups)


@parameters
class PartDSASurvival(Survival, _Searched):
    """Risk groups for a censored outcome.

    The outcome is scikit-survival's structured array, with a boolean field for the event and one for the
    time, or a `Surv`, which may have competing risks or delayed entry.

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

    censoring: str = "km"
    times: Any = "km"
    time_weights: Any = "equal"
    scale: str = "log"
    aggregate: str = "sum"


class PartDSARegressor(Regressor, _Searched):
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


class PartDSAClassifier(Classifier, _Searched):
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
