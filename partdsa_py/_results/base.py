"""What the results hold, for the methods of each job to share."""

from dataclasses import replace
from typing import Any, TypeVar

import pandas as pd

from partdsa_py._arrays import Integers
from partdsa_py._estimates.survival import SurvivalEstimates
from partdsa_py._estimates.uncensored import ClassEstimates
from partdsa_py._fitting.fit import Fit, Grouping
from partdsa_py._fitting.procedure import Origin
from partdsa_py._report.findings import Findings
from partdsa_py._search.partition import variables_in
from partdsa_py._search.routing import assign_groups

_Kind = TypeVar("_Kind", SurvivalEstimates, ClassEstimates)


class OneSize:
    """A fit, one of its sizes, and the data behind it unless it was loaded."""

    def __init__(self, fit: Fit, size: int, origin: Origin | None = None) -> None:
        self._fit = fit
        self._size = size
        self._origin = origin

    @property
    def _grouping(self) -> Grouping:
        return self._fit.grouping(self._size)

    @property
    def _findings(self) -> Findings:
        return self._findings_of(self._size)

    def _findings_of(self, size: int) -> Findings:
        """Add the log-rank test where it is valid."""
        findings = self._fit.findings(size)
        if self._fit.is_honest and isinstance(findings.estimates, SurvivalEstimates):
            p = findings.estimates.logrank_p
            if p >= 0:
                test = (
                    "Log-rank test",
                    f"p {'< 0.0001' if p < 1e-4 else f'= {p:.3g}'}, on the rows set aside",
                )
                return replace(findings, facts=(*findings.facts, test))
        return findings

    def _estimates_for(self, kind: type[_Kind], member: str) -> _Kind:
        estimates = self._grouping.estimates
        if not isinstance(estimates, kind):
            outcome = "a censored outcome" if kind is SurvivalEstimates else "a class outcome"
            raise TypeError(f"{member} needs {outcome}, and this model has another kind.")
        return estimates

    def _route(self, data: Any) -> tuple[Integers, pd.Index]:
        partition, schema = self._grouping.partition, self._fit.schema
        columns, index = schema.encode(data, variables_in(partition))
        return assign_groups(partition, schema.variables, columns, len(index)), index
