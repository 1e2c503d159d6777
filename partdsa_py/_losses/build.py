"""From a data set and the user's options to a loss."""

import numpy as np

from partdsa_py._arrays import Floats
from partdsa_py._data.dataset import Dataset
from partdsa_py._data.outcomes import ClassOutcome, NumericOutcome, SurvivalOutcome
from partdsa_py._losses.absolute import absolute_response
from partdsa_py._losses.censored import censored_loss
from partdsa_py._losses.loss import Loss, in_every_column
from partdsa_py._losses.options import LossOptions, choose_loss
from partdsa_py._search.response import Cost, Response


def build_loss(dataset: Dataset, options: LossOptions) -> Loss:
    """Check the options and build the loss. A row of case weight 0 acts as an absent row."""
    outcome = dataset.outcome
    name = choose_loss(options, outcome, dataset.censoring_design is not None)
    if isinstance(outcome, SurvivalOutcome):
        return censored_loss(name, dataset, outcome, options)
    if isinstance(outcome, NumericOutcome):
        return _numeric_loss(name, outcome, dataset.case_weights)
    return _class_loss(name, outcome, dataset.case_weights)


def _numeric_loss(name: str, outcome: NumericOutcome, case_weights: Floats) -> Loss:
    if name == "l1":
        response, thresholds, bins = absolute_response(outcome.values, case_weights)
        return Loss(name, response, thresholds, case_weights, qualifier=bins)
    response = Response(outcome.values[:, None], case_weights[:, None], np.ones(1))
    return Loss(name, response, ["value"], case_weights)


def _class_loss(name: str, outcome: ClassOutcome, case_weights: Floats) -> Loss:
    n_classes = len(outcome.classes)
    indicators = np.eye(n_classes).take(outcome.codes, axis=0)
    cost: Cost = "log" if name == "entropy" else "squared"
    response = Response(indicators, in_every_column(case_weights, n_classes), np.ones(n_classes), cost)
    return Loss(name, response, list(outcome.classes), case_weights)
