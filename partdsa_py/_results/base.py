"""What the results hold, for the methods of each job to share."""

from dataclasses import replace
from typing import Any

import pandas as pd

from partdsa_py._arrays import Integers
from partdsa_py._data.words import Words
from partdsa_py._fitting.fit import FIXED, Fit, Grouping
from partdsa_py._fitting.procedure import Origin
from partdsa_py._report.findings import Findings
from partdsa_py._rules.misfits import warn_of_misfits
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
    def _words(self) -> Words:
        """The words as given, with the unit of time that the data imply."""
        schema = self._fit.schema
        return replace(schema.words, time_unit="days") if schema.coding.in_days else schema.words

    @property
    def _findings(self) -> Findings:
        return self._findings_of(self._size)

    def _findings_of(self, size: int) -> Findings:
        """Gather what a report shows of one size. The tests of the groups are added where they are valid."""
        fit = self._fit
        description, words = fit.description, fit.schema.words
        facts = description.facts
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
            outcome_name=estimates.outcome_title(fit.schema.outcome_name, words),
            facts=(*_facts_of(words), *facts),
            notes=description.notes,
            cautions=description.cautions,
            n_rows=description.n_rows,
            follow_up=description.follow_up,
            words=self._words,
            variables=fit.schema.variables,
            extents=description.extents,
            partition=partition,
            estimates=estimates,
            cv_table=fit.cv_table,
            chosen_size=fit.chosen_size,
            is_fixed=self._is_fixed,
            card=fit.card(size),
        )

    def _status_called(self, cause: Any) -> Any:
        return self._grouping.estimates.status_called(cause, self._words)

    def _route(self, data: Any) -> tuple[Integers, pd.Index]:
        partition, schema = self._grouping.partition, self._fit.schema
        columns, index = schema.encode(data, variables_in(partition))
        warn_of_misfits(self._fit.card(self._size) or partition, schema.variables, columns, index)
        return assign_groups(partition, schema.variables, columns, len(index)), index


def _facts_of(words: Words) -> list[tuple[str, str]]:
    return [
        (name, text) for name, text in (("Endpoint", words.endpoint), ("Time in", words.time_unit)) if text
    ]
