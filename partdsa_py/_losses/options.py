"""The user's choices about the loss, and their checks."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from partdsa_py._arrays import Floats
from partdsa_py._data.outcomes import ClassOutcome, NumericOutcome, Outcome, SurvivalOutcome


@dataclass(frozen=True)
class LossOptions:
    """The keywords of a model that shape its loss, as they were given."""

    loss: str | None = None
    horizon: Any = "auto"
    times: Any = "km"
    time_weights: Any = "equal"
    scale: str = "log"
    aggregate: str = "sum"


class _Kind(NamedTuple):
    description: str
    losses: tuple[str, ...]
    """The default comes first."""
    remedy: str


_KINDS = {
    SurvivalOutcome: _Kind(
        "a censored outcome", ("brier", "ipcw", "deviance", "doubly_robust", "l1"), "as Surv(time, status)"
    ),
    NumericOutcome: _Kind("a numeric outcome", ("l2", "l1"), "as numbers"),
    ClassOutcome: _Kind(
        "a class outcome", ("entropy", "gini"), "as text, as a Categorical, or as C(y) ~ … in a formula"
    ),
}
LOSSES = tuple(dict.fromkeys(loss for kind in _KINDS.values() for loss in kind.losses))
CENSORED_LOSSES = _KINDS[SurvivalOutcome].losses

_AT_TIMES = ("brier", "doubly_robust")
TAKEN_BY = {
    "censoring": ("brier", "ipcw", "doubly_robust", "l1"),
    "horizon": CENSORED_LOSSES,
    "times": _AT_TIMES,
    "time_weights": _AT_TIMES,
    "aggregate": _AT_TIMES,
    "scale": ("ipcw", "l1"),
}


def choose_loss(options: LossOptions, outcome: Outcome, has_censoring_model: bool) -> str:
    """Name the loss, refusing one that does not suit the outcome and any option that it would ignore."""
    kind = _KINDS[type(outcome)]
    loss = kind.losses[0] if options.loss is None else check_word("loss", options.loss, LOSSES)
    if loss not in kind.losses:
        suited = next(other for other in _KINDS.values() if loss in other.losses)
        raise ValueError(
            f"loss={loss!r} is for {suited.description}, but this is {kind.description}. "
            f"Choose {_either(kind.losses)}, or pass the outcome {suited.remedy}."
        )
    check_word("scale", options.scale, ("log", "time"))
    check_word("aggregate", options.aggregate, ("sum", "max"))
    for option, losses in TAKEN_BY.items():
        if loss in losses and isinstance(outcome, SurvivalOutcome):
            continue
        if has_censoring_model if option == "censoring" else not is_default(options, option):
            raise ValueError(
                f"{option}= does not apply to loss={loss!r} on {kind.description}. Leave it out: "
                f"it is for a censored outcome with the loss {_either(losses)}."
            )
    return loss


def is_default(options: LossOptions, option: str) -> bool:
    """Tell whether an option was left as it is."""
    value = getattr(options, option)
    return isinstance(value, str) and value == getattr(LossOptions, option)


def _either(words: tuple[str, ...]) -> str:
    return ", ".join(map(repr, words[:-1])) + f" or {words[-1]!r}"


def check_word(option: str, value: Any, words: tuple[str, ...], otherwise: str = "") -> str:
    """Refuse anything but one of these words. `otherwise` names what else the option takes."""
    if isinstance(value, str) and value in words:
        return value
    error = ValueError if isinstance(value, str) else TypeError
    raise error(f"{option} must be {_either(words)}{otherwise and ', or ' + otherwise}, not {value!r}.")


def check_numbers(option: str, value: Any, expected: str) -> Floats:
    """Read one finite number, or a flat list of them."""
    try:
        numbers = np.atleast_1d(value)
    except ValueError:
        numbers = np.array(None)
    if numbers.dtype.kind not in "iuf" or numbers.ndim != 1:
        raise TypeError(f"{option} must be {expected}, not {value!r}.")
    if not len(numbers) or not np.isfinite(numbers).all():
        raise ValueError(f"{option} must be {expected}, not {value!r}.")
    return numbers.astype(float)
