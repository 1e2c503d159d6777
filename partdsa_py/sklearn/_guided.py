"""The estimators of `GuidedDSA` and `PointScore`."""

from typing import Any, ClassVar

import numpy as np

from partdsa_py._guided.models import GuidedDSA, PointScore
from partdsa_py.sklearn._base import Estimator, parameters
from partdsa_py.sklearn._targets import BinaryClassifier, Regressor, Survival


@parameters
class _Guided(Estimator):
    _model = GuidedDSA

    max_groups: int = 6
    min_bucket: int = 15
    select: str | int = "auto"
    cuts: Any = None
    seed: int = 0
    n_jobs: int | None = None


@parameters
class _Scored(_Guided):
    _model: ClassVar[Any] = PointScore

    max_conditions: int = 8
    max_points: int = 4
    monotone: Any = None

    def predict_points(self, X: Any) -> np.ndarray:
        """Add up each row's points.

        Parameters
        ----------
        X : pandas.DataFrame or 2-D array
            Covariates as in training.

        Returns
        -------
        ndarray of int
            The totals on the card ``results_.points``.
        """
        covariates = self._covariates(X)
        return self.results_.predict_points(covariates).to_numpy(copy=True)


@parameters
class GuidedDSASurvival(Survival, _Guided):
    """Guided groups for a censored outcome. ``score`` is Harrell's concordance.

    Parameters
    ----------
    horizon
        As for `GuidedDSA`.
    max_groups, min_bucket, select, cuts, seed, n_jobs
        As for `GuidedDSA.fit`.

    Attributes
    ----------
    results_, n_features_in_, feature_names_in_
        As for `PartDSASurvival`.
    """


class GuidedDSARegressor(Regressor, _Guided):
    """Guided groups for a numeric outcome. ``score`` is R².

    Parameters
    ----------
    max_groups, min_bucket, select, cuts, seed, n_jobs
        As for `GuidedDSA.fit`.

    Attributes
    ----------
    results_, n_features_in_, feature_names_in_
        As for `PartDSASurvival`.
    """


class GuidedDSAClassifier(BinaryClassifier, _Guided):
    """Guided groups for two classes. ``score`` is the accuracy.

    Parameters
    ----------
    max_groups, min_bucket, select, cuts, seed, n_jobs
        As for `GuidedDSA.fit`.

    Attributes
    ----------
    classes_ : ndarray
        The two labels, sorted.
    results_, n_features_in_, feature_names_in_
        As for `PartDSASurvival`.
    """


@parameters
class PointScoreSurvival(Survival, _Scored):
    """A point score for a censored outcome. ``score`` is Harrell's concordance.

    Parameters
    ----------
    horizon
        As for `PointScore`.
    max_groups, min_bucket, max_conditions, max_points, monotone, select, cuts, seed, n_jobs
        As for `PointScore.fit`.

    Attributes
    ----------
    results_, n_features_in_, feature_names_in_
        As for `PartDSASurvival`.
    """


class PointScoreRegressor(Regressor, _Scored):
    """A point score for a numeric outcome. ``score`` is R².

    Parameters
    ----------
    max_groups, min_bucket, max_conditions, max_points, monotone, select, cuts, seed, n_jobs
        As for `PointScore.fit`.

    Attributes
    ----------
    results_, n_features_in_, feature_names_in_
        As for `PartDSASurvival`.
    """


class PointScoreClassifier(BinaryClassifier, _Scored):
    """A point score for two classes. ``score`` is the accuracy.

    Parameters
    ----------
    max_groups, min_bucket, max_conditions, max_points, monotone, select, cuts, seed, n_jobs
        As for `PointScore.fit`.

    Attributes
    ----------
    classes_ : ndarray
        The two labels, sorted.
    results_, n_features_in_, feature_names_in_
        As for `PartDSASurvival`.
    """
