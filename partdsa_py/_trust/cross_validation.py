"""The whole procedure, cross-validated."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from partdsa_py._estimates.groups import Estimates
from partdsa_py._fitting.procedure import Origin
from partdsa_py._report.findings import Findings
from partdsa_py._report.html import Section
from partdsa_py._report.tables import SCORE_TITLES, groups_table, scores_table
from partdsa_py._trust.evaluation import ScoredGroups
from partdsa_py._trust.held_out import HeldOut, hold_out, outer_folds
from partdsa_py._trust.permutation import permutation_p
from partdsa_py._trust.ranks import Ranking
from partdsa_py._trust.refitting import size_notes


class CrossValidation(ScoredGroups):
    """How the whole procedure fares on rows that it did not see. `Results.cross_validate` makes this.

    `groups` and `plot` pool the held-out rows of all folds by their risk rank. The scores are the held-out
    ones.
    """

    def __init__(
        self,
        findings: Findings,
        estimates: Estimates,
        apparent: dict[str, float],
        held_out: HeldOut,
        p_value: float,
        notes: Sequence[str],
    ) -> None:
        super().__init__(findings, estimates, held_out.scores())
        self._p_value = p_value
        self._sizes = held_out.sizes
        self._apparent = apparent
        self._notes = notes

    @property
    def permutation_p(self) -> float:
        """The p-value for "these covariates separate nobody"; NaN without permutations."""
        return self._p_value

    @property
    def sizes(self) -> list[int]:
        """The number of groups that the fit without each fold chose."""
        return list(self._sizes)

    @property
    def table(self) -> pd.DataFrame:
        """By score: its ``apparent`` value on the rows that were fitted, and its ``held_out`` value."""
        return pd.DataFrame({"apparent": self._apparent, "held_out": self._scores}).rename_axis("score")

    def _sections(self) -> list[Section]:
        text = f"The whole procedure was repeated without each of {len(self.sizes)} outer folds."
        ranks = (
            "Each row has the risk rank that the fit without its fold gave it, matched to the "
            f"{len(self._findings.partition)} reported. The intervals take the ranks as fixed, so they are "
            "only approximate."
        )
        if 1 in self.sizes and len(self._findings.partition) > 1:
            ranks += " A fit with one group ranks nobody, so the rows of its fold are not shown."
        scores = scores_table("", {"Apparent": self._apparent, "Held out": self._scores})
        return [
            Section("Held-out scores", " ".join([text, *self._notes]), scores),
            Section("Held-out rows by risk rank", ranks, groups_table(self._findings), self.plot),
        ]


def cross_validate(
    origin: Origin,
    findings: Findings,
    cv: Any,
    n_permutations: int,
    seed: int,
    n_jobs: int | None,
    progress: bool | None,
) -> CrossValidation:
    """Run the outer loop on the data, and on permutations of them."""
    dataset = origin.dataset
    folds = outer_folds(cv, dataset, np.random.default_rng(seed))
    held_out = hold_out(origin, folds, n_jobs, progress)
    p_value = np.nan
    notes: list[str] = []
    if n_permutations:
        p_value, notes = permutation_p(origin, folds, held_out, n_permutations, seed, n_jobs, progress)
    if not np.isnan(p_value):
        floor = ", the least that so many can give" * (p_value * (n_permutations + 1) < 1.5)
        test = (
            "The test that the covariates separate nobody, by the held-out "
            f"{SCORE_TITLES[dataset.outcome.statistic]} in {n_permutations:,} permutations, gives "
            f"p = {p_value:.3g}{floor}."
        )
        notes = [test, *notes]
    reported = Ranking.of(findings.partition, dataset)
    apparent = dataset.outcome.scorer(dataset.case_weights).group_scores(findings.estimates, reported.groups)
    estimates = _estimate_by_rank(held_out, reported, findings.estimates)
    least, most = min(held_out.sizes), max(held_out.sizes)
    sizes = size_notes(origin) or [f"The number of groups was {least}{f' to {most}' * (most > least)}."]
    return CrossValidation(
        findings, estimates, apparent, held_out, p_value, [*sizes, *notes, *held_out.notes]
    )


def _estimate_by_rank(held_out: HeldOut, reported: Ranking, like: Estimates) -> Estimates:
    """Pool the held-out rows by the reported rank that matches their group."""
    ranks = np.zeros(len(held_out.weights), dtype=np.intp)
    for (partition, _), rows in zip(held_out.groupings, held_out.rows, strict=True):
        ranks[rows] = Ranking.of(partition, held_out.dataset).matched_to(reported)[rows]
    return like.like(held_out.dataset.outcome, held_out.weights * (ranks >= 0), ranks.clip(0))
