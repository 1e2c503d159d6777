"""The losses for a censored outcome."""

from collections.abc import Callable
from typing import TYPE_CHECKING, cast

import numpy as np

from partdsa_py._arrays import Floats, Integers
from partdsa_py._checks import UnfittableError
from partdsa_py._data.dataset import Dataset
from partdsa_py._data.messages import name_rows
from partdsa_py._estimates.curves import Curve
from partdsa_py._losses.absolute import absolute_response
from partdsa_py._losses.loss import Loss, with_case_weights
from partdsa_py._losses.options import LossChoice, LossOptions
from partdsa_py._outcomes.censored.censoring import fit_censoring
from partdsa_py._outcomes.censored.doubly_robust import DoublyRobust
from partdsa_py._outcomes.censored.times import BrierTimes, choose_horizon, choose_times
from partdsa_py._search.response import Response

if TYPE_CHECKING:
    from partdsa_py._outcomes.censored.outcome import SurvivalOutcome

_TIMES_NAMED = 10

# docs/results/defaults.md has the measurements behind these two.
_MOST_ROWS_FOR_BRIER_SHARE = 300
_BRIER_SHARE = 0.045


def marginal_of(outcome: "SurvivalOutcome", case_weights: Floats) -> Curve:
    """Give the curve of all rows, of which some must have the event."""
    if not case_weights[outcome.event].any():
        raise UnfittableError(
            "There are no events among the rows of positive weight, so no groups can be found."
        )
    return outcome.curve(case_weights)


def _brier(name: str, dataset: Dataset, options: LossOptions) -> Loss:
    """Squared error of being alive after each of several times."""
    outcome = cast("SurvivalOutcome", dataset.outcome)
    marginal = marginal_of(outcome, dataset.case_weights)
    chosen = choose_times(options, marginal, outcome.deepest_brier_drop)
    times, case_weights = chosen.times, dataset.case_weights
    censoring = fit_censoring(outcome.followed, case_weights, marginal.followed, dataset.censoring_design)
    weights = censoring.checked_weights(times, case_weights)
    worst = options.aggregate == "max"
    brier = Response(
        outcome.alive_after(times),
        with_case_weights(weights, case_weights),
        chosen.weights,
        worst_column=worst,
    )
    details = [
        _horizon_fact(chosen.horizon, options, marginal),
        *_times_facts(chosen, options),
        ("Censoring model", censoring.description),
    ]
    source: Response | Callable[[Integers | None], Response] = brier
    if name == "doubly_robust":
        source = DoublyRobust(dataset, marginal, censoring, times, brier)
        details.append(("Outcome model", "Cox with a ridge, on all covariates"))
    if _first_event(marginal) > times[-1]:
        details.append(
            ("Note", "no event falls by the last Brier time; choose later times or a later horizon")
        )
    qualifier = ", at its worst time" if worst else ""
    # On small tables the price per cut is near this share anyway, and the share finds groups in noise less often.
    is_small = name == "brier" and np.count_nonzero(case_weights) <= _MOST_ROWS_FOR_BRIER_SHARE
    return Loss(
        name,
        source,
        times.tolist(),
        case_weights,
        weights,
        chosen.horizon,
        times,
        qualifier,
        (*details,),
        _BRIER_SHARE if is_small else "bic",
    )


def _on_time(name: str, dataset: Dataset, options: LossOptions) -> Loss:
    """Squared or absolute error of the time itself, or its log, up to the horizon."""
    outcome = cast("SurvivalOutcome", dataset.outcome)
    marginal = marginal_of(outcome, dataset.case_weights)
    horizon, case_weights = choose_horizon(options.horizon, marginal), dataset.case_weights
    end = np.inf if horizon is None else horizon
    values, label = np.minimum(outcome.time, end), "time"
    if options.scale == "log":
        values, label = _log_times(values, outcome, dataset), "log time"
    censoring = fit_censoring(outcome, case_weights, marginal, dataset.censoring_design)
    weights = censoring.checked_weights(np.array([end]), case_weights)
    w = with_case_weights(weights, case_weights)
    details = [_horizon_fact(horizon, options, marginal), ("Censoring model", censoring.description)]
    if _first_event(marginal) >= end:
        details.append(("Note", "no event falls before the horizon; choose a later one"))
    columns: list[str] | list[float]
    if name == "l1":
        response, columns, bins = absolute_response(values, w[:, 0])
    else:
        response, columns, bins = Response(values[:, None], w, np.ones(1)), [label], ""
    return Loss(
        name,
        response,
        columns,
        case_weights,
        weights,
        horizon,
        None,
        f" of {label}{bins}",
        (*details,),
        "bic",
    )


