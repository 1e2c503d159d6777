"""Warnings that point at the user's own line."""

import sys
import warnings
from types import FrameType

_OWN_PACKAGES = ("partdsa_py", "r_compat", "functools")


def warn(message: str) -> None:
    """Issue a UserWarning from the first caller outside this distribution."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_globals.get("__name__", "").partition(".")[0] in _OWN_PACKAGES:
        frame = frame.f_back
        level += 1
    warnings.warn(message, UserWarning, stacklevel=level)
