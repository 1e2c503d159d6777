"""Messages about a fit's progress."""

import logging

log = logging.getLogger("r_compat")

_LEVELS = {
    "error": logging.ERROR,
    "warn": logging.WARNING,
    "info": logging.INFO,
    "debug": logging.DEBUG,
    "verbose": logging.DEBUG,
}


def loglevel(lev: str) -> None:
    """Choose how much a fit says while it runs, through the standard logger ``"r_compat"``.

    Parameters
    ----------
    lev : {"error", "warn", "info", "debug", "verbose"}
        "info" reports each stage. "debug" and "verbose" also report each fold and round.
    """
    if not isinstance(lev, str) or lev.lower() not in _LEVELS:
        raise ValueError(f"lev must be one of {', '.join(map(repr, _LEVELS))}, not {lev!r}.")
    log.setLevel(_LEVELS[lev.lower()])
    if not log.hasHandlers():
        log.addHandler(logging.StreamHandler())
