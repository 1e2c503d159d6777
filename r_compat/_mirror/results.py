"""From R's fields to the results class."""

import re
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
    LossOptions,
    Partition,
    Sizes,
    SurvivalOutcome,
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
from r_compat._mirror.inputs import Sample, typical_values

_LOG_OF_A_NAME = re.compile(r"(?:np\.|numpy\.)?log\((`[^`]+`|[^()]+)\)")
_LARGEST_LOG = np.log(np.finfo(float).max)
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
    dataset, time_facts = _on_time_scale(_dataset(model, training), check_switch("log_times", log_times))
    partitions = [_converted(found, training, dataset.schema.variables) for found in model._partitions]
    sizes = Sizes(partitions, model.IkPn_risks, *_cv_risks(model))
    chosen, rule = _choose(sizes) if size is None else (int(size), "as given")
    facts = [*data_facts(dataset), *time_facts, *_settings(model), ("Size", rule)]
    # The groups' estimates ask a loss only for its horizon, and R's have none.
    censored = isinstance(dataset.outcome, SurvivalOutcome)
    loss = build_loss(dataset, LossOptions("deviance", horizon=None) if censored else LossOptions())
    describe = partial(described, dataset, facts, _NOTES)
    fit = Fit("partDSA", dataset.schema, sizes, chosen, partial(group_rows, dataset, loss, None), describe)
    return Results(fit, chosen)


def _dataset(model: Fitted, training: Sample) -> Dataset:
    """Code the training rows as `partdsa_py` does, with every factor ordered as R takes it."""
    variables = tuple(v._replace(kind="ordered") if v.levels else v for v in model._schema.variables)
    columns = training.columns - np.array([[bool(variable.levels)] for variable in variables])
    weighted = model._schema.coding.kind == "numeric"
    schema = replace(
        model._schema, variables=variables, weights_column=model._schema.weights_column if weighted else None
    )
    weights = training.wt if weighted else np.ones(len(training.wt))
    return Dataset(training.outcome, columns, weights, training.labels, None, None, schema)


def _on_time_scale(dataset: Dataset, log_times: bool | None) -> tuple[Dataset, list[tuple[str, str]]]:
    """Undo the log of the times, if they are logs, and say what was done."""
    outcome, schema = dataset.outcome, dataset.schema
    if not isinstance(outcome, SurvivalOutcome):
        if log_times:
            raise ValueError("log_times needs a censored outcome.")
        return dataset, []
    logged, negative = _LOG_OF_A_NAME.fullmatch(schema.outcome_name), (outcome.time < 0).any()
    if log_times is None:
        log_times = bool(logged or negative) or _are_logs_of_round_numbers(outcome.time)
    if not log_times:
        if negative:
            raise ValueError(
                "Some times are negative, so they have no curves. If they are logs, pass log_times=True."
            )
        return dataset, [("Times", "as given to partDSA; if they are logs, pass log_times=True")]
    if outcome.time.max() > _LARGEST_LOG:
        raise ValueError(f"Times of up to {outcome.time.max():g} cannot be logs. Pass log_times=False.")
    # Twelve digits bring 2000 back as 2000 and not as 1999.9999999999998.
    time = _rounded(np.exp(outcome.time), 12)
    if logged and schema.formula is not None:
        schema = replace(
            schema, formula=schema.formula.replace(logged[0], logged[1], 1), outcome_name=logged[1]
        )
    else:
        schema = replace(schema, formula=None)
    undone = replace(dataset, outcome=SurvivalOutcome(time, outcome.event), schema=schema)
    return undone, [("Times", "taken as natural logs: risks are on that scale, curves and medians are not")]


def _are_logs_of_round_numbers(time: Floats) -> bool:
    """Recognise the logs of recorded times. Any other number passes for one once in 100,000."""
    if time.max() > _LARGEST_LOG:
        return False
    undone = _rounded(np.exp(np.unique(time)), 12)
    return len(set(undone)) > 2 and np.array_equal(undone, _rounded(undone, 7))


def _rounded(values: Floats, digits: int) -> Floats:
    return np.array([float(f"{value:.{digits}g}") for value in values])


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
