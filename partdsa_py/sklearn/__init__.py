"""The models of groups as scikit-learn estimators, for pipelines and searches over settings."""

try:
    from sklearn.utils.validation import validate_data  # noqa: F401 (new in 1.6)
except ImportError as error:
    raise ImportError(
        "partdsa_py.sklearn needs scikit-learn 1.6 or later. Install it with: pip install 'scikit-learn>=1.6'"
    ) from error

from partdsa_py.sklearn._guided import (
    GuidedDSAClassifier,
    GuidedDSARegressor,
    GuidedDSASurvival,
    PointScoreClassifier,
    PointScoreRegressor,
    PointScoreSurvival,
)
from partdsa_py.sklearn._partdsa import PartDSAClassifier, PartDSARegressor, PartDSASurvival

__all__ = [
    "GuidedDSAClassifier",
    "GuidedDSARegressor",
    "GuidedDSASurvival",
    "PartDSAClassifier",
    "PartDSARegressor",
    "PartDSASurvival",
    "PointScoreClassifier",
    "PointScoreRegressor",
    "PointScoreSurvival",
]
