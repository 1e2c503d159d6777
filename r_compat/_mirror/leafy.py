"""R's bagging: members grown on resamples, each cut chosen among a few random variables."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from partdsa_py._for_r import (
    Flags,
    Floats,
    draw_resample,
    run_on_workers,
)
from r_compat._mirror.fields import Fields
from r_compat._mirror.fit import Fitter
from r_compat._mirror.fitted import encode_for
from r_compat._mirror.kinds import Bagging
from r_compat._mirror.leafy_importance import partial_derivatives, ranks, usage
from r_compat._mirror.model import DSA
from r_compat._mirror.progress import log
from r_compat._mirror.r_text import column_lines, format_number, matrix_lines, vector_lines
from r_compat._mirror.rows import Sample
from r_compat._mirror.stream import draw_seed

_HEADINGS = {
    "Training.Set.Error": "Training Set Error:",
    "Predicted.Training.Set.Values": "Predicted Training Set Values: ",
    "Test.Set.Error": "Test Set Error:",
    "Predicted.Test.Set.Values": "Predicted Test Set Values: ",
    "Training.Set.Confusion.Matrix": "Training Set Confusion Matrix: ",
    "Test.Set.Confusion.Matrix": "Test Set Confusion Matrix: ",
    "VIMP": "Variable Importance:\nVariable Name : Average First Partition",
    "Variable.Penetrance": "Variable Penetrance:\nVariable Name : Average Penetrance",
    "Prediction.Error.Rate": "Prediction Error Rate:",
    "Predicted.Values": "Predicted Values: ",
    "Confusion.Matrix": "Confusion Matrix For Predicted Values: ",
}


class LeafyScores(Fields):
    """Errors and predictions that print as R's do."""

    def __repr__(self) -> str:
        lines = []
        for name, heading in _HEADINGS.items():
            if name not in self:
                continue
            if "Error" in name:
                lines += ["", " ", f"{heading} {format_number(self[name], 15)} ", " "]
            else:
                follows_error = name in ("Predicted.Training.Set.Values", "Predicted.Values")
                lines += [*([] if follows_error else ["", " "]), heading, *_value_lines(self[name])]
        return "\n".join(lines)


def _value_lines(value: Any) -> list[str]:
    if isinstance(value, pd.Series):
        return [f"{name} : {format_number(number, 15)}" for name, number in value.items()]
    if isinstance(value, pd.DataFrame):
        return matrix_lines(value)
    if isinstance(value, np.ndarray):
        return column_lines(value)
    return vector_lines(value if isinstance(value, pd.Categorical) else [value])


class LeafyFit(LeafyScores):
    """What `partDSA` returns with ``leafy=1``."""

    def __init__(self, fields: Mapping[str, Any]) -> None:
        super().__init__(fields)
        self._schema = self.Prediction_Rules[0]._schema

    def _predict(self, newdata: Any) -> pd.Series:
        members = self.Prediction_Rules
        columns, index = encode_for(members, newdata)
        return pd.Series(_predicted(members[0]._kind.bagging(), members, columns), index, name="prediction")

    def _score(self, sample: Sample) -> LeafyScores:
        members = self.Prediction_Rules
        return LeafyScores(_scores(members[0]._kind.bagging(), members, sample))


def fit_leafy(fitter: Fitter, training: Sample, test: Sample | None, n_workers: int) -> LeafyFit:
    """Grow the members, and measure their errors and the variables' importance."""
    control, n_variables = fitter.control, len(fitter.variables)
    bagging = fitter.kind.bagging()
    if control.leafy_random_num_variables_per_split > n_variables:
        raise ValueError(
            f"leafy.random.num.variables.per.split is {control.leafy_random_num_variables_per_split}, but "
            f"there are only {n_variables} covariates. Lower it."
        )
    log.info("growing %d members", control.leafy_num_trees)
    rng = np.random.default_rng(draw_seed())
    seeds = rng.integers(2**63, size=control.leafy_num_trees).tolist()
    grown = run_on_workers(partial(_grow, fitter, training), seeds, n_workers, None, "Bagging")
    members, out_of_bag = [member for member, _ in grown], np.array([left_out for _, left_out in grown])
    trained = _scores(bagging, members, training, out_of_bag)
    tested = dict.fromkeys(trained, np.nan) if test is None else _scores(bagging, members, test)
    fields = {
        "Training.Set.Error": trained["Prediction.Error.Rate"],
        "Predicted.Training.Set.Values": trained["Predicted.Values"],
        "Predicted.Test.Set.Values": tested["Predicted.Values"],
        "Test.Set.Error": tested["Prediction.Error.Rate"],
    }
    if "Confusion.Matrix" in trained:
        fields["Training.Set.Confusion.Matrix"] = trained["Confusion.Matrix"]
        fields["Test.Set.Confusion.Matrix"] = tested["Confusion.Matrix"]
    fields |= usage(members) | {"Prediction.Rules": members}
    if bagging.measures_importance:
        rises = _permuted_errors(bagging, members, training, out_of_bag, rng) - fields["Training.Set.Error"]
        fields |= {"Breiman.Training.Error": rises, "Breiman.Rank": ranks(rises)}
        fields |= partial_derivatives(members, training.columns, out_of_bag, control.partial == "deciles")
    return LeafyFit(fields)


def _grow(fitter: Fitter, training: Sample, seed: int) -> tuple[DSA, Flags]:
    """Grow one member. Rows are repeated, not weighted: R's minsplit and minbuck count every copy."""
    control = fitter.control
    draws = draw_resample(
        np.ones(len(training.wt)), control.leafy_subsample or None, np.random.default_rng(seed)
    )
    settings = fitter.settings._replace(n_candidates=control.leafy_random_num_variables_per_split, seed=seed)
    return fitter.member(training.take(np.repeat(np.arange(len(draws)), draws)), settings), draws == 0


def _predicted(
    bagging: Bagging[Any], members: Sequence[DSA], columns: Floats, counted: Flags | None = None
) -> Any:
    """Combine the members' predictions, or only those that are `counted` (members × rows)."""
    predictions = np.array([member._predict_columns(columns) for member in members])
    return bagging.combined(
        predictions, np.ones(predictions.shape, dtype=bool) if counted is None else counted
    )


def _scores(
    bagging: Bagging[Any], members: Sequence[DSA], sample: Sample, counted: Flags | None = None
) -> dict[str, Any]:
    predicted = _predicted(bagging, members, sample.columns, counted)
    return {
        "Prediction.Error.Rate": bagging.error(predicted, sample.outcome, sample.wt),
        "Predicted.Values": predicted,
        **bagging.tables(predicted, sample.outcome),
    }


def _permuted_errors(
    bagging: Bagging[Any],
    members: Sequence[DSA],
    training: Sample,
    out_of_bag: Flags,
    rng: np.random.Generator,
) -> Floats:
    """Give the out-of-bag error with each variable in turn permuted among each member's left-out rows."""
    plain = [member._predict_columns(training.columns) for member in members]
    used = [member._variables_used() for member in members]
    columns, errors = training.columns.copy(), []
    for variable, values in enumerate(training.columns):
        predictions = list(plain)
        for position, (member, rows) in enumerate(zip(members, out_of_bag, strict=True)):
            if variable in used[position]:
                columns[variable, rows] = rng.permutation(values[rows])
                predictions[position] = member._predict_columns(columns)
        columns[variable] = values
        predicted = bagging.combined(np.array(predictions), out_of_bag)
        errors.append(bagging.error(predicted, training.outcome, training.wt))
    return np.array(errors)
