"""The user's choices about the loss, and their checks."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from partdsa_py._arrays import Floats
from partdsa_py._data.outcomes import KINDS, Outcome
from partdsa_py._display.text import in_a_row

if TYPE_CHECKING:
    from partdsa_py._data.dataset import Dataset
    from partdsa_py._losses.loss import Loss


@dataclass(frozen=True)
class LossOptions:
    """The keywords of a model that shape its loss, as they were given."""

    loss: str | None = None
    horizon: Any = "auto"
    times: Any = "km"
    time_weights: Any = "equal"
    scale: str = "log"
    aggregate: str = "sum"


class LossChoice(NamedTuple):
    """One loss of one kind of outcome."""

    title: str
    build: Callable[[str, "Dataset", LossOptions], "Loss"]
    """Takes the loss's name too, so that related losses can share it."""
    options: tuple[str, ...] = ()
    """Which of `OPTIONS` it takes. It refuses the others."""
    cross_fits: bool = False
    """Whether its response depends on the folds."""


OPTIONS = ("censoring", "horizon", "times", "time_weights", "aggregate", "scale")


def all_losses() -> tuple[str, ...]:
    """Name the losses of every kind of outcome."""
    return tuple(dict.fromkeys(loss for kind in KINDS.values() for loss in kind.losses))


def loss_named(name: str | None, outcome: Outcome) -> tuple[str, LossChoice]:
    """Find a loss, or the default for None, refusing one that does not suit the outcome."""
    losses = tuple(outcome.losses)
    loss = losses[0] if name is None else check_word("loss", name, all_losses())
    if loss not in losses:
        suited = next(other for other in KINDS.values() if loss in other.losses)
        if isinstance(outcome, suited):
            raise ValueError(
                f"loss={loss!r} does not apply to {outcome.description}: {outcome.why_fewer_losses}. "
                f"Choose {either(losses)}."
            )
        raise ValueError(
            f"loss={loss!r} is for {suited.description}, but this is {outcome.description}. "
            f"Choose {either(losses)}, or pass the outcome {suited.spelling}."
        )
    return loss, outcome.losses[loss]


def check_options(options: LossOptions, loss: str, dataset: "Dataset") -> None:
    """Refuse any option that the loss would ignore."""
    outcome = dataset.outcome
    check_word("scale", options.scale, ("log", "time"))
    check_word("aggregate", options.aggregate, ("sum", "max"))
    for option in OPTIONS:
        if option not in outcome.losses[loss].options and is_given(option, options, dataset):
            kind = next(kind for kind in (type(outcome), *KINDS.values()) if losses_taking(option, kind))
            raise ValueError(
                f"{option}= does not apply to loss={loss!r} on {outcome.description}. Leave it out: "
                f"it is for {kind.description} with the loss {either(losses_taking(option, kind))}."
            )


def losses_taking(option: str, kind: type[Outcome]) -> tuple[str, ...]:
    """Name the losses of a kind of outcome that take an option."""
    return tuple(loss for loss, choice in kind.losses.items() if option in choice.options)


def is_given(option: str, options: LossOptions, dataset: "Dataset") -> bool:
    """Tell whether an option was changed from its default."""
    if option == "censoring":
        return dataset.censoring_design is not None
    value = getattr(options, option)
    return not (isinstance(value, str) and value == getattr(LossOptions, option))


def either(words: tuple[str, ...]) -> str:
    """List words as alternatives."""
    return in_a_row([*map(repr, words)], "or")


def check_word(option: str, value: Any, words: tuple[str, ...], otherwise: str = "") -> str:
    """Refuse anything but one of these words. `otherwise` names what else the option takes."""
    if isinstance(value, str) and value in words:
        return value
    error = ValueError if isinstance(value, str) else TypeError
    raise error(f"{option} must be {either(words)}{otherwise and ', or ' + otherwise}, not {value!r}.")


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
