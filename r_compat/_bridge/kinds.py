"""What R can confirm for each kind of outcome. Only this file of the bridge asks which kind it holds."""

from abc import ABC, abstractmethod
from functools import partial
from typing import Any, ClassVar, Generic, TypeVar

import numpy as np
import pandas as pd

from partdsa_py import Results
from partdsa_py._for_r import (
    ClassOutcome,
    CompetingOutcome,
    Dataset,
    DelayedOutcome,
    Flags,
    Integers,
    NumericOutcome,
    Outcome,
    SurvivalOutcome,
    label,
)
from r_compat._bridge.baseline_checks import check_trees
from r_compat._bridge.estimate_checks import (
    Regression,
    check_comparisons,
    check_concordance,
    check_incidences,
    check_means,
    check_survival,
    skipping_r_errors,
)
from r_compat._bridge.fit_checks import check_fit_weights
from r_compat._bridge.report import Checks, Verdict
from r_compat._bridge.weight_checks import check_censoring

_OutcomeT = TypeVar("_OutcomeT", bound=Outcome)
_CensoredT = TypeVar("_CensoredT", bound=SurvivalOutcome)


class Kind(ABC, Generic[_OutcomeT]):
    """A data set with its `outcome`. The defaults are those of an outcome that is not censored."""

    in_partdsa: ClassVar[bool] = True
    """Whether R's partDSA has a method for it."""
    checks_a_new_fit: ClassVar[bool] = False
    """Whether groups are fitted, to check their estimates, when the user gives none."""

    def __init__(self, dataset: Dataset, outcome: _OutcomeT) -> None:
        self.dataset, self.outcome = dataset, outcome

    def check_censoring(self, horizon: Any) -> Checks:
        """Compare the censoring weights."""
        return iter(())

    def check_fit(self, fit: Results, data: Any) -> Checks:
        """Compare all that R can work out for the user's own fit."""
        return self.check_estimates(fit, data)

    def check_estimates(self, fit: Results, data: Any) -> Checks:
        """Compare a fit's estimates with R's, for the rows that its rules put in each group."""
        if type(fit._grouping.estimates) is not self.outcome.estimates:
            yield (
                "estimates",
                Verdict("differs", f"the formula has {self.outcome.description}, but the fit does not"),
            )
        elif fit._fit.is_honest:
            yield "estimates", Verdict("skipped", "an honest fit's come from only a part of the rows")
        else:
            groups, kept = fit.predict_group(data).to_numpy(), self.dataset.kept
            yield from self._check_groups(fit, groups if kept is None else groups[kept])

    @abstractmethod
    def _check_groups(self, fit: Results, groups: Integers) -> Checks: ...

    def check_trees(self, horizon: Any, folds: Integers | None, fit: Results | None) -> Checks:
        """Compare the tree baselines with rpart."""
        yield "Weights, curves and trees", Verdict("skipped", "the outcome is not censored")

    def for_rpart(self) -> SurvivalOutcome:
        """Give the outcome to `rpart_baseline`, or refuse."""
        raise ValueError(f"rpart_baseline does not apply to {self.outcome.description}. Use partdsa_py.CART.")

    @abstractmethod
    def for_partdsa(self, rows: Integers) -> tuple[Any, Flags | None]:
        """Give the `y` of these rows for R's partDSA, and any events."""


class _Numbers(Kind[NumericOutcome]):
    def _check_groups(self, fit: Results, groups: Integers) -> Checks:
        if "mean" in fit.groups:
            yield "estimates", check_means(fit, self.dataset, groups, {"mean": self.outcome.values})
        else:
            yield "estimates", Verdict("skipped", "R has no weighted median")

    def for_partdsa(self, rows: Integers) -> tuple[Any, None]:
        return self.outcome.values[rows], None


class _Classes(Kind[ClassOutcome]):
    def _check_groups(self, fit: Results, groups: Integers) -> Checks:
        codes, classes = self.outcome.codes, self.outcome.classes
        indicators = {f"share_{name}": 1.0 * (codes == at) for at, name in enumerate(classes)}
        yield "estimates", check_means(fit, self.dataset, groups, indicators)

    def for_partdsa(self, rows: Integers) -> tuple[Any, None]:
        return pd.Categorical(self.outcome.codes[rows]), None


