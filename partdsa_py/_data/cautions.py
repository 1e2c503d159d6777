"""Warnings that change how a result should be read. They are kept, for the summary and the report."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

import pandas as pd

from partdsa_py._data.messages import count_rows, name_rows
from partdsa_py._warn import warn

_COLLECTED: ContextVar[list[str] | None] = ContextVar("collected", default=None)


def caution(message: str, rows: pd.Index | None = None) -> None:
    """Warn, and keep the message if `collecting_cautions` is in force.

    "{rows}" in it stands for `rows`. Only the warning names them, since their labels may identify patients.
    """
    kept = message if rows is None else message.replace("{rows}", count_rows(len(rows)))
    if (collected := _COLLECTED.get()) is not None:
        if kept in collected:
            return
        collected.append(kept)
    warn(message if rows is None else message.replace("{rows}", name_rows(rows)))


@contextmanager
def collecting_cautions(earlier: Iterable[str] = ()) -> Iterator[list[str]]:
    """Give a list that fills with the cautions of the block, after those of which the user has heard."""
    collected = list(earlier)
    token = _COLLECTED.set(collected)
    try:
        yield collected
    finally:
        _COLLECTED.reset(token)
