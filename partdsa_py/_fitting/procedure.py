"""The whole way from data to chosen groups, as one value that can be run again on resamples."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from partdsa_py._arrays import Floats
from partdsa_py._data.dataset import Dataset
from partdsa_py._fitting.description import (
    NAIVE_IN_A_PAPER,
    data_facts,
    described,
    interval_notes,
    why_one_group,
)
from partdsa_py._fitting.fit import Description, Fit, group_rows
from partdsa_py._fitting.folds import Folds, clusters_of, make_folds, set_aside, splits_clusters
from partdsa_py._fitting.methods import Method, Training
from partdsa_py._fitting.sizes import SELECTION_IN_A_PAPER, SELECTION_RULES, Guidance, Sizes, choose_size
from partdsa_py._losses.build import build_loss
from partdsa_py._losses.loss import Loss
from partdsa_py._losses.options import LossOptions
from partdsa_py._search.search import SortedColumns
from partdsa_py._warn import warn

_LABELS_WHOLE = (
    "Rows with the same fold label were kept in one part. The intervals and the test still take every row as "
    "independent, so they are too narrow if such rows are related."
)
_LABELS_SPLIT = (
    "With only two fold labels, an honest fit must split each between its parts. If rows with the same label are "
    "related, the intervals and the test are not valid. Give each cluster a label of its own."
)


@dataclass(frozen=True, eq=False)
class Procedure:
    """Every choice that a fit depends on, already checked."""

    loss_options: LossOptions
    method: Method
    cv: Folds
    select: str | int
    honest: float | None
    seed: int
    by_values: bool = False
    """Whether the honest part is drawn from the rows in the order of their values, and not as they came."""

    def run(
        self,
        dataset: Dataset,
        sorted_columns: SortedColumns,
        loss: Loss | None = None,
        n_threads: int = 1,
        progress: bool | None = False,
    ) -> Fit:
        """Fit the rows that have a positive case weight. `loss`, if given, is that of all these rows."""
        rng = np.random.default_rng(self.seed)
        finding, estimating = dataset, None
        if self.honest is not None:
            estimating = dataset.case_weights * set_aside(self.honest, dataset, rng, self.cv, self.by_values)
            finding, loss = replace(dataset, case_weights=dataset.case_weights - estimating), None
            if splits_clusters(self.cv, dataset, estimating > 0):
                warn(_LABELS_SPLIT)
        if loss is None:
            loss = build_loss(finding, self.loss_options)
        folds = make_folds(self.cv, finding, rng)
        sizes = self.method.find_sizes(Training(finding, sorted_columns, loss, folds), n_threads, progress)
        n_folds = 0 if folds is None else int(folds.max()) + 1
        fit = Fit(
            self.method.name,
            dataset.schema,
            sizes,
            choose_size(sizes, self.select),
            partial(group_rows, finding, loss, estimating, in_order=sizes.cards is not None),
            partial(self._describe, dataset, finding, estimating, loss, sizes, n_folds),
            is_honest=estimating is not None,
        )
        fit.set_aside = estimating
        return fit

    def _describe(
        self,
        dataset: Dataset,
        finding: Dataset,
        estimating: Floats | None,
        loss: Loss,
        sizes: Sizes,
        n_folds: int,
    ) -> Description:
        guidance = sizes.guidance
        facts = [*data_facts(dataset), *(guidance.facts if guidance else loss.facts()), *self.method.facts()]
        if estimating is not None:
            parts = np.count_nonzero(finding.case_weights), np.count_nonzero(estimating), self.seed
            facts.append(("Honest", "found on {:,} rows, estimated on {:,} others (seed {})".format(*parts)))
        if n_folds:
            facts.append(
                ("Folds", f"{n_folds}, " + (f"seed {self.seed}" if isinstance(self.cv, int) else "as given"))
            )
        if isinstance(self.select, str):
            facts.append(("Size", guidance.rule if guidance else SELECTION_RULES[self.select]))
        else:
            facts.append(("Size", "as given"))
        notes = [*dataset.cautions, *interval_notes(dataset, honest=estimating is not None)]
        if estimating is not None and clusters_of(self.cv, dataset) is not None:
            notes.append(
                _LABELS_SPLIT if splits_clusters(self.cv, dataset, estimating > 0) else _LABELS_WHOLE
            )
        notes += guidance.notes if guidance else self._search_notes(finding, loss, sizes)
        if (
            isinstance(self.select, int)
            and len(sizes.partitions) > 1
            and choose_size(sizes, self.select) != self.select
        ):
            notes.append(
                f"{self.select} groups were asked for, but the search has no partition of that size."
            )
        methods = self._sentences(finding, estimating, loss, n_folds, guidance)
        return described(dataset, facts, notes, methods)

    def _sentences(
        self, finding: Dataset, estimating: Floats | None, loss: Loss, n_folds: int, guidance: Guidance | None
    ) -> list[str]:
        """Say how the groups were found, for the methods of a paper."""
        sentences = [*(guidance.sentences if guidance else ()), *self.method.sentences(loss)]
        if isinstance(self.select, int):
            sentences.append("The number of groups was set by the analyst.")
        elif guidance:
            sentences.append(guidance.rule_in_a_paper)
        elif n_folds:
            rule = SELECTION_IN_A_PAPER[self.select]
            sentences.append(
                f"The number of groups was chosen by {n_folds}-fold cross-validation, as {rule}."
            )
        if estimating is None:
            return [*sentences, NAIVE_IN_A_PAPER]
        return [
            *sentences,
            f"The groups were found on a random part of {np.count_nonzero(finding.case_weights):,} patients, and all "
            f"their estimates come from the other {np.count_nonzero(estimating):,}.",
        ]

    def _search_notes(self, finding: Dataset, loss: Loss, sizes: Sizes) -> list[str]:
        if len(sizes.partitions) == 1:
            return [why_one_group(finding, loss, self.method.settings)]
        if not isinstance(self.select, str):
            return []
        notes = []
        if choose_size(sizes, self.select) == 1:
            notes.append("One group was chosen: more did not predict the held-out rows better by this rule.")
        chosen = {rule: choose_size(sizes, rule) for rule in SELECTION_RULES}
        if len(set(chosen.values())) > 1:
            notes.append(
                "The folds do not settle the size: the first minimum of the cross-validated loss is at {first_min}, "
                "its least value at {min}, and the smallest size within one standard error of that is {1se}. Other "
                "folds may choose otherwise.".format_map(chosen)
                + " GuidedDSA chooses the size without folds." * (not finding.outcome.why_no_guide)
            )
        return notes


@dataclass(frozen=True, eq=False)
class Origin:
    """The data and the procedure behind a fit. It is never saved, for it holds the patients' covariates."""

    dataset: Dataset
    sorted_columns: SortedColumns
    procedure: Procedure
