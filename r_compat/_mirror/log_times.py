"""R's users pass the logs of their times, and curves need the times themselves."""

import re
from dataclasses import replace

import numpy as np

from partdsa_py._for_r import Dataset, Floats, SurvivalOutcome

_LOG_OF_A_NAME = re.compile(r"(?:np\.|numpy\.)?log\((`[^`]+`|[^()]+)\)")
_LARGEST_LOG = np.log(np.finfo(float).max)


def on_time_scale(
    dataset: Dataset, outcome: SurvivalOutcome, log_times: bool | None
) -> tuple[Dataset, list[tuple[str, str]]]:
    """Undo the log of the times, if they are logs, and say what was done."""
    schema = dataset.schema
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