class _Times(Kind[_CensoredT]):
    """What the three censored kinds share: R's survival knows them all, but its partDSA and rpart only one."""

    in_partdsa = False
    checks_a_new_fit = True
    _regression = Regression("cox", "hazard ratios with", "log-rank test")

    def check_censoring(self, horizon: Any) -> Checks:
        return check_censoring(self.dataset, self.outcome, horizon)

    def check_fit(self, fit: Results, data: Any) -> Checks:
        yield from self.check_estimates(fit, data)
        yield "weights", check_fit_weights(fit, self.dataset, self.outcome)

    def _check_groups(self, fit: Results, groups: Integers) -> Checks:
        """Hand bridge.R a table of the rows that have weight."""
        weights, estimates = self.dataset.case_weights, fit._grouping.estimates
        everyone = pd.DataFrame({**self._columns(), "w": weights, "group": groups})[weights > 0]
        rows = self._estimated_from(everyone, estimates)
        return skipping_r_errors(
            {
                "curves": partial(self._check_curves, estimates, rows),
                "hazard ratios": partial(check_comparisons, fit, rows, self._regression),
                "concordance": partial(check_concordance, fit, self.dataset, everyone, groups),
            }
        )

    def _columns(self) -> dict[str, Any]:
        return {"time": self.outcome.time, "status": self.outcome.event.astype(int)}

    def _estimated_from(self, rows: pd.DataFrame, estimates: Any) -> pd.DataFrame:
        return rows

    def _check_curves(self, estimates: Any, rows: pd.DataFrame) -> Verdict:
        return check_survival(estimates, rows)

    def check_trees(self, horizon: Any, folds: Integers | None, fit: Results | None) -> Checks:
        yield "Tree baselines", Verdict("skipped", f"the paper has none for {self.outcome.description}")

    def for_partdsa(self, rows: Integers) -> tuple[Any, Flags]:
        time = self.outcome.time[rows]
        return np.log(time) if time.all() else time, self.outcome.event[rows]


class _Censored(_Times[SurvivalOutcome]):
    in_partdsa = True

    def check_trees(self, horizon: Any, folds: Integers | None, fit: Results | None) -> Checks:
        return check_trees(self.dataset, self.outcome, horizon, folds, fit)

    def for_rpart(self) -> SurvivalOutcome:
        return self.outcome


class _Competing(_Times[CompetingOutcome]):
    _regression = Regression("fine_gray", "subdistribution hazard ratios with robust", "robust score test")

    def _check_groups(self, fit: Results, groups: Integers) -> Checks:
        estimates: Any = fit._grouping.estimates
        if [*map(label, estimates.causes)] == [*map(label, self.outcome.causes)]:
            yield from super()._check_groups(fit, groups)
        else:
            yield "estimates", Verdict("differs", "the formula's cause or competing events are not the fit's")

    def _columns(self) -> dict[str, Any]:
        return super()._columns() | {"status": self.outcome.state.astype(int)}

    def _check_curves(self, estimates: Any, rows: pd.DataFrame) -> Verdict:
        return check_incidences(estimates, rows)


class _Delayed(_Times[DelayedOutcome]):
    def _columns(self) -> dict[str, Any]:
        return super()._columns() | {"entry": self.outcome.entry}

    def _estimated_from(self, rows: pd.DataFrame, estimates: Any) -> pd.DataFrame:
        """Keep what happens after the curves' start."""
        return rows.assign(entry=rows["entry"].clip(lower=estimates.start))[rows["time"] > estimates.start]


_KINDS: dict[type[Outcome], type[Kind[Any]]] = {
    NumericOutcome: _Numbers,
    ClassOutcome: _Classes,
    SurvivalOutcome: _Censored,
    CompetingOutcome: _Competing,
    DelayedOutcome: _Delayed,
}


def kind_of(dataset: Dataset) -> Kind[Any]:
    """Give the checks that suit these data."""
    return _KINDS[type(dataset.outcome)](dataset, dataset.outcome)
