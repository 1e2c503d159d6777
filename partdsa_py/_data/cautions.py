"""Warnings that change how a result should be read. They are kept, for the summary and the report."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from partdsa_py._warn import warn

_COLLECTED: ContextVar[list[str] | None] = ContextVar("collected", default=None)


def caution(message: str) -> None:
    """Warn, and keep the message if `collecting_cautions` is in force."""
    if message not in (_COLLECTED.get() or ()):
        keep_caution(message)
        warn(message)


def keep_caution(message: str) -> None:
    """Keep a message that the user has been warned of already."""
    if (collected := _COLLECTED.get()) is not None:
        collected.append(message)


@contextmanager
def collecting_cautions() -> Iterator[list[str]]:
    """Give a list that fills with the cautions of the block."""
    collected: list[str] = []
    token = _COLLECTED.set(collected)
    try:
        yield collected
    finally:
        _COLLECTED.reset(token)
