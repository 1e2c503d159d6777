"""scikit-learn's own checks of the conventions."""

import numpy as np
import pytest

pytest.importorskip("sklearn")

from sklearn.utils.estimator_checks import check_dataframe_column_names_consistency, parametrize_with_checks
from sklearn.utils.validation import column_or_1d

from partdsa_py import Surv
from partdsa_py.sklearn import (
    GuidedDSARegressor,
    PartDSAClassifier,
    PartDSARegressor,
    PartDSASurvival,
    PointScoreClassifier,
)


class SurvivalFromNumbers(PartDSASurvival):
    """The checks know no censored outcome, so this makes one of their numbers."""

    def _outcome(self, y):
        numbers = column_or_1d(y).astype(float)
        return super()._outcome(Surv(np.exp(numbers), numbers != 1))


DEFAULTS = [PartDSARegressor(), PartDSAClassifier(), SurvivalFromNumbers()]
# Most of the checks' tables are too small for the default limits to allow a cut.
CUTTING = [type(estimator)(min_bucket=1, min_split=2, cv=None, select=3) for estimator in DEFAULTS]


def not_applying(estimator):
    reason = "min_bucket and min_split count rows, not weight; CUTTING, which lifts them, passes this check"
    return {"check_sample_weight_equivalence_on_dense_data": reason} if estimator in DEFAULTS else {}


@parametrize_with_checks(
    [*DEFAULTS, GuidedDSARegressor(), PointScoreClassifier()], expected_failed_checks=not_applying
)
def test_checks_with_the_defaults(estimator, check):
    check(estimator)


@pytest.mark.filterwarnings("ignore:select=3, but the search has no partition")
@parametrize_with_checks(CUTTING)
def test_checks_with_cuts(estimator, check):
    check(estimator)


@pytest.mark.parametrize("estimator", DEFAULTS, ids=repr)
def test_column_names_are_checked(estimator):
    check_dataframe_column_names_consistency(type(estimator).__name__, estimator)
