"""What the report and a notebook show first: the cohort, the endpoint and the groups, in a clinician's words."""

from dataclasses import replace
from functools import cached_property
from math import inf, isclose, isnan
from typing import NamedTuple

import numpy as np

from partdsa_py._arrays import Floats
from partdsa_py._data.words import Words
from partdsa_py._display.colours import colour_of
from partdsa_py._display.text import capitalised, counted, in_a_row, number
from partdsa_py._report.findings import Findings
from partdsa_py._report.tables import card_table, group_clauses, group_names
from partdsa_py._search.partition import variables_in

_DAYS_IN_A_YEAR = 365.25
_SELECTIONS = ("Subset", "Conditional on", "Case weights")
"""The facts that say which patients the estimates come from."""


class Share(NamedTuple):
    """A curve at one time, as a percentage and its interval."""

    estimate: str
    interval: str


class Outlook(NamedTuple):
    """One curve of every group at the round times."""

    title: str
    times: list[str]
    shares: list[list[Share | None]]
    """Groups × times, with None where the group was not followed so long."""


class Group(NamedTuple):
    """What is said of one group, whatever the outcome."""

    name: str
    colour: str
    clauses: list[list[str]]
    size: str
    headline: str


class Overview:
    """One size of a fit, in words."""

    def __init__(self, findings: Findings) -> None:
        self.findings = findings
        self.size = len(findings.partition)
        self.card = card_table(findings).rows
        self.cautions = [*findings.cautions, *findings.estimates.cautions()]
        self._sizes = findings.groups["n"].tolist()

    @cached_property
    def groups(self) -> list[Group]:
        """The groups, from the first on."""
        findings = self.findings
        parts = group_names(findings), group_clauses(findings), findings.estimates.headlines(findings.words)
        return [
            Group(name, colour_of(group, self.size), clauses, counted(n), headline if n else "")
            for group, (n, name, clauses, headline) in enumerate(zip(self._sizes, *parts, strict=True))
        ]

    @cached_property
    def outlooks(self) -> list[Outlook]:
        """Survival, or the incidence of each cause. An outcome without curves has none."""
        estimates, words = self.findings.estimates, self.findings.words
        times = estimates.default_times(self.findings.outcome_name)
        names = _time_names(times, words)
        outlooks = []
        for title, table in estimates.every_curve_at(times, words) if len(times) else ():
            values = np.column_stack([table[name] for name in ("estimate", "lower", "upper")])
            outlooks.append(Outlook(title, names, [[*map(_share, at)] for at in np.split(values, self.size)]))
        return outlooks

    def paragraphs(self) -> list[tuple[str, str]]:
        """Describe the cohort, the endpoint and the groups, each after its heading."""
        return [("Patients", self._cohort()), ("Endpoint", self._endpoint()), ("Groups", self._grouping())]

    def _cohort(self) -> str:
        findings, total = self.findings, sum(self._sizes)
        n_rows = findings.n_rows or total
        text = f"{counted(n_rows)} patients"
        if findings.follow_up is not None and findings.follow_up < inf:
            text += f", with a median follow-up of {findings.words.duration(number(findings.follow_up, 3))}"
            text += "" if findings.words.time_unit else f" (in the unit of {findings.outcome_name})"
        if not isclose(n_rows, total):
            text += f". The counts and estimates here stand for {counted(total)} patients"
        facts = dict(findings.facts)
        if "Honest" in facts:
            text += ", who were set aside while the groups were found on the others"
        left_out = [f"{part}." for part in facts.get("Rows", "").split("; ")[1:]]
        selected = [f"{name}: {facts[name]}." for name in _SELECTIONS if name in facts]
        return " ".join([f"{text}.", *left_out, *selected])

    def _endpoint(self) -> str:
        findings = self.findings
        event = dict(findings.facts).get("Event")
        unnamed = f"Time to the event ({event})" if event else f"The value of {findings.outcome_name}"
        return f"{capitalised(findings.words.endpoint) or unnamed}. {findings.estimates.tally(findings.words)}".strip()

    def _grouping(self) -> str:
        findings = self.findings
        if self.size == 1:
            return "All patients are in one group."
        used = findings.card.positions if findings.card else variables_in(findings.partition)
        basis = in_a_row([findings.variables[position].title for position in used])
        text = f"{self.size} groups, by {'a point score on ' * bool(findings.card)}{basis}."
        for title, times, shares in self.outlooks[:1]:
            for time, first, last in reversed([*zip(times, shares[0], shares[-1], strict=True)]):
                if first and last:
                    ends = f"{first.estimate} in {self.groups[0].name} and {last.estimate} in {self.groups[-1].name}"
                    return f"{text} {title} at {time} was {ends}."
        return text


def _time_names(times: Floats, words: Words) -> list[str]:
    """Name the times with their unit. Days that make whole years read as years."""
    years = np.round(times / _DAYS_IN_A_YEAR)
    if words.time_unit == "days" and np.array_equal(np.floor(years * _DAYS_IN_A_YEAR), times):
        times, words = years, replace(words, time_unit="years")
    return [words.duration(f"{time:.10g}") if words.time_unit else f"time {time:.10g}" for time in times]


def _share(values: Floats) -> Share | None:
    if isnan(values[0]):
        return None
    estimate, lower, upper = map(_percent, values)
    return Share(f"{estimate}%", f"({lower}–{upper})" if values[1] < values[2] else "")


def _percent(share: float) -> str:
    """Round to whole percents, but never to the certainty of 0 or 100."""
    percent = 100 * share
    if 0 < percent < 0.05 or 99.95 <= percent < 100:
        return "<0.1" if percent < 1 else ">99.9"
    return f"{percent:.1f}" if 0 < percent < 1 or 99 < percent < 100 else f"{percent:.0f}"
