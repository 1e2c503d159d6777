"""R's boosting: rounds on the residuals without shrinkage, with the size and the rounds cross-validated."""

from collections.abc import Mapping
from functools import partial
from itertools import islice, product
from typing import Any

import numpy as np
import pandas as pd

from partdsa_py._for_r import Floats, Integers, NumericOutcome, Settings, SortedColumns, boost, run_on_workers
from r_compat._mirror.control import BOOSTING_SIZES
from r_compat._mirror.fields import Fields
from r_compat._mirror.fit import Fitter
from r_compat._mirror.fitted import encode_for
from r_compat._mirror.progress import log
from r_compat._mirror.r_text import vector_lines
from r_compat._mirror.rows import Sample
from r_compat._mirror.stream import shuffle

_N_BLOCKS = 5


class BoostFit(Fields):
    """What `partDSA` returns with ``boost=1``."""

    def __init__(self, fields: Mapping[str, Any]) -> None:
        super().__init__(fields)
        self._schema = self.Training_Set_Models[0]._schema

    def __repr__(self) -> str:
        lines = []
        for name, value in self.items():
            lines.append(f"${name}")
            if name == "Training.Set.Models":
                lines += [f"${name}[[{number}]]\n{model}\n" for number, model in enumerate(value, 1)]
            else:
                lines += vector_lines(np.atleast_1d(value))
            lines.append("")
        return "\n".join([*lines, 'attr(,"class")', '[1] "BoostDSA"'])

    def _predict(self, newdata: Any) -> pd.Series:
        models = self.Training_Set_Models
        columns, index = encode_for(models, newdata)
        return pd.Series(sum(model._predict_columns(columns) for model in models), index, name="prediction")


def fit_boost(fitter: Fitter, training: Sample, test: Sample, n_workers: int) -> BoostFit:
    """Choose the size and the number of rounds, and fit them on all rows."""
    values, test_values = (fitter.kind.values_to_boost(rows.outcome) for rows in (training, test))
    settings, n_rounds = _cross_validate(fitter, training, values, n_workers)
    log.info("boosting %d rounds of size %d", n_rounds, settings.max_groups)
    models, errors, test_errors = [], [], []
    fitted, predicted = np.zeros(len(values)), np.zeros(len(test.wt))
    for _ in range(n_rounds):
        model = fitter.member(training._replace(outcome=NumericOutcome(values - fitted)), settings)
        fitted += model._predict_columns(training.columns)
        predicted += model._predict_columns(test.columns)
        models.append(model)
        errors.append(((values - fitted) ** 2).sum())
        test_errors.append(((test_values - predicted) ** 2).sum())
        log.debug("round %d: sum of squares %g", len(models), errors[-1])
    return BoostFit(
        {
            "Training.Set.Errors": np.array(errors),
            "Training.Set.Models": models,
            "Predicted.Train.Set.Values": fitted,
            "Predicted.Test.Set.Values": predicted,
            "Test.Set.Errors": np.array(test_errors),
            "Final.Test.Set.Error": float(test_errors[-1]),
        }
    )


def _cross_validate(fitter: Fitter, training: Sample, values: Floats, n_workers: int) -> tuple[Settings, int]:
    blocks = np.array_split(shuffle(len(values)), _N_BLOCKS)
    if not all(np.delete(training.wt, block).any() for block in blocks):
        raise ValueError("Too few rows carry weight to cross-validate the boosting in five folds.")
    sorted_columns = SortedColumns(training.columns, fitter.variables)
    by_size = [fitter.settings._replace(max_groups=size) for size in BOOSTING_SIZES]
    n_rounds = fitter.control.boost_rounds
    run = partial(_held_out_errors, sorted_columns, values, training.wt, n_rounds)
    errors = np.array(run_on_workers(run, product(by_size, blocks), n_workers, None, "Boosting"))
    summed = errors.reshape(len(by_size), _N_BLOCKS, n_rounds).sum(axis=1)
    size, last_round = np.unravel_index(summed.argmin(), summed.shape)
    return by_size[size], int(last_round) + 1


def _held_out_errors(
    sorted_columns: SortedColumns, values: Floats, wt: Floats, n_rounds: int, trial: tuple[Settings, Integers]
) -> list[float]:
    """Boost without the rows of one block, and give their sum of squares after each round."""
    settings, block = trial
    present = np.ones(len(values))
    present[block] = 0
    rounds = boost(sorted_columns, values, wt * present, present, settings, centre=False)
    return [((values[block] - done.fitted[block]) ** 2).sum() for done in islice(rounds, n_rounds)]
