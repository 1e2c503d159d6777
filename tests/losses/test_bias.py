import numpy as np

from validation.doubly_robust import ESTIMATORS, errors


def test_the_risk_is_biased_only_when_no_model_is_right():
    found = errors(n_replicates=25, n_rows=2000)
    t = found.mean(axis=0) / found.std(axis=0, ddof=1) * np.sqrt(len(found))
    assert (abs(t) < 4).tolist() == [bool(e.censoring_is_right or e.outcome_is_right) for e in ESTIMATORS]
