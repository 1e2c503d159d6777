"""Warnings that point at the user's own line, or that are held back while many refits run."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType, SimpleNamespace
from typing import Any

import numpy as np

_OWN_PACKAGES = ("partdsa_py", "r_compat", "functools")
_held: ContextVar[list[str] | None] = ContextVar("held_warnings", default=None)


def warn(message: str) -> None:
    """Issue a UserWarning from the first caller outside this distribution."""
    if (held := _held.get()) is not None:
        held.append(message)
        return
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_globals.get("__name__", "").partition(".")[0] in _OWN_PACKAGES:
        frame = frame.f_back
        level += 1
    warnings.warn(message, UserWarning, stacklevel=level)


@contextmanager
def holding_warnings() -> Iterator[list[str]]:
    """Give a list that receives this thread's warnings, both those of `warn` and NumPy's on arithmetic.

    `warnings.catch_warnings` would change the filters of every thread in the process.
    """
    held: list[str] = []
    log = SimpleNamespace(write=lambda text: held.append(text.removeprefix("Warning: ").strip()))
    logged: dict[str, Any] = {kind: "log" for kind, action in np.geterr().items() if action == "warn"}
    token = _held.set(held)
    try:
        with np.errstate(call=log, **logged):
            yield held
    finally:
        _held.reset(token)
