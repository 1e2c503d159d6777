"""The whole procedure, cross-validated."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from partdsa_py._estimates.groups import Estimates
from partdsa_py._estimates.tables import with_interval
from partdsa_py._fitting.procedure import Origin
from partdsa_py._report.findings import Findings
from partdsa_py._report.html import Section
from partdsa_py._report.tables import SCORE_TITLES, estimate_notes, groups_table
from partdsa_py._trust.calibration import Calibration
from partdsa_py._trust.evaluation import ScoredGroups
from partdsa_py._trust.held_out import HeldOut, hold_out_at, outer_folds
from partdsa_py._trust.permutation import permutation_p
from partdsa_py._trust.ranks import Ranking
from partdsa_py._trust.refitting import size_notes
from partdsa_py._trust.wording import meanings, scores_in_words


class CrossValidation(ScoredGroups):
    """How the whole procedure fares on rows that it did not see. `Results.cross_validate` makes this.

    `groups`, `plot` and `calibration` pool the held-out rows of all folds by their risk rank. The scores are
    the held-out ones, with the number of groups chosen anew in each fold. Their intervals are for the mean
    performance of the fits without each fold.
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
        held_out, same_size = (rows.on_terms_of(findings.estimates) for rows in (held_out, same_size))
        dataset = held_out.dataset
        reported = Ranking.of(findings.partition, dataset)
        calibration = _calibration_by_rank(held_out, reported, findings.estimates)
        super().__init__(findings, held_out, calibration, dataset.schema.coding.in_days)
        outcome, weights = findings.estimates.rows_on_same_terms(dataset.outcome, dataset.case_weights)
        self._apparent = outcome.scorer(weights).group_scores(findings.estimates, reported.groups)
        self._same_size = same_size.scores()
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

        For ``held_out`` each fold chose its number of groups anew; its 95% limits are ``held_out_lower`` and
        ``held_out_upper``. For ``same_size`` each had the reported number, so that is the one to compare with
        ``apparent``. It has no limits, because the reported number was chosen on all the rows.
        """
        held_out = with_interval("held_out", self._with_limits.to_numpy())
        columns = {"apparent": self._apparent, **held_out, "same_size": self._same_size}
        return pd.DataFrame(columns, self._with_limits.index)

    def _sections(self) -> list[Section]:
        size = len(self._findings.partition)
        text = (
            f"The patients were dealt into {len(self.sizes)} folds, and each fold was scored by a fit to the others "
            "(held out). The apparent score is on the patients who were fitted, and is usually too good."
        )
        apparent, same_size = (
            pd.DataFrame({"value": scores, "lower": np.nan, "upper": np.nan})
            for scores in (self._apparent, self._same_size)
        )
        sources = {"Apparent": apparent, "Held out": self._with_limits}
        if self._size_varied:
            text += (
                f" Compare it with the held-out score at the same size, {size} group{'s' * (size > 1)}. In the last "
                "column each fit chose its own number of groups."
            )
            sources = {
                "Apparent": apparent,
                "Held out, same size": same_size,
                "Held out, own size": self._with_limits,
            }
        ranks = "Each patient is counted in the group that the fit without them gave them."
        if set(self.sizes) != {size}:
            ranks += f" A fit with another number of groups was matched by risk to these {size}."
        if 1 in self.sizes and size > 1:
            ranks += " The patients of a fit with only one group are left out."
        ranks = " ".join(
            [ranks, "The intervals are approximate, since the fits differ.", *estimate_notes(self._findings)]
        )
        text = " ".join([text, *self._notes, *meanings(self._scores)])
        return [
            Section("Held-out scores", text, scores_in_words(sources, {})),
            Section("Groups of the held-out patients", ranks, groups_table(self._findings), self.plot),
            *self._calibration_sections(),
        ]

    def _sentences(self) -> list[str]:
        repeated = f"The whole procedure was validated internally by {len(self.sizes)}-fold cross-validation."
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


def _calibration_by_rank(held_out: HeldOut, reported: Ranking, like: Estimates) -> Calibration:
    """Pool the held-out rows by the reported rank that matches their group. A fit with one group ranks nobody."""
    dataset, weights = held_out.dataset, held_out.weights
    by_fit = np.array([Ranking.of(one.partition, dataset).matched_to(reported) for one in held_out.groupings])
    ranks = by_fit[held_out.fit_of_row, np.arange(len(weights))]
    # As for the scores, the part of a row's membership that differs from fit to fit counts twice in the variance.
    lighter = np.zeros(len(weights))
    for rank in np.unique(ranks[(ranks >= 0) & (weights > 0)]):
        own = weights * (ranks == rank)
        between = (weights * (by_fit == rank).var(axis=0, ddof=1)).sum() if len(by_fit) > 1 else 0.0
        lighter += own / (1 + between / own.sum())
    observed, for_limits = (
        like.like(dataset.outcome, w, ranks.clip(0)) for w in (weights * (ranks >= 0), lighter)
    )
    return Calibration.of(held_out, ranks, observed, for_limits)