def _log_times(values: Floats, outcome: "SurvivalOutcome", dataset: Dataset) -> Floats:
    if outcome.timeline.times[0] > 0:
        return np.log(values)
    labels = dataset.index[(outcome.time == 0) & (dataset.case_weights > 0)]
    if len(labels):
        raise UnfittableError(
            f"The time is 0, which has no log, in {name_rows(labels)}. "
            'Pass scale="time", or use loss="brier".'
        )
    return np.log(np.where(values > 0, values, values.max()))


def _deviance(name: str, dataset: Dataset, options: LossOptions) -> Loss:
    """LeBlanc and Crowley's deviance: Poisson, with the Nelson–Aalen hazard that a row lives through as exposure."""
    outcome, case_weights = cast("SurvivalOutcome", dataset.outcome), dataset.case_weights
    marginal = marginal_of(outcome, case_weights)
    horizon = outcome.horizon(options.horizon, marginal)
    sets = outcome.risk_sets(case_weights)
    exposure = sets.accumulated(sets.hazard(case_weights))
    rates = np.divide(outcome.event, exposure, out=np.zeros(len(exposure)), where=exposure > 0)
    w = case_weights * exposure
    response = Response(
        rates[:, None],
        w[:, None],
        np.array([2 * w.sum() / marginal.total]),
        "log",
        prior_weight=float(w.sum() / marginal.events.sum()),
    )
    label, value = _horizon_fact(horizon, options, marginal)
    details = ((label, f"{value}, not used in the search"), ("Censoring model", "none needed"))
    return Loss(name, response, [name], case_weights, horizon=horizon, details=details, default_mpd="bic")


_AT_TIMES = ("censoring", "horizon", "times", "time_weights", "aggregate")
_ON_TIME = ("censoring", "horizon", "scale")
LOSSES = {
    "brier": LossChoice("Brier score", _brier, _AT_TIMES),
    "ipcw": LossChoice("IPCW squared error", _on_time, _ON_TIME),
    "deviance": LossChoice("proportional-hazards deviance", _deviance, ("horizon",)),
    "doubly_robust": LossChoice("doubly robust Brier score", _brier, _AT_TIMES, cross_fits=True),
    "l1": LossChoice("absolute error", _on_time, _ON_TIME),
}


def _first_event(marginal: Curve) -> float:
    return marginal.time[(marginal.events > 0).argmax()]


def _horizon_fact(horizon: float | None, options: LossOptions, marginal: Curve) -> tuple[str, str]:
    if horizon is None:
        return "Horizon", "none"
    if isinstance(options.horizon, str):
        return "Horizon", f"{horizon:g} ({options.horizon})"
    return "Horizon", f"{horizon:g}" + " (past the last follow-up)" * (horizon > marginal.last_time)


def _times_facts(chosen: BrierTimes, options: LossOptions) -> list[tuple[str, str]]:
    times = chosen.times.tolist()
    if len(times) > _TIMES_NAMED:
        text = f"{len(times)} from {times[0]:g} to {times[-1]:g}"
    else:
        text = ", ".join(f"{time:g}" for time in times)
    facts = [("Brier times", f"{text} ({options.times})" if isinstance(options.times, str) else text)]
    if isinstance(options.time_weights, str):
        return [*facts, ("Time weights", options.time_weights)] if len(times) > 1 else facts
    return [*facts, ("Time weights", ", ".join(f"{weight:.3g}" for weight in chosen.weights))]
