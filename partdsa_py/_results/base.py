"""What the results hold, for the methods of each job to share."""

from typing import Any

import pandas as pd

from partdsa_py._arrays import Integers
from partdsa_py._fitting.fit import FIXED, Fit, Grouping
from partdsa_py._fitting.procedure import Origin
from partdsa_py._report.findings import Findings
from partdsa_py._search.partition import variables_in
from partdsa_py._search.routing import assign_groups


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
    def _is_fixed(self) -> bool:
        return self._fit.method == FIXED

    def _need_search(self, member: str) -> None:
        if self._is_fixed:
            raise TypeError(
                f"{member} needs groups that a search found, and those of FixedGroups were given."
            )

    @property
    def _findings(self) -> Findings:
        return self._findings_of(self._size)

    def _findings_of(self, size: int) -> Findings:
        """Gather what a report shows of one size. The tests of the groups are added where they are valid."""
        fit = self._fit
        facts, notes, extents, *_ = fit.description
        partition, estimates = fit.grouping(size)
        for name, p in estimates.tests().items() if fit.is_honest or self._is_fixed else ():
            if p >= 0:
                result = (
                    f"p {'< 0.0001' if p < 1e-4 else f'= {p:.3g}'}"
                    + ", on the rows set aside" * fit.is_honest
                )
                facts = (*facts, (estimates.test_titles[name], result))
        return Findings(
            method=fit.method,
            outcome_name=fit.schema.outcome_name,
            facts=facts,
            notes=notes,
            variables=fit.schema.variables,
            extents=extents,
            partition=partition,
            estimates=estimates,
            cv_table=fit.cv_table,
            chosen_size=fit.chosen_size,
            is_fixed=self._is_fixed,
        )

    def _route(self, data: Any) -> tuple[Integers, pd.Index]:
        partition, schema = self._grouping.partition, self._fit.schema
        columns, index = schema.encode(data, variables_in(partition))
        return assign_groups(partition, schema.variables, columns, len(index)), index
