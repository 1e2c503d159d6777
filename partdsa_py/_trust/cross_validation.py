"""The whole procedure, cross-validated."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from partdsa_py._arrays import Integers
from partdsa_py._estimates.tables import with_interval
from partdsa_py._fitting.procedure import Origin
from partdsa_py._report.findings import Findings
from partdsa_py._report.html import Section
from partdsa_py._report.tables import SCORE_TITLES, groups_table
from partdsa_py._trust.evaluation import ScoredGroups
from partdsa_py._trust.held_out import HeldOut, hold_out_at, outer_folds
from partdsa_py._trust.permutation import permutation_p
from partdsa_py._trust.ranks import Ranking
from partdsa_py._trust.refitting import size_notes
from partdsa_py._trust.wording import meanings, scores_in_words


class CrossValidation(ScoredGroups):
    """How the whole procedure fares on rows that it did not see. `Results.cross_validate` makes this.

    `groups`, `plot` and `calibration` pool the held-out rows of all folds by their risk rank. The scores are
    the held-out ones, with the number of groups chosen anew in each fold. Their intervals take the fits without
    each fold as given, so they are approximate.
    """

    def __init__(
        self,
        findings: Findings,
        held_out: HeldOut,
        same_size: HeldOut,
        p_value: float,
        n_permutations: int,
        notes: Sequence[str],
    ) -> None:
        dataset = held_out.dataset
        reported = Ranking.of(findings.partition, dataset)
        ranks = _matched_ranks(held_out, reported)
        estimates = findings.estimates.like(dataset.outcome, held_out.weights * (ranks >= 0), ranks.clip(0))
        super().__init__(findings, estimates, held_out, ranks, dataset.schema.coding.in_days)
        self._apparent = dataset.outcome.scorer(dataset.case_weights).group_scores(
            findings.estimates, reported.groups
        )
        self._same_size = same_size.table()
        self._size_varied = same_size.sizes != held_out.sizes
        self._sizes = held_out.sizes
        self._p_value = p_value
        self._n_permutations = n_permutations
        self._notes = notes

    @property
    def permutation_p(self) -> float:
        """The p-value of the test that no covariate is related to the outcome; NaN without permutations."""
        return self._p_value

    @property
    def sizes(self) -> list[int]:
        """The number of groups that the fit without each fold chose."""
        return list(self._sizes)

    @property
    def table(self) -> pd.DataFrame:
        """By score: its ``apparent`` value on the rows that were fitted, and two values on held-out rows.

        For ``held_out`` each fold chose its number of groups anew. For ``same_size`` each had the reported
        number, so that is the one to compare with ``apparent``. Both have 95% limits, such as ``held_out_lower``.
        """
        held_out, same_size = self._with_limits.to_numpy(), self._same_size.to_numpy()
        columns = {**with_interval("held_out", held_out), **with_interval("same_size", same_size)}
        return pd.DataFrame({"apparent": self._apparent, **columns}, self._with_limits.index)

    def _sections(self) -> list[Section]:
        size = len(self._findings.partition)
        text = (
            f"The patients were dealt into {len(self.sizes)} folds, and each fold was scored by a fit to the others "
            "(held out). The apparent score is on the patients who were fitted, and is usually too good."
        )
        apparent = pd.DataFrame({"value": self._apparent, "lower": np.nan, "upper": np.nan})
        sources = {"Apparent": apparent, "Held out": self._same_size}
        if self._size_varied:
            text += (
                f" Compare it with the held-out score at the same size, {size} group{'s' * (size > 1)}. In the last "
                "column each fit chose its own number of groups."
            )
            sources = {
                "Apparent": apparent,
                "Held out, same size": self._same_size,
                "Own size": self._with_limits,
            }
        ranks = "Each patient is counted in the group that the fit without them gave them."
        if set(self.sizes) != {size}:
            ranks += f" A fit with another number of groups was matched by risk to these {size}."
        if 1 in self.sizes and size > 1:
            ranks += " The patients of a fit with only one group are left out."
        ranks += " The intervals are approximate, since the fits differ."
        text = " ".join([text, *self._notes, *meanings(self._scores)])
        return [
            Section("Held-out scores", text, scores_in_words(sources, {})),
            Section("Groups of the held-out patients", ranks, groups_table(self._findings), self.plot),
            *self._calibration_sections(),
        ]

    def _sentences(self) -> list[str]:
        repeated = f"For internal validation, the whole procedure was repeated in {len(self.sizes)}-fold cross-validation."
        test = (
            "The hypothesis that no covariate is related to the outcome was tested by repeating that "
            f"cross-validation on {self._n_permutations:,} permutations of the outcomes."
        )
        return [
            repeated,
            *self._sentences_on_scores("in the held-out patients"),
            *[test] * (self._p_value > 0),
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
    held_out, same_size = hold_out_at(origin, folds, [None, len(findings.partition)], n_jobs, progress)
    p_value = np.nan
    notes: list[str] = []
    if n_permutations:
        p_value, notes = permutation_p(origin, folds, held_out, n_permutations, seed, n_jobs, progress)
    if not np.isnan(p_value):
        notes = [_test_in_words(SCORE_TITLES[dataset.outcome.statistic], p_value, n_permutations), *notes]
    least, most = min(held_out.sizes), max(held_out.sizes)
    chosen = f"The fits chose {least}{f' to {most}' * (most > least)} group{'s' * (most > 1)}."
    notes = [*(size_notes(origin) or [chosen]), *notes, *held_out.notes]
    return CrossValidation(findings, held_out, same_size, p_value, n_permutations, notes)


def _test_in_words(score: str, p_value: float, n_permutations: int) -> str:
    n_as_good = round(p_value * (n_permutations + 1)) - 1
    return (
        "To test whether the covariates predict the outcome at all, the outcomes were shuffled among the patients "
        f"{n_permutations:,} time{'s' * (n_permutations > 1)}. The held-out {score} was as high as with the real "
        f"data in {n_as_good or 'none'} of the shuffles, so p = {p_value:.3g}."
    ) + " A smaller p needs more shuffles." * (n_as_good == 0)


def _matched_ranks(held_out: HeldOut, reported: Ranking) -> Integers:
    """Give each held-out row the reported rank that matches its group, or -1 if its fit ranks nobody."""
    ranks = np.zeros(len(held_out.weights), dtype=np.intp)
    for (partition, _), rows in zip(held_out.groupings, held_out.rows, strict=True):
        ranks[rows] = Ranking.of(partition, held_out.dataset).matched_to(reported)[rows]
    return ranks
