"""Remedies in the spelling of the interface in use: flags on the command line, and otherwise Python."""

import shlex
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import islice
from typing import Any

from partdsa_py._data.messages import in_formula, listing

_ON_COMMAND_LINE = ContextVar("on_command_line", default=False)
_MOST_VALUES = 8


@contextmanager
def on_command_line() -> Iterator[None]:
    """Word the block's remedies as flags."""
    token = _ON_COMMAND_LINE.set(True)
    try:
        yield
    finally:
        _ON_COMMAND_LINE.reset(token)


def spelt(*, python: str, command: str) -> str:
    """Choose between two wordings."""
    return command if _ON_COMMAND_LINE.get() else python


def mark_as_missing(column: str, values: Iterable[Any]) -> str:
    """Say how to make these values missing, as the end of a sentence."""
    shown = list(islice(values, _MOST_VALUES))
    texts = [value for value in shown if isinstance(value, str)]
    # A bare --na 99 would also take a time or an age of 99.
    if codes := [_literal(value) for value in shown if not isinstance(value, str)]:
        texts.append(f"{column}={','.join(codes)}")
    flags = " ".join(f"--na{'=' if text.startswith('-') else ' '}{_for_shell(text)}" for text in texts)
    literals = ", ".join(map(_literal, shown))
    series = f"data[{column!r}]"
    return "mark them as missing with " + spelt(
        python=f"{series} = {series}.mask({series}.isin([{literals}]))", command=flags
    )


def mark_them_as_missing() -> str:
    """Advise the same where there is no list of a column's values to show."""
    return "mark them as missing" + spelt(python="", command=" with --na")


def _for_shell(text: str) -> str:
    """Quote a word, in double quotes if it has single ones and nothing that a shell would expand there."""
    return f'"{text}"' if "'" in text and not set(text) & set('"`$\\!') else shlex.quote(text)


def _literal(value: Any) -> str:
    return listing([value]).removesuffix(".0")


def leave_out(column: str) -> str:
    """Say how to take a column out of the covariates."""
    ending = spelt(python=", or drop it from X.", command=".")
    return f'Leave it out: add "- {in_formula(column)}" to the formula{ending}'


def choose_rows(condition: str) -> str:
    """Write the option that keeps the rows which meet a condition."""
    return spelt(python=f"subset={condition!r}", command=f"--subset {_for_shell(condition)}")
