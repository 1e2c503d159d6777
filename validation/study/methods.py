"""The study's settings, and how each method is fitted to one replicate."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from partdsa_py import CART, PartDSA, Results, Surv
from partdsa_py._arrays import Integers
from partdsa_py._fitting.sizes import choose_size
from partdsa_py._search.partition import variables_in
from r_compat import partDSA, rpart_baseline, set_seed
from validation.design import COVARIATES, marginal_median

PAPER_METHODS = {
    "brier_1fixed": "Brier, 1 Fixed",
    "brier_5even": "Brier, 5 Even",
    "brier_5km": "Brier, 5 KM",
    "partdsa_ipcw": "IPCW",
    "cart_ipcw": "CART_IPCW",
    "lc_nll": "L&C_NLL",
}
BASELINES = {"cart_ipcw": "ipcw", "lc_nll": "deviance"}
R_METHODS = [method for method in PAPER_METHODS if method not in BASELINES]
LOSSES = ("brier", "deviance", "ipcw", "doubly_robust")
# By the keywords that differ from the defaults: (loss, mpd, select).
OUR_METHODS: dict[str, tuple[str, str | None, str]] = {
    **{f'`loss="{loss}"`': (loss, None, "first_min") for loss in LOSSES},
    '`loss="brier", mpd="bic"`': ("brier", "bic", "first_min"),
    '`loss="brier", mpd="bic", select="min"`': ("brier", "bic", "min"),
    '`loss="deviance", select="min"`': ("deviance", None, "min"),
}
METHODS = [*PAPER_METHODS, *OUR_METHODS]

_RPART_CP = 0.01


class Setting(NamedTuple):
    """One of the paper's designs."""

    signal: str
    censoring: str
    percent: int

    def __str__(self) -> str:
        return f"{self.signal}, " + (f"{self.percent}% {self.censoring}" if self.percent else "uncensored")

    def censoring_model(self, loss: str) -> str:
        """Give the censoring model that the paper uses here, for a loss that takes one."""
        return "~ W1 + W2" if self.censoring == "dependent" and loss != "deviance" else "km"


_CENSORING = [
    ("independent", 0),
    ("dependent", 30),
    ("dependent", 50),
    ("independent", 30),
    ("independent", 50),
]
SETTINGS = [Setting(signal, *censoring) for signal in ("high", "low") for censoring in _CENSORING]


class Fitted(NamedTuple):
    """What the measures need of a fit."""

    size: int
    variables: list[int]
    training_groups: Integers
    test_groups: Integers


class Replicate(NamedTuple):
    """Training rows with their folds and the paper's horizon, and test rows."""

    setting: Setting
    training: pd.DataFrame
    folds: Integers
    horizon: float
    test: pd.DataFrame

    def cut_at_horizon(self) -> "Replicate":
        """End follow-up at the horizon, where it counts as complete, as the paper did for all its methods."""
        time, status = self.training["time"], self.training["status"]
        cut = self.training.assign(
            time=np.minimum(time, self.horizon), status=status | (time >= self.horizon)
        )
        return self._replace(training=cut)

    def model(self, loss: str, **keywords: Any) -> PartDSA:
        """Make a model of the training rows."""
        outcome = Surv(self.training["time"], self.training["status"])
        censoring = self.setting.censoring_model(loss)
        return PartDSA(outcome, self.training[COVARIATES], loss=loss, censoring=censoring, **keywords)

    def fitted(self, results: Results) -> Fitted:
        """Send the training and the test rows to their groups."""
        groups = (results.predict_group(rows).to_numpy() - 1 for rows in (self.training, self.test))
        return Fitted(results.n_groups, variables_in(results._grouping.partition), *groups)


def selected(results: Results, select: str) -> Results:
    """Choose the size by another rule, without refitting."""
    return results.with_groups(choose_size(results._fit.sizes, select))


def fit_baseline(replicate: Replicate, method: str, by_rpart: bool) -> Fitted:
    """Fit a tree as the paper did, with our search or with R's rpart."""
    data, loss = replicate.cut_at_horizon().training, BASELINES[method]
    formula = "Surv(time, status) ~ ."
    model: dict[str, Any] = {"censoring": replicate.setting.censoring_model(loss), "horizon": "paper"}
    if not by_rpart:
        tree = CART.from_formula(formula, data, loss=loss, **model)
        return replicate.fitted(tree.fit(cp=_RPART_CP, cv=replicate.folds, n_jobs=1))

    rpart = rpart_baseline(formula, data, method, cp=_RPART_CP, cv=replicate.folds, **model)
    nodes = rpart.nodes
    leaves = nodes.index[nodes["leaf"]]
    variables = sorted({COVARIATES.index(name) for name in nodes["variable"] if name in COVARIATES})
    groups = (leaves.get_indexer(rpart.predict_leaf(rows)) for rows in (data, replicate.test))
    return Fitted(rpart.n_groups, variables, *groups)


def _paper_models(replicate: Replicate) -> Iterator[PartDSA]:
    """Make the model of each of the paper's four partDSA columns."""
    median = min(marginal_median(replicate.setting.signal), replicate.horizon)
    losses: list[dict[str, Any]] = [
        {"loss": "brier", "times": median},
        {"loss": "brier", "times": "even", "time_weights": "late"},
        {"loss": "brier", "times": "km", "time_weights": "late"},
        {"loss": "ipcw"},
    ]
    cut = replicate.cut_at_horizon()
    return (cut.model(horizon="paper", **keywords) for keywords in losses)


def fit_as_r(replicate: Replicate, seed: int) -> Iterator[Fitted]:
    """Fit the four partDSA columns as R's package does, at the same Brier times and on R's folds."""
    data = replicate.cut_at_horizon().training
    outcome = Surv(np.log(data["time"]), data["status"])
    shared: dict[str, Any] = {"vfold": replicate.folds.max() + 1, "minsplit": 30, "minbuck": 15, "MPD": 0.05}
    if replicate.setting.censoring == "dependent":
        shared |= {"wt.method": "Cox", "cox.vec": [1, 2]}
    for model in _paper_models(replicate):
        control, times = shared, model._loss.times
        if times is not None:
            control = shared | {
                "loss.function": "Brier",
                "brier.vec": np.log(times),
                "IBS.wt": times / times[-1],
            }
        set_seed(seed)
        yield replicate.fitted(partDSA(data[COVARIATES], outcome, control=control).to_results(log_times=True))


def fit_all(replicate: Replicate, by_rpart: bool) -> Iterator[Fitted]:
    """Fit each of METHODS, on the same folds."""
    for model in _paper_models(replicate):
        yield replicate.fitted(model.fit(mpd=0.05, refine=False, cv=replicate.folds, n_jobs=1))
    for method in BASELINES:
        yield fit_baseline(replicate, method, by_rpart)
    fits: dict[tuple[str, str | None], Results] = {}
    for loss, mpd, select in OUR_METHODS.values():
        if (loss, mpd) not in fits:
            fits[loss, mpd] = replicate.model(loss).fit(mpd=mpd, cv=replicate.folds, n_jobs=1)
        yield replicate.fitted(selected(fits[loss, mpd], select))
