"""From R's fields to the results class."""

from dataclasses import replace
from functools import partial
from math import floor, isfinite

import numpy as np

from partdsa_py import Results
from partdsa_py._for_r import (
    NAIVE_INTERVALS,
    SELECTION_RULES,
    Condition,
    Dataset,
    Fit,
    Floats,
    Partition,
    Sizes,
    Variable,
    build_loss,
    check_switch,
    check_whole,
    choose_size,
    data_facts,
    described,
    group_rows,
)
from r_compat._mirror.fitted import Fitted
from r_compat._mirror.inputs import typical_values
from r_compat._mirror.rows import Sample

_R_OFFSET = 1e-10
_NOTES = (
    NAIVE_INTERVALS,
    "The partitions and risks are those of R's partDSA, which sends a missing value where the training mean, "
    "or a factor's mode, goes. Its training risks can be scores of a substitution rather than true risks.",
)


def to_results(model: Fitted, size: int | None, log_times: bool | None) -> Results:
    """Estimate the groups of every size on the training rows."""
    training, n_sizes = model._training, len(model._partitions)
    if training is None:
        raise ValueError(
            "The results need the training data, which this model does not hold. Fit it in R with "
            "DSA.control(save.input=TRUE), or here with partDSA."
        )
    if size is not None and check_whole("size", size, 1) > n_sizes:
        raise ValueError(f"There is no partition of {size} groups: the largest found has {n_sizes}.")
    dataset, time_facts = model._kind.on_time_scale(
        _dataset(model, training), training.outcome, check_switch("log_times", log_times)
    )
    partitions = [_converted(found, training, dataset.schema.variables) for found in model._partitions]
    sizes = Sizes(partitions, model.IkPn_risks, *_cv_risks(model))
    chosen, rule = _choose(sizes) if size is None else (int(size), "as given")
    facts = [*data_facts(dataset), *time_facts, *_settings(model), ("Size", rule)]
    loss = build_loss(dataset, model._kind.results_loss)
    describe = partial(described, dataset, facts, _NOTES)
    fit = Fit("partDSA", dataset.schema, sizes, chosen, partial(group_rows, dataset, loss, None), describe)
    return Results(fit, chosen)


def _dataset(model: Fitted, training: Sample) -> Dataset:
    """Code the training rows as `partdsa_py` does, with every factor ordered as R takes it."""
    variables = tuple(v._replace(kind="ordered") if v.levels else v for v in model._schema.variables)
    columns = training.columns - np.array([[bool(variable.levels)] for variable in variables])
    weighted = "wt" in model._kind.own_options
    schema = replace(
        model._schema, variables=variables, weights_column=model._schema.weights_column if weighted else None
    )
    weights = training.wt if weighted else np.ones(len(training.wt))
    return Dataset(training.outcome, columns, weights, training.labels, None, None, schema)


def _converted(partition: Partition, training: Sample, variables: tuple[Variable, ...]) -> Partition:
    """Shorten the cuts, count levels from 0, and admit a missing value wherever the typical value is."""
    typical = typical_values(training.columns, variables)

    def converted_cut(position: int, cut: float) -> float:
        if not isfinite(cut):
            return cut
        return floor(cut) - 0.5 if variables[position].levels else _shortened(cut, training.columns[position])

    def converted(condition: Condition) -> Condition:
        position, low, high = condition[:3]
        takes_typical = bool(low < typical[position] <= high)
        bounds = converted_cut(position, low), converted_cut(position, high)
        return Condition(
            position, *bounds, None, takes_typical, takes_typical and bool(variables[position].levels)
        )

    return tuple(tuple(tuple(map(converted, box)) for box in group) for group in partition)


def _shortened(cut: float, values: Floats) -> float:
    """Write R's cut 5.0000000001 as 5: the shortest decimal just below it that moves none of the values."""
    least = values.max(where=values <= cut, initial=cut - 2 * _R_OFFSET)
    return next((short for decimals in range(18) if least <= (short := round(cut, decimals)) <= cut), cut)


def _cv_risks(model: Fitted) -> tuple[Floats, Floats]:
    """Give each size's cross-validated risk and its standard error, or NaN."""
    n_sizes = len(model._partitions)
    unknown = np.full(n_sizes, np.nan)
    if model.get("mean.cv.risk.DSA") is None:
        return unknown, unknown
    errors = (
        unknown if model._n_folds is None else model.sd_cv_risk[:n_sizes] / np.sqrt(model._n_folds[:n_sizes])
    )
    return model.mean_cv_risk_DSA[:n_sizes], errors


def _choose(sizes: Sizes) -> tuple[int, str]:
    if np.isnan(sizes.cv_risk[0]):
        return len(sizes.partitions), "the largest found"
    risks = np.nan_to_num(sizes.cv_risk, nan=np.inf)
    return choose_size(sizes._replace(cv_risk=risks), "first_min"), SELECTION_RULES["first_min"]


def _settings(model: Fitted) -> list[tuple[str, str]]:
    options = [
        f"{name}={value if isinstance(value, str) else _as_r_vector(value)}"
        for name, value in model.options.items()
        if name not in ("loss.fx", "outcome.class")
    ]
    limits = [f"{name}={model[name]:g}" for name in ("MPD", "cut.off.growth", "minbuck", "minsplit")]
    return [
        ("Loss", ", ".join([f"R's {model.options['loss.fx']}", *options])),
        ("Search", f"R's, {', '.join(limits)}"),
    ]


def _as_r_vector(values: list[float]) -> str:
    return f"c({', '.join(f'{value:g}' for value in values)})"
