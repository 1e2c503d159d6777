"""From a data set and the user's options to a loss."""

from dataclasses import replace

from partdsa_py._data.dataset import Dataset
from partdsa_py._losses.loss import Loss
from partdsa_py._losses.options import LossOptions, check_options, loss_named


def build_loss(dataset: Dataset, options: LossOptions) -> Loss:
    """Check the options and build the loss. A row of case weight 0 acts as an absent row."""
    name, choice = loss_named(options.loss, dataset.outcome)
    check_options(options, name, dataset)
    return replace(choice.build(name, dataset, options), title=choice.title)
