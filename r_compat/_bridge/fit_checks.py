"""A finished fit against the data that it is said to come from."""

import numpy as np

from partdsa_py import Results
from partdsa_py._for_r import Dataset, SortedColumns, SurvivalOutcome, build_loss
from r_compat._bridge.report import Verdict, first_difference
from r_compat._bridge.weight_checks import check_weights

_NO_DATA = Verdict("skipped", "a fit that was loaded or converted does not keep them")


def check_fit_weights(fit: Results, dataset: Dataset, outcome: SurvivalOutcome) -> Verdict:
    """Compare the censoring weights of the fit's own data with those that R derives from `dataset`."""
    if fit._origin is None:
        return _NO_DATA
    own, options = fit._origin.dataset, fit._origin.procedure.loss_options
    if difference := _difference_in_shape(own, dataset):
        return difference
    loss = build_loss(own, options)
    if fit._findings.is_fixed or loss.name == "deviance":
        return Verdict("skipped", "it uses none")
    return check_weights(dataset, outcome, loss)


def check_refit(fit: Results, dataset: Dataset) -> Verdict:
    """Run the fit's whole procedure on `dataset`, and compare the risks of every size."""
    if fit._origin is None:
        return Verdict("skipped", "a fit that was loaded or converted cannot be run again")
    if fit._findings.is_fixed:
        return Verdict("skipped", "its groups were given, so it has none")
    if difference := _difference_in_shape(fit._origin.dataset, dataset):
        return difference
    try:
        again = fit._origin.procedure.run(dataset, SortedColumns(dataset.columns, dataset.schema.variables))
    except ValueError as error:
        return Verdict("differs", f"its settings do not suit these data: {error}")
    here, there = fit._fit.sizes, again.sizes
    sizes, new_sizes = ([len(partition) for partition in one.partitions] for one in (here, there))
    if sizes != new_sizes:
        return Verdict("differs", f"the sizes are {sizes} here and {new_sizes} in a new fit")
    return first_difference(
        np.c_[here.train_risk, here.cv_risk],
        np.c_[there.train_risk, there.cv_risk],
        lambda row, column: f"the {('train_risk', 'cv_risk')[column]} of size {sizes[row]}",
        unit=there.train_risk[0],
        other="in a new fit",
    ) or Verdict("agrees", f"{len(sizes)} sizes, against a new fit of these data in Python")


def _difference_in_shape(own: Dataset, dataset: Dataset) -> Verdict | None:
    if type(own.outcome) is not type(dataset.outcome):
        return Verdict("differs", f"it was fitted to {own.outcome.description}, unlike the formula's")
    if len(own.index) == len(dataset.index):
        return None
    return Verdict(
        "differs", f"it was fitted to {len(own.index):,} rows, and these data have {len(dataset.index):,}"
    )
