import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from partdsa_py._outcomes.censored import outcome_model
from partdsa_py._outcomes.censored.doubly_robust import augmented
from partdsa_py._outcomes.censored.outcome_model import fit_outcome_model
from tests.support.cohorts import cohort
from tests.support.losses import loss_of, risk_of


def parts(data, folds=None, **options):
    source = loss_of(data, "doubly_robust", **options).source
    return source, fit_outcome_model(source.dataset, source.censoring.outcome, folds)


def slow_q(data, censoring_risk, model, t):
    """Sum over every censoring time, for every row. Without censoring risks G is Kaplan–Meier's."""
    time, event, w = data.time, data.event, data.weights
    u = np.unique(time[~event & (w > 0) & (time < t)])
    risk = np.ones(len(time)) if censoring_risk is None else censoring_risk
    censored = (time[:, None] == u) & ~event[:, None]
    jumps = (w @ censored) / ((w * risk) @ ((time[:, None] > u) | censored))
    hazards, at_t = model.hazard_at(u), model.hazard_at(np.array([t]))
    q = np.empty(len(time))
    for i, fit in enumerate(model.fit_of_row):
        after = (
            np.cumprod(1 - jumps) if censoring_risk is None else np.exp(-risk[i] * jumps.cumsum()).clip(0.05)
        )
        before = np.r_[1, after]
        m = np.exp(-model.risk[i] * (at_t[fit] - hazards[fit]))
        known = event[i] or time[i] >= t
        at_risk = u < time[i] if known else u <= time[i]
        if known:
            alive = time[i] > t or not event[i]
            q[i] = alive / before[at_risk.sum()]
        else:
            q[i] = (m / after)[u == time[i]].sum()
        q[i] -= (m * (1 - after / before[:-1]) / after)[at_risk].sum()
    return q


@pytest.mark.filterwarnings("ignore:The Cox censoring model gives")
@pytest.mark.parametrize("censoring", ["km", "~ a"])
@pytest.mark.parametrize(
    ("seed", "n", "error"), [(0, 100, 1e-10), (1, 100, 1e-10), (2, 2500, 1e-10), (3, 2500, 0.01)]
)
def test_q_is_the_sum_over_censoring_times(seed, n, error, censoring):
    """The last cohort has more spans than are kept, so its Q is approximate."""
    data, folds = cohort(seed, n), np.arange(n) % 3
    source, model = parts(data, folds, censoring=censoring, horizon="paper")
    q, rows = source(folds).y, data.weights > 0
    for k, t in enumerate(source.times):
        expected = slow_q(data, getattr(source.censoring, "risk", None), model, t)
        assert abs(q[:, k] - expected)[rows].mean() < error
        assert abs((q[:, k] - expected)[rows].mean()) < error / 10


@pytest.mark.filterwarnings("ignore:The Cox censoring model gives")
@pytest.mark.parametrize("censoring", ["km", "~ a + b"])
@pytest.mark.parametrize("seed", range(4))
def test_q_is_one_when_z_and_m_are(seed, censoring):
    source, model = parts(cohort(seed, 600), censoring=censoring, horizon=None, times="even")
    certain = model._replace(risk=np.zeros(600))
    assert_allclose(augmented(np.ones((600, 5)), source.times, source.censoring, source.marginal, certain), 1)


def test_without_censoring_it_is_the_brier_loss():
    data = cohort(0)._replace(event=np.ones(120, bool))
    robust, brier = (loss_of(data, loss).response(np.arange(120) % 5) for loss in ("doubly_robust", "brier"))
    assert_allclose(robust.y, brier.y)
    assert risk_of(robust, data.group) == pytest.approx(risk_of(brier, data.group))


def test_the_offset_makes_the_loss_linear_in_q():
    response = loss_of(cohort(0), "doubly_robust").response(None)
    assert_allclose((response.y - 0.3) ** 2 + response.offset, response.y * (1 - 0.6) + 0.09, atol=1e-12)


def test_a_rows_outcome_model_never_sees_the_outcomes_of_its_fold():
    data, folds = cohort(0), np.arange(120) % 4
    changed = data._replace(time=np.where(folds == 2, data.time[::-1], data.time))
    first, second = (
        np.exp(-model.risk * model.hazard_at(np.array([5.0]))[model.fit_of_row, 0])
        for _, model in (parts(data, folds), parts(changed, folds))
    )
    assert_allclose(first[folds == 2], second[folds == 2])
    assert not np.allclose(first[folds == 1], second[folds == 1])


def test_the_outcome_model_finds_effects_of_numbers_levels_and_missingness():
    rng = np.random.default_rng(0)
    data = cohort(1, 5000)
    site, missing = rng.choice(list("pqr"), 5000), data.b > 0.5
    log_risk = data.a + (site == "q") - missing
    data = data._replace(time=rng.exponential(np.exp(-log_risk)), event=np.ones(5000, bool))
    X = pd.DataFrame({"a": data.a, "twin": 2 * data.a, "site": site, "b": np.where(missing, np.nan, data.b)})
    _, model = parts(data, X=X.assign(constant=1.0, empty=np.nan))
    assert np.std((np.log(model.risk) - log_risk)[data.weights > 0]) < 0.1


def test_more_columns_than_rows_give_the_fit_of_the_whole_design(monkeypatch):
    data, folds = cohort(0, 30), np.arange(30) % 3
    source, _ = parts(data, X=np.random.default_rng(0).normal(size=(30, 90)))
    narrowed = source(folds).y
    monkeypatch.setattr(outcome_model, "_narrowed", lambda design, weights: design)
    assert np.isfinite(narrowed).all()
    assert_allclose(narrowed, source(folds).y, atol=1e-7)


def test_a_fold_that_holds_every_event_and_covariates_that_are_constant():
    data = cohort(0)
    for X, folds in [(None, data.event.astype(int)), (np.ones((120, 1)), None)]:
        assert np.isfinite(loss_of(data, "doubly_robust", X=X).response(folds).y).all()
